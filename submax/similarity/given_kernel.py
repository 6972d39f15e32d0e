"""A matrix that is, or gives, a kernel."""

import numpy as np

from submax.data.table import Table
from submax.errors import InputError
from submax.similarity.given import GivenSimilarity
from submax.similarity.metrics import given_matrix
from submax.support.arrays import Floats
from submax.support.cholesky import cholesky_diagonal
from submax.support.cores import slices, spread

BAND = 256  # rows, between two ticks
MOST_DECOMPOSED = 2000  # rows; of more, the least eigenvalue is found by iteration


def given_kernel(table: Table, metric: str, gamma: float | None) -> GivenSimilarity:
    """A kernel may have negative entries, but no negative eigenvalue, or log-det is not monotone."""
    matrix = given_matrix(table, metric, signed=metric == "similarity")
    if matrix.shape[0] != matrix.shape[1] or _symmetrize(matrix) > 1e-6:
        raise InputError(f"log-det needs a square, symmetric {metric} matrix. Pass one, or the features.")
    bands = slices(len(matrix), BAND)
    if metric == "distance":
        squares = np.square(matrix, out=matrix)
        gamma = rate = gamma or 2 / (float(squares.mean()) or 2)
        spread(lambda band: np.exp(-rate * squares[band], out=matrix[band]), bands, name="making the kernel")
    shifted = np.empty_like(matrix)
    spread(lambda band: np.copyto(shifted[band], matrix[band]), bands)
    shifted[np.diag_indices_from(matrix)] += min(1e-6 * (matrix.max() or 1), 0.5)
    try:
        cholesky_diagonal(shifted, "checking the kernel")
    except np.linalg.LinAlgError:
        remedy = "Raise --gamma" if metric == "distance" else "Add to its diagonal"
        raise InputError(
            "The kernel matrix is not positive semidefinite: its least eigenvalue is "
            f"{_least_eigenvalue(matrix):.3g}. "
            f"{remedy}, or pass the features."
        ) from None
    kernel = GivenSimilarity(matrix)
    kernel.parameters.update({"gamma": gamma} if gamma else {})
    return kernel


def _least_eigenvalue(matrix: Floats) -> float:
    if len(matrix) <= MOST_DECOMPOSED:
        return float(np.linalg.eigvalsh(matrix)[0])
    from scipy.sparse.linalg import eigsh

    return float(eigsh(matrix, 1, which="SA", tol=1e-3, v0=np.cos(np.arange(len(matrix))))[0][0])


def _symmetrize(matrix: Floats) -> float:
    """Average it with its transpose, in place. Return their largest difference, over the largest entry."""

    def average(band: slice) -> tuple[float, float]:
        rows = matrix[band, : band.stop]
        columns = matrix[: band.stop, band].T
        found = np.abs(rows - columns).max(), max(np.abs(rows).max(), np.abs(columns).max())
        rows[:] = columns[:] = (rows + columns) / 2
        return found

    difference, largest = np.max(spread(average, slices(len(matrix), BAND), name="making the kernel"), axis=0)
    return float(difference / (largest or 1))
