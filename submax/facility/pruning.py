"""Skipping pairs by the triangle inequality. Items are grouped around some members of a good set."""

import math
from typing import Any, NamedTuple

import numpy as np

from submax.kernels.metrics.distances import entries_below, lowest_entries
from submax.similarity.base import Similarity
from submax.similarity.search.cells import by_label
from submax.similarity.search.nearest import band_height
from submax.support.arrays import Floats, Items, as_items, joined
from submax.support.cores import slices, spread

SAFETY = 1 + 1e-6


class Block(NamedTuple):
    items: Items
    clients: Items | None  # the positions of those that any of the items could be near; None for all


class Groups(NamedTuple):
    """Each item is in the group of its nearest centre."""

    similarity: Similarity
    centres: Any  # as a side
    of_item: Items
    distances: Floats  # of each item from its centre
    radii: Floats

    @classmethod
    def of(cls, similarity: Similarity, items: Items, centres: Items) -> "Groups":
        side = similarity.item_side(centres)

        def find(band: slice) -> tuple[Items, Floats]:
            return lowest_entries(similarity.keys(similarity.item_side(items[band]), side), 1)

        found = spread(find, slices(len(items), band_height(similarity, len(centres))), True, "grouping rows")
        of_item, keys = (each.ravel() for each in joined(found))
        distances = np.sqrt(keys)
        radii = np.zeros(len(centres))
        np.maximum.at(radii, of_item, distances)
        return cls(similarity, side, of_item, distances, radii)

    def visits(self, points: Items, limits: Floats) -> tuple[Items, Items]:
        """The positions of each point and group such that an item there could have a key below its limit.

        That item is within the group's radius of the centre, and no nearer to the point's own nearest centre.
        """
        keys = self.similarity.keys(self.similarity.point_side(points), self.centres)
        reaches = np.sqrt(np.maximum(limits, 0))
        farthest = SAFETY * np.minimum(reaches + self.radii.max(), 2 * reaches + np.sqrt(keys.min(1)))
        at, visited, near = entries_below(keys, np.nextafter((farthest**2).astype(keys.dtype), np.inf))
        may_be_near = np.sqrt(near) <= SAFETY * (reaches[at] + self.radii[visited])
        return at[may_be_near], visited[may_be_near]


def centres_among(members: Items, items: Items) -> Items:
    """With more, finding the groups would take longer than they save."""
    return members[:: len(members) // (math.isqrt(len(items)) + 100) + 1]


def unpruned_share(
    similarity: Similarity, points: Items, limits: Floats, items: Items, centres: Items
) -> float:
    """About what share of these pairs cannot be skipped."""
    if similarity.space is None:
        return 1.0
    groups = Groups.of(similarity, items, centres)
    groups.radii.fill(np.quantile(groups.distances, 0.98))
    visitors = np.bincount(groups.visits(points, limits)[1], minlength=len(centres))
    return float(visitors[groups.of_item].mean() / len(points))


def pruned_blocks(
    similarity: Similarity, points: Items, limits: Floats, items: Items, centres: Items, width: int
) -> list[Block]:
    groups = Groups.of(similarity, items, centres)

    def visitors(band: slice) -> tuple[Items, Items]:
        at, visited = groups.visits(points[band], limits[band])
        return as_items(visited), as_items(at + band.start)

    found = spread(visitors, slices(len(points), band_height(similarity, len(centres))), blas=True)
    visited, clients = joined(found)
    count = len(centres)
    return blocks_of(by_label(groups.of_item, items, count), by_label(visited, clients, count), width)


def blocks_of(items: list[Items], clients: list[Items], width: int) -> list[Block]:
    """From the items and the visitors of each group."""
    return [
        Block(own[part], visitors)
        for own, visitors in zip(items, clients, strict=True)
        for part in slices(len(own), width)
    ]
