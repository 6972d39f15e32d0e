"""What each member of a set saves, given those before it. This is the formula, exact at any size."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from submax.facility.pruning import Groups, unpruned_share
from submax.kernels.metrics.distances import record_lows
from submax.similarity.base import Similarity
from submax.similarity.paths import PathLengths
from submax.similarity.search.nearest import Nearest, band_height
from submax.support.arrays import Floats, Index, Items, as_items, as_slice, flags_of, items_where, joined
from submax.support.cores import slices, spread, tick
from submax.support.ticks import counted

PARTS = 64
STRETCH = 1024  # members of one tile
LEAST_FILTERED = 200  # members, from which a first look in single precision pays
LEAST_PRUNED = 2000  # members
MOST_VISITED = 0.15  # share of the pairs; a band visits more than any one of its points


def savings_in_order(
    similarity: Similarity, members: Items, weights: Floats, baseline: Floats
) -> tuple[Floats, Nearest]:
    """And who serves each point; -1 if its baseline does."""
    if isinstance(similarity, PathLengths):
        savings, _, slots, lows = similarity.in_order(members, 1, weights, baseline)
        costs = lows[:, 0]
    else:
        savings, slots, costs = _savings_by_tiles(similarity, members, weights, baseline)
    slots = np.where(costs <= baseline, slots, np.int32(-1))
    return savings, Nearest(slots, np.minimum(costs, baseline, out=costs)[:, None])


def _savings_by_tiles(
    similarity: Similarity, members: Items, weights: Floats, baseline: Floats
) -> tuple[Floats, Items, Floats]:
    valuing = _Valuing(similarity, members)
    count = len(members)

    def add(points: Index, slots: Items) -> Floats:
        rows, lowering, before, after = valuing.lower(points, slots)
        savings = np.minimum(similarity.costs_of(before), baseline[points][rows])
        savings -= np.minimum(similarity.costs_of(after), baseline[points][rows])
        return np.bincount(lowering, savings * weights[points][rows], count).astype(float)

    height = band_height(similarity, min(count, STRETCH))
    first = _leading_count(similarity, members)
    everyone = as_items(np.arange(first))
    bands = slices(similarity.points, height)
    savings = _summed(lambda band: add(band, everyone), bands)
    if first < count:
        # The later members are grouped around the first, and so are the points.
        groups = Groups.of(similarity, members[first:], members[:first])
        order = as_items(np.lexsort((valuing.keys, valuing.slots)))

        def add_reachable(band: slice) -> Floats:
            points = order[band]
            visited = groups.visits(points, valuing.keys[points])[1]
            return add(points, first + items_where(flags_of(visited, first)[groups.of_item]))

        savings += _summed(add_reachable, bands)
    return savings, valuing.slots, similarity.costs_of(valuing.keys)


def lower_keys(similarity: Similarity, points: Items, members: Items, keys: Floats) -> Floats:
    """For each of the points, its key so far or that of the nearest of these members."""
    if len(members) == 0:
        return keys
    valuing = _Valuing(similarity, members, points, keys)
    slots = as_items(np.arange(len(members)))
    height = min(band_height(similarity, min(len(members), STRETCH)), max(len(points) // 2 + 1, 64))
    spread(lambda band: valuing.lower(band, slots), slices(len(points), height), blas=True)
    return valuing.keys


def radii_in_order(similarity: Similarity, members: Items, baseline: Floats) -> Floats:
    """The largest cost of any point, under the first 0, 1, 2, ... members."""
    if isinstance(similarity, PathLengths):
        found = similarity.in_order(members, 1, 0, baseline)
        return _largest_from_each(
            np.append(found.largest_lowered, np.minimum(found.costs[:, 0], baseline).max())
        )
    valuing = _Valuing(similarity, members)
    everyone = as_items(np.arange(len(members)))

    def largest(band: slice) -> Floats:
        # A cost holds until the member that lowers it, and the last to the end.
        rows, slots, before, _ = valuing.lower(band, everyone)
        radii = np.zeros(len(members) + 1)
        np.maximum.at(radii, slots, np.minimum(similarity.costs_of(before), baseline[band][rows]))
        radii[-1] = np.minimum(similarity.costs_of(valuing.keys[band].copy()), baseline[band]).max()
        return radii

    bands = slices(similarity.points, band_height(similarity, min(len(members), STRETCH)))
    return _largest_from_each(reduce(np.maximum, spread(largest, bands, blas=True)))


def _largest_from_each(values: Floats) -> Floats:
    return np.maximum.accumulate(values[::-1])[::-1]


def _leading_count(similarity: Similarity, members: Items) -> int:
    """How many members every point is compared with. Those tell which of the others it need not be."""
    count = len(members)
    if count < LEAST_PRUNED or similarity.space is None:
        return count
    leading = members[: 4 * int(count**0.5)]
    points = as_items(np.arange(0, similarity.points, similarity.points // 331 + 1))
    keys = similarity.keys(similarity.point_side(points), similarity.item_side(leading)).min(1)
    share = unpruned_share(similarity, points, keys, members[:: count // 509 + 1], leading)
    return len(leading) if share < MOST_VISITED else count


class _Valuing:
    """The nearest member so far of each point, or of each of the `listed` ones, whose `keys` are known."""

    def __init__(
        self, similarity: Similarity, members: Items, listed: Items | None = None, keys: Floats | None = None
    ) -> None:
        self._similarity = similarity
        self._members = members
        self._listed = listed
        space = similarity.space
        self._error = space.product_error if space and space.single and len(members) >= LEAST_FILTERED else 0
        self._stretches: dict[tuple[int, int], Any] = {}
        # Few points take longer to copy all members for than to compare with them.
        self._sides = self._sides_of(members) if listed is None else None
        self.keys = np.full(similarity.points, np.inf) if keys is None else np.array(keys, float)
        self.slots = np.zeros(len(self.keys), np.int32)

    def _sides_of(self, members: Items) -> tuple[Any, Any]:
        exact = self._similarity.item_side(members)
        return exact, self._similarity.item_side(members, quick=True) if self._error else exact

    def _stretch(self, side: Any, slots: Items) -> Any:
        """One that every band asks for is kept, with what screening has made of it."""
        if len(slots) == len(side):
            return side
        at = as_slice(slots)
        if self._sides is None or not isinstance(at, slice) or at.start % STRETCH:
            return side[at]
        return self._stretches.setdefault((at.start, at.stop), side[at])

    def lower(self, points: Index, slots: Items) -> tuple[Items, Items, Floats, Floats]:
        """Go on to the members in these ascending slots. Return the records of `record_lows`."""
        similarity = self._similarity
        served = similarity.point_side(points if self._listed is None else self._listed[points])
        quick = served.in_single_precision() if self._error else served
        keys, nearest = self.keys[points], self.slots[points]
        found = []
        for part in slices(len(slots), STRETCH):
            tick()
            chosen, offered = self._sides or self._sides_of(self._members[slots[part]])
            own = slots[part] if self._sides else as_items(np.arange(len(chosen)))
            tile = similarity.screened_keys(quick, self._stretch(offered, own), keys[:, None])
            exact = (served, chosen, self._error) if self._error else None
            found.append(record_lows(tile, own, keys, nearest, exact))
        self.keys[points], self.slots[points] = keys, nearest
        rows, lowering, before, after = joined(found or [(as_items(), as_items(), np.zeros(0), np.zeros(0))])
        return rows, lowering, before, after


def _summed(add: Callable[[slice], Floats], bands: list[slice]) -> Floats:
    """In the same order on any number of threads, and with few sums held at once."""
    if len(bands) == 1:
        return add(bands[0])
    parts = slices(len(bands), len(bands) // PARTS + 1)
    with counted("valuing the set", len(bands)) as advance:

        def of_part(part: slice) -> Any:
            total: Any = 0.0
            for band in bands[part]:
                total += add(band)
                advance(1)
            return total

        savings: Floats = np.sum(spread(of_part, parts, blas=True), axis=0)
    return savings
