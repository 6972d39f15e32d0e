"""Capping distances that dwarf all others, which would otherwise round the others away in a kernel."""

from copy import copy

import numpy as np

from submax.constraints.allowed import Allowed
from submax.similarity.base import EVERYTHING, Similarity
from submax.similarity.search.nearest import nearest_members
from submax.support.arrays import Floats, as_items
from submax.support.cores import tick

HARMLESS_RANGE = 1e6  # from the distance to a nearest neighbour to the largest
CAP_RANGE = 1e5  # from a mean cost to the cap


def capped(similarity: Similarity, weights: Floats, allowed: Allowed) -> Similarity | None:
    """None if there is no need. A set that pays the cap anywhere is worse than one that is known."""
    if not similarity.has_loss or "largest_distance" not in similarity.parameters or allowed.room == 0:
        return None
    probed = as_items(np.arange(0, similarity.points, similarity.points // 7 + 1))
    costs = nearest_members(
        similarity, allowed.candidates[:: len(allowed.candidates) // 4000 + 1], 3, probed
    ).costs
    if (
        not costs.any()
        or similarity.top < HARMLESS_RANGE * np.sort(costs[costs > 0])[np.count_nonzero(costs) // 3]
    ):
        return None
    total = _farthest_first_total(similarity, allowed)
    # No weight is more than the heaviest, nor less than the lightest that counts.
    unevenness = float(weights.max() / weights.min(initial=np.inf, where=weights > 0))
    cap = total * max(4 * unevenness, CAP_RANGE / similarity.points)
    if not 0 < cap < similarity.top:
        return None
    twin = copy(similarity)
    twin.top = float(np.ceil(cap)) if similarity.whole else cap
    return twin


def _farthest_first_total(similarity: Similarity, allowed: Allowed) -> float:
    """The cost of the set that takes the item nearest to the worst-served point, again and again."""
    candidates = allowed.candidates
    room = allowed.room
    tracker = None if allowed.is_plain else allowed.tracker()
    costs = nearest_members(similarity, allowed.included, 1).costs[:, 0]
    points = similarity.point_side(EVERYTHING)
    items = similarity.item_side(candidates)
    is_open = np.ones(len(costs), bool)
    total = float(costs.sum())
    while room and is_open.any():
        tick()
        worst = int(np.argmax(np.where(is_open, costs, -1)))
        keys = similarity.keys(points[worst : worst + 1], items)
        if tracker is not None:
            if not (fits := tracker.addable(candidates)).any():
                break
            keys = np.where(fits, keys, np.inf)
        nearest = int(keys.argmin())
        offered = similarity.costs_of(similarity.keys(points, items[nearest : nearest + 1]))[:, 0]
        is_open[worst] = False
        if offered[worst] < costs[worst]:
            costs = np.minimum(costs, offered)
            room -= 1
            total = float(costs.sum()) or total
            if tracker is not None:
                tracker.extend(candidates[nearest : nearest + 1])
    return total
