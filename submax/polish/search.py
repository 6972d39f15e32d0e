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
from submax.polish.annealing import Schedule, anneal, rounded
from submax.polish.neighbourhood import Neighbourhood
from submax.support.arrays import Items, flags_of
from submax.support.cores import using
from submax.support.effort import crowded_work

HEATS = (0.3, 0.6, 1.0)
LAST_SECONDS = 0.02
NEGLIGIBLE_GAP = 2e-4

NeighbourhoodMaker = Callable[[Shortlist, Items], Neighbourhood]


class Search(Protocol):
    """`monitor.best` is the set to beat, and only a set that the formula rates higher replaces it."""

    queries: int

    def begin(self) -> None:
        """What needs no certificate, and helps to make one."""

    def briefly(self, certificate: Certificate, work: float) -> None:
        """A fixed plan of runs, so that a seed repeats."""

    def until_deadline(self, certificate: Certificate, work: float, jobs: int) -> None: ...


class Annealing:
    """The search for any family that has a landscape."""

    certificate: GainCertificate
    neighbourhood: Neighbourhood

    def __init__(
        self,
        task: Task[Formula],
        make_neighbourhood: NeighbourhoodMaker,
        monitor: Monitor,
        seed: int,
        exact: bool,
    ) -> None:
        self.task, self.monitor, self.seed, self.exact = task, monitor, seed, exact
        self.queries = 0
        self._runs = count()
        self._lock = threading.Lock()
        self._make_neighbourhood = make_neighbourhood

    def begin(self) -> None:
        pass

    def _new_neighbourhood(self) -> Neighbourhood:
        """It holds the shortlisted items that no multipliers rule out, and those of the best set."""
        certificate, shortlist = self.certificate, self.certificate.shortlist
        wanted = flags_of(np.concatenate([certificate.contenders(), self.monitor.best]), self.task.allowed.n)
        free = shortlist.allowed.candidates
        return self._make_neighbourhood(shortlist, free[wanted[shortlist.items[free]]])

    def run(self, start: State, heat: float, work: float) -> Walk:
        neighbourhood, monitor = self.neighbourhood, self.monitor
        offered_value, offered_at, before = -np.inf, 0.0, monitor.best
        # A relaxed landscape's values differ from the objective's by about a constant.
        goal = self.certificate.bound - self.certificate.tolerance

        def offer(walk: Walk) -> None:
            nonlocal offered_value, offered_at
            if walk.best_value > offered_value:
                offered_value, offered_at = walk.best_value, walk.work
                self.offer(neighbourhood.names[walk.best_members()])

        def going(walk: Walk) -> bool:
            if walk.best_value >= goal or walk.work > offered_at + 50 * (1e6 + self.task.objective.entries):
                offer(walk)
            monitor.tick()
            return not self.certificate.is_met()

        seed = (self.seed * 0x9E3779B97F4A7C15 + next(self._runs) * 0xD1B54A32D192ED03) % 2**64
        walk = anneal(
            neighbourhood,
            start,
            self.task.allowed,
            self.exact,
            self.certificate.last_gain,
            Schedule(heat, work, seed),
            going,
        )
        # The best set may be this walk's own by now.
        rivals = before, monitor.best
        offer(walk)
        if neighbourhood.is_overlapping and neighbourhood.crossover and walk.best_value > -np.inf:
            found = neighbourhood.names[walk.best_members()]
            for rival in rivals:
                self.offer(found := neighbourhood.crossover(found, rival))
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
            work = crowded_work(work)
        if self.certificate.bound < (1 + NEGLIGIBLE_GAP) * self.monitor.best_value and work > 1e8:
            work = max(1e8, work / 4)
        allowed = self.task.allowed
        sweeps = work / self.neighbourhood.sweep_work(
            allowed.k if allowed.is_plain else len(self.monitor.best)
        )
        favourites = self.certificate.likeliest_items()
        if favourites is not None and sweeps > 20:
            self.run(rounded(self.neighbourhood, favourites, self.task), HEATS[0], 0.3 * work)
            work *= 0.7
        heats = HEATS if sweeps > 3000 else HEATS[:2] if sweeps > 300 else HEATS[:1]
        for heat in heats:
            if not self.certificate.is_met():
                self.run(self.from_best(), heat, work / len(heats))

    def until_deadline(self, certificate: Certificate, work: float, jobs: int) -> None:
        """Ever longer runs on every core. One core also improves the bound, as long as that pays."""
        if len(self.neighbourhood.movable) == 0:
            return
        monitor, span = self.monitor, self.monitor.deadline - perf_counter()

        def worker(number: int) -> None:
            if number == 0:
                certificate.deepen(span / 3, work, self.show)
            effort, speed = work, 1e9
            for turn in count(number):
                left = monitor.deadline - perf_counter() - LAST_SECONDS
                if certificate.is_met():
                    return
                started = perf_counter()
                if number == 0:
                    self.neighbourhood = self._new_neighbourhood()
                effort = max(min(1.7 * effort, 0.9 * left * speed, span / 2 * speed), 1e6)
                walk = self.run(self.from_best(), HEATS[turn % len(HEATS)], effort)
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
