"""Distances from any rows to the medoids, as facility location measures them."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from submax.data.rows import is_sparse
from submax.data.table_sources import as_table
from submax.similarity.metrics import space_for
from submax.support.arrays import Floats
from submax.support.cores import slices, spread

T = TypeVar("T")

BAND_ENTRIES = 1 << 19
LEAST_BAND = 1024


def over_bands(rows: Any, medoids: Any, metric: str, use: Callable[[Floats], T]) -> list[T]:
    """`use` on the distances of each band of rows. On cosine they are 1 − cos, up to 2."""
    width = rows.nnz // rows.shape[0] if is_sparse(rows) else rows.shape[1]
    height = max(BAND_ENTRIES // max(width, medoids.shape[0]), LEAST_BAND)
    bands = slices(rows.shape[0], height)
    return spread(lambda band: use(_distances(rows[band], medoids, metric)), bands, blas=True)


def _distances(rows: Any, medoids: Any, metric: str) -> Floats:
    is_cosine = metric == "cosine"
    # In one space both are centred alike, so that a large offset costs no precision.
    if is_sparse(rows) or is_sparse(medoids):
        both: Any = sparse.vstack([sparse.csr_array(each.astype(float)) for each in (medoids, rows)], "csr")
    else:
        both = np.vstack([medoids, rows])
    space = space_for(as_table(both), metric)
    count = medoids.shape[0]
    squares = space.squared_distances(space.rows(slice(count, None)), space.rows(slice(0, count)))
    distances: Floats = squares / 2 if is_cosine else np.sqrt(squares) * space.length
    return distances
