"""Polish: runs of annealing, which share the best set and the certificate."""

import threading
from collections.abc import Callable
from functools import partial
from itertools import count
from time import perf_counter
from typing import Protocol

import numpy as np

from submax.bounds.certificate import Certificate
from submax.bounds.from_gains import GainCertificate
from submax.bounds.shortlist import Shortlist
from submax.constraints.task import Formula, Task
from submax.kernels.search.walk import Walk
from submax.kernels.states.state import State
from submax.oracle import threads
from submax.oracle.monitor import Monitor
from submax.polish.annealing import TUNING, Schedule, anneal, rounded
from submax.polish.descent import StepCosts, SwapDescent
from submax.polish.neighbourhood import Neighbourhood
from submax.support.arrays import Items, flags_of, positions_in
from submax.support.cores import using
from submax.support.effort import SECOND_WORK

LAST_SECONDS = 0.02  # before a time limit, which no run is planned to use

NeighbourhoodMaker = Callable[[Shortlist, Items], Neighbourhood]


class Search(Protocol):
    """`monitor.best` is the set to beat, and only a set that the formula rates higher replaces it."""

    queries: int

    def begin(self, is_warm: bool = False) -> None:
        """What needs no certificate, and helps to make one. A warm start is from a nearby k."""

    def briefly(self, certificate: Certificate, work: float) -> None:
        """A fixed plan of runs, so that a seed repeats."""

    def until_deadline(self, certificate: Certificate, work: float, jobs: int) -> None: ...


class Annealing:
    """The search for any family that has a neighbourhood."""

    certificate: GainCertificate
    neighbourhood: Neighbourhood

    def __init__(
        self,
        task: Task[Formula],
        maker: NeighbourhoodMaker,
        costs: StepCosts,
        monitor: Monitor,
        seed: int,
        exact_size: bool,
    ) -> None:
        self.task = task
        self.monitor = monitor
        self.seed = seed
        self.exact_size = exact_size
        self.queries = 0
        self._runs = count()
        self._lock = threading.Lock()
        self._neighbourhood_of = maker
        self._costs = costs

    def begin(self, is_warm: bool = False) -> None:
        pass

    def _new_neighbourhood(self) -> Neighbourhood:
        """It holds the shortlisted items that no multipliers rule out, and those of the best set."""
        certificate = self.certificate
        shortlist = self.certificate.shortlist
        wanted = flags_of(np.concatenate([certificate.contenders(), self.monitor.best]), self.task.allowed.n)
        free = shortlist.allowed.candidates
        return self._neighbourhood_of(shortlist, free[wanted[shortlist.items[free]]])

    def run(self, start: State, temperature: float, work: float) -> Walk:
        neighbourhood = self.neighbourhood
        monitor = self.monitor
        before = monitor.best
        offered_value, offered_at = -np.inf, 0.0
        goal = self.certificate.bound - self.certificate.tolerance

        def offer(walk: Walk) -> None:
            nonlocal offered_value, offered_at
            if walk.best_value > offered_value:
                offered_value, offered_at = walk.best_value, walk.work
                self.offer(neighbourhood.names[walk.best_members()])

        def goes_on(walk: Walk) -> bool:
            if walk.best_value >= goal or walk.work > offered_at + 50 * (1e6 + self.task.objective.entries):
                offer(walk)
            monitor.tick()
            return not self.certificate.is_met()

        seed = (self.seed * 0x9E3779B97F4A7C15 + next(self._runs) * 0xD1B54A32D192ED03) % 2**64
        schedule = Schedule(temperature, work, seed)
        price = self.certificate.last_gain
        walk = anneal(neighbourhood, start, self.task.allowed, self.exact_size, price, schedule, goes_on)
        # The best set may be this walk's own by now.
        mates = before, monitor.best
        offer(walk)
        if neighbourhood.is_overlapping and neighbourhood.crossover and walk.best_value > -np.inf:
            found = neighbourhood.names[walk.best_members()]
            for mate in mates:
                self.offer(found := neighbourhood.crossover(found, mate))
        with self._lock:
            self.queries += walk.asked
        return walk

    def offer(self, items: Items) -> None:
        if not self.task.allowed.is_plain and not self.task.allowed.allows(items):
            return
        value = self.task.objective.net_value(items)
        with self._lock:
            if value > self.monitor.best_value + 1e-12 * abs(value):
                self.monitor.offer(items, value)
                self.certificate.improve(items, value)

    def from_best(self) -> State:
        return self.neighbourhood.state_with(self.monitor.best)

    def briefly(self, certificate: Certificate, work: float) -> None:
        assert isinstance(certificate, GainCertificate)
        self.certificate = certificate
        self.neighbourhood = self._new_neighbourhood()
        if len(self.neighbourhood.movable) == 0:
            return
        if self.neighbourhood.is_overlapping:
            work += min(TUNING.overlap_factor * work, TUNING.most_overlap_work)
        if certificate.bound < (1 + TUNING.negligible_gap) * self.monitor.best_value:
            work = min(work, max(TUNING.negligible_gap_work, work / 4))
        size = self.task.allowed.k if self.task.allowed.is_plain else len(self.monitor.best)
        sweeps = work / self.neighbourhood.sweep_work(size)
        temperatures = TUNING.first_temperatures[: sum(sweeps > least for least in TUNING.least_sweeps)]
        likeliest = certificate.likeliest_items()
        if likeliest is not None and sweeps > TUNING.rounding_sweeps:
            start = rounded(self.neighbourhood, likeliest, self.task)
            self.run(start, temperatures[0], TUNING.rounding_share * work)
            work *= 1 - TUNING.rounding_share
        for temperature in temperatures:
            if not certificate.is_met():
                self.run(self.from_best(), temperature, work / len(temperatures))
        if not certificate.is_met():
            self._descend(max(work, TUNING.least_descent_work))

    def _descend(self, work: float) -> None:
        """The walks only sample the swaps."""
        allowed = self.task.allowed
        items = self.certificate.contenders()
        ceilings = self.certificate.alone[positions_in(allowed.candidates, items)]
        descent = SwapDescent(self.task.state(self.monitor.best), allowed, items, ceilings, self._costs)
        descent.run(work, self.offer)
        self.queries += descent.asked

    def until_deadline(self, certificate: Certificate, work: float, jobs: int) -> None:
        """Ever longer runs on every core. One core also improves the bound, as long as that pays."""
        if len(self.neighbourhood.movable) == 0:
            return
        monitor = self.monitor
        span = self.monitor.deadline - perf_counter()

        def worker(number: int) -> None:
            if number == 0:
                certificate.deepen(span / 3, work, self.show)
            run_work = work
            speed = SECOND_WORK
            for turn in count(number):
                left = monitor.deadline - perf_counter() - LAST_SECONDS
                if certificate.is_met():
                    return
                started = perf_counter()
                if number == 0:
                    self.neighbourhood = self._new_neighbourhood()
                run_work = max(min(TUNING.growth * run_work, 0.9 * left * speed, span / 2 * speed), 1e6)
                temperature = TUNING.first_temperatures[turn % len(TUNING.first_temperatures)]
                walk = self.run(self.from_best(), temperature, run_work)
                speed = walk.work / (perf_counter() - started)

        on_every_core(worker, jobs, monitor)

    def show(self) -> None:
        self.monitor.bound = self.certificate.reported()[0]
        self.monitor.tick()


def on_every_core(worker: Callable[[int], None], jobs: int, monitor: Monitor) -> None:
    """Each gets its number. When one fails, or is stopped, all are."""

    def guarded(number: int) -> None:
        try:
            with using(1, monitor.tick):
                worker(number)
        except BaseException:
            monitor.stop_reason = monitor.stop_reason or "interrupted"
            raise

    threads.run_all([partial(guarded, number) for number in range(jobs)], jobs)
