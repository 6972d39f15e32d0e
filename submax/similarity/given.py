"""A table that is the matrix itself."""

from copy import copy
from typing import Self

import numpy as np

from submax.similarity.base import Index, Similarity
from submax.support.arrays import Floats, Items, Matrix, all_whole


class GivenSimilarity(Similarity):
    def __init__(self, matrix: Floats) -> None:
        super().__init__()
        self.matrix = matrix
        self.points, self.items = matrix.shape
        self.top = float(matrix.max())
        self.symmetric = self.points == self.items and np.array_equal(matrix, matrix.T)
        self.whole = all_whole(matrix.ravel())

    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        if isinstance(points, slice) or isinstance(items, slice):
            return np.array(self.matrix[points, items], order="C")
        return self.matrix[np.ix_(points, items)]

    def restricted(self, items: Items) -> Self:
        part = copy(self)
        part.matrix = self.block(items if self.points == self.items else slice(None), items)
        part.points, part.items = part.matrix.shape
        return part
