"""The pairs of a point and an item that are near enough to matter, as sparse savings."""

import math
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from submax.data.networks.network import Routes
from submax.data.rows import submatrix
from submax.facility.pruning import Block, blocks_of, centres_among, pruned_blocks, unpruned_share
from submax.kernels.metrics.distances import add_savings, entries_below
from submax.kernels.passes.adjacency import group
from submax.similarity.base import TILE_ENTRIES, Similarity
from submax.similarity.paths import NODE_WORK, PathLengths
from submax.similarity.search.cells import CellNumbers, cells_of, probes_within
from submax.similarity.search.nearest import band_height
from submax.similarity.size import pair_work
from submax.support.arrays import Flags, Floats, Index, Items, Matrix, SparseRows, as_items, joined
from submax.support.cores import slices, spread, tick
from submax.support.ticks import counted

Side = Callable[[Index], Any]

BLOCKS_A_WAVE = 32
LEAST_PRUNED_PAIRS = 2e7
KEEPING_WORK = 17.5  # for a pair
MOST_HELD_ENTRIES = 2e7  # of the clients' rows; more are read a band at a time


class Clients(NamedTuple):
    """Some points, how much each counts, and the cost above which each stops caring."""

    points: Items
    weights: Floats
    caps: Floats

    @property
    def base(self) -> float:
        """Their total cost if no item is below any cap."""
        return float((self.weights * self.caps).sum())

    def take(self, at: Items) -> "Clients":
        return Clients(self.points[at], self.weights[at], self.caps[at])

    def savings(self, at: Items, costs: Matrix) -> Floats:
        """What these costs save the clients in these positions."""
        savings: Floats = self.caps.take(at) - costs
        savings *= self.weights.take(at)
        return np.maximum(savings, 0, out=savings)


class Pairs(NamedTuple):
    """A set's total cost is at least `base`, less each client's greatest saving from a member."""

    items: Items  # ascending
    savings: SparseRows  # a row for each item, a column for each client
    base: float
    outside: float = 0.0  # no item that was left out adds more than this in all
    bonus: Floats | None = None  # of each item, beside its savings
    is_complete: bool = False  # with every item and point, and no cap, so that all swaps are priced exactly

    def among(self, items: Items) -> "Pairs":
        at = as_items(np.searchsorted(self.items, items))
        bonus = None if self.bonus is None else self.bonus[at]
        return self._replace(items=items, savings=submatrix(self.savings, at), bonus=bonus, is_complete=False)


class NeighbourGraph(NamedTuple):
    """No saving is understated, and every item is listed. It has no bonus."""

    clients: Clients
    pairs: Pairs
    probes: CellNumbers | None  # the cells that each client was compared with; None for all


class PairEstimate(NamedTuple):
    """Estimates, from a few pairs, for a pass over all of them."""

    density: float  # the share that is near
    visited: float  # the share that must be looked at

    def work(self, similarity: Similarity) -> float:
        """For each pair."""
        return self.visited * pair_work(similarity.entry_cost) + self.density * KEEPING_WORK

    def is_dense(self, similarity: Similarity) -> bool:
        """Whether keeping the pairs costs more than finding them twice."""
        if isinstance(similarity, PathLengths):
            return True  # since one search finds pairs of any item, and none could be dropped on the way
        return self.density * KEEPING_WORK > self.visited * pair_work(similarity.entry_cost)


def estimate_pairs(
    similarity: Similarity, clients: Clients, items: Items, members: Items, count: int | None = None
) -> PairEstimate:
    """The clients may be a sample that stands for `count`."""
    step = len(clients.points) // 331 + 1
    if len(clients.points) == 0:
        return PairEstimate(0, 1)
    points, caps = clients.points[::step], clients.caps[::step]
    probed = items[:: len(items) // 509 + 1]
    limits = similarity.keys_of(caps)
    if isinstance(similarity, PathLengths):
        nodes, near = similarity.mean_reach(points, limits, items)
        return PairEstimate(
            near / len(items), nodes * NODE_WORK / (len(items) * pair_work(similarity.entry_cost))
        )
    keys = similarity.keys(similarity.point_side(points, True), similarity.item_side(probed, True))
    density = np.count_nonzero(keys < limits[:, None]) / keys.size
    centres = centres_among(members, items)
    may_prune = (count or len(clients.points)) * len(items) > LEAST_PRUNED_PAIRS and len(items) > 4 * len(
        centres
    ) > 0
    visited = unpruned_share(similarity, points, limits, probed, centres) if may_prune else 1
    return PairEstimate(density, visited if visited < 0.4 else 1)


def probes_for(
    similarity: Similarity,
    clients: Clients,
    items: Items,
    members: Items,
    work: float,
    most: int | None = None,
) -> CellNumbers | None:
    """Each client's nearest cells, if finding all its pairs would take much more than this work."""
    count = probes_within(similarity, len(items), work)
    if count is None:
        return None
    count = min(count, most or count)
    cells_work = 3 * count / math.isqrt(similarity.items) * pair_work(similarity.entry_cost)
    if (
        estimate_pairs(similarity, clients, items, members).visited * pair_work(similarity.entry_cost)
        < cells_work
    ):
        return None
    return cells_of(similarity).probed(similarity, clients.points, count)


def near_pairs(
    similarity: Similarity,
    clients: Clients,
    items: Items,
    members: Items,
    *,
    most: float = np.inf,
    quick: bool = True,
    lowest: bool = False,
    is_proxy: Flags | None = None,
    bonus: Floats | None = None,
    lists_all: bool = False,
    probes: CellNumbers | None = None,
) -> Pairs:
    """One pass over the clients and the ascending `items`, which hold the `members` of a good set.

    Beyond about `most` pairs, only the members and the items that save most are kept. With `lowest` no
    saving is understated. A client that `is_proxy` does not serve itself. With `lists_all` an item that is
    not kept has an empty row, and all that it could add as its bonus. With `probes`, a client is compared
    only with the items of those cells.
    """
    served = _side_of(similarity, clients.points, quick)
    client_count = len(clients.points)
    limits = similarity.keys_of(clients.caps)
    limits += 1e-6 * np.abs(limits)
    own_items = None if is_proxy is None else np.where(is_proxy, clients.points, -1)
    # Members rank above all else, so that they are kept.
    extra = np.zeros(similarity.items) if bonus is None else bonus.copy()
    extra[members] = np.inf
    outside = 0.0
    ceilings = extra.copy() if lists_all else None

    def near_in(block: Block) -> Iterator[Routes]:
        offered = similarity.item_side(block.items, quick)
        for band, at in _bands(similarity, block, client_count):
            tile = similarity.screened_keys(served(at), offered, limits[at, None], False, lowest)
            rows, columns, keys = entries_below(
                tile, np.minimum(limits[at], np.finfo(tile.dtype).max).astype(tile.dtype)
            )
            rows = rows + band.start if block.clients is None else block.clients[band].take(rows)
            yield Routes(columns, rows, similarity.costs_of(keys))

    def scan(block: Block) -> tuple[Items, SparseRows, float]:
        def saved(chunks: Iterator[Routes]) -> list[tuple[Items, Items, Floats]]:
            found = []
            for columns, rows, costs in chunks:
                savings = clients.savings(rows, costs)
                if own_items is not None:
                    savings[own_items.take(rows) == block.items.take(columns)] = 0
                found.append((columns, rows, savings))
            return found

        if isinstance(similarity, PathLengths):
            found = list(chain(*similarity.near(clients.points, limits, block.items, lowest, saved)))
        else:
            found = saved(near_in(block))
        columns, rows, savings = joined(found or [(as_items(), as_items(), np.zeros(0))])
        del found
        totals = np.bincount(columns, savings, len(block.items)) + extra[block.items]
        kept = totals > outside
        if ceilings is not None:
            ceilings[block.items] = totals
        grouped = SparseRows(*group(columns, rows, savings, len(block.items), False, True)[:3], client_count)
        advance(1)
        left_out = float(totals.max(initial=0, where=~kept))
        return block.items[kept], submatrix(grouped, as_items(np.flatnonzero(kept))), left_out

    parts: list[tuple[Items, SparseRows]] = []
    blocks, estimate = _blocks(similarity, clients, items, members, probes)
    if estimate.is_dense(similarity) and estimate.density * client_count * len(items) > 2 * most:
        totals, counts = item_savings(similarity, clients, served, blocks, quick, lowest)
        totals += extra
        outside = _cut(totals[items], counts[items], most)
        ceilings = totals if lists_all else None
        blocks = [block._replace(items=block.items[totals[block.items] > outside]) for block in blocks]
        blocks = [block for block in blocks if len(block.items)] or blocks[:1]
    with counted("finding near pairs", len(blocks)) as advance:
        # What a wave keeps depends only on the waves before it, and so not on the number of threads.
        for wave in slices(len(blocks), BLOCKS_A_WAVE):
            scanned = spread(scan, blocks[wave], blas=True)
            parts += [(kept, rows) for kept, rows, _ in scanned]
            outside = max(outside, *(left_out for *_, left_out in scanned))
            if sum(len(rows.columns) for _, rows in parts) > most * (1 if wave.stop == len(blocks) else 1.3):
                parts, cut = _thinned(parts, extra, most)
                outside = max(outside, cut)
    listed = np.sort(np.concatenate([each for each, _ in parts]))
    if ceilings is not None:
        ceilings[listed] = 0 if bonus is None else bonus[listed]
        listed = items
        outside = 0.0
        bonus = ceilings
    rows = _in_order_of(listed, parts, similarity.items)
    return Pairs(listed, rows, clients.base, outside, None if bonus is None else bonus[listed])


def _in_order_of(listed: Items, parts: list[tuple[Items, SparseRows]], item_count: int) -> SparseRows:
    """A row for each listed item, which is empty if no part has it. It empties the list of parts."""
    if len(parts) == 1 and np.array_equal(parts[0][0], listed):
        return parts.pop()[1]
    lengths = np.zeros(item_count, np.int64)
    for items, rows in parts:
        lengths[items] = rows.lengths()
    ends = np.cumsum(lengths)
    starts = np.append(np.zeros(1, np.int64), ends[listed])
    columns = np.empty(starts[-1], np.int32)
    savings = np.empty(starts[-1])
    width = parts[0][1].width
    while parts:
        tick()
        items, rows = parts.pop()
        places = np.repeat(ends[items] - rows.starts[1:], rows.lengths())
        places += np.arange(len(places))
        columns[places] = rows.columns
        savings[places] = rows.values()
    return SparseRows(starts, columns, savings, width)


def item_savings(
    similarity: Similarity, clients: Clients, served: Side, blocks: list[Block], quick: bool, lowest: bool
) -> tuple[Floats, Floats]:
    """What each item saves the clients, whose side is `served`, and how many are near. No pair is kept."""
    found = np.zeros((2, similarity.items))
    scale = similarity.root_scale
    client_count = len(clients.points)

    def add_up(block: Block) -> None:
        offered = similarity.item_side(block.items, quick)
        sums = np.zeros((2, len(offered)))
        for _, at in _bands(similarity, block, client_count):
            tile = similarity.keys(served(at), offered, lowest)
            tile = tile if scale else similarity.costs_of(tile.astype(float, copy=False))
            add_savings(tile, scale, clients.caps[at], clients.weights[at], sums)
        found[:, block.items] = sums

    def add_routes(chunks: Iterator[Routes]) -> Floats:
        sums = np.zeros((2, len(blocks[0].items)))
        for items, at, costs in chunks:
            np.add.at(sums[0], items, clients.savings(at, costs))
            np.add.at(sums[1], items, 1.0)
        return sums

    if isinstance(similarity, PathLengths):
        items = blocks[0].items
        found[:, items] = sum(
            similarity.near(clients.points, clients.caps * (1 + 1e-6), items, lowest, add_routes)
        )
    else:
        spread(add_up, blocks, blas=True, name="pricing items")
    return found[0] * (1 + 1e-12), found[1]


def _side_of(similarity: Similarity, points: Items, quick: bool) -> Side:
    if len(points) * similarity.entry_cost > MOST_HELD_ENTRIES:
        return lambda at: similarity.point_side(points[at], quick)
    held: Side = similarity.point_side(points, quick).__getitem__
    return held


def _bands(similarity: Similarity, block: Block, client_count: int) -> Iterator[tuple[slice, Index]]:
    """Of a block's clients: their places among its own, and among all."""
    count = client_count if block.clients is None else len(block.clients)
    for band in slices(count, band_height(similarity, len(block.items))) or [slice(0, 0)]:
        tick()
        yield band, band if block.clients is None else block.clients[band]


def _blocks(
    similarity: Similarity, clients: Clients, items: Items, members: Items, probes: CellNumbers | None
) -> tuple[list[Block], PairEstimate]:
    if len(clients.points) * len(items) <= TILE_ENTRIES and probes is None:
        return [Block(items, None)], PairEstimate(0, 1)
    found = estimate_pairs(similarity, clients, items, members)
    if isinstance(similarity, PathLengths):
        return [Block(items, None)], found
    width = int(np.clip(1e6 / (1 + found.density * len(clients.points)), 32, 512))
    if probes is not None:
        cells = cells_of(similarity)
        held = [items[at] for at in cells.holding(items)]
        return blocks_of(held, cells.visitors(probes), 1024), found._replace(
            visited=probes.shape[1] / cells.count
        )
    if found.visited < 1:
        limits = similarity.keys_of(clients.caps)
        centres = centres_among(members, items)
        return pruned_blocks(similarity, clients.points, limits, items, centres, 4 * width), found
    return [Block(items[part], None) for part in slices(len(items), min(width, len(items) // 4 + 1))], found


def _cut(totals: Floats, counts: Matrix, most: float) -> float:
    """The items whose totals exceed it have no more pairs than `most`. An infinite total always does."""
    order = np.argsort(-totals)
    fitting = np.cumsum(counts[order]) <= most
    return float(totals[order].max(initial=0, where=~fitting & (totals[order] < np.inf)))


def _thinned(
    parts: list[tuple[Items, SparseRows]], extra: Floats, most: float
) -> tuple[list[tuple[Items, SparseRows]], float]:
    """Without the items that save least, and the most that one of those saves."""
    totals = [rows.row_sums() + extra[items] for items, rows in parts]
    cut = _cut(np.concatenate(totals), np.concatenate([rows.lengths() for _, rows in parts]), most)
    kept = (as_items(np.flatnonzero(each > cut)) for each in totals)
    return [(items[at], submatrix(rows, at)) for (items, rows), at in zip(parts, kept, strict=True)], cut
