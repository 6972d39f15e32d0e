"""The best bound that is known for a task, and the work of improving it."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from submax.bounds.general import largest_gains, rounded_safely
from submax.bounds.relaxation import Descent, Relaxation
from submax.bounds.shortlist import Shortlist
from submax.constraints.task import Formula, Task
from submax.support.arrays import Floats, Items, flags_of, positions_in

FEWEST_STEPS = 4
WIDE_GAP_WORK = 1.7e8  # for the costly bound, where the others say little


class Relaxable(Protocol):
    """What a certificate asks of a family."""

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None: ...

    def costly_bound(self, shortlist: Shortlist, work: float) -> float | None: ...


class Certificate:
    """It starts with the bounds that hold for any objective. `tighten` adds those of the objective's family.

    `good` is an allowed set. The better it is, the sooner the bound falls; without one, greedy finds one.
    """

    def __init__(self, task: Task[Formula], family: Relaxable, good: Items | None = None) -> None:
        self.task, self.family = task, family
        objective, allowed = task
        self.alone: Floats = objective.state().gains(allowed.candidates)
        self.queries = len(allowed.candidates)
        if good is None:
            state = task.state()
            self.queries += allowed.grow(state, allowed.candidates)
            good = state.members()
        self.good, self.value = good, objective.evaluate(good)
        self.proven_optimal = False
        self._least = objective.ceiling
        slack = allowed.room * objective.gain_slack
        self.lower_to(objective.evaluate(allowed.included) + allowed.most_added(self.alone) + slack)
        if objective.monotone and not self.is_met():
            gains, asked = largest_gains(task.state(good), allowed, self.alone)
            self.lower_to(self.value + gains + slack)
            self.queries += asked
        self.descent: Descent | None = None
        self._has_costly_bound = False

    @property
    def bound(self) -> float:
        objective = self.task.objective
        if self.task.allowed.room == 0:
            return self.value if objective.integral else self.value + abs(self.value) * objective.precision
        return max(rounded_safely(objective, self._least), self.value)

    def finish(self, of_all_sizes: bool) -> None:
        """An exact search has shown that `value` is the best, of all allowed sets or of those of size k."""
        self.proven_optimal = True
        if of_all_sizes:
            self.lower_to(self.value)

    def lower_to(self, bound: float) -> None:
        self._least = min(self._least, bound)

    def raise_to(self, value: float) -> None:
        """An allowed set has this value."""
        self.value = max(self.value, value)

    def is_met(self) -> bool:
        """Whether the best value known is the optimum, as far as rounding lets anyone tell."""
        return self.proven_optimal or self.bound <= self.value + self.tolerance

    @property
    def tolerance(self) -> float:
        objective = self.task.objective
        return 0 if objective.integral else 4 * objective.precision * abs(self.value) + 2 * objective.slack

    @cached_property
    def last_gain(self) -> float:
        """About what one more place in the set would be worth."""
        objective, allowed = self.task
        if len(self.good) < allowed.k or allowed.room == 0:
            return 0.0
        return max(float(objective.gains_in_order(self.good)[len(allowed.included) :].min()), 0)

    @cached_property
    def shortlist(self) -> Shortlist:
        return Shortlist.of(self.task.allowed, self.alone, self.good, self.last_gain)

    def tighten(self, work: float, tick: Callable[[], None] = lambda: None) -> None:
        """Search for multipliers afresh, with about this much work."""
        if self.is_met() or len(self.shortlist.items) == 0:
            return
        shortlist = self.shortlist
        relaxation = self.family.relaxation(shortlist, positions_in(shortlist.items, self.good), work)
        if relaxation is None:
            return
        descent = Descent(relaxation, shortlist)
        steps = max(FEWEST_STEPS, int(work / relaxation.work))
        while descent.steps < steps and not descent.settled and not self.is_met():
            tick()
            descent.step(self.value, steps)
            self.lower_to(descent.bound)
            self.queries += len(shortlist.items)
            if self.descent is None or descent.bound < self.descent.bound:
                self.descent = descent
        if not self._has_costly_bound and self.value < 0.98 * self.bound:
            affordable = max(work, WIDE_GAP_WORK) if self.value < 0.9 * self.bound else work
            if (bound := self.family.costly_bound(shortlist, affordable)) is not None:
                self._has_costly_bound = True
                self.lower_to(bound)

    def contenders(self) -> Items:
        """The candidates that a better set than the best known could hold. Multipliers rule out the rest."""
        (objective, allowed), descent = self.task, self.descent
        if descent is None:
            return allowed.candidates[self.alone > 0]
        scores = np.zeros(allowed.n)
        scores[allowed.candidates] = self.alone
        scores[self.shortlist.items] = descent.scores
        best_with = descent.bound + np.minimum(scores[allowed.candidates] - descent.cutoff, 0)
        needed = (
            self.value + objective.integral - 4 * objective.precision * abs(descent.bound) - objective.slack
        )
        return allowed.candidates[(best_with >= needed) & (self.alone > 0)]

    def favourites(self) -> Items | None:
        """The candidates that the multipliers' best sets hold most often, the likeliest first."""
        if self.descent is None:
            return None
        items, allowed, _ = self.shortlist
        shares = np.where(flags_of(allowed.included, len(items)), 0, self.descent.shares)
        return items[np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 0.02)]]
