"""Passes over the points and the members of one set: who serves whom, and at what cost."""

from typing import Any, NamedTuple

import numpy as np

from submax.kernels.metrics.distances import lowest_entries
from submax.similarity.base import TILE_ENTRIES, Similarity
from submax.similarity.paths import PathLengths
from submax.support.arrays import Floats, Items, as_items
from submax.support.cores import slices, spread


class Nearest(NamedTuple):
    """For each point, the position of its nearest member in the set, and the costs of its few nearest."""

    slots: Items
    costs: Floats  # a column for the nearest, the second nearest, and so on


def band_height(similarity: Similarity, members: int) -> int:
    return max(int(TILE_ENTRIES // max(members, similarity.entry_cost, 16)), 64)


def nearest_in_tile(similarity: Similarity, served: Any, chosen: Any, depth: int) -> tuple[Items, Floats]:
    """For each of one side, the positions and keys of its nearest of another, and then -1 and infinity."""
    lows = np.full((len(served), depth), np.inf)
    return lowest_entries(similarity.screened_keys(served, chosen, lows), depth)


def nearest_members(
    similarity: Similarity, members: Items, depth: int = 2, points: Items | None = None, quick: bool = False
) -> Nearest:
    """Of all points, or of these."""
    if isinstance(similarity, PathLengths):
        slots, costs = similarity.nearest(members, depth)
        return Nearest(slots, costs) if points is None else Nearest(slots[points], costs[points])
    count = similarity.points if points is None else len(points)
    nearest = Nearest(np.empty(count, np.int32), np.empty((count, depth)))
    chosen = similarity.item_side(members, quick)

    def fill(band: slice) -> None:
        served = similarity.point_side(band if points is None else points[band], quick)
        slots, keys = nearest_in_tile(similarity, served, chosen, depth)
        nearest.slots[band] = slots[:, 0]
        nearest.costs[band] = similarity.costs_of(keys)

    spread(fill, slices(count, band_height(similarity, len(members))), blas=True, name="assigning rows")
    return nearest


def nearest_of(similarity: Similarity, served: Any, chosen: Any) -> tuple[Items, Floats]:
    """For each of one side, the position of the nearest of another side, and its key."""

    def find(band: slice) -> tuple[Items, Floats]:
        return nearest_in_tile(similarity, served[band], chosen, 1)

    found = spread(find, slices(len(served), band_height(similarity, len(chosen))), blas=True)
    slots, keys = (np.concatenate(each).ravel() for each in zip(*found, strict=True))
    return as_items(slots), keys
