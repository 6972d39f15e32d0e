"""What every similarity offers."""

from abc import ABC, abstractmethod
from typing import Any, Self, TypeVar

import numpy as np

from submax.similarity.space import Space
from submax.support.arrays import Floats, Index, Items, Matrix
from submax.support.cores import slices, spread, tick

T = TypeVar("T")
EVERYTHING = slice(None)

TILE_ENTRIES = 1 << 18  # a tile stays in a core's cache between the product and what follows it


class Similarity(ABC):
    """A matrix of points × items, with entries from 0 to `top`. Each is `unserved` less a cost.

    Costs keep their precision beside a huge `top`. They rise with `keys`, which are quicker to get: passes
    pick the few keys that matter, and turn only those into costs.
    """

    points: int
    items: int
    top: float
    symmetric: bool
    has_loss = False  # whether users think in costs
    is_own_points = False  # whether item i is point i
    has_gaps = False  # whether a cost of `unserved` stands for no route
    whole = False  # whether all costs are whole numbers
    space: Space | None = None  # in which the keys are squared distances
    entry_cost: float = 1  # in multiplications
    quick_error: float = 0  # how far an entry of a quick block can be from the truth

    def __init__(self) -> None:
        self.parameters: dict[str, Any] = {}

    @property
    def unserved(self) -> float:
        """The cost of a point without any member."""
        return self.top

    @abstractmethod
    def point_side(self, points: Index, quick: bool = False) -> Any:
        """These points as `keys` takes them. A side has a length, and can be indexed."""

    @abstractmethod
    def item_side(self, items: Index, quick: bool = False) -> Any: ...

    @abstractmethod
    def keys(self, points: Any, items: Any, lowest: bool = False) -> Matrix:
        """A new array, in single precision for some quick sides. With `lowest` it errs only downwards."""

    def screened_keys(
        self, points: Any, items: Any, lows: Floats, falls: bool = True, lowest: bool = False
    ) -> Matrix:
        """As `keys`, but one that exceeds the last of its point's ascending `lows` may be infinite.

        If that limit `falls`, the keys before it in its row count as having gone into those lows.
        """
        return self.keys(points, items, lowest)

    @abstractmethod
    def costs_of(self, keys: Matrix) -> Matrix:
        """In place. None exceeds `unserved`."""

    @abstractmethod
    def keys_of(self, costs: Floats) -> Floats:
        """A new array."""

    @property
    def root_scale(self) -> float:
        """A cost is this times the root of its key. 0 if it is something else."""
        return 0.0

    def require_all_pairs(self, purpose: str) -> None:  # noqa: B027
        """Refuse, if a pass over all pairs would never end."""

    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        """A new array of similarities."""
        costs = self.costs_of(self.keys(self.point_side(points, quick), self.item_side(items, quick)))
        return np.subtract(self.unserved, costs, out=costs)

    @abstractmethod
    def restricted(self, items: Items) -> Self:
        """The same among these items, which also stand for the points where the two are the same."""

    def points_among(self, items: Items) -> Index:
        """The points that `restricted` keeps."""
        return items if self.points == self.items else EVERYTHING

    def diagonal(self) -> Floats:
        return np.concatenate([self.block(part, part).diagonal() for part in slices(self.items, 64)])

    def column_sums(self, items: Items) -> Floats:
        def sums(part: slice) -> Floats:
            total = np.zeros(len(items[part]))
            for band in slices(self.points, TILE_ENTRIES // len(total)):
                tick()
                total += self.block(band, items[part]).sum(0)
            return total

        return np.concatenate(
            [np.zeros(0), *spread(sums, slices(len(items), 512), blas=True, name="comparing rows")]
        )
