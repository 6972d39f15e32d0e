"""The best bound that is known for a task, and the work of improving it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from submax.bounds.general import rounded_safely
from submax.bounds.relaxation import Descent
from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.support.arrays import Flags, Floats, Items, as_items, flags_of
from submax.support.effort import SECOND_WORK


@dataclass(frozen=True)
class BoundTuning:
    """Which bounds are tried, and shown."""

    statistical_share: float = 0.8  # of the proven gap: a statistical bound must leave less, to be shown
    # Shares of the bound that the best value reaches. Below the first the semidefinite bound is tried, and
    # below the second the others say so little that it gets at least `wide_gap_work`.
    semidefinite_ratio: float = 0.98
    wide_gap_ratio: float = 0.9
    wide_gap_work: float = 2.4e8
    hopeless_lag: float = 1.3  # multipliers whose gap is this many times the semidefinite one never catch up
    # Under a time limit the work grows by this factor, until that closes less than this share of the gap.
    growth: float = 4
    least_progress: float = 0.01


TUNING = BoundTuning()


class Certificate(ABC):
    """All in net values. `good` is an allowed set: the better it is, the sooner the bound falls."""

    guides = True  # whether polish gains from its multipliers, so that it is made for that alone
    effort = 1.0  # the share of the default work that it, and the polish that it guides, still need

    def __init__(self, task: Task[Formula], good: Items) -> None:
        self.task = task
        self.good = good
        self.value = task.objective.net_value(good)
        self.queries = 0
        self.descent: Descent | None = None  # the one that has reached the lowest bound
        self.proven_optimal = False
        self._least = self._least_likely = math.inf

    @property
    def slack(self) -> float:
        """How far the values that it works with can be from the formula's."""
        return self.task.objective.numerics.slack

    @property
    def kind(self) -> str:
        return "proven"

    @property
    def bound(self) -> float:
        objective = self.task.objective
        if self.task.allowed.room == 0:
            is_exact = objective.numerics.integral or self.task.allowed.k == 0
            return self.value if is_exact else self.value + abs(self.value) * objective.numerics.precision
        return max(rounded_safely(objective, self._least, self.slack), self.value)

    @property
    def tolerance(self) -> float:
        objective = self.task.objective
        return (
            0
            if objective.numerics.integral
            else 4 * objective.numerics.precision * abs(self.value) + 2 * self.slack
        )

    def is_met(self) -> bool:
        """Whether the best value known is the optimum, as far as rounding lets anyone tell."""
        return self.proven_optimal or self.bound <= self.value + self.tolerance

    def bound_on(self, fewer: Allowed) -> float:
        """On some of the allowed sets, such as the smaller ones. The multipliers hold for those too."""
        descent = self.descent
        if descent is None or (descent.shortlist.outside and not fewer.is_plain):
            return self.bound
        rounding = 2 * self.task.objective.numerics.precision * abs(descent.bound) + self.tolerance
        bound = rounded_safely(self.task.objective, descent.bound_among(fewer) + rounding, self.slack)
        return min(bound, self.bound)

    def is_close_enough(self) -> bool:
        """Whether the default has no need to go on, although the gap is open."""
        return False

    def lower_to(self, bound: float, is_proven: bool = True) -> None:
        if is_proven:
            self._least = min(self._least, bound)
        else:
            self._least_likely = min(self._least_likely, bound)

    def reported(self) -> tuple[float, str]:
        """The bound that a user is shown, and its kind. One that is only likely steers no search."""
        if self._least_likely < self.bound:
            likely = max(rounded_safely(self.task.objective, self._least_likely, self.slack), self.value)
            if (
                likely - self.value < TUNING.statistical_share * (self.bound - self.value)
                and not self.is_met()
            ):
                return likely, "statistical"
        return self.bound, self.kind

    def improve(self, items: Items, value: float) -> None:
        """Here is an allowed set, with its value."""
        self.value = max(self.value, value)

    def finish(self, of_all_sizes: bool) -> None:
        """An exact search has shown that `value` is the best, of all allowed sets or of those of size k."""
        self.proven_optimal = True
        if of_all_sizes:
            self.lower_to(self.value)

    @abstractmethod
    def tighten(self, work: float, tick: Callable[[], None] = lambda: None) -> None:
        """Search for multipliers, with about this much work."""

    def start_from(self, other: "Certificate") -> None:  # noqa: B027
        """Begin with its multipliers, if they fit. It is of the same objective, with another k."""

    def fit_in(self, seconds: float) -> None:  # noqa: B027
        """Plan for no more time than this, where a bound says nothing until it is whole."""

    def deepen(self, seconds: float, work: float, tick: Callable[[], None]) -> None:
        """Tighten with ever more work, for about this long, or as long as that pays."""
        started = perf_counter()
        next_work = TUNING.growth * work
        while perf_counter() < started + seconds / 2 and not self.is_met():
            before = self.reported()[0]
            self.tighten(min(next_work, seconds * SECOND_WORK), tick)
            tick()
            # An infinite bound makes no progress either.
            has_stalled = not before - self.reported()[0] > TUNING.least_progress * (before - self.value)
            if has_stalled and next_work > TUNING.growth**2 * work:
                break
            next_work *= TUNING.growth

    @abstractmethod
    def contenders(self) -> Items:
        """The candidates that a better set than the best known could hold. Multipliers rule out the rest."""

    def _could_improve(self, descent: Descent, profits: Floats, slack: float) -> Flags:
        numerics = self.task.objective.numerics
        # Where each item has a cutoff of its own, all candidates are on the shortlist.
        cutoff = descent.cutoff
        cutoff = cutoff[descent.shortlist.allowed.candidates] if isinstance(cutoff, np.ndarray) else cutoff
        best_with = descent.bound + np.minimum(profits - cutoff, 0)
        rounding = 4 * numerics.precision * abs(descent.bound)
        return best_with >= self.value + numerics.integral - rounding - slack

    def likeliest_items(self) -> Items | None:
        """The candidates that the multipliers' best sets hold most often, the likeliest first."""
        if (descent := self.descent) is None:
            return None
        items, allowed, _ = descent.shortlist
        shares = np.where(flags_of(allowed.included, len(items)), 0, descent.shares)
        return items[np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 0.02)]]

    def ranked_shortlist(self) -> Items:
        """The shortlist, with the items that the multipliers rate highest first."""
        if (descent := self.descent) is None:
            return as_items()
        cutoff = np.nan_to_num(descent.cutoff)
        ratings = descent.profits + cutoff * descent.shares
        if not descent.shortlist.allowed.is_plain:
            ratings -= cutoff
        return descent.shortlist.items[np.argsort(-ratings, kind="stable")]
