"""Cholesky's factorisation in tiles, since one call of LAPACK on a large matrix cannot be stopped."""

import numpy as np

from submax.support.arrays import Floats
from submax.support.cores import slices
from submax.support.ticks import counted

MOST_AT_ONCE = 2000  # rows
BAND = 256  # columns of a tile
STRETCH = 1024  # and its rows


def cholesky_diagonal(matrix: Floats, name: str) -> Floats:
    """The factor's diagonal. The matrix may be overwritten. Raises `LinAlgError` unless it is definite."""
    size = len(matrix)
    if size <= MOST_AT_ONCE:
        return np.linalg.cholesky(matrix).diagonal().astype(float)
    bands = slices(size, BAND)
    with counted(name, sum(band.stop * (size - band.stop) for band in bands)) as advance:
        for band in bands:
            known = matrix[band, : band.start]
            corner = matrix[band, band] = np.linalg.cholesky(matrix[band, band] - known @ known.T)
            below = matrix[band.stop :]
            inverse = np.linalg.inv(corner)
            for part in slices(len(below), STRETCH):
                tile = below[part, band] - below[part, : band.start] @ known.T
                below[part, band] = tile @ inverse.T
                advance(band.stop * len(tile))
    return matrix.diagonal().copy()
