"""Filling in missing ratings by iterative low-rank SVD."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from submax.support.arrays import Floats, SparseRows
from submax.support.cores import slices
from submax.support.ticks import counted, tick

ITERATIONS = 30
PRIOR_RATINGS = 5  # a mean is drawn towards the overall mean, as if this many more ratings were that
WORK_BETWEEN_TICKS = 2e8  # multiplications


def completed_bands(rows: SparseRows, rank: int) -> Iterator[Floats]:
    """The matrix with every gap filled, a band of rows at a time, so that it is never held whole.

    Gaps start at the overall mean plus the row's and the column's offset. Each iteration then replaces them
    by a rank-`rank` approximation of the rest, which is a sparse matrix plus the last approximation.
    """
    from scipy.sparse import csr_array

    known = rows.values()
    owners = rows.owners()
    columns = rows.columns
    mean = known.mean()
    tick()
    row_offsets = np.bincount(owners, known - mean, rows.height) / (rows.lengths() + PRIOR_RATINGS)
    rest = known - mean - row_offsets[owners]
    tick()
    column_offsets = np.bincount(columns, rest, rows.width) / (
        np.bincount(columns, minlength=rows.width) + PRIOR_RATINGS
    )
    rest -= column_offsets[columns]
    tick()

    rank = min(rank, rows.height, rows.width)
    left = np.zeros((rows.height, rank))
    right = _basis(np.random.default_rng(0).standard_normal((rows.width, rank)))
    errors = csr_array((rest.copy(), columns, rows.starts), shape=(rows.height, rows.width))
    with counted("imputing ratings", ITERATIONS * len(rest)) as advance:
        for _ in range(ITERATIONS):
            basis = _basis(_product(errors, right) + left)
            turned = _basis(_transposed_product(errors, basis) + right @ (left.T @ basis))
            left = _product(errors, turned) + left @ (right.T @ turned)
            right = turned
            for part in slices(len(rest), 1 << 16):
                estimates = np.einsum("ij,ij->i", left[owners[part]], right[columns[part]])
                errors.data[part] = rest[part] - estimates
                advance(len(estimates))

    lowest = known.min()
    highest = known.max()

    def completed(band: slice) -> Floats:
        filled: Floats = np.clip(
            left[band] @ right.T + column_offsets + (mean + row_offsets[band, None]), lowest, highest
        )
        entries = slice(rows.starts[band.start], rows.starts[band.stop])
        filled[owners[entries] - band.start, columns[entries]] = known[entries]
        return filled

    return map(completed, slices(rows.height, (1 << 20) // rows.width))


def _bands(matrix: Any, rank: int) -> Iterator[tuple[slice, Any]]:
    """Rows of a sparse matrix, few enough for a product between two ticks."""
    height = matrix.shape[0]
    for band in slices(height, int(height * WORK_BETWEEN_TICKS / (matrix.nnz * rank))):
        tick()
        yield band, matrix if band == slice(0, height) else matrix[band]


def _product(matrix: Any, factor: Floats) -> Floats:
    return np.concatenate([rows @ factor for _, rows in _bands(matrix, factor.shape[1])])


def _transposed_product(matrix: Any, factor: Floats) -> Floats:
    total = np.zeros((matrix.shape[1], factor.shape[1]))
    for band, rows in _bands(matrix, factor.shape[1]):
        total += rows.T @ factor[band]
    return total


def _basis(tall: Floats) -> Floats:
    """Orthonormal columns with the same span. A large matrix is factored in bands, and then their Rs."""
    height, rank = tall.shape
    step = max(int(WORK_BETWEEN_TICKS / (4 * rank**2)), 4 * rank)
    tick()
    if height <= step:
        return np.linalg.qr(tall).Q
    factors = []
    for band in slices(height, step):
        factors.append(np.linalg.qr(tall[band]))
        tick()
    turns = _basis(np.concatenate([each.R for each in factors]))
    parts = slices(len(turns), rank)
    return np.concatenate([each.Q @ turns[part] for each, part in zip(factors, parts, strict=True)])
