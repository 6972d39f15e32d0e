"""Tabu search, for a family that can price all swaps at once with a few products of matrices."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from time import perf_counter
from typing import Any

import numpy as np

from submax.bounds.certificate import Certificate
from submax.bounds.from_gains import GainCertificate
from submax.constraints.allowed import Allowed
from submax.polish.search import Annealing
from submax.support.arrays import Flags, Floats, Items, as_items, positions_in


@dataclass(frozen=True)
class TabuTuning:
    work: float = 7e8  # of the default, at most
    swaps_a_step: int = 4  # so that a small input takes few steps
    pool: tuple[int, int] = (6, 600)  # items for each member, and besides
    most_step_work: float = 1e9  # on the pool
    most_survey_work: float = 3e9  # of pricing all items' swaps, to choose the pool
    patience: int = 60  # steps without a better set, after which some members are replaced at random
    most_replaced: float = 0.3


TUNING = TabuTuning()


class SwapTable(ABC):
    """On some items, which it numbers from 0."""

    @abstractmethod
    def changes(self, members: Items) -> Floats:
        """What it adds to put each item (a column) in the place of each member (a row).

        Raises `LinAlgError` for members that it cannot tell apart.
        """

    @abstractmethod
    def work(self, size: int) -> float:
        """Of that, for so many members."""


@dataclass(eq=False, repr=False)
class AdjustedTable(SwapTable):
    inner: SwapTable
    factor: float
    bonus: Floats

    def changes(self, members: Items) -> Floats:
        return self.factor * self.inner.changes(members) + self.bonus - self.bonus[members, None]

    def work(self, size: int) -> float:
        return self.inner.work(size)


class TabuSearch(Annealing):
    """It keeps the set's size. Annealing follows where another size may be better."""

    def __init__(self, table_on: Callable[[Items], SwapTable], *arguments: Any) -> None:
        super().__init__(*arguments)
        self.table_on = table_on

    @property
    def _keeps_size(self) -> bool:
        objective, allowed = self.task
        return objective.monotone and not allowed.has_budget and len(self.monitor.best) == allowed.k

    def briefly(self, certificate: Certificate, work: float) -> None:
        assert isinstance(certificate, GainCertificate)
        self.certificate = certificate
        self._random = np.random.default_rng([self.seed, 6])
        swaps = len(self.monitor.best) * self.task.allowed.n
        has_searched = self._search(TUNING.work, swaps // TUNING.swaps_a_step + 5)
        if not (has_searched and self._keeps_size) and not certificate.is_met():
            super().briefly(certificate, work)

    def until_deadline(self, certificate: Certificate, work: float, jobs: int) -> None:
        if not self._keeps_size or not self._search(TUNING.work, 10**9):
            Annealing.briefly(self, certificate, work)
            super().until_deadline(certificate, work, jobs)
            return
        certificate.deepen((self.monitor.deadline - perf_counter()) / 3, max(work, TUNING.work), self.show)
        for turn in count(2):
            if certificate.is_met() or not self._search(turn * TUNING.work, 10**9):
                return

    def _pool(self, work: float) -> Items:
        """The members, and the items that would best replace one."""
        members = self.monitor.best
        items = as_items(np.union1d(self.certificate.contenders(), members))
        size = TUNING.pool[0] * len(members) + TUNING.pool[1]
        if len(items) <= size:
            return items
        table = self.table_on(items)
        if table.work(len(members)) > max(TUNING.most_survey_work, work):
            return members[:0]
        at = positions_in(items, members)
        ratings = self._open_changes(table, self.task.allowed.among(items), at).max(0)
        self.queries += len(members) * len(items)
        return as_items(np.union1d(items[np.argpartition(-ratings, size)[:size]], members))

    def _search(self, work: float, most_steps: int) -> bool:
        """Return whether there was anything to search."""
        size = len(self.monitor.best)
        if size <= len(self.task.allowed.included):
            return False
        try:
            items = self._pool(work)
            table = self.table_on(items)
            if len(items) <= size or table.work(size) > max(TUNING.most_step_work, work):
                return False
            return self._walk(table, items, min(int(work / table.work(size)) + 2, most_steps))
        except np.linalg.LinAlgError:
            return False

    def _open_changes(self, table: SwapTable, allowed: Allowed, members: Items) -> Floats:
        changes = table.changes(members)
        changes[~np.isfinite(changes)] = -np.inf
        changes[:, members] = changes[np.isin(members, allowed.included)] = -np.inf
        if not allowed.is_plain:
            changes[~_fitting_swaps(allowed, members)] = -np.inf
        return changes

    def _walk(self, table: SwapTable, items: Items, steps: int) -> bool:
        allowed, random = self.task.allowed.among(items), self._random
        members = positions_in(items, self.monitor.best)
        best = members.copy()
        free_at = np.zeros(len(items), int)  # the step from which an item may move again
        lead = 0.0  # of the members' value over the best's
        least = 1e-10 * abs(self.monitor.best_value)
        improved_at = replacing = 0
        try:
            # It does not end in the middle of a climb.
            for step in range(3 * steps):
                if step >= steps and lead != 0:
                    break
                self.monitor.tick()
                changes = self._open_changes(table, allowed, members)
                self.queries += changes.size
                if (most := changes.max()) == -np.inf:
                    return False
                if replacing:
                    replacing -= 1
                    move = random.choice(np.flatnonzero(changes > -np.inf))
                else:
                    if lead + most <= least:
                        changes[free_at[members] > step] = changes[:, free_at > step] = -np.inf
                    move = changes.argmax()
                slot, item = divmod(int(move), len(items))
                if changes[slot, item] == -np.inf:
                    continue
                free_at[members[slot]] = step + random.integers(3, 12)
                free_at[item] = step + random.integers(1, 2 + min(len(members) // 4, 5))
                members[slot] = item
                lead += changes[slot, item]
                if lead > least:
                    best, lead, improved_at = members.copy(), 0.0, step
                elif step - improved_at > TUNING.patience:
                    members, lead, improved_at = best.copy(), 0.0, step
                    replacing = int(random.integers(1, 3 + int(TUNING.most_replaced * len(members))))
        finally:
            self.offer(items[best])
        return True


def _fitting_swaps(allowed: Allowed, members: Items) -> Flags:
    assert allowed.limits is not None
    return allowed.limits.allows_swaps(members, members, as_items(np.arange(allowed.n)))
