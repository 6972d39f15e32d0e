"""The certificate of facility location. It works on costs, and only on the pairs that are near."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter

import numpy as np

from submax.bounds.certificate import Certificate
from submax.bounds.relaxation import Descent
from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.facility.bound.clients import ClientSample
from submax.facility.bound.missed import MissedPairs
from submax.facility.bound.pairs import PairFinder, Start
from submax.facility.bound.prices import Prices
from submax.facility.near import Clients
from submax.facility.source import RowSource, Subproblem
from submax.facility.tuning import BOUND
from submax.support.arrays import Floats, Items, as_items, positions_in

SUM_ERROR = 1e-13  # as a share of the sum of the caps


class FacilityCertificate(Certificate):
    """Each point's cost is capped, which only lowers a set's cost. Few pairs lie below the caps.

    On a large table the points are a sample, and the bound is statistical.
    """

    def __init__(self, task: Task[Formula], source: RowSource, good: Items, seed: int) -> None:
        super().__init__(task, good)
        self.source = source
        self.guides = not source.is_sizeable
        instance = source.instance
        similarity = source.instance.similarity
        self._bonuses = (0.0, 0.0)  # the least and the most of an allowed set
        if instance.bonus is not None:
            self._bonuses = (
                -task.allowed.best_under(-instance.bonus).total,
                task.allowed.best_under(instance.bonus).total,
            )
        self.lower_to(instance.total_weight * (similarity.top - similarity.unserved) + self._bonuses[1])
        self._finder = PairFinder(source, seed)
        self._subproblem: Subproblem | None = None
        self._sample: ClientSample | None = None
        self._missed: MissedPairs | None = None
        self._scales: Floats | None = None  # of the steps, from a pilot whose prices have gone into the caps
        self._sampled_bound = math.inf
        self._mass = 0.0  # of the clients and bonuses, with which rounding errors grow
        self._value_at_pass = -math.inf
        self._step_work = 0.0
        self._favoured = as_items()
        self._clients: Clients | None = None
        self._first_thresholds: Floats | None = None

    @property
    def bound(self) -> float:
        return max(min(super().bound, self._sampled_bound), self.value)

    @property
    def kind(self) -> str:
        return "statistical" if self._sampled_bound < super().bound else "proven"

    @property
    def tolerance(self) -> float:
        numerics = self.task.objective.numerics
        if numerics.integral and abs(self.value) < 0.1 / numerics.precision:
            return 0
        rounding = min(2 * SUM_ERROR * self._mass, 1e-9 * abs(self.value))
        return 4 * numerics.precision * abs(self.value) + rounding

    def is_met(self) -> bool:
        return self.proven_optimal or super().bound <= self.value + self.tolerance

    @property
    def slack(self) -> float:
        return 0.0

    def bound_on(self, fewer: Allowed) -> float:
        """One sample does for all sizes, since it need only hold for the one best set that is sought."""
        descent = self.descent
        if descent is None or (descent.shortlist.outside and not fewer.is_plain):
            return self.bound
        return min(self._for_all_pairs(descent, descent.bound_among(fewer)), self.bound)

    @property
    def _has_all_pairs(self) -> bool:
        return self._sample is None and self._missed is None

    def _for_all_pairs(self, descent: Descent, bound: float) -> float:
        """From a bound on the pairs that are held."""
        bound += SUM_ERROR * self._mass
        if self._sample is not None:
            return -self._sample.least_cost(-bound, self._bonuses)
        return bound if self._missed is None else bound + self._missed.most_saved(descent.best_multipliers)

    def start_from(self, other: Certificate) -> None:
        """A price is what a point saves below its cap, so it carries over as the cost that it stands for."""
        if not isinstance(other, FacilityCertificate) or other._sample is not None:
            return
        if other.descent is not None and (clients := other._clients) is not None:
            self._first_thresholds = np.full(self.source.point_count, np.inf)
            self._first_thresholds[clients.points] = (
                clients.caps - other.descent.best_multipliers / clients.weights
            )
        elif not other.is_met():
            return
        self._favoured = other.ranked_shortlist()
        self.effort = BOUND.warm_effort

    def _begin_with_thresholds(self, prices: Prices, clients: Clients | None, subproblem: Subproblem) -> None:
        thresholds, self._first_thresholds = self._first_thresholds, None
        if thresholds is not None and clients is not None:
            points, weights, caps = clients
            others = weights * np.maximum(caps - thresholds[points], 0)
            prices.start = prices.better_start(others, subproblem.shortlist)

    def fit_in(self, seconds: float) -> None:
        self._finder.fit_in(seconds)

    def deepen(self, seconds: float, work: float, tick: Callable[[], None]) -> None:
        """A larger sample, or all points. It replaces the last, since the better of two would fail more."""
        if not self.source.is_large:
            super().deepen(seconds, work, tick)
        elif self._finder.grow_into(seconds):
            ends = perf_counter() + seconds
            self._subproblem = None
            self._step_work = 0
            self.tighten(work, tick)
            self.tighten(min(max(ends - perf_counter(), 0) * 5e8, 1000 * self._step_work), tick)

    def tighten(self, work: float, tick: Callable[[], None] = lambda: None) -> None:
        """Go on from the best prices so far."""
        if self.is_met() or (self.descent is not None and work < BOUND.fewest_steps * self._step_work / 2):
            return
        if self._subproblem is None or self._is_worth_a_pass(work):
            self._subproblem = self._new_subproblem(work, tick)
        self._descend(self._subproblem, work, tick)
        if self._subproblem.pairs.is_complete and not (self.is_met() or self.is_close_enough()):
            # Where the points differ much in weight, a few steps do more below caps.
            self._subproblem = self._new_subproblem(work, tick)
            self._descend(self._subproblem, work, tick)

    def _descend(self, subproblem: Subproblem, work: float, tick: Callable[[], None]) -> None:
        prices = self._prices(subproblem)
        if self.descent is not None:
            prices.resume(self.descent.best_multipliers, self._scales)
        elif self._scales is not None:
            prices.resume(np.zeros(len(self._scales)), self._scales)
        else:
            self._begin_with_thresholds(prices, self._clients, subproblem)
        self._step_work = prices.work + _choosing_work(subproblem.allowed)
        steps = int(min(max(work / self._step_work, BOUND.fewest_steps), BOUND.most_steps))
        is_brief = self.descent is None and self._is_interactive
        if is_brief:
            steps = min(steps, BOUND.brief_steps)
        may_leave_gap = is_brief and self.source.item_count >= BOUND.fewest_unproven_items
        enough = self.value + self._small_gap() if may_leave_gap else -math.inf
        target = None if self._has_all_pairs else prices.good_net_value
        for descent in self._steps(prices.descent(subproblem.shortlist), target, steps, tick):
            if self.descent is None or descent.bound <= self.descent.bound:
                self.descent = descent
                if self._has_all_pairs:
                    self.lower_to(descent.bound + SUM_ERROR * self._mass)
                    descent.settled |= descent.bound < enough or self.is_met()
        self._sampled_bound = math.inf
        if not self._has_all_pairs and self.descent is not None:
            self._sampled_bound = self._for_all_pairs(self.descent, self.descent.bound)

    def _prices(self, subproblem: Subproblem) -> Prices:
        pairs = subproblem.pairs
        return Prices(pairs.savings, -pairs.base, positions_in(pairs.items, self.good), pairs.bonus)

    def _steps(
        self, descent: Descent, target: float | None, steps: int, tick: Callable[[], None]
    ) -> Iterator[Descent]:
        """Towards the target, or else the best value known, which another thread may raise."""
        while descent.steps < steps and not descent.settled:
            tick()
            descent.step(self.value if target is None else target, steps)
            self.queries += descent.shortlist.allowed.n
            yield descent

    @property
    def _is_interactive(self) -> bool:
        source = self.source
        return (
            source.instance.bonus is not None and source.point_count * source.item_count <= BOUND.brief_pairs
        )

    def is_close_enough(self) -> bool:
        return self._is_interactive and self.bound - self.value <= self._small_gap()

    def _small_gap(self) -> float:
        """The gap that is shown goes by the loss or the value, whichever is less."""
        value = self.task.objective.offset + self.value
        return BOUND.brief_gap * min(self.source.instance.total(self.good), abs(value))

    def _is_worth_a_pass(self, work: float) -> bool:
        """The caps come from the good set, so a much better one calls for new ones."""
        source = self.source
        is_stale = not source.is_large and self.value - self._value_at_pass > 0.5 * (self.bound - self.value)
        a_pair = 0.5 + source.instance.similarity.entry_cost / 60
        return is_stale and work > source.point_count * source.item_count * a_pair

    def _new_subproblem(self, work: float, tick: Callable[[], None]) -> Subproblem:
        self._scales = None
        is_warm = self.effort < 1
        tries_complete = self._subproblem is None and self._is_interactive and not is_warm
        pilot = partial(self._pilot, tick)
        start = Start(self.good, self.value, is_warm, tries_complete, self._favoured_places, pilot)
        clients, subproblem, self._sample, self._missed = self._finder.find(start, work)
        self._clients = clients
        self.descent = None
        self._mass = float(np.abs(clients.weights * clients.caps).sum()) + max(map(abs, self._bonuses))
        self._value_at_pass = self.value
        self.queries += self.source.item_count
        return subproblem

    def _favoured_places(self, size: int) -> Items:
        items = self.source.items
        of_smaller_k = items[positions_in(items, self._favoured[: 2 * size])]
        if self._subproblem is None:
            return of_smaller_k
        return np.concatenate([self.source.places(self.ranked_shortlist()[:size]), of_smaller_k])

    def _pilot(self, tick: Callable[[], None], clients: Clients, some: Subproblem, steps: int) -> Floats:
        """The prices that suit only some of the items."""
        prices = self._prices(some)
        self._begin_with_thresholds(prices, clients, some)
        *_, descent = self._steps(prices.descent(some.shortlist), prices.good_net_value, steps, tick)
        self._scales = prices.scale
        return descent.best_multipliers

    def improve(self, items: Items, value: float) -> None:
        if value > self.value:
            self.good, self.value = items, value

    def contenders(self) -> Items:
        allowed = self.task.allowed
        descent = self.descent
        if descent is None or not self._has_all_pairs:
            return allowed.candidates
        profits = np.full(allowed.n, descent.shortlist.outside)
        profits[descent.shortlist.items] = descent.profits
        return allowed.candidates[
            self._could_improve(descent, profits[allowed.candidates], SUM_ERROR * self._mass)
        ]


def _choosing_work(allowed: Allowed) -> float:
    """What a budget or quotas add to a step."""
    return 0 if allowed.is_plain else 200_000 + 100 * allowed.n
