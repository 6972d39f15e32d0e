"""Similarities between rows of features. Each falls with the rows' squared distance, which is its key."""

import math
from copy import copy
from typing import Any, Self

import numpy as np

from submax.similarity.base import Similarity
from submax.similarity.space import CLOSE, Rows, Space
from submax.support.arrays import Floats, Index, Items, Matrix


class FeatureSimilarity(Similarity):
    symmetric = True
    top = 1.0
    space: Space

    def __init__(self, space: Space) -> None:
        super().__init__()
        self.space, self.entry_cost = space, space.entry_cost
        self.points = self.items = space.height

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "rows" in state:  # Release 0.1.0 pickled the centred and scaled rows.
            self.space = Space.of_rows(vars(self).pop("rows"), state.get("length", 1), "length" not in state)
            if "rate" in state:
                self.rate = state["rate"] * (self.space.length / state["length"]) ** 2

    def restricted(self, items: Items) -> Self:
        part = copy(self)
        part.space = self.space.restricted(items)
        part.points = part.items = len(items)
        return part

    def point_side(self, points: Index, quick: bool = False) -> Rows:
        return self.space.rows(points, quick)

    def item_side(self, items: Index, quick: bool = False) -> Rows:
        return self.space.rows(items, quick)

    def keys(self, points: Rows, items: Rows, lowest: bool = False) -> Matrix:
        return self.space.squared_distances(points, items, lowest)


class Cosine(FeatureSimilarity):
    """max(0, cos). A row of zeros is like no row, not even itself."""

    has_loss = True

    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self.quick_error = space.product_error

    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        if self.space.is_sparse:
            return super().block(points, items, quick)
        products: Matrix = self.point_side(points, quick).vectors @ self.item_side(items, quick).vectors.T
        return np.clip(products, 0, 1, out=products)

    def costs_of(self, keys: Matrix) -> Matrix:
        keys *= 0.5
        return np.minimum(keys, 1, out=keys)

    def keys_of(self, costs: Floats) -> Floats:
        return 2 * costs


class Euclidean(FeatureSimilarity):
    """The largest distance, less the distance."""

    has_loss = True

    def __init__(self, space: Space, reach: float, squares: Floats) -> None:
        """`reach` is the largest distance and `squares` are the rows' squared norms, in the space's units."""
        super().__init__(space)
        self.top = self.parameters["largest_distance"] = reach * space.length
        # Single precision cannot hold an extreme scale.
        space.single &= 1e-20 < self.top < 1e20
        radius = math.sqrt(squares.max()) * space.length
        self.quick_error = space.product_error * (2 * radius / math.sqrt(CLOSE) + self.top)

    def costs_of(self, keys: Matrix) -> Matrix:
        np.sqrt(keys, out=keys)
        keys *= self.space.length
        return np.minimum(keys, self.top, out=keys)

    def keys_of(self, costs: Floats) -> Floats:
        return np.square(costs / self.space.length)


class Rbf(FeatureSimilarity):
    """exp(−γ distance²). By default 1/γ is the sum of the columns' variances."""

    def __init__(self, space: Space, gamma: float | None) -> None:
        super().__init__(space)
        squares, length = space.squared_norms(), space.length
        variance = float(squares.mean()) - space.squared_norm_of_mean()
        default = 1 / variance if variance > 0 else 1
        self.rate = min(default if gamma is None else gamma * length * length, 1e300)
        self.parameters["gamma"] = gamma or min(self.rate / length / length, 1e300)
        steepness = self.rate * float(squares.max())
        space.single &= steepness < 100
        # An error of δ in d² moves the result by γδ exp(−γd²), and δ is at most a share of d²/CLOSE.
        self.quick_error = 2 * space.product_error * min(1 / CLOSE, 1 + 2 * steepness)

    def _exponents(self, keys: Matrix) -> Matrix:
        with np.errstate(over="ignore"):
            keys *= -self.rate
        return keys

    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        """Not by way of the costs, since 1 − cost would lose the small ones."""
        tile = self._exponents(self.keys(self.point_side(points, quick), self.item_side(items, quick)))
        return np.exp(tile, out=tile)

    def costs_of(self, keys: Matrix) -> Matrix:
        return np.negative(np.expm1(self._exponents(keys), out=keys), out=keys)

    def keys_of(self, costs: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            keys: Floats = -np.log1p(-costs) / self.rate
        return keys
