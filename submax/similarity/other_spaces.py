"""Spaces whose distance is not Euclid's, or not of the rows as they stand.

All obey the triangle inequality.
"""

from typing import Any

import numpy as np

from submax.data.rows import dense
from submax.kernels.metrics.bits import bytes_by_bit, jaccard_squares
from submax.similarity.space import BLOCK_ENTRIES, Rows, Space
from submax.support.arrays import Floats, Index, Items, Matrix
from submax.support.cores import slices, spread

CITY_BLOCK_COST = 16  # of one difference, in multiplications within a matrix product
WORD_COST = 2
LEAST_UNPACKING_ROWS = 16  # to be compared with some others, for which those are unpacked
MOST_UNPACKED_BYTES = 2e8


def centred(values: Any) -> Floats:
    """A copy, with each row less its own mean."""
    rows = np.array(values, float)
    # The first entry goes first, so that a constant row becomes exactly zero.
    rows -= rows[:, :1].copy()
    rows -= rows.mean(1, keepdims=True)
    return rows


class CityBlock(Space):
    """The sum of the differences' sizes."""

    def __init__(self, values: Any, largest: float) -> None:
        super().__init__(dense(values), largest)
        self.single = self.is_direct = False
        self.entry_cost = CITY_BLOCK_COST * self.width

    def squared_norms(self) -> Floats:
        parts = slices(self.height, BLOCK_ENTRIES // self.width)
        return np.concatenate(spread(lambda part: np.abs(self.rows(part).vectors).sum(1) ** 2, parts))

    def squared_distances(self, left: Rows, right: Rows, lowest: bool = False) -> Matrix:
        from scipy.spatial.distance import cdist

        tile: Matrix = cdist(left.vectors, right.vectors, "cityblock")
        return np.square(tile, out=tile)


class Centred(Space):
    """Each row less its own mean, at norm 1. The cosine of two such is their correlation."""

    def __init__(self, values: Any) -> None:
        super().__init__(dense(values), 1, unit=True)

    def _take(self, values: Any) -> None:
        super()._take(centred(values))


class Bits(Space):
    """Jaccard's distance between the rows' sets of entries that are not 0. `squares` has their sizes."""

    def __init__(self, values: Any) -> None:
        self.width = values.shape[1]
        self.entry_cost = WORD_COST * (self.width // 64 + 4)
        self.unit = self.single = self.is_sparse = self.is_direct = False
        self.length = 1.0
        self._take(values)

    def _take(self, values: Any) -> None:
        words = np.zeros((values.shape[0], 2 * -(-self.width // 128)), np.uint64)
        sizes = np.empty(len(words))

        def pack(part: slice) -> None:
            is_set = dense(values[part]) != 0
            words[part].view(np.uint8)[:, : -(-self.width // 8)] = np.packbits(is_set, axis=1)
            sizes[part] = np.count_nonzero(is_set, axis=1)

        spread(pack, slices(len(words), 4 * BLOCK_ENTRIES // self.width))
        self._hold(Rows(words, sizes))

    def beside(self, values: Any) -> Space:
        return Bits(values)

    def rows(self, index: Index, quick: bool = False) -> Rows:
        return super().rows(index)

    def means(self, rows: Rows, labels: Items, weights: Floats, count: int) -> Rows:
        """Sets have no mean, so each label's first row stands for it."""
        counted = np.flatnonzero(weights > 0)
        return rows[counted[np.unique(labels[counted], return_index=True)[1]].astype(np.int32)]

    def squared_distances(self, left: Rows, right: Rows, lowest: bool = False) -> Matrix:
        return squared_jaccard(left, right)


def squared_jaccard(left: Rows, right: Rows) -> Floats:
    """Between rows of `Bits`."""
    tile = np.empty((len(left), len(right)))
    bits = 64 * right.vectors.shape[1]
    pays = len(left) >= LEAST_UNPACKING_ROWS and 32 <= len(right) <= MOST_UNPACKED_BYTES / bits
    if right.by_bit is None and pays:
        right.by_bit = bytes_by_bit(right.vectors)
    jaccard_squares(left.vectors, right.vectors, left.squares, right.squares, right.by_bit, tile)
    return tile
