"""Lagrangian bounds, and the search for their best multipliers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.bounds.shortlist import Shortlist
from submax.constraints.allowed import Allowed
from submax.constraints.best import Best
from submax.support.arrays import Floats, Items


@dataclass(frozen=True)
class SubgradientTuning:
    blend: float = 0.4  # the newest subgradient's share of the direction; the rest damps zigzags
    # A step stalls if it closes less than this share of the gap.
    least_progress: float = 1e-3
    # The step size shrinks after two stalls, and one more for each so many steps in all.
    steps_per_stall: float = 40
    shrink: float = 0.55
    least_step_size: float = 1e-4  # as a share of Polyak's; the bound no longer moves then
    least_weight: float = 0.02  # of the newest set in `shares`, so that the poor first ones fade


TUNING = SubgradientTuning()


class SemidefiniteBound(NamedTuple):
    bound: float
    is_proven: bool  # or else it holds with 99.9% confidence


class Relaxation(ABC):
    """For multipliers from `low` to `high`, f(S) is at most a constant plus the sum of profits over S.

    The profit of an item outside the shortlist is at most its gain alone.
    """

    start: Floats
    low: Floats | float
    high: Floats | float
    scale: Floats  # how far each multiplier should move, against the others
    work: float  # of one step
    fewest_steps = 4  # of a descent, since setting the relaxation up has cost more

    @abstractmethod
    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        """The constant, and the profits of the shortlist's items."""

    @abstractmethod
    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        """The derivative of the bound on this set. It follows `linearised` at the same multipliers."""

    def better_start(self, others: Floats, shortlist: Shortlist) -> Floats:
        """Its own multipliers or these, whichever give the lower bound."""

        def bound_at(multipliers: Floats) -> float:
            constant, profits = self.linearised(multipliers)
            return constant + shortlist.best_under(profits).total

        return min((np.clip(each, self.low, self.high) for each in (self.start, others)), key=bound_at)

    def descent(self, shortlist: Shortlist) -> "Descent":
        """The search for its multipliers."""
        return Subgradients(self, shortlist)


class Descent(ABC):
    """`shares` is a running mean of the best sets under the profits. It nears the linear program's answer."""

    def __init__(self, relaxation: Relaxation, shortlist: Shortlist) -> None:
        self.relaxation = relaxation
        self.shortlist = shortlist
        self.multipliers = self.best_multipliers = relaxation.start
        self.shares: Floats = np.zeros(len(shortlist.items))
        self.profits: Floats = np.zeros(len(shortlist.items))
        self.bound = np.inf
        self.cutoff: float | Floats = 0.0
        self.steps = 0
        self.settled = False

    def step(self, value: float, steps_in_all: float) -> None:
        """`value` is that of the best set known. The fewer steps there are in all, the sooner they shrink."""
        constant, profits = self.relaxation.linearised(self.multipliers)
        best = self.shortlist.best_under(profits)
        before = self.bound
        self.steps += 1
        if constant + best.total < self.bound:
            self.bound = constant + best.total
            self.profits = profits
            self.cutoff = best.cutoff
            self.best_multipliers = self.multipliers
        self._move(profits, best, value, before, steps_in_all)

    def bound_among(self, fewer: Allowed) -> float:
        """What the best multipliers give for only some of the allowed sets."""
        shortlist = self.shortlist
        total = shortlist.best_under(self.profits).total
        less = shortlist._replace(allowed=fewer.among(shortlist.items)).best_under(self.profits).total
        return self.bound - total + less + 1e-14 * (abs(total) + abs(self.bound))

    @abstractmethod
    def _move(
        self, profits: Floats, best: Best, value: float, bound_before: float, steps_in_all: float
    ) -> None:
        """Replace the multipliers, and update `shares` and `settled`."""


class Subgradients(Descent):
    """Projected steps of Polyak's length, along a running mean of the subgradients."""

    def __init__(self, relaxation: Relaxation, shortlist: Shortlist) -> None:
        super().__init__(relaxation, shortlist)
        self.multipliers = np.clip(relaxation.start, relaxation.low, relaxation.high)
        self.direction = np.zeros(len(self.multipliers))
        self.step_size = 1.0
        self._stalls = 0

    def _move(
        self, profits: Floats, best: Best, value: float, bound_before: float, steps_in_all: float
    ) -> None:
        relaxation = self.relaxation
        multipliers = self.multipliers
        self._stalls += 1
        if self.bound < bound_before:
            least_fall = TUNING.least_progress * float(bound_before - value)
            self._stalls *= self.bound > float(bound_before) - least_fall
        if self._stalls >= 2 + steps_in_all / TUNING.steps_per_stall:
            self.step_size = self.step_size * TUNING.shrink
            self._stalls = 0
        weight = max(1 / self.steps, TUNING.least_weight)
        self.shares *= 1 - weight
        self.shares[best.chosen] += weight

        slopes = relaxation.slopes(multipliers, best.chosen)
        slopes -= self.direction
        slopes *= max(1 / self.steps, TUNING.blend)
        self.direction += slopes
        blocked = (multipliers <= relaxation.low) & (self.direction > 0)
        blocked |= (multipliers >= relaxation.high) & (self.direction < 0)
        move = self.direction * relaxation.scale
        move *= ~blocked
        length = float(np.einsum("i,i", move, self.direction))
        self.settled = length <= 0 or self.step_size < TUNING.least_step_size or self.bound <= value
        if not self.settled:
            move *= -self.step_size * (self.bound - value) / length
            move += multipliers
            np.maximum(move, relaxation.low, out=move)
            self.multipliers = np.minimum(move, relaxation.high, out=move)
