"""Finding the few rows of a large table that could be good members: those near the means of its clusters."""

import numpy as np

from submax.facility.instance import FacilityInstance
from submax.kernels.passes.distances import keep_lowest
from submax.similarity.base import Similarity
from submax.similarity.nearest import band_height, nearest_of
from submax.similarity.space import Rows, Space
from submax.support.arrays import Flags, Floats, Items, as_items
from submax.support.cores import slices, spread, tick

PARTS = 16
MOST_FOR_A_CENTRE = 100
SPLITTING_ROWS = 100  # for each member


def pool_around(
    instance: FacilityInstance,
    members: Items,
    points: Items,
    weights: Floats,
    among: Items,
    size: int,
    random: np.random.Generator,
) -> Items:
    """About `size` of the items `among`: near the means of the members' clusters, and of finer ones."""
    similarity, space, k = instance.similarity, instance.similarity.space, len(members)
    if len(among) <= size:
        return among
    if space is None or k == 0 or len(points) == 0:
        return as_items(random.choice(among, size, replace=False))
    rows = similarity.point_side(points, quick=True)
    targets = [cluster_means(instance, members, points, rows, weights)[0]]
    if size >= 12 * k:
        some = as_items(np.arange(0, len(points), len(points) // (SPLITTING_ROWS * k + 2000) + 1))
        seeds = as_items(np.union1d(members, random.choice(among, k, replace=False)))
        targets.append(_centres(similarity, space, rows[some], weights[some], seeds, 3))
    return items_nearest(
        similarity, targets, among, int(np.clip(size // sum(map(len, targets)), 1, MOST_FOR_A_CENTRE))
    )


def cluster_means(
    instance: FacilityInstance, members: Items, points: Items, rows: Rows, weights: Floats
) -> tuple[Rows, Flags]:
    """`rows` are the points'. Only a member that serves some has a mean, as the flags tell."""
    similarity, own = instance.similarity, weights
    assert similarity.space is not None
    if instance.demand.baseline is not None:
        # A point that a given item serves better belongs to no member's cluster.
        own = weights * (
            instance.served(members, 1, points, quick=True).costs[:, 0] < instance.baseline[points]
        )
    own = own if own.any() else weights
    slots = nearest_of(similarity, rows, similarity.item_side(members, quick=True))[0]
    return similarity.space.means(rows, slots, own, len(members)), np.bincount(slots, own, len(members)) > 0


def _centres(
    similarity: Similarity, space: Space, rows: Rows, weights: Floats, seeds: Items, steps: int
) -> Rows:
    """Lloyd's steps on these rows, from the seeds."""
    found = similarity.item_side(seeds, quick=True)
    for _ in range(steps):
        found = space.means(rows, nearest_of(similarity, rows, found)[0], weights, len(found))
    means: Rows = found
    return means


def items_nearest(similarity: Similarity, targets: list[Rows], among: Items, each: int) -> Items:
    """For every target, that many of the nearest of these items."""
    ends = np.cumsum([len(rows) for rows in targets])
    height = max(band_height(similarity, max(map(len, targets))), 512)

    def nearest(part: slice) -> tuple[Items, Floats]:
        kept, keys = np.full((ends[-1], each), -1, np.int32), np.full((ends[-1], each), np.inf)
        for band in slices(part.stop - part.start, height):
            tick()
            items = as_items(among[part][band])
            offered = similarity.item_side(items, quick=True)
            for rows, end in zip(targets, ends, strict=True):
                own = slice(end - len(rows), end)
                keep_lowest(similarity.keys(rows, offered), items, kept[own], keys[own])
        return kept, keys

    found = spread(
        nearest, slices(len(among), max(len(among) // PARTS + 1, height)), True, "finding candidates"
    )
    items, keys = (np.hstack(side) for side in zip(*found, strict=True))
    best = np.unique(np.take_along_axis(items, np.argsort(keys, axis=1, kind="stable")[:, :each], 1))
    return as_items(best[best >= 0])
