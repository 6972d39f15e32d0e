"""Passes over the points and the members of one set: who serves whom, and at what cost."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from submax.kernels.metrics.distances import lowest_entries
from submax.similarity.base import TILE_ENTRIES, Similarity
from submax.similarity.paths import PathLengths
from submax.similarity.search.trees import BAND, Tree, suits_tree
from submax.support.arrays import Floats, Items, as_items
from submax.support.cores import slices, spread

Side = Callable[[slice], Any]  # gives a band of some rows, so that none need be held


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


def nearest_rows(
    similarity: Similarity, side: Side, count: int, chosen: Any, depth: int, name: str | None = None
) -> tuple[Items, Floats]:
    """The same for so many rows, of which `side` gives a band at a time."""
    slots = np.empty((count, depth), np.int32)
    keys = np.empty((count, depth))
    tree = Tree(chosen, depth) if suits_tree(similarity, count, len(chosen)) else None

    def fill(band: slice) -> None:
        rows = side(band)
        slots[band], keys[band] = (
            tree.nearest(rows) if tree else nearest_in_tile(similarity, rows, chosen, depth)
        )

    height = BAND if tree else band_height(similarity, len(chosen))
    spread(fill, slices(count, height), blas=True, name=name)
    return slots, keys


def nearest_members(
    similarity: Similarity, members: Items, depth: int = 2, points: Items | None = None, quick: bool = False
) -> Nearest:
    """Of all points, or of these."""
    if isinstance(similarity, PathLengths):
        slots, costs = similarity.nearest(members, depth)
        return Nearest(slots, costs) if points is None else Nearest(slots[points], costs[points])
    slots, keys = nearest_rows(
        similarity,
        lambda band: similarity.point_side(band if points is None else points[band], quick),
        similarity.points if points is None else len(points),
        similarity.item_side(members, quick),
        depth,
        "assigning rows",
    )
    return Nearest(as_items(slots[:, 0]), similarity.costs_of(keys))


def nearest_of(similarity: Similarity, served: Any, chosen: Any) -> Items:
    """For each of one side, the position of the nearest of another side."""
    return nearest_rows(similarity, served.__getitem__, len(served), chosen, 1)[0].ravel()
