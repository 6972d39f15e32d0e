"""The certificate of facility location. It works on costs, and only on the pairs that are near."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from time import perf_counter
from typing import NamedTuple

import numpy as np

from submax.bounds.certificate import Certificate
from submax.bounds.relaxation import Descent
from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.facility.bound.clients import ClientSample, Margins
from submax.facility.bound.missed import MissedPairs, checks_within, misses_much
from submax.facility.bound.prices import Prices
from submax.facility.candidates import pool_around, spread_among
from submax.facility.graph import side_by_side
from submax.facility.near import Clients, PairEstimate, estimate_pairs, probes_for
from submax.facility.source import RowSource, Subproblem
from submax.facility.tuning import BOUND
from submax.similarity.search.cells import CellNumbers
from submax.similarity.search.trees import has_few_dimensions
from submax.support.arrays import Flags, Floats, Items, as_items, positions_in

SUM_ERROR = 1e-13  # as a share of the sum of the caps


class FoundPairs(NamedTuple):
    clients: Clients
    subproblem: Subproblem
    probes: CellNumbers | None  # the cells that each client was compared with; None for all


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
        self._pass_work = source.pass_work
        self._work_a_second = 7.5e8  # until a pass has been timed
        self._seed = seed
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

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng([self._seed, 1])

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
        self._pass_work = min(self._pass_work, 0.5 * seconds * self._work_a_second)

    def deepen(self, seconds: float, work: float, tick: Callable[[], None]) -> None:
        """A larger sample, or all points. It replaces the last, since the better of two would fail more."""
        pass_work = 0.6 * seconds * self._work_a_second
        if not self.source.is_large:
            super().deepen(seconds, work, tick)
        elif pass_work > 1.5 * self._pass_work:
            ends = perf_counter() + seconds
            self._pass_work = pass_work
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
        subproblem = self._subproblem
        prices = self._prices(subproblem)
        if self.descent is not None:
            prices.resume(self.descent.best_multipliers, self._scales)
        elif self._scales is not None:
            prices.resume(np.zeros(len(self._scales)), self._scales)
        else:
            self._begin_with_thresholds(prices, self._clients, subproblem)
        self._step_work = prices.work + _choosing_work(subproblem.allowed)
        steps = int(min(max(work / self._step_work, BOUND.fewest_steps), BOUND.most_steps))
        if self.descent is None and self._is_interactive:
            steps = min(steps, BOUND.brief_steps)
        target = None if self._has_all_pairs else prices.good_net_value
        for descent in self._steps(prices.descent(subproblem.shortlist), target, steps, tick):
            if self.descent is None or descent.bound <= self.descent.bound:
                self.descent = descent
                if self._has_all_pairs:
                    self.lower_to(descent.bound + SUM_ERROR * self._mass)
                    descent.settled |= self.is_met()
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
    def _is_flat(self) -> bool:
        """In few dimensions neighbouring items save almost the same, so that a pilot must be exact."""
        return self.source.is_large and has_few_dimensions(self.source.instance.similarity)

    @property
    def _is_interactive(self) -> bool:
        source = self.source
        return (
            source.instance.bonus is not None and source.point_count * source.item_count <= BOUND.brief_pairs
        )

    def is_close_enough(self) -> bool:
        gap = self.bound - self.value
        return self._is_interactive and gap <= BOUND.brief_gap * self.source.instance.total(self.good)

    def _is_worth_a_pass(self, work: float) -> bool:
        """The caps come from the good set, so a much better one calls for new ones."""
        source = self.source
        is_stale = not source.is_large and self.value - self._value_at_pass > 0.5 * (self.bound - self.value)
        a_pair = 0.5 + source.instance.similarity.entry_cost / 60
        return is_stale and work > source.point_count * source.item_count * a_pair

    def _new_subproblem(self, work: float, tick: Callable[[], None]) -> Subproblem:
        self._scales = self._sample = self._missed = None
        clients, subproblem, probes = self._pairs_of_graph() or self._pairs_of_pass(work, tick)
        if probes is not None:
            similarity = self.source.instance.similarity
            draws = checks_within(similarity, self.source.item_count, self._pass_work)
            self._missed = MissedPairs.of(similarity, clients, self.source.items, probes, draws, self._random)
        self._clients = clients
        self.descent = None
        self._mass = float(np.abs(clients.weights * clients.caps).sum()) + max(map(abs, self._bonuses))
        self._value_at_pass = self.value
        self.queries += self.source.item_count
        return subproblem

    def _pairs_of_graph(self) -> FoundPairs | None:
        """Those that the search has found, unless they miss much and all pairs are affordable."""
        source = self.source
        graph = source.take_graph()
        if graph is None:
            return None
        clients, _, probes = graph
        if probes is not None:
            similarity = source.instance.similarity
            estimate = estimate_pairs(similarity, clients, source.items, np.sort(self.good))
            if self._can_prove(clients, estimate) and misses_much(
                similarity, clients, source.items, probes, self._random
            ):
                return None
        return FoundPairs(clients, source.graph_subproblem(graph), probes)

    def _pairs_of_pass(self, work: float, tick: Callable[[], None]) -> FoundPairs:
        source = self.source
        wanted = self._pass_work / BOUND.work_a_pair if source.is_large else work / BOUND.fewest_steps
        takes_all = source.is_large and source.is_sample_too_small(self.good, self._pass_work)
        wanted = max(wanted, BOUND.easy_pairs, takes_all * BOUND.pairs_a_client * source.point_count)
        most = min(wanted, source.most_pairs, BOUND.most_pairs)
        if self.effort < 1 and not source.is_large:
            most = min(most, BOUND.warm_pairs)
        sample = source.clients(self.good, self._pass_work) if source.is_large and not takes_all else None
        members = np.sort(source.places(self.good))
        clients = self._all_clients(members, most) if sample is None else sample.clients
        is_proxy = None if sample is None else sample.is_proxy
        similarity = source.instance.similarity
        estimate = estimate_pairs(similarity, clients, source.items, members)
        all_pairs = len(clients.points) * source.item_count
        probes = None
        if takes_all and not self._can_prove(clients, estimate):
            probes = probes_for(
                similarity, clients, source.items, members, self._pass_work / source.point_count
            )
        if is_proxy is None or not is_proxy.any():
            clients, probes = side_by_side(source.instance, clients, probes)
        if estimate.density * all_pairs > most:
            size = int(most / 3 / (estimate.density * len(clients.points))) // 2 + 1
            size = min(size * (BOUND.flat_factor if self._is_flat else 1), len(source.items))
            clients = self._with_piloted_caps(clients, members, is_proxy, probes, size, tick)
        started = perf_counter()
        if probes is None:
            subproblem = source.pairs_with_all(clients, members, is_proxy, most)
            self._work_a_second = estimate.work(similarity) * all_pairs / (perf_counter() - started)
        else:
            subproblem = source.lowest_pairs(clients, source.items, members, None, most, probes)
        self._sample = sample if sample is not None and sample.draws else None
        return FoundPairs(clients, subproblem, probes)

    def _can_prove(self, clients: Clients, estimate: PairEstimate) -> bool:
        """Whether all pairs of these clients cost little more than the pass may."""
        source = self.source
        work = estimate.work(source.instance.similarity) * len(clients.points) * source.item_count
        return work <= BOUND.all_pairs_factor * self._pass_work

    def _all_clients(self, members: Items, most: float) -> Clients:
        """With the deepest caps that leave few pairs, as the best set may differ much from the good one."""
        source = self.source
        instance = self.source.instance
        if source.is_large:
            costs = instance.roughly_nearest(members, 2)
            margins = Margins.of(costs[:, 0])
            # A member's own row costs nothing, and under another set as much as any.
            np.maximum(costs[:, 0], margins.far, out=costs[:, 0])
            return instance.clients(margins.caps(costs), self.value)
        all_pairs = source.point_count * source.item_count
        for caps in instance.nearest(members).costs.T[:0:-1]:
            clients = instance.clients(caps, self.value)
            if all_pairs <= BOUND.easy_pairs / 6:
                break
            if (
                estimate_pairs(instance.similarity, clients, source.items, members).density * all_pairs
                <= most / 6
            ):
                break
        return clients

    def _with_piloted_caps(
        self,
        clients: Clients,
        members: Items,
        is_proxy: Flags | None,
        probes: CellNumbers | None,
        size: int,
        tick: Callable[[], None],
    ) -> Clients:
        """Too many pairs are near. Prices that suit some of the items show how far the caps can fall."""
        source = self.source
        items = self.source.items
        some = items[:: len(items) // BOUND.pilot_items + 1]
        central = pool_around(
            source.instance, members, clients.points, clients.weights, some, size, self._random
        )
        pool = [members, central, spread_among(source.instance, clients.points, some, size, self._random)]
        if self._subproblem is not None:
            pool.append(source.places(self.ranked_shortlist()[:size]))
        pool.append(items[positions_in(items, self._favoured[: 2 * size])])
        pilot = source.lowest_pairs(
            clients, as_items(np.unique(np.concatenate(pool))), members, is_proxy, np.inf, probes
        )
        prices = self._prices(pilot)
        self._begin_with_thresholds(prices, clients, pilot)
        steps = BOUND.fewest_steps * (BOUND.flat_factor if self._is_flat else 1)
        steps = BOUND.warm_steps if self.effort < 1 else steps
        *_, descent = self._steps(prices.descent(pilot.shortlist), prices.good_net_value, steps, tick)
        self._scales = prices.scale
        return clients._replace(caps=clients.caps - descent.best_multipliers / clients.weights)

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
