"""The certificate that starts from the kernel's gains, and goes on with a family's relaxation."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from submax.bounds.certificate import FEWEST_STEPS, Certificate
from submax.bounds.general import largest_gains, rounded_safely
from submax.bounds.relaxation import Relaxation, SemidefiniteBound
from submax.bounds.shortlist import Shortlist
from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.support.arrays import Floats, Items, positions_in

WIDE_GAP_WORK = 2.4e8  # for the costly bound, where the others say little


class Relaxable(Protocol):
    """What a certificate asks of a family."""

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None: ...

    def semidefinite_bound(
        self, shortlist: Shortlist, work: float, to_beat: float, may_sample: bool
    ) -> SemidefiniteBound | None: ...


class GainCertificate(Certificate):
    """It starts with the bounds that hold for any objective. Without a `good` set, greedy finds one."""

    def __init__(self, task: Task[Formula], family: Relaxable, good: Items | None = None) -> None:
        objective, allowed = task
        self.alone: Floats = task.state().gains(allowed.candidates)
        asked = len(allowed.candidates)
        if good is None:
            state = task.state()
            asked += allowed.grow(state, allowed.candidates)
            good = state.members()
        super().__init__(task, good)
        self.family, self.queries = family, asked
        self._has_semidefinite_bound = False
        self.lower_to(objective.ceiling)
        slack = allowed.room * objective.numerics.gain_slack
        self.lower_to(objective.net_value(allowed.included) + allowed.most_added(self.alone) + slack)
        if objective.monotone and not self.is_met():
            gains, asked = largest_gains(task.state(good), allowed, self.alone)
            self.lower_to(self.value + gains + slack)
            self.queries += asked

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
        # Multipliers that the costly bound has left far behind will not catch up.
        if self.descent is None or self.descent.bound - self.value < 1.3 * (self.reported()[0] - self.value):
            self._descend(work, tick)
        if self.value < 0.98 * (best := self.reported()[0]) or self._has_semidefinite_bound:
            affordable = max(work, WIDE_GAP_WORK) if self.value < 0.9 * best else work
            # A monotone objective's bounds may rule out the sizes for a target, which takes a proof.
            may_sample = not self.task.objective.monotone
            if costly := self.family.semidefinite_bound(self.shortlist, affordable, self.bound, may_sample):
                self._has_semidefinite_bound = True
                self.lower_to(*costly)

    def _descend(self, work: float, tick: Callable[[], None]) -> None:
        shortlist = self.shortlist
        relaxation = self.family.relaxation(shortlist, positions_in(shortlist.items, self.good), work)
        if relaxation is None:
            return
        descent = relaxation.descent(shortlist)
        steps = max(FEWEST_STEPS, int(work / (relaxation.work + shortlist.allowed.choice_work)))
        while descent.steps < steps and not descent.settled and not self.is_met():
            tick()
            descent.step(self.value, steps)
            self.lower_to(descent.bound)
            self.queries += len(shortlist.items)
            if self.descent is None or descent.bound < self.descent.bound:
                self.descent = descent

    def bound_on(self, fewer: Allowed) -> float:
        objective, allowed = self.task
        alone = self.alone[positions_in(allowed.candidates, fewer.candidates)]
        bound = (
            objective.net_value(allowed.included)
            + fewer.most_added(alone)
            + fewer.room * objective.numerics.gain_slack
        )
        return min(rounded_safely(objective, bound, self.slack), super().bound_on(fewer))

    def contenders(self) -> Items:
        allowed, descent = self.task.allowed, self.descent
        is_useful = (self.alone > 0) | allowed.needed()
        if descent is None:
            return allowed.candidates[is_useful]
        profits = np.zeros(allowed.n)
        profits[allowed.candidates] = self.alone
        profits[self.shortlist.items] = descent.profits
        return allowed.candidates[
            self._could_improve(descent, profits[allowed.candidates], self.slack) & is_useful
        ]
