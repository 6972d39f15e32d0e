"""Similarities between rows of features: one matrix product a tile."""

import math
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from submax.data.rows import is_sparse
from submax.similarity.base import Index, Similarity
from submax.support.arrays import Floats, Items, Matrix
from submax.support.cores import slices

LEAST_QUICK_PRODUCT = 5e8  # multiplications; a smaller product is cheap enough in double precision
CLOSE = 2.0**-10  # a squared distance below this share of the squared norms is worked out directly


class FeatureSimilarity(Similarity):
    """`rows` is a dense or sparse matrix of doubles, the similarity's own, in which no entry exceeds 1."""

    symmetric = True
    top = 1.0

    def __init__(self, rows: Any) -> None:
        super().__init__()
        self.rows = rows
        self.points = self.items = rows.shape[0]
        self.entry_cost = 20 + rows.nnz / self.items if is_sparse(rows) else rows.shape[1]
        self.single = not is_sparse(rows) and self.items**2 * self.entry_cost > LEAST_QUICK_PRODUCT
        # A bound on the rounding error of a quick product, as a share of the two norms.
        self.product_error = (rows.shape[1] + 8) * 2.0 ** (-24 if self.single else -53)

    @cached_property
    def _singles(self) -> Any:
        return self.rows.astype(np.float32)

    def products(self, points: Index, items: Index, quick: bool) -> Matrix:
        rows = self._singles if quick and self.single else self.rows
        product = rows[points] @ rows[items].T
        dense: Matrix = np.ascontiguousarray(product.toarray()) if is_sparse(product) else product
        return dense

    def restricted(self, items: Items) -> Self:
        part = copy(self)
        for name in "_singles", "squares":
            vars(part).pop(name, None)
        part.rows = self.rows[items]
        part.points = part.items = len(items)
        return part


class Cosine(FeatureSimilarity):
    """max(0, cos). A row of zeros is like no row, not even itself."""

    def __init__(self, values: Any) -> None:
        super().__init__(unit_rows(values))
        self.quick_error = self.product_error

    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        products = self.products(points, items, quick)
        return np.clip(products, 0, 1, out=products)


class Distances(FeatureSimilarity):
    """The base of similarities that fall with distance. `rows` are the features divided by `length`."""

    def __init__(self, values: Any) -> None:
        if is_sparse(values):
            rows = values.astype(float, copy=True)
        else:
            # Centred, since a product of two large offsets would swamp the differences.
            rows = values / 2.0 if values.dtype == np.float64 else np.multiply(values, 0.5, dtype=float)
            rows -= np.median(rows[:: len(rows) // 1000 + 1], axis=0)
        largest = max(rows.max(), -rows.min())
        scale = 2.0 ** min(-math.frexp(largest)[1], 1000)
        rows *= scale
        self.length = (1 if is_sparse(values) else 2) / scale
        super().__init__(rows if is_sparse(rows) else np.ascontiguousarray(rows))

    @cached_property
    def squares(self) -> Floats:
        return squared_norms(self.rows)

    def squared_distances(self, points: Index, items: Index, quick: bool) -> Matrix:
        """In units of `length`."""
        tile = self.products(points, items, quick)
        norms = np.add.outer(*(self.squares[each].astype(tile.dtype) for each in (points, items)))
        tile *= -2
        tile += norms
        norms *= CLOSE
        close = np.flatnonzero(tile < norms)
        if len(close):
            left, right = self.rows[points], self.rows[items]
            for part in slices(len(close), 4096):
                at, other = np.divmod(close[part], tile.shape[1])
                tile[at, other] = squared_norms(left[at] - right[other])
        return tile


class Euclidean(Distances):
    """The largest distance, less the distance."""

    def set_reach(self, reach: float) -> None:
        """`reach` is the largest distance, in units of `length`."""
        self.reach, self.top = reach, reach * self.length
        self.parameters["largest_distance"] = self.top
        radius = math.sqrt(self.squares.max()) * self.length
        self.quick_error = self.product_error * (2 * radius / math.sqrt(CLOSE) + self.top)
        # Single precision cannot tell ordinary distances apart beside an outlier, nor hold an extreme scale.
        self.single &= self.squares.max() < 1e4 * np.median(self.squares) and 1e-20 < self.top < 1e20

    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        tile = self.squared_distances(points, items, quick)
        np.sqrt(tile, out=tile)
        np.subtract(self.reach, tile, out=tile)
        tile *= self.length
        return np.maximum(tile, 0, out=tile)


class Rbf(Distances):
    """exp(−γ distance²). By default 1/γ is the sum of the columns' variances."""

    def __init__(self, values: Any, gamma: float | None) -> None:
        super().__init__(values)
        centre = np.asarray(self.rows.mean(0)).ravel()
        variance = float(self.squares.mean() - centre @ centre)
        default = 1 / variance if variance > 0 else 1
        self.rate = min(default if gamma is None else gamma * self.length * self.length, 1e300)
        self.parameters["gamma"] = gamma or min(self.rate / self.length / self.length, 1e300)
        self.single &= self.rate * self.squares.max() < 100
        # An error of δ in d² moves the result by γδ exp(−γd²), and δ is at most a share of d²/CLOSE.
        self.quick_error = 2 * self.product_error * min(1 / CLOSE, 1 + 2 * self.rate * self.squares.max())

    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        tile = self.squared_distances(points, items, quick)
        tile *= -self.rate
        return np.exp(tile, out=tile)


def squared_norms(rows: Any) -> Floats:
    squares: Floats = rows.multiply(rows).sum(1) if is_sparse(rows) else np.einsum("ij,ij->i", rows, rows)
    return squares


def unit_rows(values: Any) -> Any:
    """Each row divided by its norm, by way of its largest entry, so that no square overflows."""
    if is_sparse(values):
        rows = values.astype(float, copy=True)
        lengths = np.diff(rows.indptr)
        rows.data /= np.repeat(abs(rows).max(1).toarray().ravel(), lengths)
        rows.data /= np.repeat(np.sqrt(squared_norms(rows)), lengths)
        return rows
    rows = np.array(values, float, order="C")
    largest = np.maximum(rows.max(1), -rows.min(1))
    rows /= np.where(largest > 0, largest, 1)[:, None]
    rows /= np.maximum(np.sqrt(squared_norms(rows)), 1)[:, None]
    return rows
