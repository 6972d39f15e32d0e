"""Lagrangian bounds, and the search for their best multipliers."""

from abc import ABC, abstractmethod

import numpy as np

from submax.bounds.shortlist import Shortlist
from submax.support.arrays import Floats, Items

BLEND = 0.4  # the newest subgradient's share of the direction
SHRINK = 0.55  # of the stride, when the bound has stopped falling


class Relaxation(ABC):
    """For any multipliers from `low` to `high`, f(S) is at most a constant plus the sum of scores over S.

    An item outside the shortlist scores at most its gain alone.
    """

    start: Floats
    low: Floats | float
    high: Floats | float
    scale: Floats  # how far each multiplier should move, against the others
    work: float  # of one step

    @abstractmethod
    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        """The constant, and the scores of the shortlist's items."""

    @abstractmethod
    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        """The derivative of the bound on this set. It follows `linearised` at the same multipliers."""


class Descent:
    """Projected subgradient steps of Polyak's length, along a running mean of the subgradients.

    `shares` is the like mean of the best sets under the scores, and nears the linear program's solution.
    """

    def __init__(self, relaxation: Relaxation, shortlist: Shortlist) -> None:
        self.relaxation, self.shortlist = relaxation, shortlist
        self.multipliers = np.clip(relaxation.start, relaxation.low, relaxation.high)
        self.best_multipliers = self.multipliers
        self.direction = np.zeros(len(self.multipliers))
        self.shares: Floats = np.zeros(len(shortlist.items))
        self.scores: Floats = np.zeros(len(shortlist.items))
        self.bound, self.cutoff = np.inf, 0.0
        self.steps, self.stride, self._idle = 0, 1.0, 0
        self.settled = False

    def step(self, value: float, steps_in_all: float) -> None:
        """`value` is that of the best set known. The fewer steps there are in all, the sooner they shrink."""
        relaxation, multipliers = self.relaxation, self.multipliers
        constant, scores = relaxation.linearised(multipliers)
        total, chosen, cutoff = self.shortlist.best_under(scores)
        bound = constant + total
        self.steps, self._idle = self.steps + 1, self._idle + 1
        if bound < self.bound:
            self._idle *= bound > self.bound - 1e-3 * (self.bound - value)
            self.bound, self.scores, self.cutoff = bound, scores, cutoff
            self.best_multipliers = multipliers
        if self._idle >= 2 + steps_in_all / 40:
            self.stride, self._idle = self.stride * SHRINK, 0
        weight = max(1 / self.steps, 0.02)
        self.shares *= 1 - weight
        self.shares[chosen] += weight

        slopes = relaxation.slopes(multipliers, chosen)
        slopes -= self.direction
        slopes *= max(1 / self.steps, BLEND)
        self.direction += slopes
        blocked = ((multipliers <= relaxation.low) & (self.direction > 0)) | (
            (multipliers >= relaxation.high) & (self.direction < 0)
        )
        move = self.direction * relaxation.scale
        move *= ~blocked
        length = float(np.einsum("i,i", move, self.direction))
        self.settled = length <= 0 or self.stride < 1e-4 or self.bound <= value
        if not self.settled:
            move *= -self.stride * (self.bound - value) / length
            move += multipliers
            self.multipliers = np.minimum(
                np.maximum(move, relaxation.low, out=move), relaxation.high, out=move
            )
