"""How much each point counts, and how well it is served before anything is chosen."""

from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np

from submax.similarity.base import Similarity
from submax.support.arrays import Floats, Index, Items, Matrix


class Demand(NamedTuple):
    weights: Floats | None = None
    baseline: Floats | None = None  # each point's cost with the given items alone

    def of(self, points: Index) -> "Demand":
        return Demand(*(None if each is None else each[points] for each in self))


class Demanded(Similarity):
    """For a kernel: what each item saves each point beyond its baseline, times the point's weight."""

    symmetric = False

    def __init__(self, inner: Similarity, demand: Demand) -> None:
        super().__init__()
        self.inner = inner
        self.demand = demand
        self.points = inner.points
        self.items = inner.items
        self.entry_cost = inner.entry_cost
        weights, baseline = demand
        heaviest = 1.0 if weights is None else float(weights.max())
        room = inner.top if baseline is None else inner.top - (inner.unserved - baseline)
        self.top = max(float(np.max(room if weights is None else room * weights)), 0)
        self.quick_error = heaviest * inner.quick_error
        self.whole = inner.whole and (weights is None or bool(np.all(weights == np.floor(weights))))

    def restricted(self, items: Items) -> Self:
        part = copy(self)
        part.inner = self.inner.restricted(items)
        part.demand = self.demand.of(self.inner.points_among(items))
        part.points, part.items = part.inner.points, part.inner.items
        return part

    def point_side(self, points: Index, quick: bool = False) -> tuple[Any, Demand]:
        return self.inner.point_side(points, quick), self.demand.of(points)

    def item_side(self, items: Index, quick: bool = False) -> Any:
        return self.inner.item_side(items, quick)

    def keys(self, points: tuple[Any, Demand], items: Any, lowest: bool = False) -> Matrix:
        """Minus the savings."""
        side, (weights, baseline) = points
        costs = self.inner.costs_of(self.inner.keys(side, items, lowest).astype(float, copy=False))
        costs -= self.inner.unserved if baseline is None else baseline[:, None]
        if weights is not None:
            costs *= weights[:, None]
        return costs

    @property
    def unserved(self) -> float:
        return 0.0

    def costs_of(self, keys: Matrix) -> Matrix:
        return np.clip(keys, -self.top, 0, out=keys)

    def keys_of(self, costs: Floats) -> Floats:
        return costs
