"""All swaps of a set at once, for log-det and for explained variance."""

from collections.abc import Callable

import numpy as np

from submax.polish.tabu import SwapTable
from submax.similarity.kernels import Kernel
from submax.support.arrays import Floats, Items, as_items
from submax.support.effort import MULTIPLICATION_WORK

STEP_WORK = 1e5
LEAST_NEW = 1e-9  # share of a column's variance that the other members leave


class _MemberRows:
    """Rows of a matrix that is not held. A swap needs only one new row."""

    def __init__(self, rows_of: Callable[[Items], Floats]) -> None:
        self._rows_of = rows_of
        self._members = as_items()

    def __call__(self, members: Items) -> Floats:
        if len(members) != len(self._members):
            self._rows = self._rows_of(members)
        elif (is_new := members != self._members).any():
            self._rows[is_new] = self._rows_of(members[is_new])
        self._members = members.copy()
        return self._rows


class DeterminantSwaps(SwapTable):
    def __init__(self, kernel: Kernel, variances: Floats) -> None:
        self._kernel = kernel
        self._variances = variances
        self._rows = _MemberRows(lambda members: kernel.block(members, slice(None)))

    def changes(self, members: Items) -> Floats:
        rows = self._rows(members)
        inverse = np.linalg.inv(rows[:, members] + np.eye(len(members)))
        weights = inverse @ rows
        left = 1 + self._variances - np.einsum("ij,ij->j", rows, weights)
        ratios = np.square(weights, out=weights) + np.outer(inverse.diagonal(), left)
        changes: Floats = np.log(np.maximum(ratios, 1e-300, out=ratios), out=ratios)
        return changes

    def work(self, size: int) -> float:
        item_work = size * (14 + size * MULTIPLICATION_WORK) + self._kernel.entry_cost
        return STEP_WORK + 0.1 * size**3 + 30 * size**2 + self._kernel.items * item_work


class VarianceSwaps(SwapTable):
    """Without a member, the fit loses one direction.

    An item brings what it has of that, and what was left.
    """

    def __init__(self, vectors: Floats, spectrum: Floats) -> None:
        self._vectors = vectors
        self._alone = np.einsum("ij,ij,j->i", vectors, vectors, spectrum)
        self._products = _MemberRows(lambda members: vectors[members] @ vectors.T)
        self._weighed = _MemberRows(lambda members: (vectors[members] * spectrum) @ vectors.T)

    def changes(self, members: Items) -> Floats:
        products, weighed = self._products(members), self._weighed(members)
        inverse = np.linalg.inv(products[:, members])
        inflation = inverse.diagonal()
        if not (inflation > 0).all() or inflation.max() * LEAST_NEW > 1e3:
            raise np.linalg.LinAlgError
        fits = inverse @ products
        residual = weighed - weighed[:, members] @ fits
        left = 1 - np.einsum("ij,ij->j", products, fits)
        explains = self._alone - np.einsum("ij,ij->j", fits, weighed + residual)
        losses = (np.einsum("ij,ij->i", inverse @ weighed[:, members], inverse) / inflation)[:, None]
        along = fits / inflation[:, None]
        lengths = left + along * fits
        gains = explains + along * (2 * (inverse @ residual) + fits * losses)
        # A column that the others span would leave a set that cannot be inverted.
        is_new = (lengths > LEAST_NEW) & (self._alone > 0)
        changes: Floats = np.divide(gains, lengths, out=np.full(gains.shape, -np.inf), where=is_new) - losses
        return changes

    def work(self, size: int) -> float:
        count, width = self._vectors.shape
        return STEP_WORK + 0.2 * size**3 + count * (size * (20 + 3 * size * MULTIPLICATION_WORK) + width)
