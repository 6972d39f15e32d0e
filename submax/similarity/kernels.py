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
