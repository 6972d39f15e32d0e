"""A table that is the matrix itself."""

from copy import copy
from typing import Self

import numpy as np

from submax.similarity.base import Similarity
from submax.support.arrays import Floats, Index, Items, Matrix, all_whole, as_items, as_slice
from submax.support.cores import slices, spread

BAND = 256


class Numbered(Similarity):
    """A side is just the numbers of some points or items, and a key is a cost."""

    def point_side(self, points: Index, quick: bool = False) -> Items:
        return as_items(np.arange(*points.indices(self.points))) if isinstance(points, slice) else points

    def item_side(self, items: Index, quick: bool = False) -> Items:
        return as_items(np.arange(*items.indices(self.items))) if isinstance(items, slice) else items

    def costs_of(self, keys: Matrix) -> Matrix:
        return np.minimum(keys, self.unserved, out=keys)

    def keys_of(self, costs: Floats) -> Floats:
        return costs.copy()


class GivenMatrix(Numbered):
    def __init__(self, matrix: Floats, top: float) -> None:
        super().__init__()
        self.matrix = matrix
        self.top = top
        self.points, self.items = matrix.shape
        bands = slices(self.points, BAND)
        self.symmetric = self.points == self.items and all(spread(self._is_mirrored, bands))
        self.whole = all(spread(lambda band: all_whole(matrix[band].ravel(), sums_too=False), bands))

    def _is_mirrored(self, band: slice) -> bool:
        squares = slices(band.stop, BAND)
        return all(np.array_equal(self.matrix[band, each], self.matrix[each, band].T) for each in squares)

    def entries(self, points: Index, items: Index) -> Matrix:
        """A new array."""
        points, items = as_slice(points), as_slice(items)
        if isinstance(items, slice):
            return np.array(self.matrix[points, items], order="C")
        if isinstance(points, slice):
            return self.matrix[points].take(items, axis=1)
        return self.matrix[np.ix_(points, items)]

    def restricted(self, items: Items) -> Self:
        part = copy(self)
        part.matrix = self.entries(self.points_among(items), items)
        part.points, part.items = part.matrix.shape
        return part


class GivenSimilarity(GivenMatrix):
    """A cost is minus the similarity, since top − similarity would lose the small ones."""

    def __init__(self, matrix: Floats) -> None:
        super().__init__(matrix, float(matrix.max()))

    @property
    def unserved(self) -> float:
        return 0.0

    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        return self.entries(points, items)

    def keys(self, points: Items, items: Items, lowest: bool = False) -> Matrix:
        tile = self.entries(points, items)
        return np.negative(tile, out=tile)


class GivenDistances(GivenMatrix):
    """`top` less the distance. With `has_gaps`, `top` is the penalty that stands for no route."""

    has_loss = True

    def __init__(self, matrix: Floats, top: float, has_gaps: bool = False) -> None:
        super().__init__(matrix, top)
        self.has_gaps = has_gaps
        self.parameters["largest_distance"] = top

    def keys(self, points: Items, items: Items, lowest: bool = False) -> Matrix:
        return self.entries(points, items)
