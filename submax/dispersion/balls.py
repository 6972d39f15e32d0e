"""The points within a radius of each item, under any similarity."""

import numpy as np

from submax.facility.instance import FacilityInstance
from submax.facility.near import Clients, estimate_pairs, near_pairs
from submax.support.arrays import Items, SparseRows, as_items


def _clients(points: Items, radius: float) -> Clients:
    return Clients(points, np.ones(len(points)), np.full(len(points), radius))


def pairs_within(instance: FacilityInstance, points: Items, items: Items, radius: float) -> float:
    """About how many entries `balls` would have."""
    estimate = estimate_pairs(instance.similarity, _clients(points, radius), items, as_items())
    return estimate.density * len(points) * len(items)


def balls(
    instance: FacilityInstance, points: Items, items: Items, members: Items, radius: float
) -> SparseRows:
    """For each of the ascending items, the positions of the points that are nearer than the radius."""
    pairs = near_pairs(instance.similarity, _clients(points, radius), items, members, quick=False)
    savings = pairs.savings
    is_near = savings.values() > 0
    lengths = np.zeros(len(items) + 1, np.int64)
    lengths[np.searchsorted(items, pairs.items) + 1] = np.diff(
        np.append(0, np.cumsum(is_near))[savings.starts]
    )
    return SparseRows(np.cumsum(lengths), savings.columns[is_near], None, len(points))
