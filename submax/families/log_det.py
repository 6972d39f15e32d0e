"""Log-determinants, by a Cholesky factor that grows by a row for each member."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.bounds.shortlist import Shortlist
from submax.constraints.task import Formula, Task
from submax.families.base import Family, by_falling_gain
from submax.kernels.states.delegating import PythonState
from submax.kernels.states.state import State
from submax.similarity.base import Similarity
from submax.support.arrays import Floats, Items, Offsets, as_items, positions_in
from submax.support.cholesky import cholesky_diagonal
from submax.support.cores import slices
from submax.support.effort import MULTIPLICATION_WORK
from submax.support.memory import require_room
from submax.support.ticks import counted, tick

WORK_BETWEEN_TICKS = 1.7e7


def log_det_gains(covariance: Floats) -> Floats:
    """The gain of each item in turn, given a part of the kernel matrix, which is overwritten."""
    if len(covariance) == 0:
        return np.zeros(0)
    covariance[np.diag_indices_from(covariance)] += 1
    gains: Floats = np.maximum(2 * np.log(cholesky_diagonal(covariance, "factoring the kernel")), 0)
    return gains


def covariance_of(kernel: Similarity, items: Items, known: Floats | None = None) -> Floats:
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
    kernel: Similarity
    variances: Floats

    def state(self) -> State:
        return Cholesky(self.kernel, self.variances)

    def relaxation_as_term(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation:
        from submax.bounds.sums import MixedGains

        return MixedGains(self.state(), shortlist, good)

    def ranked(self, task: Task[Formula], items: Items, keep_all: bool) -> Items:
        """On the set's own part of the kernel, since a factor for all items would take as long as greedy."""
        ascending = np.sort(items)
        part = Determinant(self.kernel.restricted(ascending), self.variances[ascending])
        state = part.state()
        state.extend(positions_in(ascending, task.allowed.included))
        return ascending[by_falling_gain(state, as_items(np.arange(len(items))), keep_all)]

    def move_cost(self, size: int) -> float:
        """Dropping a member builds the factor anew."""
        return (2 + size / 2) * (60_000 + self.kernel.items * (30 + (self.kernel.entry_cost + size / 2) / 2))


class Cholesky(PythonState):
    """Row t of `factor` holds what the t-th member explains of every item. The cache holds the gains."""

    def __init__(self, kernel: Similarity, variances: Floats) -> None:
        super().__init__(kernel.items, True)
        self.kernel = kernel
        self.variances = variances
        self.factor = np.empty((0, kernel.items))
        self.cache_array[:] = np.log1p(variances)

    def copy(self) -> Self:
        twin = super().copy()
        twin.factor = self.factor[: self.size].copy()
        return twin

    def _append(self, item: int, at: int) -> None:
        tick()
        if at == len(self.factor):
            require_room(12 * (at + 16) * self.n, "log-det", "Lower k, or pass --sample.")
            grown = np.empty((at + at // 2 + 16, self.n))
            grown[:at] = self.factor
            self.factor = grown
        known = self.factor[:at]
        row = self.kernel.block(slice(item, item + 1), slice(None))[0] - known[:, item] @ known
        self.factor[at] = row / math.exp(self.cache_array[item] / 2)
        np.log1p(np.maximum(np.expm1(self.cache_array) - self.factor[at] ** 2, 0), out=self.cache_array)

    def entering(self, item: int) -> None:
        self._append(item, self.size)

    def left(self, item: int) -> None:
        self.cache_array[:] = np.log1p(self.variances)
        for at, member in enumerate(self.members().tolist()):
            self._append(member, at)

    def gain_of(self, item: int) -> float:
        tick()
        members = self.members()
        last = np.append(members[members != item], np.int32(item))
        return float(log_det_gains(covariance_of(self.kernel, last))[-1])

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
