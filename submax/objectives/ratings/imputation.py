"""Filling in missing ratings by iterative low-rank SVD."""

from collections.abc import Iterator

import numpy as np

from submax.support.arrays import Floats, SparseRows
from submax.support.cores import slices

ITERATIONS = 30
PRIOR_RATINGS = 5  # a mean is drawn towards the overall mean, as if this many more ratings were that


def completed_bands(rows: SparseRows, rank: int) -> Iterator[Floats]:
    """The matrix with every gap filled, a band of rows at a time, so that it is never held whole.

    Gaps start at the overall mean plus the row's and the column's offset. Each iteration then replaces them
    by a rank-`rank` approximation of the rest, which is a sparse matrix plus the last approximation.
    """
    from scipy.sparse import csr_array

    known, owners, columns = rows.values(), rows.owners(), rows.columns
    mean = known.mean()
    row_offsets = np.bincount(owners, known - mean, rows.height) / (rows.lengths() + PRIOR_RATINGS)
    rest = known - mean - row_offsets[owners]
    column_offsets = np.bincount(columns, rest, rows.width) / (
        np.bincount(columns, minlength=rows.width) + PRIOR_RATINGS
    )
    rest -= column_offsets[columns]

    rank = min(rank, rows.height, rows.width)
    left = np.zeros((rows.height, rank))
    right = np.linalg.qr(np.random.default_rng(0).standard_normal((rows.width, rank))).Q
    errors = csr_array((rest.copy(), columns, rows.starts), shape=(rows.height, rows.width))
    for _ in range(ITERATIONS):
        basis = np.linalg.qr(errors @ right + left).Q
        turned = np.linalg.qr(errors.T @ basis + right @ (left.T @ basis)).Q
        left, right = errors @ turned + left @ (right.T @ turned), turned
        for part in slices(len(rest), 1 << 16):
            errors.data[part] = rest[part] - np.einsum("ij,ij->i", left[owners[part]], right[columns[part]])

    lowest, highest = known.min(), known.max()
    for band in slices(rows.height, (1 << 20) // rows.width):
        filled = np.clip(
            left[band] @ right.T + column_offsets + (mean + row_offsets[band, None]), lowest, highest
        )
        entries = slice(rows.starts[band.start], rows.starts[band.stop])
        filled[owners[entries] - band.start, columns[entries]] = known[entries]
        yield filled
