"""Passes over the points and the members of one set: who serves whom, and at what cost."""

from typing import Any, NamedTuple

import numpy as np

from submax.kernels.passes.distances import lowest_entries, record_lows
from submax.similarity.base import TILE_ENTRIES, Similarity
from submax.support.arrays import Floats, Items, as_items
from submax.support.cores import slices, spread


class Nearest(NamedTuple):
    """For each point, the seat of its nearest member in the set, and the costs of its few nearest."""

    slots: Items
    costs: Floats  # a column for the nearest, the second nearest, and so on


def band_height(similarity: Similarity, members: int) -> int:
    return max(int(TILE_ENTRIES // max(members, similarity.entry_cost, 16)), 64)


def nearest_members(
    similarity: Similarity, members: Items, depth: int = 2, points: Items | None = None, quick: bool = False
) -> Nearest:
    """Of all points, or of these."""
    count = similarity.points if points is None else len(points)
    nearest = Nearest(np.empty(count, np.int32), np.empty((count, depth)))
    chosen = similarity.item_side(members, quick)

    def fill(band: slice) -> None:
        served = similarity.point_side(band if points is None else points[band], quick)
        slots, keys = lowest_entries(similarity.keys(served, chosen), depth)
        nearest.slots[band] = slots[:, 0]
        nearest.costs[band] = similarity.costs_of(keys)

    spread(fill, slices(count, band_height(similarity, len(members))), blas=True, name="assigning rows")
    return nearest


def nearest_of(similarity: Similarity, served: Any, chosen: Any) -> tuple[Items, Floats]:
    """For each of one side, the position of the nearest of another side, and its key."""

    def find(band: slice) -> tuple[Items, Floats]:
        return lowest_entries(similarity.keys(served[band], chosen), 1)

    found = spread(find, slices(len(served), band_height(similarity, len(chosen))), blas=True)
    slots, keys = (np.concatenate(each).ravel() for each in zip(*found, strict=True))
    return as_items(slots), keys


def savings_in_order(
    similarity: Similarity, members: Items, weights: Floats, baseline: Floats
) -> tuple[Floats, Nearest]:
    """What each member saves given those before it, and who serves each point; -1 if its baseline does."""
    chosen = similarity.item_side(members)
    count = len(members)
    nearest = Nearest(np.empty(similarity.points, np.int32), np.empty((similarity.points, 1)))

    def add_up(band: slice) -> Floats:
        rows, slots, lows = record_lows(similarity.keys(similarity.point_side(band), chosen))
        costs = similarity.costs_of(lows)
        firsts = np.flatnonzero(slots == 0)
        lasts = np.append(firsts[1:], len(costs)) - 1
        nearest.slots[band] = np.where(costs[lasts] <= baseline[band], slots[lasts], -1)
        np.minimum(costs, baseline[band][rows], out=costs)
        before = np.empty(len(costs))
        before[1:] = costs[:-1]
        before[firsts] = baseline[band]
        nearest.costs[band, 0] = costs[lasts]
        return np.bincount(slots, (before - costs) * weights[band][rows], count).astype(float)

    bands = slices(similarity.points, band_height(similarity, count))
    sums = np.sum(spread(add_up, bands, blas=True, name="valuing the set"), axis=0)
    return sums, nearest
