"""The certificate of facility location. It works on costs, and only on the pairs that are near."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from submax.bounds.certificate import Certificate
from submax.bounds.shortlist import Shortlist
from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.facility.candidates import pool_around
from submax.facility.clients import Margins, Sample
from submax.facility.instance import FacilityInstance
from submax.facility.near import Clients, Pairs, near_pairs, survey
from submax.facility.prices import Prices
from submax.support.arrays import Floats, Items, as_items, positions_in

# The default pass over a large table, in multiplications: this, and this many products for each row.
PASS_WORK, PASS_PRODUCTS = 1.5e11, 1500
FEWEST_DRAWS, MOST_DRAWS = 500, 200_000
EASY_PAIRS, MOST_PAIRS, BYTES_A_PAIR = 3e6, 2.5e7, 40
STEPS, MOST_STEPS = 50, 4000  # of a descent: at least, and at most
PILOT_ROWS = 200_000
BRIEF_STEPS, BRIEF_PAIRS, BRIEF_GAP = 32, 250_000, 0.006
SUM_ERROR = 1e-13  # as a share of the sum of the caps


class FacilityCertificate(Certificate):
    """Each point's cost is capped, which only lowers a set's cost. Few pairs lie below the caps.

    On a large table the points are a sample, and the bound is statistical.
    """

    def __init__(
        self, task: Task[Formula], instance: FacilityInstance, good: Items, memory: float, seed: int
    ) -> None:
        super().__init__(task, good)
        self.instance, self.guides = instance, not instance.is_large
        similarity = instance.similarity
        self._bonuses = (0.0, 0.0)  # the least and the most of an allowed set
        if instance.bonus is not None:
            self._bonuses = (
                -task.allowed.best_under(-instance.bonus).total,
                task.allowed.best_under(instance.bonus).total,
            )
        self.lower_to(instance.total_weight * (similarity.top - similarity.unserved) + self._bonuses[1])
        self.pairs: Pairs | None = None
        self.pass_work = PASS_WORK + PASS_PRODUCTS * similarity.items * (similarity.entry_cost + 24)
        self.pace = 3e10  # multiplications a second, until a pass has been timed
        self._items = task.allowed.choosable()
        self._room_for_pairs = float(np.clip(memory / BYTES_A_PAIR, EASY_PAIRS, MOST_PAIRS))
        self._random = np.random.default_rng([seed, 1])
        self._sample: Sample | None = None
        self._stakes: Floats | None = None  # from a pilot, whose prices have gone into the caps
        self._sampled_bound = math.inf
        self._base, self._anchor_value, self._step_work = 0.0, -math.inf, 0.0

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
        return 4 * numerics.precision * abs(self.value) + min(
            2 * SUM_ERROR * self._base, 1e-9 * abs(self.value)
        )

    def is_met(self) -> bool:
        return self.proven_optimal or super().bound <= self.value + self.tolerance

    @property
    def slack(self) -> float:
        return 0.0

    def fit_in(self, seconds: float) -> None:
        if self.instance.is_large:
            self.pass_work = min(self.pass_work, 0.5 * seconds * self.pace)

    def deepen(self, seconds: float, work: float, tick: Callable[[], None]) -> None:
        """A larger sample, or all points. It replaces the last, since the better of two would fail more."""
        if not self.instance.is_large:
            super().deepen(seconds, work, tick)
        elif 0.6 * seconds * self.pace > 1.5 * self.pass_work:
            ends, self.pass_work, self.pairs = perf_counter() + seconds, 0.6 * seconds * self.pace, None
            self._step_work = 0
            self.tighten(work, tick)
            self.tighten(min(max(ends - perf_counter(), 0) * 5e8, 1000 * self._step_work), tick)

    def tighten(self, work: float, tick: Callable[[], None] = lambda: None) -> None:
        """Go on from the best prices so far."""
        if self.is_met():
            return
        # The caps come from the good set, so a much better one is worth another pass.
        is_stale = self.guides and self.value - self._anchor_value > 0.5 * (self.bound - self.value)
        if self.descent is not None and work < STEPS * self._step_work / 2:
            return
        if self.pairs is None or (is_stale and work > self.pass_cost):
            self._find_pairs(work, tick)
        pairs, sample = self.pairs, self._sample
        assert pairs is not None
        prices = Prices(pairs.savings, -pairs.base, positions_in(pairs.items, self.good), pairs.bonus)
        if self.descent is not None:
            prices.resume(self.descent.best_multipliers, self._stakes)
        elif self._stakes is not None:
            prices.resume(np.zeros(pairs.savings.width), self._stakes)
        self._step_work = prices.work + _choosing_work(self.task.allowed, len(pairs.items))
        descent = prices.descent(self._shortlist_of(pairs))
        steps = int(min(max(work / self._step_work, STEPS), MOST_STEPS))
        if self.descent is None and self._is_interactive:
            steps = min(steps, BRIEF_STEPS)
        while descent.steps < steps and not descent.settled:
            tick()
            descent.step(self.value if sample is None else prices.good_net_value, steps)
            self.queries += len(pairs.items)
            if self.descent is None or descent.bound <= self.descent.bound:
                self.descent = descent
                if sample is None:
                    self.lower_to(descent.bound + SUM_ERROR * self._base)
                    descent.settled |= self.is_met()
        if sample is not None and self.descent is not None:
            self._sampled_bound = -sample.least_cost(-self.descent.bound, self._bonuses)
        elif sample is None:
            self._sampled_bound = math.inf

    @property
    def _is_interactive(self) -> bool:
        """A few hundred rows with scores are the hits of a search, for which someone waits."""
        return (
            self.instance.bonus is not None
            and self.instance.similarity.points * len(self._items) <= BRIEF_PAIRS
        )

    def is_close_enough(self) -> bool:
        return self._is_interactive and self.bound - self.value <= BRIEF_GAP * self.instance.total(self.good)

    @property
    def pass_cost(self) -> float:
        """Of a pass over all pairs, in units of work."""
        similarity = self.instance.similarity
        return similarity.points * len(self._items) * (0.5 + similarity.entry_cost / 60)

    def _find_pairs(self, work: float, tick: Callable[[], None]) -> None:
        similarity, members = self.instance.similarity, np.sort(self.good)
        most = float(np.clip(work / STEPS, EASY_PAIRS, self._room_for_pairs))
        if self.instance.is_large:
            most = float(np.clip(self.pass_work / 4e4, EASY_PAIRS, self._room_for_pairs))
        clients, sample = self._clients(members, most)
        found, self._stakes = survey(similarity, clients, self._items, members), None
        if found.density * len(clients.points) * len(self._items) > most:
            clients = self._with_piloted_caps(clients, members, sample, most / 3, tick)
        started = perf_counter()
        pairs = self._near(clients, self._items, members, sample, most)
        done = found.work(similarity) * len(clients.points) * len(self._items)
        self.pace = done / (perf_counter() - started)
        self.pairs, self._sample, self.descent = pairs, sample, None
        self._base, self._anchor_value = float(np.abs(clients.weights * clients.caps).sum()), self.value
        self._base += max(map(abs, self._bonuses))
        self.queries += len(self._items)

    def _near(
        self, clients: Clients, items: Items, members: Items, sample: Sample | None, most: float
    ) -> Pairs:
        is_proxy = sample and sample.is_proxy
        return near_pairs(
            self.instance.similarity,
            clients,
            items,
            members,
            most=most,
            lowest=True,
            is_proxy=is_proxy,
            bonus=self.instance.bonus,
            lists_all=not self.task.allowed.is_plain,
        )

    def _shortlist_of(self, pairs: Pairs) -> Shortlist:
        return Shortlist(pairs.items, self.task.allowed.among(pairs.items), pairs.outside)

    def _clients(self, members: Items, most: float) -> tuple[Clients, Sample | None]:
        instance, similarity = self.instance, self.instance.similarity
        costs = instance.nearest(members).costs
        all_pairs = similarity.points * len(self._items)
        if not instance.is_large:
            # The deepest caps that leave few pairs, since the best set may differ much from the good one.
            for caps in costs.T[:0:-1]:
                everyone = instance.clients(caps, self.value)
                if all_pairs <= EASY_PAIRS / 6:
                    break
                if survey(similarity, everyone, self._items, members).density * all_pairs <= most / 6:
                    break
            return everyone, None
        everyone = instance.clients(Margins.of(costs[:, 0]).caps(costs), self.value)
        row_work = survey(similarity, everyone, self._items, members).work(similarity) * len(self._items)
        draws = int(self.pass_work / row_work)
        if draws >= 0.75 * len(everyone.points) or not everyone.caps.any():
            return everyone, None
        draws = min(max(draws, FEWEST_DRAWS), MOST_DRAWS)
        sample = Sample.of(everyone, draws, self.task.allowed.k * similarity.is_own_points, self._random)
        return sample.clients, sample

    def _with_piloted_caps(
        self, clients: Clients, members: Items, sample: Sample | None, most: float, tick: Callable[[], None]
    ) -> Clients:
        """Too many pairs are near. Prices that suit some of the items show how far the caps can fall."""
        instance, items = self.instance, self._items
        density = survey(instance.similarity, clients, items, members).density
        size = min(int(most / (density * len(clients.points))) // 2 + 1, len(items))
        some = items[:: len(items) // PILOT_ROWS + 1]
        central = pool_around(instance, members, clients.points, clients.weights, some, size, self._random)
        pool = [members, central, self._random.choice(items, size, replace=False)]
        if self.pairs is not None:
            pool.append(self.ranked_shortlist()[:size])
        pairs = self._near(clients, as_items(np.unique(np.concatenate(pool))), members, sample, np.inf)
        prices = Prices(pairs.savings, -pairs.base, positions_in(pairs.items, members), pairs.bonus)
        descent = prices.descent(self._shortlist_of(pairs))
        while descent.steps < STEPS and not descent.settled:
            tick()
            descent.step(prices.good_net_value, STEPS)
            self.queries += len(pairs.items)
        self._stakes = prices.scale
        return clients._replace(caps=clients.caps - descent.best_multipliers / clients.weights)

    def improve(self, items: Items, value: float) -> None:
        if value > self.value:
            self.good, self.value = items, value

    def contenders(self) -> Items:
        allowed, descent = self.task.allowed, self.descent
        if descent is None or self._sample is not None:
            return allowed.candidates
        scores = np.full(allowed.n, descent.shortlist.outside)
        scores[descent.shortlist.items] = descent.profits
        return allowed.candidates[
            self._could_improve(descent, scores[allowed.candidates], SUM_ERROR * self._base)
        ]


def _choosing_work(allowed: Allowed, items: int) -> float:
    """What a budget or quotas add to a step."""
    return 0 if allowed.is_plain else 200_000 + 100 * items
