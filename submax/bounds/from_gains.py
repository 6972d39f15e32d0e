"""The certificate that starts from the kernel's gains, and goes on with a family's relaxation."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from submax.bounds.certificate import TUNING, Certificate
from submax.bounds.general import largest_gains, net_ceiling, rounded_safely
from submax.bounds.relaxation import Relaxation, SemidefiniteBound, Subgradients
from submax.bounds.shortlist import Shortlist
from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.support.arrays import Floats, Items, positions_in


class Relaxable(Protocol):
    """What a certificate asks of a family."""

    prices_all_items: bool

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None: ...

    def most_within(self, allowed: Allowed) -> float: ...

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
        self.family = family
        self.queries = asked
        self._has_semidefinite_bound = False
        self._first_multipliers: Floats | None = None
        self.lower_to(net_ceiling(objective))
        if not objective.submodular:
            self.alone = np.full(len(self.alone), np.inf)
            self.lower_to(family.most_within(allowed))
            return
        self.lower_to(self._singleton_bound(allowed, self.alone))
        if objective.monotone and not self.is_met():
            gains, asked = largest_gains(task.state(good), allowed, self.alone)
            self.lower_to(self.value + gains + allowed.room * objective.numerics.gain_slack)
            self.queries += asked

    @cached_property
    def last_gain(self) -> float:
        """About what one more place in the set would add."""
        objective, allowed = self.task
        if len(self.good) < allowed.k or allowed.room == 0:
            return 0.0
        return max(float(objective.gains_in_order(self.good)[len(allowed.included) :].min()), 0)

    @cached_property
    def shortlist(self) -> Shortlist:
        last_gain = 0 if self.family.prices_all_items else self.last_gain
        return Shortlist.of(self.task.allowed, self.alone, self.good, last_gain)

    def start_from(self, other: Certificate) -> None:
        """They belong to what the shortlist touches, so that must be the same."""
        descent = other.descent
        if isinstance(descent, Subgradients) and np.array_equal(
            descent.shortlist.items, self.shortlist.items
        ):
            self._first_multipliers = descent.best_multipliers

    def tighten(self, work: float, tick: Callable[[], None] = lambda: None) -> None:
        """Search for multipliers afresh, with about this much work."""
        if self.is_met() or len(self.shortlist.items) == 0 or not self.task.objective.submodular:
            return
        gap = self.reported()[0] - self.value
        if self.descent is None or self.descent.bound - self.value < TUNING.hopeless_lag * gap:
            self._descend(work, tick)
        bound = self.reported()[0]
        if self.value < TUNING.semidefinite_ratio * bound or self._has_semidefinite_bound:
            if self.value < TUNING.wide_gap_ratio * bound:
                work = max(work, TUNING.wide_gap_work)
            # A monotone objective's bounds may rule out the sizes for a target, which takes a proof.
            may_sample = not self.task.objective.monotone
            if found := self.family.semidefinite_bound(self.shortlist, work, self.bound, may_sample):
                self._has_semidefinite_bound = True
                self.lower_to(*found)

    def _descend(self, work: float, tick: Callable[[], None]) -> None:
        shortlist = self.shortlist
        relaxation = self.family.relaxation(shortlist, positions_in(shortlist.items, self.good), work)
        if relaxation is None:
            return
        first, self._first_multipliers = self._first_multipliers, None
        if first is not None and first.shape == relaxation.start.shape:
            relaxation.start = relaxation.better_start(first, shortlist)
        descent = relaxation.descent(shortlist)
        steps = max(relaxation.fewest_steps, int(work / (relaxation.work + shortlist.allowed.choice_work)))
        while descent.steps < steps and not descent.settled and not self.is_met():
            tick()
            descent.step(self.value, steps)
            self.lower_to(descent.bound)
            self.queries += len(shortlist.items)
            if self.descent is None or descent.bound < self.descent.bound:
                self.descent = descent

    def bound_on(self, fewer: Allowed) -> float:
        if not self.task.objective.submodular:
            return min(
                self.bound, rounded_safely(self.task.objective, self.family.most_within(fewer), self.slack)
            )
        alone = self.alone[positions_in(self.task.allowed.candidates, fewer.candidates)]
        bound = rounded_safely(self.task.objective, self._singleton_bound(fewer, alone), self.slack)
        return min(bound, super().bound_on(fewer))

    def _singleton_bound(self, allowed: Allowed, alone: Floats) -> float:
        objective = self.task.objective
        start = objective.net_value(allowed.included)
        return start + allowed.most_added(alone) + allowed.room * objective.numerics.gain_slack

    def contenders(self) -> Items:
        allowed = self.task.allowed
        descent = self.descent
        is_useful = (self.alone > 0) | allowed.needed()
        if descent is None:
            return allowed.candidates[is_useful]
        profits = np.zeros(allowed.n)
        profits[allowed.candidates] = self.alone
        profits[self.shortlist.items] = descent.profits
        could_improve = self._could_improve(descent, profits[allowed.candidates], self.slack)
        return allowed.candidates[could_improve & is_useful]
