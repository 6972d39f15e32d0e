"""Polish for facility location: swaps among a few promising items, priced on the pairs that are near."""

import math
import threading
from collections.abc import Callable
from itertools import count
from time import perf_counter
from typing import Protocol

import numpy as np

from submax.bounds.certificate import Certificate
from submax.constraints.task import Formula, Task
from submax.facility.near import Pairs
from submax.kernels.search.swaps import Swaps
from submax.oracle.monitor import Monitor
from submax.polish.crossover import crossover
from submax.polish.search import LAST_SECONDS, on_every_core
from submax.support.arrays import Items, as_items, positions_in
from submax.support.cores import tick

STAGE_WORK = 1e7
LEAST_GAIN = 1e-11  # of a swap, as a share of all savings
HEATS = (0.01, 0.05, 0.02, 0.1)  # the first temperature, as a share of what a member is missed by
SMALL_GAIN, LARGE_GAIN = 0.002, 0.2  # of a round, as a share of the net value
MOST_DESCENT_SWEEPS, MOST_ROUNDS = 30, 5
# By what share the charge for the budget rises when one usual member too many is bought, step by step.
STIFFENING = (0.03, 0.03, 0.1, 0.3, 1, 4)


class Ground(Protocol):
    """Where a search gets its pairs."""

    is_large: bool
    cheap_rounds: int  # of swaps, before there is a bound

    def approach(self, members: Items, improve: Callable[[Pairs, Items], Items]) -> Items: ...

    def around(
        self, members: Items, leads: Items | None, effort: float, valued: Items | None = None
    ) -> Pairs: ...

    def as_offered(self, members: Items) -> Items: ...


class SwapSearch:
    """A `Search`. On a large table all of the default's work is in `begin`."""

    def __init__(
        self, task: Task[Formula], ground: Ground, monitor: Monitor, seed: int, exact_size: bool
    ) -> None:
        self.task, self.ground, self.monitor = task, ground, monitor
        self.queries, self._exact_size = 0, exact_size
        self._certificate: Certificate | None = None
        self._seeds = count(seed << 20)
        self._lock = threading.Lock()

    def begin(self) -> None:
        """Descend to a set that no single swap improves, as far as the first pairs can tell."""
        monitor = self.monitor
        if self.task.allowed.room == 0:
            return
        members = self.ground.approach(self._topped_up(monitor.best), self._descended)
        for turn in range(1, MOST_ROUNDS + 1):
            before = monitor.best_value
            self._offer(self._descended(self.ground.around(members, None, 1, monitor.best), members))
            # A round that gains much began far from good sets, where its pairs say little.
            enough = SMALL_GAIN if turn < self.ground.cheap_rounds else LARGE_GAIN
            if monitor.best_value - before <= enough * abs(monitor.best_value):
                return
            members = self._topped_up(monitor.best)

    def _topped_up(self, members: Items) -> Items:
        """With few members every pair would be near. Swaps drop any that do harm."""
        allowed = self.task.allowed
        is_full = len(members) == allowed.k
        return members if is_full else allowed.topped_up(members, np.random.default_rng(next(self._seeds)))

    def briefly(self, certificate: Certificate, work: float) -> None:
        self._certificate = certificate
        if self.ground.is_large or certificate.is_close_enough():
            return
        pairs = self.ground.around(self.monitor.best, certificate.ranked_shortlist(), work / 6e8)
        for heat in HEATS[:2]:
            self._anneal(pairs, self._rounded(pairs, certificate), heat, 0.15 * work)
            self._anneal(pairs, self.monitor.best, heat, 0.15 * work)
            certificate.tighten(0.2 * work, self._show)
            if certificate.is_met():
                return

    def until_deadline(self, certificate: Certificate, work: float, jobs: int) -> None:
        """Ever longer runs on every core, among ever more items, while the bound improves too."""
        monitor, span = self.monitor, self.monitor.deadline - perf_counter()
        self._certificate = certificate
        if self.ground.is_large:
            self._widen(None, perf_counter() + span / 5, math.inf)
            certificate.deepen(0.8 * (monitor.deadline - perf_counter()), work, self._show)
            self._widen(certificate, monitor.deadline, span / 10)
            return

        def worker(number: int) -> None:
            effort = work
            if number == 0:
                certificate.deepen(span / (2 if jobs > 1 else 3), work, self._show)
            for turn in count(number):
                if certificate.is_met():
                    return
                left = monitor.deadline - perf_counter() - LAST_SECONDS
                effort = max(min(1.5 * effort, 0.7 * left * 1e9, span / 30 * 1e9), 1e6)
                pairs = self.ground.around(
                    monitor.best, certificate.ranked_shortlist(), effort / 6e8 * (1 + turn % 2)
                )
                start = self._rounded(pairs, certificate) if turn % 3 else monitor.best
                self._anneal(pairs, start, HEATS[turn % len(HEATS)], effort)

        on_every_core(worker, jobs, monitor)

    def _widen(self, certificate: Certificate | None, ends: float, most_seconds: float) -> None:
        """Rounds on a large table, each on more rows and more candidates."""
        effort, seconds = 1.0, 0.0
        while perf_counter() + 2.5 * seconds < ends or ends == self.monitor.deadline:
            started = perf_counter()
            effort *= 1.5 if 2.5 * seconds < min(ends - started, most_seconds) else 1
            leads = certificate.ranked_shortlist() if certificate else None
            pairs = self.ground.around(self.monitor.best, leads, effort)
            self._anneal(pairs, self.monitor.best, HEATS[0], (perf_counter() - started) * 1e9)
            seconds = perf_counter() - started

    def _swaps(self, pairs: Pairs, start: Items) -> Swaps:
        allowed = self.task.allowed
        members = np.concatenate([allowed.included, start[~np.isin(start, allowed.included)]])
        slots = positions_in(pairs.items, members)
        tracker = None
        if not allowed.is_plain:
            own = allowed.among(pairs.items)
            # Another thread may have found the start, and the pairs may lack some of it.
            slots = slots if own.allows(slots) else own.first_set()
            tracker = own.tracker(slots)
        return Swaps(
            pairs.savings,
            slots,
            len(allowed.included),
            allowed.k,
            next(self._seeds) % 2**63,
            pairs.bonus,
            self._exact_size,
            tracker,
        )

    def _going_rate(self, swaps: Swaps) -> tuple[float, float]:
        """What a unit of the budget is worth, and that over a usual cost. Both are 0 if there is none."""
        allowed = self.task.allowed
        if allowed.is_plain or allowed.limits is None or not allowed.limits.has_budget:
            return 0, 0
        rate, cost = swaps.shadow_price()
        return rate, rate / (cost or 1)

    def _descend(self, swaps: Swaps, pairs: Pairs, toll: float | None = None) -> None:
        """A budget is at first only charged for, and then ever more firmly held."""
        rate, slope = self._going_rate(swaps)
        if slope:
            toll = rate if toll is None else toll
            for stiffness in STIFFENING:
                swaps.charge_for_budget(toll, stiffness * slope)
                _sweep_down(swaps, pairs, 3)
                toll = swaps.marginal_rate
        if toll is not None:
            swaps.charge_for_budget(0, math.inf)
        _sweep_down(swaps, pairs, MOST_DESCENT_SWEEPS)

    def _descended(self, pairs: Pairs, start: Items) -> Items:
        swaps = self._swaps(pairs, start)
        self._descend(swaps, pairs)
        with self._lock:
            self.queries += swaps.asked
        return pairs.items[swaps.best_members()]

    def _anneal(self, pairs: Pairs, start: Items, heat: float, work: float) -> None:
        if self._certificate is not None and self._certificate.is_met():
            return
        swaps = self._swaps(pairs, start)
        self._descend(swaps, pairs)
        first = heat * swaps.typical_loss()
        stages = int(min(work / _sweep_work(pairs), max(30, work / STAGE_WORK)))
        toll, slope = self._going_rate(swaps)
        for temperature in first * np.linspace(1, 0.05, stages if stages >= 8 else 0):
            if slope:
                swaps.charge_for_budget(toll, STIFFENING[2] * slope)
            swaps.sweep(temperature, LEAST_GAIN * abs(swaps.value), work / stages)
            if slope:
                toll += (swaps.marginal_rate - toll) / 2
            tick()
        self._descend(swaps, pairs, toll if slope else None)
        found, best = swaps.best_members(), positions_in(pairs.items, self.monitor.best)
        with self._lock:
            self.queries += swaps.asked
        mixed = crossover(pairs.savings, pairs.bonus, best if len(best) == len(found) else found, found)
        is_allowed = self.task.allowed.is_plain or self.task.allowed.allows(pairs.items[mixed])
        self._offer(self._descended(pairs, pairs.items[mixed if is_allowed else found]))

    def _rounded(self, pairs: Pairs, certificate: Certificate) -> Items:
        """The items that the prices favour most. Swaps fill the last places better."""
        favourites = certificate.likeliest_items()
        if favourites is None:
            return self.monitor.best
        known = pairs.items[positions_in(pairs.items, favourites)]
        allowed, room = self.task.allowed, self.task.allowed.room
        if not allowed.is_plain:
            own = allowed.among(pairs.items)
            taken = own.tracker().admit(positions_in(pairs.items, known))
            return pairs.items[own.completed(np.concatenate([own.included, taken]))]
        return self.monitor.best if self._exact_size and len(known) < room else as_items(known[:room])

    def _offer(self, items: Items) -> None:
        if np.array_equal(np.sort(items), np.sort(self.monitor.best)):
            return
        items = self.ground.as_offered(items)
        net_value = self.task.objective.net_value(items)
        with self._lock:
            if net_value > self.monitor.best_value + 1e-13 * abs(net_value):
                self.monitor.offer(items, net_value)
                if self._certificate is not None:
                    self._certificate.improve(items, net_value)

    def _show(self) -> None:
        if self._certificate is not None:
            self.monitor.bound = self._certificate.bound
        self.monitor.tick()


def _sweep_down(swaps: Swaps, pairs: Pairs, sweeps: int) -> None:
    limit = swaps.work + sweeps * _sweep_work(pairs)
    while swaps.work < limit and not swaps.sweep(0, LEAST_GAIN * abs(swaps.value), STAGE_WORK):
        tick()


def _sweep_work(pairs: Pairs) -> float:
    return 2.5 * len(pairs.savings.columns) + 25 * len(pairs.items) + 1
