"""Polish for facility location: swaps among a few promising items, priced on the pairs that are near."""

import math
import threading
from itertools import count
from time import perf_counter

import numpy as np

from submax.bounds.certificate import Certificate
from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.facility.near import Pairs
from submax.facility.source import Subproblem
from submax.facility.subproblems import Subproblems
from submax.facility.tuning import SEARCH, SWAPS
from submax.kernels.search.swaps import Swaps
from submax.oracle.monitor import Monitor
from submax.polish.crossover import crossover
from submax.polish.search import LAST_SECONDS, on_every_core
from submax.support.arrays import Items, positions_in, without
from submax.support.cores import tick


class SwapSearch:
    """A `Search`. On a large table all of the default's work is in `begin`."""

    def __init__(
        self, task: Task[Formula], subproblems: Subproblems, monitor: Monitor, seed: int, exact_size: bool
    ) -> None:
        self.task = task
        self.subproblems = subproblems
        self.monitor = monitor
        self.queries = 0
        self._exact_size = exact_size
        self._certificate: Certificate | None = None
        self._local_optimum: Items | None = None  # a set that no single swap improves
        self._seeds = count(seed << 20)
        self._lock = threading.Lock()

    def begin(self, is_warm: bool = False) -> None:
        """Descend to a set that no single swap improves, as far as the first subproblems can tell."""
        monitor = self.monitor
        if self.task.allowed.room == 0:
            return
        subproblems = self.subproblems.for_first_descent()
        members = subproblems.coarsely_improved(self._topped_up(monitor.best), self._descended)
        effort = SEARCH.warm_effort if is_warm and not subproblems.is_large else 1
        start = monitor.best
        favoured = start[:0]
        for turn in range(1, SEARCH.most_rounds + 1):
            subproblem = subproblems.around(members, favoured, effort, start)
            before = monitor.best_value if start is monitor.best else self.task.objective.net_value(start)
            found, net_value = self._offer(self._descended(subproblem, members))
            if subproblem.pairs.is_complete and subproblem.allowed.is_plain:
                self._local_optimum = found
            share = SEARCH.small_gain if turn < subproblems.cheap_rounds else subproblems.large_gain
            enough = share * abs(monitor.best_value)
            # Where members crowd together, caps hide what it costs to move them all. Another round sees it.
            is_setback = subproblems.is_large and net_value < monitor.best_value - enough
            if net_value - before <= enough and not is_setback:
                return
            start = found if is_setback else monitor.best
            favoured = monitor.best if is_setback else start[:0]
            members = self._topped_up(start)

    def _topped_up(self, members: Items) -> Items:
        """With few members every pair would be near. Swaps drop any that do harm."""
        if len(members) == self.task.allowed.k:
            return members
        return self.subproblems.topped_up(members, np.random.default_rng(next(self._seeds)))

    def _around_best(self, certificate: Certificate | None, effort: float) -> Subproblem:
        favoured = certificate.ranked_shortlist() if certificate else self.monitor.best[:0]
        return self.subproblems.around(self.monitor.best, favoured, effort)

    def briefly(self, certificate: Certificate, work: float) -> None:
        self._certificate = certificate
        if self.subproblems.is_large or not (certificate.guides or certificate.descent):
            return
        if not certificate.is_close_enough():
            self._anneal_briefly(certificate, work)
        self._descend_fully(certificate)

    def _anneal_briefly(self, certificate: Certificate, work: float) -> None:
        subproblem = self._around_best(certificate, work / SWAPS.effort_work)
        for temperature in SWAPS.temperatures[:2]:
            self._anneal(subproblem, self._rounded(subproblem, certificate), temperature, 0.15 * work)
            self._anneal(subproblem, self.monitor.best, temperature, 0.15 * work)
            certificate.tighten(0.2 * work, self._show)
            if certificate.is_met():
                return

    def _descend_fully(self, certificate: Certificate) -> None:
        """Until no swap improves the set. So far only the promising items were tried, under stale caps."""
        monitor = self.monitor
        before = self._local_optimum
        while before is not monitor.best and not certificate.is_met():
            before = monitor.best
            contenders = certificate.contenders()
            if certificate.effort < 1 and len(contenders) > SEARCH.warm_contenders:
                contenders = np.intersect1d(
                    contenders, certificate.ranked_shortlist()[: SEARCH.warm_contenders]
                )
            for items in self.subproblems.batches(before, contenders):
                start = monitor.best
                subproblem = self.subproblems.with_items(start, items)
                found, _ = self._offer(self._descended(subproblem, start))
                if monitor.best is start and found is not start:
                    # The caps hold for one swap, and have misled the later ones.
                    self._offer(self._after_one_swap(subproblem, start))

    def _after_one_swap(self, subproblem: Subproblem, start: Items) -> Items:
        swaps = self._swaps(subproblem, start)
        before = swaps.best_value
        while swaps.best_value == before and not swaps.sweep(0, SWAPS.least_gain * abs(before), 1):
            pass
        return subproblem.pairs.items[swaps.best_members()]

    def until_deadline(self, certificate: Certificate, work: float, jobs: int) -> None:
        """Ever longer runs on every core, among ever more items, while the bound improves too."""
        monitor = self.monitor
        span = monitor.deadline - perf_counter()
        self._certificate = certificate
        if self.subproblems.is_large:
            self.widen(None, perf_counter() + span / 5, math.inf)
            certificate.deepen(0.8 * (monitor.deadline - perf_counter()), work, self._show)
            self.widen(certificate, monitor.deadline, span / 10)
            return

        def worker(number: int) -> None:
            run_work = work
            if number == 0:
                certificate.deepen(span / (2 if jobs > 1 else 3), work, self._show)
            for turn in count(number):
                if certificate.is_met():
                    return
                left = monitor.deadline - perf_counter() - LAST_SECONDS
                run_work = max(min(1.5 * run_work, 0.7 * left * 1e9, span / 30 * 1e9), 1e6)
                subproblem = self._around_best(certificate, run_work / SWAPS.effort_work * (1 + turn % 2))
                start = self._rounded(subproblem, certificate) if turn % 3 else monitor.best
                self._anneal(subproblem, start, SWAPS.temperatures[turn % len(SWAPS.temperatures)], run_work)

        on_every_core(worker, jobs, monitor)

    def widen(self, certificate: Certificate | None, ends: float, most_seconds: float) -> None:
        """Rounds on a large table, each on more rows and more candidates."""
        effort = 1.0
        seconds = 0.0
        while not self._is_met() and (perf_counter() + 2.5 * seconds < ends or ends == self.monitor.deadline):
            started = perf_counter()
            if 2.5 * seconds < min(ends - started, most_seconds):
                effort = min(1.5 * effort, SEARCH.most_effort)
            subproblem = self._around_best(certificate, effort)
            self._anneal(
                subproblem, self.monitor.best, SWAPS.temperatures[0], (perf_counter() - started) * 1e9
            )
            seconds = perf_counter() - started

    def _is_met(self) -> bool:
        return self._certificate is not None and self._certificate.is_met()

    def _swaps(self, subproblem: Subproblem, start: Items) -> Swaps:
        pairs, allowed = subproblem
        at = positions_in(pairs.items, start)
        members = np.concatenate([allowed.included, without(at, allowed.included)])
        tracker = None
        if not allowed.is_plain:
            # Another thread may have found the start, and the pairs may lack some of it.
            members = members if allowed.allows(members) else allowed.first_set()
            tracker = allowed.tracker(members)
        seed = next(self._seeds) % 2**63
        fixed = len(allowed.included)
        return Swaps(pairs.savings, members, fixed, allowed.k, seed, pairs.bonus, self._exact_size, tracker)

    def _descended(self, subproblem: Subproblem, start: Items) -> Items:
        swaps = self._swaps(subproblem, start)
        before = swaps.best_value
        _descend(swaps, subproblem)
        with self._lock:
            self.queries += swaps.asked
        least = SEARCH.least_valued_gain * abs(self.monitor.best_value)
        if self.subproblems.is_large and start is self.monitor.best and swaps.best_value - before < least:
            return start
        return subproblem.pairs.items[swaps.best_members()]

    def _anneal(self, subproblem: Subproblem, start: Items, temperature: float, work: float) -> None:
        if self._is_met():
            return
        pairs, allowed = subproblem
        swaps = self._swaps(subproblem, start)
        _descend(swaps, subproblem)
        _cool(swaps, subproblem, temperature * swaps.typical_loss(), work)
        with self._lock:
            self.queries += swaps.asked
        found = swaps.best_members()
        best = positions_in(pairs.items, self.monitor.best)
        mixed = crossover(pairs.savings, pairs.bonus, best if len(best) == len(found) else found, found)
        is_allowed = allowed.is_plain or allowed.allows(mixed)
        self._offer(self._descended(subproblem, pairs.items[mixed if is_allowed else found]))

    def _rounded(self, subproblem: Subproblem, certificate: Certificate) -> Items:
        """The items that the prices favour most. Swaps fill the last places better."""
        pairs, allowed = subproblem
        likeliest = certificate.likeliest_items()
        if likeliest is None:
            return self.monitor.best
        at = positions_in(pairs.items, likeliest)
        if not allowed.is_plain:
            return pairs.items[allowed.completed(allowed.fitting(at))]
        is_too_few = self._exact_size and len(at) < allowed.room
        return self.monitor.best if is_too_few else pairs.items[at[: allowed.room]]

    def _offer(self, items: Items) -> tuple[Items, float]:
        """Return the set as it was valued, and its net value."""
        if np.array_equal(np.sort(items), np.sort(self.monitor.best)):
            return self.monitor.best, self.monitor.best_value
        items = self.subproblems.ordered(items)
        net_value = self.task.objective.net_value(items)
        with self._lock:
            if net_value > self.monitor.best_value + 1e-13 * abs(net_value):
                self.monitor.offer(items, net_value)
                if self._certificate is not None:
                    self._certificate.improve(items, net_value)
        return items, net_value

    def _show(self) -> None:
        if self._certificate is not None:
            self.monitor.bound = self._certificate.bound
        self.monitor.tick()


def _shadow_price(swaps: Swaps, allowed: Allowed) -> tuple[float, float]:
    """Of a unit of the budget, and that over a usual cost. Both are 0 if there is no budget."""
    if allowed.is_plain or allowed.limits is None or not allowed.limits.has_budget:
        return 0, 0
    price, cost = swaps.shadow_price()
    return price, price / (cost or 1)


def _descend(swaps: Swaps, subproblem: Subproblem, price: float | None = None) -> None:
    """A budget is at first only charged for, and then ever more firmly held."""
    shadow_price, slope = _shadow_price(swaps, subproblem.allowed)
    if slope:
        price = shadow_price if price is None else price
        for share in SWAPS.penalty_slopes:
            swaps.charge_for_budget(price, share * slope)
            _sweep_down(swaps, subproblem.pairs, 3)
            price = swaps.marginal_rate
    if price is not None:
        swaps.charge_for_budget(0, math.inf)
    _sweep_down(swaps, subproblem.pairs, SWAPS.most_descent_sweeps)


def _cool(swaps: Swaps, subproblem: Subproblem, first: float, work: float) -> None:
    """Anneal from the first temperature, and then descend."""
    stages = int(min(work / _sweep_work(subproblem.pairs), max(30, work / SWAPS.stage_work)))
    price, slope = _shadow_price(swaps, subproblem.allowed)
    for temperature in first * np.linspace(1, 0.05, stages if stages >= 8 else 0):
        if slope:
            swaps.charge_for_budget(price, SWAPS.penalty_slopes[2] * slope)
        swaps.sweep(temperature, SWAPS.least_gain * abs(swaps.value), work / stages)
        if slope:
            price += (swaps.marginal_rate - price) / 2
        tick()
    _descend(swaps, subproblem, price if slope else None)


def _sweep_down(swaps: Swaps, pairs: Pairs, sweeps: int) -> None:
    limit = swaps.work + sweeps * _sweep_work(pairs)
    while swaps.work < limit and not swaps.sweep(0, SWAPS.least_gain * abs(swaps.value), SWAPS.stage_work):
        tick()


def _sweep_work(pairs: Pairs) -> float:
    return 2.5 * len(pairs.savings.columns) + 25 * len(pairs.items) + 1
