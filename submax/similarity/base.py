"""What every similarity offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Self, TypeVar

import numpy as np

from submax.support.arrays import Floats, Items, Matrix
from submax.support.cores import slices, spread

T = TypeVar("T")
Index = slice | Items
EVERYTHING = slice(None)

TILE_ENTRIES = 1 << 18  # a tile stays in a core's cache between the product and what follows it


class Similarity(ABC):
    """A matrix of points × items, with entries from 0 to `top`."""

    points: int
    items: int
    top: float
    symmetric: bool
    entry_cost: float = 1  # in multiplications
    quick_error: float = 0  # how far an entry of a quick block can be from the truth

    def __init__(self) -> None:
        self.parameters: dict[str, Any] = {}

    @abstractmethod
    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        """A new array. A quick one may be in single precision."""

    @abstractmethod
    def restricted(self, items: Items) -> Self:
        """The same among these items, which also stand for the points where the two are the same."""

    def diagonal(self) -> Floats:
        return np.concatenate([self.block(part, part).diagonal() for part in slices(self.items, 64)])

    def over_points(self, items: Items, work: Callable[[Matrix], T]) -> list[T]:
        """`work` on the items' columns, for one band of points after another."""
        bands = slices(self.points, TILE_ENTRIES // max(len(items), 1))
        return spread(lambda band: work(self.block(band, items)), bands, blas=True)

    def column_sums(self, items: Items) -> Floats:
        def sums(part: slice) -> Floats:
            total = np.zeros(len(items[part]))
            for band in slices(self.points, TILE_ENTRIES // len(total)):
                total += self.block(band, items[part]).sum(0)
            return total

        return np.concatenate([np.zeros(0), *spread(sums, slices(len(items), 512), blas=True)])
