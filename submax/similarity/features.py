"""Similarities between rows of features. Each falls with the rows' squared distance, which is its key."""

import math
from copy import copy
from typing import Any, Self

import numpy as np

from submax.similarity.base import Similarity
from submax.similarity.places import EARTH_KM
from submax.similarity.search.nearest import nearest_members
from submax.similarity.search.screening import screened_distances
from submax.similarity.space import CLOSE, Rows, Space
from submax.support.arrays import Floats, Index, Items, Matrix, as_items

SOME_POINTS = 5000  # kept for a sample of the items, where those are other rows


class FeatureSimilarity(Similarity):
    symmetric = is_own_points = True
    top = 1.0
    space: Space
    item_space: Space | None = None  # if the items are the rows of another table

    def __init__(self, space: Space) -> None:
        super().__init__()
        self.space = space
        self.entry_cost = space.entry_cost
        self.points = self.items = space.height

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "rows" in state:  # Release 0.1.0 pickled the centred and scaled rows.
            self.space = Space.of_rows(vars(self).pop("rows"), state.get("length", 1), "length" not in state)
            if "rate" in state:
                self.rate = state["rate"] * (self.space.length / state["length"]) ** 2

    def with_items(self, values: Any) -> Self:
        """The same points, and these rows as the items."""
        other = copy(self)
        other.item_space = self.space.beside(values)
        other.items = values.shape[0]
        other.symmetric = other.is_own_points = False
        return other

    def on(self, values: Any) -> Self:
        """The same similarity among these rows."""
        other = copy(self)
        other.space = self.space.beside(values)
        other.points = other.items = values.shape[0]
        return other

    def relevance(self, query: Any) -> Floats:
        """Each item's greatest similarity to a row of the query, which has the items' features and scale."""
        return self.top - self.least_costs(query, of_items=True)

    def least_costs(self, values: Any, of_items: bool = False) -> Floats:
        """For each point, or each item, the cost of the nearest of these other rows."""
        other = self.with_items(values)
        if of_items and self.item_space:
            other.space = self.item_space
            other.points = self.items
        return nearest_members(other, as_items(np.arange(other.items)), 1).costs[:, 0]

    def points_among(self, items: Items) -> Index:
        if self.is_own_points:
            return items
        return as_items(np.arange(0, self.points, max(self.points // max(len(items), SOME_POINTS), 1)))

    def restricted(self, items: Items) -> Self:
        part = copy(self)
        part.space = self.space.restricted(self.points_among(items))
        part.item_space = self.item_space and self.item_space.restricted(items)
        part.points, part.items = part.space.height, len(items)
        return part

    def point_side(self, points: Index, quick: bool = False) -> Rows:
        return self.space.rows(points, quick)

    def item_side(self, items: Index, quick: bool = False) -> Rows:
        return (self.item_space or self.space).rows(items, quick)

    def keys(self, points: Rows, items: Rows, lowest: bool = False) -> Matrix:
        return self.space.squared_distances(points, items, lowest)

    def screened_keys(
        self, points: Rows, items: Rows, lows: Floats, falls: bool = True, lowest: bool = False
    ) -> Matrix:
        return screened_distances(self.space, points, items, lows, falls, lowest)


class Cosine(FeatureSimilarity):
    """max(0, cos). A row of zeros is like no row, not even itself."""

    has_loss = True

    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self.quick_error = space.product_error

    def block(self, points: Index, items: Index, quick: bool = False) -> Matrix:
        if self.space.is_sparse or self.space.is_tiny:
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

    def set_diameter(self, diameter: float, radius: float) -> None:
        """The largest distance and the largest norm, in the space's units."""
        self.top = math.inf
        self.top = float(self.costs_of(np.array([diameter * diameter]))[0])
        self.parameters = {"largest_distance": self.top}
        # Single precision cannot hold an extreme scale.
        for space in self.space, self.item_space or self.space:
            space.single &= 1e-20 < self.top < 1e20
        self.quick_error = (
            self.space.product_error * self.top * (1 + 2 * radius / (diameter or 1) / math.sqrt(CLOSE))
        )

    def costs_of(self, keys: Matrix) -> Matrix:
        np.sqrt(keys, out=keys)
        keys *= self.space.length
        return np.minimum(keys, self.top, out=keys)

    def keys_of(self, costs: Floats) -> Floats:
        return np.square(costs / self.space.length)

    @property
    def root_scale(self) -> float:
        return self.space.length


class Correlation(FeatureSimilarity):
    """2 less the distance, which is 1 − r. A constant row has r = 0 with every row."""

    has_loss = True
    top = 2.0

    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self.quick_error = 2 * space.product_error

    def costs_of(self, keys: Matrix) -> Matrix:
        keys *= 0.5
        return np.minimum(keys, 2, out=keys)

    def keys_of(self, costs: Floats) -> Floats:
        return 2 * costs


class Tanimoto(FeatureSimilarity):
    """The share of two rows' union that they have in common."""

    has_loss = True

    def costs_of(self, keys: Matrix) -> Matrix:
        return np.minimum(np.sqrt(keys, out=keys), 1, out=keys)

    def keys_of(self, costs: Floats) -> Floats:
        return np.square(costs)


class GreatCircle(Euclidean):
    """The same in km, on a sphere. The space holds unit vectors, whose distances are chords."""

    def costs_of(self, keys: Matrix) -> Matrix:
        np.sqrt(keys, out=keys)
        keys *= self.space.length / 2
        np.arcsin(np.minimum(keys, 1, out=keys), out=keys)
        keys *= 2 * EARTH_KM
        return np.minimum(keys, self.top, out=keys)

    def keys_of(self, costs: Floats) -> Floats:
        chords: Floats = 2 * np.sin(np.minimum(costs / (2 * EARTH_KM), np.pi / 2))
        return np.square(chords / self.space.length)

    @property
    def root_scale(self) -> float:
        return 0.0


class Rbf(FeatureSimilarity):
    """exp(−γ distance²). By default 1/γ is the sum of the columns' variances."""

    def __init__(self, space: Space, gamma: float | None) -> None:
        super().__init__(space)
        squares = space.squared_norms()
        length = space.length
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
