"""Log-determinants, by a Cholesky factor that grows by a row for each member."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Self

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.bounds.shortlist import Shortlist
from submax.constraints.task import Formula, Task
from submax.families.base import Adjusted, Family, by_falling_gain
from submax.kernels.states.delegating import PythonState
from submax.kernels.states.state import State
from submax.similarity.kernels import Kernel
from submax.support.arrays import Floats, Items, Offsets, as_items, positions_in
from submax.support.cholesky import cholesky_diagonal
from submax.support.cores import slices, spread
from submax.support.effort import MULTIPLICATION_WORK
from submax.support.memory import require_room
from submax.support.ticks import counted, tick

if TYPE_CHECKING:
    from submax.polish.tabu import SwapTable

WORK_BETWEEN_TICKS = 1.7e7
LEAST_FACTORED = 8
BAND_ENTRIES = 1 << 16  # of a temporary array, which stays in the cache


def log_det_gains(covariance: Floats) -> Floats:
    """The gain of each item in turn, given a part of the kernel matrix, which is overwritten."""
    if len(covariance) == 0:
        return np.zeros(0)
    covariance[np.diag_indices_from(covariance)] += 1
    gains: Floats = np.maximum(2 * np.log(cholesky_diagonal(covariance, "factoring the kernel")), 0)
    return gains


def covariance_of(kernel: Kernel, items: Items, known: Floats | None = None) -> Floats:
    """The kernel among the items, less what these rows of a factor explain."""

    def rows(band: slice) -> Floats:
        tile = kernel.block(items[band], items)
        return tile if known is None else tile - known[:, band].T @ known

    entry_work = MULTIPLICATION_WORK * (100 + kernel.entry_cost + (0 if known is None else len(known)))
    bands = slices(len(items), int(WORK_BETWEEN_TICKS / (entry_work * len(items) + 1)))
    if len(bands) <= 1:
        return rows(slice(None))
    covariance = np.empty((len(items), len(items)))
    with counted("comparing rows", len(bands)) as advance:
        for band in bands:
            covariance[band] = rows(band)
            advance(1)
    return covariance


@dataclass(eq=False, repr=False)
class Determinant(Family):
    kernel: Kernel
    variances: Floats
    prices_all_items = True

    def state(self) -> State:
        return Cholesky(self.kernel, self.variances)

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        return self.factorisation(shortlist, good, work, 1, np.zeros(len(shortlist.items)))

    def factorisation(
        self, shortlist: Shortlist, good: Items, work: float, weight: float, bonus: Floats
    ) -> Relaxation | None:
        from submax.bounds.factorisation import TUNING, Factorisation

        items, k = shortlist.items, shortlist.allowed.k
        kernel = self.kernel if len(items) == self.kernel.items else self.kernel.restricted(items)
        if Factorisation.step_work(kernel, k) > max(work, TUNING.most_step_work):
            return None
        return Factorisation.of(kernel, self.variances[items], k, good, weight, bonus)

    def adjusted(self, factor: float, bonus: Floats | None) -> Family:
        return AdjustedDeterminant(self, factor, bonus)

    @property
    def has_swap_table(self) -> bool:
        return True

    def swap_table(self, items: Items) -> "SwapTable":
        from submax.families.swap_tables import DeterminantSwaps

        return DeterminantSwaps(self.kernel.restricted(items), self.variances[items])

    def relaxation_as_term(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation:
        from submax.bounds.sums import MixedGains

        return MixedGains(self.state(), shortlist, good)

    def ranked(self, task: Task[Formula], items: Items, keep_all: bool) -> Items:
        return self.ranked_with(1, None, task, items, keep_all)

    def ranked_with(
        self, factor: float, bonus: Floats | None, task: Task[Formula], items: Items, keep_all: bool
    ) -> Items:
        """On the set's own part of the kernel, since a factor for all items would take as long as greedy."""
        if len(items) == 0:
            return items
        ascending = np.sort(items)
        part: Family = Determinant(self.kernel.restricted(ascending), self.variances[ascending])
        if factor != 1 or bonus is not None:
            part = part.adjusted(factor, None if bonus is None else bonus[ascending])
        state = part.state()
        state.extend(positions_in(ascending, task.allowed.included))
        return ascending[by_falling_gain(state, as_items(np.arange(len(items))), keep_all)]

    def move_cost(self, size: int) -> float:
        return 60_000 + self.kernel.items * (30 + self.kernel.entry_cost / 2 + size)


class AdjustedDeterminant(Adjusted):
    """The factorisation bound takes a factor and scores, though it cannot be one of several terms."""

    inner: Determinant
    prices_all_items = True

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        found = self.inner.factorisation(shortlist, good, work, self.factor, self.bonus_of(shortlist.items))
        return found or self.relaxation_as_term(shortlist, good, work)

    def relaxation_as_term(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        return super().relaxation(shortlist, good, work)

    def ranked(self, task: Task[Formula], items: Items, keep_all: bool) -> Items:
        return self.inner.ranked_with(self.factor, self.bonus, task, items, keep_all)


class Cholesky(PythonState):
    """With A = I + K_S, `inverse` is a G with GᵀG = A⁻¹, and `factor` is G times the members' rows of K.

    So the squares in an item's column of `factor` are what the members explain of it. The cache holds the
    gains. `holders` has the member of each column of G. Only the first `size` rows and columns count.
    """

    _is_factored = False  # whether the items that enter are in the factor already

    def __init__(self, kernel: Kernel, variances: Floats) -> None:
        super().__init__(kernel.items, True)
        self.kernel = kernel
        self.variances = variances
        self.factor = np.empty((0, kernel.items))
        self.inverse = np.empty((0, 0))
        self.holders = as_items()
        self.cache_array[:] = np.log1p(variances)

    def copy(self) -> Self:
        twin = super().copy()
        size = self.size
        twin.factor = self.factor[:size].copy()
        twin.inverse = self.inverse[:size, :size].copy()
        twin.holders = self.holders[:size].copy()
        return twin

    def _make_room(self) -> None:
        size = self.size
        require_room(12 * (size + 16) * (self.n + size), "log-det", "Lower k, or pass --sample.")
        more = size // 2 + 16
        grown = np.empty((size + more, self.n))
        grown[:size] = self.factor
        self.factor = grown
        self.inverse = np.pad(self.inverse, (0, more))
        self.holders = np.pad(self.holders, (0, more))

    def extend(self, items: Items) -> None:
        """Many items into an empty state take one factorisation and one product."""
        if self.size or len(items) < LEAST_FACTORED or len(np.unique(items)) < len(items):
            super().extend(items)
            return
        require_room(8 * len(items) * (self.n + 4 * len(items)), "log-det", "Lower k, or pass --sample.")
        lower = np.linalg.cholesky(covariance_of(self.kernel, items) + np.eye(len(items)))
        tick()
        self.inverse = inverse = np.tril(np.linalg.inv(lower)).astype(float)
        self.holders = items.copy()
        self.factor = factor = np.empty((len(items), self.n))
        explained = np.empty(self.n)

        def fill(band: slice) -> None:
            tick()
            factor[:, band] = part = inverse @ self.kernel.block(items, band)
            explained[band] = np.einsum("ij,ij->j", part, part)

        spread(fill, slices(self.n, 8 * BAND_ENTRIES // len(items) + 1), blas=True, name="comparing rows")
        self.cache_array[items] = np.maximum(2 * np.log(lower.diagonal()), 0)
        self._is_factored = True
        super().extend(items)
        self._is_factored = False
        np.log1p(np.maximum(self.variances - explained, 0), out=self.cache_array)

    def entering(self, item: int) -> None:
        if self._is_factored:
            return
        tick()
        at = self.size
        if at == len(self.factor):
            self._make_room()
        known = self.factor[:at]
        pivot = math.exp(self.cache_array[item] / 2)
        row = self.kernel.block(slice(item, item + 1), slice(None))[0] - known[:, item] @ known
        self.factor[at] = row / pivot
        self.inverse[at, :at] = known[:, item] @ self.inverse[:at, :at] / -pivot
        self.inverse[:at, at] = 0
        self.inverse[at, at] = 1 / pivot
        self.holders[at] = item
        np.log1p(np.maximum(np.expm1(self.cache_array) - self.factor[at] ** 2, 0), out=self.cache_array)

    def left(self, item: int) -> None:
        """A reflection gathers all that the item explained in the last row, which is dropped."""
        tick()
        last = self.size
        column = self._column_of(item, last + 1)
        inverse = self.inverse[: last + 1, : last + 1]
        factor = self.factor[: last + 1]
        normal = inverse[:, column].copy()
        normal[last] += math.copysign(float(np.linalg.norm(normal)), normal[last])
        normal *= math.sqrt(2) / np.linalg.norm(normal)
        inverse -= np.outer(normal, normal @ inverse)
        along = normal @ factor
        for band in slices(last + 1, BAND_ENTRIES // self.n):
            factor[band] -= np.outer(normal[band], along)
        inverse[:, column] = inverse[:, last]
        self.holders[column] = self.holders[last]
        explained = np.einsum("ij,ij->j", factor[:last], factor[:last])
        np.log1p(np.maximum(self.variances - explained, 0), out=self.cache_array)

    def _column_of(self, item: int, size: int) -> int:
        return int(np.argmax(self.holders[:size] == item))

    def gain_of(self, item: int) -> float:
        column = self.inverse[: self.size, self._column_of(item, self.size)]
        return max(-math.log(column @ column), 0.0)

    def trial_gains(self, sets: Items, starts: Offsets) -> Floats:
        """One factorisation for each sequence, on its items alone."""
        gains = np.zeros(len(sets))
        for first, end in pairwise(starts.tolist()):
            tick()
            places = first + np.flatnonzero(~self.holds(sets[first:end]))
            require_room(
                24 * len(places) ** 2, "This algorithm on log-det", "Use lazy-greedy, or pass --sample."
            )
            items = sets[places]
            known = self.factor[: self.size, items]
            gains[places] = log_det_gains(covariance_of(self.kernel, items, known))
        return gains
