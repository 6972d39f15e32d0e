"""The relaxation of pairwise objectives: a multiplier for each clique of a packing, and each edge left."""

from dataclasses import dataclass

import numpy as np

from submax.bounds.concave_counts import ConcaveCounts
from submax.data.rows import transposed
from submax.kernels.passes.cliques import Packing
from submax.support.arrays import Floats, Items, SparseRows, as_items
from submax.support.ticks import counted, tick


@dataclass(frozen=True)
class CliqueTuning:
    least_sizes: tuple[int, ...] = (10, 5, 3)  # of each pass: small cliques would break large ones up
    setup_work: float = 60  # for each pair, before any packing; with less there is no relaxation
    packing_share: float = 1 / 3  # of the work; the descent needs the rest
    work_between_ticks: float = 5e7


TUNING = CliqueTuning()


def clique_relaxation(
    linear: Floats, pairs: SparseRows, scale: float, good: Items, work: float
) -> ConcaveCounts | None:
    """With edges alone this reaches the linear program's bound, in which half of each of two nodes is free.

    A clique with c members costs c(c − 1)/2 pairs, which no such halves can dodge.
    """
    if TUNING.setup_work * len(pairs.columns) >= work:
        return None
    work *= TUNING.packing_share
    packing = Packing(pairs)
    order = as_items(np.argsort(-pairs.lengths(), kind="stable"))
    # Where the work would not reach through the graph thrice, one pass makes more of it.
    is_ample = 5 * float(np.square(pairs.lengths(), dtype=float).sum()) < work
    passes = TUNING.least_sizes if is_ample else TUNING.least_sizes[-1:]
    _pack(packing, order, passes, work)
    owners = pairs.owners()
    edges = np.flatnonzero((owners < pairs.columns) & (packing.left > 1e-12 * pairs.values()))
    tick()
    members = np.concatenate(
        [as_items(packing.members), np.column_stack([owners[edges], pairs.columns[edges]]).ravel()]
    )
    sizes = np.concatenate([np.array([0, *packing.sizes], np.int64), np.full(len(edges), 2)])
    weights = scale * np.concatenate([packing.weights, packing.left[edges]])
    counts = np.arange(max(packing.sizes, default=2) + 1.0)
    tick()
    rows = transposed(SparseRows(np.cumsum(sizes), members, None, pairs.height))
    tick()
    return ConcaveCounts(rows, linear, weights, -counts * (counts - 1) / 2, good)


def _pack(packing: Packing, order: Items, passes: tuple[int, ...], work: float) -> None:
    """It ends when the nodes or the work run out, so its share done is the larger of theirs."""
    visited = 0
    shown = 0.0
    with counted("packing cliques", 1) as advance:
        for least in passes:
            first = 0
            step = 1
            while first < len(order) and packing.work < work:
                nodes = order[first : first + step]
                before = packing.work
                packing.take(nodes, least, work)
                first += len(nodes)
                visited += len(nodes)
                # Degrees fall along the order, so the last nodes' work is a guide to the next.
                step = 2 * step if packing.work - before < TUNING.work_between_ticks else max(step // 2, 1)
                share = max(visited / (len(passes) * len(order)), packing.work / work)
                advance(share - shown)
                shown = share
