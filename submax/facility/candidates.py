"""Finding the few rows of a large table that could be good members: central ones, and distant ones."""

import math

import numpy as np

from submax.facility.instance import FacilityInstance
from submax.facility.sampling import Sample, chances_at, rate_for
from submax.facility.tuning import GRAPH
from submax.kernels.metrics.distances import keep_lowest
from submax.similarity.base import Similarity
from submax.similarity.paths import PathLengths
from submax.similarity.search.cells import lloyd_steps, probed_items, probes_within
from submax.similarity.search.nearest import band_height, nearest_of
from submax.similarity.search.trees import Tree, suits_tree
from submax.similarity.size import pair_work
from submax.similarity.space import Rows
from submax.support.arrays import Flags, Floats, Items, as_items, flags_of, items_where
from submax.support.cores import slices, spread, tick

PARTS = 16
MOST_FOR_A_CENTRE = 100
SPLITTING_ROWS = 100  # for each member
NEARNESS = 2.5  # on a network, a share s of the candidates lies in the nearest s^2.5 of a cluster
SEED_ROWS = 4  # from which the batches of distant points are drawn, for each point of a batch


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
    similarity = instance.similarity
    space = instance.similarity.space
    k = len(members)
    if len(among) <= size:
        return among
    if isinstance(similarity, PathLengths) and k:
        return _along_network(similarity, members, among, size, random)
    if space is None or k == 0 or len(points) == 0:
        return as_items(random.choice(among, size, replace=False))
    rows = similarity.point_side(points, quick=True)
    targets = [cluster_means(instance, members, points, rows, weights)[0]]
    if size >= 12 * k:
        some = as_items(np.arange(0, len(points), len(points) // (SPLITTING_ROWS * k + 2000) + 1))
        some = some if weights[some].any() else items_where(weights > 0)[: len(some)]
        seeds = as_items(np.union1d(members, random.choice(among, k, replace=False)))
        centres = similarity.item_side(seeds, quick=True)
        targets.append(lloyd_steps(similarity, rows[some], weights[some], centres, 3))
    each = int(np.clip(size // sum(map(len, targets)), 1, MOST_FOR_A_CENTRE))
    return items_nearest(similarity, targets, among, each)


def spread_among(
    instance: FacilityInstance, points: Items, among: Items, size: int, random: np.random.Generator
) -> Items:
    """About `size` random items. In few dimensions they lie evenly among these points, and leave no holes."""
    order = instance.spatial_order
    if order is None or len(among) <= size:
        return as_items(random.choice(among, min(size, len(among)), replace=False))
    along = order[flags_of(points, len(order))[order]]
    spaced = along[np.unique(np.linspace(0, len(along) - 1, size).astype(int))]
    return items_nearest(instance.similarity, [instance.similarity.point_side(spaced)], among, 1)


def _along_network(
    paths: PathLengths, members: Items, among: Items, size: int, random: np.random.Generator
) -> Items:
    """A network has no means. Each member gets as many random items of its cluster, most of them near it."""
    lengths, slots = (
        each[paths.item_nodes[among]] for each in paths.network.nearest(paths.item_nodes[members])
    )
    sizes = np.bincount(slots, minlength=len(members))
    clusters = np.resize(np.flatnonzero(sizes), size)
    ranks = (sizes[clusters] * random.random(size) ** NEARNESS).astype(int)
    firsts = np.cumsum(sizes) - sizes
    return as_items(np.unique(among[np.lexsort((lengths, slots))[firsts[clusters] + ranks]]))


def cluster_means(
    instance: FacilityInstance, members: Items, points: Items, rows: Rows, weights: Floats
) -> tuple[Rows, Flags]:
    """`rows` are the points'. Only a member that serves some has a mean, as the flags tell."""
    similarity = instance.similarity
    assert similarity.space is not None
    if (known := instance.known_slots(members)) is not None and (known[points] >= 0).all():
        slots = known[points]
    else:
        slots = nearest_of(similarity, rows, similarity.item_side(members, quick=True))
    own = weights
    if instance.demand.baseline is not None:
        # A point that a given item serves better belongs to no member's cluster.
        costs = instance.find_nearest(members, 1, points, quick=True).costs[:, 0]
        own = weights * (costs < instance.baseline[points])
    own = own if own.any() else weights
    return similarity.space.means(rows, slots, own, len(members)), np.bincount(slots, own, len(members)) > 0


def items_nearest(similarity: Similarity, targets: list[Rows], among: Items, each: int) -> Items:
    """For every target, that many of the nearest of these items. Many targets look only in their cells."""
    count = sum(map(len, targets))
    work = GRAPH.most_cells * math.isqrt(similarity.items) * pair_work(similarity.entry_cost)
    if suits_tree(similarity, count, len(among)):
        tree = Tree(similarity.item_side(among), each)
        found = [tree.nearest(rows)[0] for rows in targets]
    elif len(targets[0]) >= GRAPH.fewest_probed_members and (
        probes := probes_within(similarity, len(among), work)
    ):
        found = [probed_items(similarity, rows, among, each, probes)[0] for rows in targets]
    else:
        return _items_nearest_of_all(similarity, targets, among, each)
    slots = np.unique(np.concatenate(found))
    return among[slots[slots >= 0]]


def _items_nearest_of_all(similarity: Similarity, targets: list[Rows], among: Items, each: int) -> Items:
    ends = np.cumsum([len(rows) for rows in targets])
    height = max(band_height(similarity, max(map(len, targets))), 512)

    def nearest(part: slice) -> tuple[Items, Floats]:
        kept = np.full((ends[-1], each), -1, np.int32)
        keys = np.full((ends[-1], each), np.inf)
        for band in slices(part.stop - part.start, height):
            tick()
            items = as_items(among[part][band])
            offered = similarity.item_side(items, quick=True)
            for rows, end in zip(targets, ends, strict=True):
                own = slice(end - len(rows), end)
                keep_lowest(similarity.screened_keys(rows, offered, keys[own]), items, kept[own], keys[own])
        return kept, keys

    found = spread(
        nearest, slices(len(among), max(len(among) // PARTS + 1, height)), True, "finding candidates"
    )
    items, keys = (np.hstack(side) for side in zip(*found, strict=True))
    best = np.unique(np.take_along_axis(items, np.argsort(keys, axis=1, kind="stable")[:, :each], 1))
    return as_items(best[best >= 0])


def distant_items(
    instance: FacilityInstance,
    sample: Sample,
    costs: Floats,
    among: Items,
    count: int,
    most_batches: int,
    random: np.random.Generator,
) -> Items:
    """Items at the points that are served worst, since outliers and small clusters lie near no mean.

    As in k-means‖, batches of about `count` points are drawn by weight times squared cost, and each batch
    lowers the costs for the next. They go on while they halve the squared costs.
    """
    similarity = instance.similarity
    if (similarity.space is None and not instance.is_network) or not costs.any():
        return as_items()
    points, weights, _ = sample
    if most_batches > 1:
        masses = np.square(costs / costs.max()) * weights
        chances = chances_at(rate_for(SEED_ROWS * count, masses), masses)
        at, weights, _ = Sample.of(weights, chances, random.random(len(costs)))
        points, costs = points[at], costs[at]
    is_item = flags_of(among, similarity.items)
    batches = [as_items()]
    while unit := costs.max(initial=0):
        masses = np.square(costs / unit) * weights
        far = points[random.random(len(points)) < masses * (count / (masses.sum() or 1))]
        if similarity.is_own_points or len(far) == 0:
            batches.append(far[is_item[far]])
        elif isinstance(similarity, PathLengths):
            batches.append(as_items(np.unique(among[similarity.nearest(among, 1)[0][far]])))
        else:
            batches.append(items_nearest(similarity, [similarity.point_side(far, quick=True)], among, 1))
        if len(batches) > most_batches or len(batches[-1]) == 0:
            break
        costs = np.minimum(costs, _costs_under(instance, batches[-1], points))
        if np.square(costs / unit) @ weights > masses.sum() / 2:
            break
    return np.concatenate(batches)


def _costs_under(instance: FacilityInstance, items: Items, points: Items) -> Floats:
    """Single precision would not tell a very tight cluster's rows apart, so it is for many items only."""
    if len(items) < GRAPH.fewest_probed_members:
        return instance.find_nearest(items, 1, points).costs[:, 0]
    return instance.roughly_nearest(items, 1, points)[:, 0]


def evenly_around(
    instance: FacilityInstance, members: Items, among: Items, each: int, random: np.random.Generator
) -> Items:
    """At most about so many items of each member's cluster, since a crowd's pairs would all be near."""
    if not instance.similarity.is_own_points:
        return among
    slots = instance.slots(members)[among] + 1
    sizes = np.bincount(slots)
    sizes[0] = 0
    return among[random.random(len(among)) * sizes[slots] < each]
