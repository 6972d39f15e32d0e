"""Skipping pairs by the triangle inequality. Items are grouped around the members of a good set."""

from typing import NamedTuple

import numpy as np

from submax.kernels.passes.adjacency import group
from submax.kernels.passes.distances import entries_below, lowest_entries
from submax.similarity.base import Similarity
from submax.similarity.nearest import band_height
from submax.support.arrays import Floats, Items, as_items
from submax.support.cores import slices, spread

SAFETY = 1 + 1e-6


class Block(NamedTuple):
    items: Items
    clients: Items | None  # the positions of those that any of the items could be near; None for all


def unpruned_share(
    similarity: Similarity, points: Items, caps: Floats, items: Items, members: Items
) -> float:
    """About what share of these pairs cannot be skipped."""
    if similarity.space is None:
        return 1.0
    slots, distances = _nearest_members(similarity, items, members)
    radii = np.full(len(members), np.quantile(distances, 0.98))
    visitors = np.bincount(_visits(similarity, points, caps, members, radii)[1], minlength=len(members))
    return float(visitors[slots].mean() / len(points))


def pruned_blocks(
    similarity: Similarity, points: Items, caps: Floats, items: Items, members: Items, width: int
) -> list[Block]:
    slots, distances = _nearest_members(similarity, items, members)
    radii = np.zeros(len(members))
    np.maximum.at(radii, slots, distances)

    def visitors(band: slice) -> tuple[Items, Items]:
        at, visited = _visits(similarity, points[band], caps[band], members, radii)
        return as_items(visited), as_items(at + band.start)

    found = spread(visitors, slices(len(points), band_height(similarity, len(members))), blas=True)
    visited, clients = (np.concatenate(each) for each in zip(*found, strict=True))
    return [
        Block(neighbours[part], near)
        for neighbours, near in zip(
            _by_slot(slots, items, len(members)), _by_slot(visited, clients, len(members)), strict=True
        )
        for part in slices(len(neighbours), width)
    ]


def _by_slot(slots: Items, values: Items, count: int) -> list[Items]:
    starts, grouped, *_ = group(slots, values, None, count, False, True)
    return np.split(grouped, starts[1:-1])


def _nearest_members(similarity: Similarity, items: Items, members: Items) -> tuple[Items, Floats]:
    """Each item's nearest member, and the distance to it."""
    chosen = similarity.item_side(members)

    def find(band: slice) -> tuple[Items, Floats]:
        return lowest_entries(similarity.keys(similarity.item_side(items[band]), chosen), 1)

    found = spread(find, slices(len(items), band_height(similarity, len(members))), True, "grouping rows")
    slots, keys = (np.concatenate(each).ravel() for each in zip(*found, strict=True))
    return slots, np.sqrt(keys)


def _visits(
    similarity: Similarity, points: Items, caps: Floats, members: Items, radii: Floats
) -> tuple[Items, Items]:
    """The positions of each point and member such that the point could be near an item of that group.

    That item is within the group's radius of the member, and no nearer to the point's own nearest member.
    """
    keys = similarity.keys(similarity.point_side(points), similarity.item_side(members))
    cap_radii = np.sqrt(np.maximum(similarity.keys_of(caps), 0))
    farthest = SAFETY * np.minimum(cap_radii + radii.max(), 2 * cap_radii + np.sqrt(keys.min(1)))
    at, visited, near = entries_below(keys, np.nextafter((farthest**2).astype(keys.dtype), np.inf))
    may_be_near = np.sqrt(near) <= SAFETY * (cap_radii[at] + radii[visited])
    return at[may_be_near], visited[may_be_near]
