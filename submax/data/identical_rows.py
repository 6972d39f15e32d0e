"""Finding the rows of a table that are just alike."""

from typing import Any, NamedTuple

import numpy as np

from submax.data.rows import is_sparse
from submax.support.arrays import Flags, Items, Matrix, as_items
from submax.support.cores import slices, spread

BLOCK_ENTRIES = 1 << 18


class Distinct(NamedTuple):
    """Row i is like row `firsts[kinds[i]]`. The `firsts` ascend."""

    firsts: Items
    kinds: Items

    @classmethod
    def all_of(cls, count: int) -> "Distinct":
        everyone = as_items(np.arange(count))
        return cls(everyone, everyone)


def distinct_rows(values: Any, among: Items) -> Distinct:
    """Of these rows, whose entries have 64 bits, by their positions in `among`."""
    width = int(values.nnz / values.shape[0] + 1) if is_sparse(values) else values.shape[1]
    factors = np.random.default_rng(0).integers(2**63, size=values.shape[1], dtype=np.uint64) * 2 + 1
    bands = slices(len(among), BLOCK_ENTRIES // width)
    hashes = np.concatenate([factors[:0], *spread(lambda band: _hashes(values[among[band]], factors), bands)])
    _, firsts, kinds = np.unique(hashes, return_index=True, return_inverse=True)
    if len(firsts) == len(among):
        return Distinct.all_of(len(among))
    twins = firsts[kinds]

    def differs(band: slice) -> Flags:
        unlike = values[among[band]] != values[among[twins[band]]]
        return np.asarray(unlike.sum(axis=1)).ravel() > 0

    # Two rows may have one hash by chance.
    twins = np.where(np.concatenate(spread(differs, bands)), np.arange(len(among)), twins)
    firsts, kinds = np.unique(twins, return_inverse=True)
    return Distinct(as_items(firsts), as_items(kinds))


def _hashes(rows: Any, factors: Matrix) -> Matrix:
    """Sums of whole numbers, which wrap around and never round."""
    bits = np.ascontiguousarray(rows.data if is_sparse(rows) else rows).view(np.uint64)
    bits = bits ^ (bits >> np.uint64(32))
    if not is_sparse(rows):
        return np.asarray((bits * factors).sum(axis=1))
    running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(bits * factors[rows.indices])])
    return np.asarray(np.diff(running[rows.indptr]))
