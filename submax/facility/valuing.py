"""What each member of a set saves, given those before it. This is the formula, exact at any size."""

from collections.abc import Callable
from typing import Any

import numpy as np

from submax.facility.pruning import Groups, unpruned_share
from submax.kernels.passes.distances import record_lows
from submax.similarity.base import Similarity
from submax.similarity.nearest import Nearest, band_height
from submax.support.arrays import Floats, Index, Items, as_items, as_slice, flags_of, items_where
from submax.support.cores import slices, spread, tick
from submax.support.ticks import counted

PARTS = 64
STRETCH = 512  # members of one tile, and its points where there are more members
LEAST_FILTERED = 200  # members, from which a first look in single precision pays
LEAST_PRUNED = 2000  # members
MOST_VISITED = 0.15  # share of the pairs; a band visits more than any one of its points


def savings_in_order(
    similarity: Similarity, members: Items, weights: Floats, baseline: Floats
) -> tuple[Floats, Nearest]:
    """And who serves each point; -1 if its baseline does."""
    valuing = _Valuing(similarity, members, weights, baseline)
    count = len(members)
    height = band_height(similarity, min(count, STRETCH))
    first = _leading_count(similarity, members)
    everyone = as_items(np.arange(first))
    bands = slices(similarity.points, height)
    savings = _summed(lambda band: valuing.add(band, everyone), bands)
    if first < count:
        # The later members are grouped around the first, and so are the points.
        groups = Groups.of(similarity, members[first:], members[:first])
        order = as_items(np.lexsort((valuing.keys, valuing.slots)))

        def add_reachable(band: slice) -> Floats:
            points = order[band]
            visited = groups.visits(points, valuing.keys[points])[1]
            return valuing.add(points, first + items_where(flags_of(visited, first)[groups.of_item]))

        savings += _summed(add_reachable, bands)
    costs = similarity.costs_of(valuing.keys)
    slots = np.where(costs <= baseline, valuing.slots, np.int32(-1))
    return savings, Nearest(slots, np.minimum(costs, baseline, out=costs)[:, None])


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
    """Each point's nearest member so far."""

    def __init__(self, similarity: Similarity, members: Items, weights: Floats, baseline: Floats) -> None:
        self._similarity = similarity
        self._weights = weights
        self._baseline = baseline
        space = similarity.space
        self._error = space.product_error if space and space.single and len(members) >= LEAST_FILTERED else 0
        self._chosen = similarity.item_side(members)
        self._quick = similarity.item_side(members, quick=True) if self._error else self._chosen
        self.keys = np.full(similarity.points, np.inf)
        self.slots = np.zeros(similarity.points, np.int32)
        self._count = len(members)

    def add(self, points: Index, slots: Items) -> Floats:
        """Go on to the members in these ascending slots. Return what each member saves these points."""
        similarity = self._similarity
        served = similarity.point_side(points)
        quick = served.in_single_precision() if self._error else served
        keys, nearest = self.keys[points], self.slots[points]
        found = []
        for part in slices(len(slots), STRETCH):
            tick()
            own = slots[part]
            tile = similarity.keys(quick, self._quick[as_slice(own)])
            exact = (served, self._chosen, self._error) if self._error else None
            found.append(record_lows(tile, own, keys, nearest, exact))
        self.keys[points], self.slots[points] = keys, nearest
        if not found:
            return np.zeros(self._count)
        rows, members, before, after = (np.concatenate(each) for each in zip(*found, strict=True))
        baseline = self._baseline[points][rows]
        savings = np.minimum(similarity.costs_of(before), baseline)
        savings -= np.minimum(similarity.costs_of(after), baseline)
        return np.bincount(members, savings * self._weights[points][rows], self._count).astype(float)


def _summed(add: Callable[[slice], Floats], bands: list[slice]) -> Floats:
    """In the same order on any number of threads, and with few sums held at once."""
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
