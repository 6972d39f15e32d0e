"""Kernel matrices, which have no negative eigenvalue, and may have negative entries."""

from typing import Protocol, Self

import numpy as np

from submax.support.arrays import Floats, Index, Items, Matrix


class Kernel(Protocol):
    items: int
    entry_cost: float  # in multiplications

    def block(self, points: Index, items: Index) -> Matrix:
        """A new array."""

    def restricted(self, items: Items) -> Self: ...


class Conditioned:
    """A kernel less what some rows explain, which is FᵀF for this `factor` F."""

    def __init__(self, kernel: Kernel, factor: Floats) -> None:
        self.kernel = kernel
        self.factor = factor
        self.items = kernel.items
        self.entry_cost = kernel.entry_cost + len(factor)

    def block(self, points: Index, items: Index) -> Matrix:
        tile = self.kernel.block(points, items)
        tile -= self.factor[:, points].T @ self.factor[:, items]
        return tile

    def restricted(self, items: Items) -> "Conditioned":
        return Conditioned(self.kernel.restricted(items), self.factor[:, items])

    def explained(self) -> Floats:
        """Of each item's own entry."""
        return np.asarray(np.einsum("ij,ij->j", self.factor, self.factor))


class Linear:
    """The products of the rows."""

    def __init__(self, rows: Floats) -> None:
        self.rows = rows
        self.items = len(rows)
        self.entry_cost: float = rows.shape[1]

    def block(self, points: Index, items: Index) -> Matrix:
        return self.rows[points] @ self.rows[items].T

    def restricted(self, items: Items) -> "Linear":
        return Linear(self.rows[items])


class Stored:
    entry_cost = 0.0

    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix
        self.items = len(matrix)

    def block(self, points: Index, items: Index) -> Matrix:
        return np.array(self.matrix[points][:, items])

    def restricted(self, items: Items) -> "Stored":
        return Stored(self.block(items, items))


class Scaled:
    def __init__(self, kernel: Kernel, factor: float) -> None:
        self.kernel = kernel
        self.factor = factor
        self.items = kernel.items
        self.entry_cost = kernel.entry_cost

    def block(self, points: Index, items: Index) -> Matrix:
        tile = self.kernel.block(points, items)
        tile *= self.factor
        return tile

    def restricted(self, items: Items) -> "Scaled":
        return Scaled(self.kernel.restricted(items), self.factor)
