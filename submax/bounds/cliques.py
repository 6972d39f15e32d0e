"""The relaxation of pairwise objectives: a multiplier for each clique of a packing, and each edge left."""

import numpy as np

from submax.bounds.concave_counts import ConcaveCounts
from submax.data.rows import transposed
from submax.kernels.passes.cliques import Packing
from submax.support.arrays import Floats, Items, SparseRows, as_items

# Large cliques go first, since small ones would break them up.
LEAST_SIZES = (10, 5, 3)


def clique_relaxation(
    linear: Floats, pairs: SparseRows, scale: float, good: Items, work: float
) -> ConcaveCounts:
    """With edges alone this reaches the linear program's bound, in which half of each of two nodes is free.

    A clique with c members costs c(c − 1)/2 pairs, which no such halves can dodge.
    """
    packing, order = Packing(pairs), as_items(np.argsort(-pairs.lengths(), kind="stable"))
    # Where the work would not reach through the graph thrice, one pass makes more of it.
    passes = (
        LEAST_SIZES if 5 * float(np.square(pairs.lengths(), dtype=float).sum()) < work else LEAST_SIZES[-1:]
    )
    for least in passes:
        packing.take(order, least, work)
    owners = pairs.owners()
    edges = np.flatnonzero((owners < pairs.columns) & (packing.left > 1e-12 * pairs.values()))
    members = np.concatenate(
        [as_items(packing.members), np.column_stack([owners[edges], pairs.columns[edges]]).ravel()]
    )
    sizes = np.concatenate([np.array([0, *packing.sizes], np.int64), np.full(len(edges), 2)])
    weights = scale * np.concatenate([packing.weights, packing.left[edges]])
    counts = np.arange(max(packing.sizes, default=2) + 1.0)
    rows = transposed(SparseRows(np.cumsum(sizes), members, None, pairs.height))
    return ConcaveCounts(rows, linear, weights, -counts * (counts - 1) / 2, good)
