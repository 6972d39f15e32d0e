"""States whose gain is a distance from the set, for farthest-first.

An item that is not wanted gains −1. With `is_flat` all others gain the same, so that they come in their
order.
Between two questions for gains, only those of the `batch` items in `focus` need follow the set.
With `is_eager` the state knows the best item itself.
"""

from functools import reduce
from typing import Any

import numpy as np

from submax.facility.instance import FacilityInstance
from submax.facility.valuing import lower_keys
from submax.kernels.states.delegating import PythonState
from submax.kernels.states.tree import DistanceTree
from submax.similarity.base import EVERYTHING
from submax.similarity.search.projection import Projection
from submax.support.arrays import Floats, Items, as_items, items_where
from submax.support.cores import slices, spread, tick


class SetDistances(PythonState):
    """Each item's own, which must exceed `radius`. They are brought up to date when they are asked for."""

    is_flat = is_eager = False
    batch = 512

    def __init__(self, instance: FacilityInstance, radius: float) -> None:
        super().__init__(instance.similarity.items, True)
        self._instance = instance
        self._radius = radius
        self._keys = np.full(self.n, np.inf)
        self._seen = np.zeros(self.n, np.int32)  # how many members each item has been compared with
        self._places: dict[int, int] = {}
        self._gaps: list[float] = []

    def gaps(self) -> Floats:
        """Each member's distance from those before it. It is not known for the included ones."""
        return np.array(self._gaps)

    def gains(self, items: Items) -> Floats:
        members = self.members()
        seen = self._seen[items]
        for count in np.flatnonzero(np.bincount(seen)[: len(members)]).tolist():
            own = items[seen == count]
            self._keys[own] = self._lowered(own, members[count:])
        self._seen[items] = len(members)
        distances = self._distances(items)
        if self.size == 0:
            # A first item is wanted, however large the radius.
            is_unserved = distances >= self._instance.similarity.top
            distances[is_unserved] = np.maximum(distances[is_unserved], 2 * self._radius + 1e-300)
        self.cache_array[items] = gains = self._gains_at(distances)
        return gains

    def _lowered(self, items: Items, members: Items) -> Floats:
        return lower_keys(self._instance.similarity, items, members, self._keys[items])

    def _distances(self, items: Items) -> Floats:
        costs = self._instance.similarity.costs_of(self._keys[items])
        return np.minimum(costs, self._instance.baseline[items])

    def _gains_at(self, distances: Floats) -> Floats:
        return np.where(distances > self._radius, 1.0 if self.is_flat else distances, -1.0)

    def focus(self, items: Items) -> None:
        similarity = self._instance.similarity
        keys = similarity.keys(similarity.point_side(items), similarity.item_side(items))
        self._tile = similarity.costs_of(keys)
        self._focus = items.astype(np.intp)
        self._places = dict(zip(items.tolist(), range(len(items)), strict=True))
        self._near = self._distances(items)

    def gain_of(self, item: int) -> float:
        return 0.0

    def entering(self, item: int) -> None:
        if (place := self._places.get(item)) is None:
            self._gaps.append(np.nan)
            return
        self._gaps.append(self._near[place])
        np.minimum(self._near, self._tile[place], out=self._near)
        self.cache_array[self._focus] = self._gains_at(self._near)


class Duplicates(SetDistances):
    """For keeping all that are not near an earlier one. No distance above the least gap so far matters."""

    is_flat = True

    def __init__(self, instance: FacilityInstance, radius: float) -> None:
        super().__init__(instance, radius)
        space = instance.similarity.space
        self._projection = Projection(space) if space and Projection.pays_in(space) else None

    def _lowered(self, items: Items, members: Items) -> Floats:
        similarity, projection = self._instance.similarity, self._projection
        least_gap = np.fmin.reduce(self.gaps(), initial=np.inf)
        if projection is None or least_gap >= similarity.top:
            return super()._lowered(items, members)
        key = float(similarity.keys_of(np.array([least_gap]))[0])

        def lowest(part: slice) -> Floats:
            tick()
            is_near, is_near_member = projection.may_be_near(items, members[part], key)
            keys = np.full(len(items), np.inf)
            if is_near.any():
                others = similarity.item_side(members[part][is_near_member])
                keys[is_near] = similarity.keys(similarity.point_side(items[is_near]), others).min(1)
            return keys

        return reduce(np.minimum, spread(lowest, slices(len(members), 2 * self.batch), blas=True))


class TreeDistances(DistanceTree):
    """Either of those two in few dimensions, where all items can follow the set."""

    def __init__(self, instance: FacilityInstance, radius: float, is_flat: bool) -> None:
        self._similarity = similarity = instance.similarity
        self._baseline = instance.baseline
        self.batch = similarity.items
        self.is_eager = not is_flat
        floor = -1.0 if radius < 0 else float(similarity.keys_of(np.array([min(radius, similarity.top)]))[0])
        keys = np.where(self._baseline > radius, similarity.keys_of(np.array(self._baseline)), floor)
        # Above all keys, and falling, so that the first row comes first.
        keys = np.where(self._baseline < similarity.top, keys, np.linspace(2e300, 1e300, len(keys)))
        super().__init__(
            np.ascontiguousarray(similarity.point_side(EVERYTHING).vectors), keys, floor, is_flat
        )

    def focus(self, items: Items) -> None:
        """All follow the set in any case."""

    def gaps(self) -> Floats:
        costs = self._similarity.costs_of(self.member_keys())
        return np.minimum(costs, self._baseline[self.members()])


def distances_from_set(
    instance: FacilityInstance, radius: float, is_flat: bool = False
) -> SetDistances | TreeDistances:
    space = instance.similarity.space
    if space is not None and space.is_direct:
        return TreeDistances(instance, radius, is_flat)
    return Duplicates(instance, radius) if is_flat else SetDistances(instance, radius)


class NearestCandidates(PythonState):
    """Where the items are not the points: the distance of the farthest point to which an item is nearest."""

    is_flat = is_eager = False

    def __init__(self, instance: FacilityInstance, items: Items) -> None:
        super().__init__(instance.similarity.items, True)
        self._instance = instance
        self.batch = self.n
        self._homes = items[instance.find_nearest(items, 1).slots]
        self._points: Any = instance.similarity.point_side(EVERYTHING)
        self._costs = np.array(instance.baseline)
        self._rate()

    def _rate(self) -> None:
        far = items_where(self._costs > 0)
        self.cache_array[:] = -1
        np.maximum.at(self.cache_array, self._homes[far], self._costs[far])

    def focus(self, items: Items) -> None:
        """All follow the set in any case."""

    def gain_of(self, item: int) -> float:
        return 0.0

    def entering(self, item: int) -> None:
        similarity = self._instance.similarity
        keys = similarity.keys(self._points, similarity.item_side(as_items([item])))
        np.minimum(self._costs, similarity.costs_of(keys)[:, 0], out=self._costs)
        self._rate()
