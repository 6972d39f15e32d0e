"""Where evaluations run: inline, on threads, or on a Dask cluster. processes.py has the fourth place."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

from submax.functions.caller import Caller, Members, Outcome
from submax.support.cores import core_count
from submax.support.ticks import ticking

# The outcome, or an error to raise, or None if the worker died.
Reply = Outcome | BaseException | None
Call = Callable[[Sequence[Members]], Reply]
Report = Callable[[Reply], None]  # perhaps called on another thread


@dataclass(frozen=True)
class DispatchTuning:
    """How sets are made into tasks. A user's function can only be timed, and no answer depends on these."""

    # A task should take about this long, to outweigh the cost of sending it.
    task_seconds: float = 0.002
    process_task_seconds: float = 0.01
    cluster_task_seconds: float = 0.1
    # By default, processes start once they would have saved this much. They take about twice that to start.
    start_seconds: float = 0.15
    round_seconds: float = 5e-4  # what sending a round to them costs, and the following for each set
    set_overhead_seconds: float = 1.5e-5
    slow_set_seconds: float = 0.008  # so slow a set goes to them even alone, where it can be abandoned
    largest_batch: int = 4096  # of sets, for a function that takes many at once
    most_deaths: int = 3  # of workers, before their set is blamed: memory may have run out by chance


TUNING = DispatchTuning()


class Workers:
    name: str
    slots = 1  # how many tasks run at once
    backlog = 2  # how many tasks a slot may have, so that it never waits for the next
    task_seconds = TUNING.task_seconds
    set_seconds: float | None = None  # how long one set has lately taken
    retries_tasks = False  # whether a death is reported only after the task was tried again

    def for_sets(self, count: int) -> "Workers":
        """Those that should take this many sets now."""
        return self

    def shorten_tasks(self, seconds: float) -> None:
        self.task_seconds = min(self.task_seconds, seconds)

    def timed(self, count: int, seconds: float) -> None:
        """So many sets took so long."""
        self.set_seconds = max(seconds / count, 1e-7, 0.9 * (self.set_seconds or 0))

    def submit(self, sets: Sequence[Members], report: Report) -> None:
        raise NotImplementedError

    def check(self) -> None:
        """Called while waiting. Raises if no answer can come."""

    def close(self) -> None:
        """Give up whatever is still running."""


class Inline(Workers):
    name = "inline"
    backlog = 1

    def __init__(self, caller: Caller) -> None:
        self.caller = caller

    def submit(self, sets: Sequence[Members], report: Report) -> None:
        # The function may use a built-in objective, whose stop would pass for the function's failure.
        with ticking(None):
            outcome = self.caller(sets)
        report(outcome)


class InlineUntilPoolPays(Inline):
    """It reports itself as what it has become."""

    task_seconds = math.inf  # of the pool, at most

    def __init__(self, caller: Caller, jobs: int, make_pool: Callable[[], Workers]) -> None:
        super().__init__(caller)
        self.slots = jobs
        self._make_pool = make_pool
        self._pool: Workers | None = None
        self._alone = Inline(caller)
        self._saved = 0.0  # what a pool would have saved so far
        self._share_saved = 1 - 1 / min(jobs, core_count())

    def for_sets(self, count: int) -> Workers:
        measured = self._alone if self._pool is None or self._pool.set_seconds is None else self._pool
        seconds = min(measured.set_seconds or 0, self._alone.set_seconds or 0)
        is_slow = seconds > TUNING.slow_set_seconds
        share = 1 - 1 / min(self.slots, count) if is_slow else min(self._share_saved, 1 - 1 / count)
        saving = count * (share * seconds - TUNING.set_overhead_seconds) - TUNING.round_seconds
        if self._pool is None and self._saved + saving > TUNING.start_seconds:
            self._pool = self._make_pool()
            self._pool.shorten_tasks(self.task_seconds)
            self.name = self._pool.name
        if self._pool is not None and (saving > 0 or is_slow):
            return self._pool
        # Inline, it is asked again after each task.
        self._saved += max(saving, 0) * min(TUNING.task_seconds / (count * seconds or 1) + 1 / count, 1)
        return self._alone

    def close(self) -> None:
        if self._pool is not None:
            self._pool.close()


class Threads(Workers):
    """One for each of the `calls`. They are daemons, so that a stop need not wait for a call that hangs."""

    name = "threads"

    def __init__(self, calls: Sequence[Call]) -> None:
        self.slots = len(calls)
        self._calls = calls
        self._started = 0
        self._is_closed = False
        self._tasks: SimpleQueue[tuple[Sequence[Members], Report] | None] = SimpleQueue()

    def submit(self, sets: Sequence[Members], report: Report) -> None:
        self._tasks.put((sets, report))
        self._start_threads()

    def _start_threads(self) -> None:
        """One more for each task."""
        if self._started < self.slots:
            self._started += 1
            threading.Thread(target=self._serve, args=[self._calls[self._started - 1]], daemon=True).start()

    def _serve(self, call: Call) -> None:
        while (task := self._tasks.get()) and not self._is_closed:
            sets, report = task
            try:
                report(call(sets))
            except BaseException as error:
                report(error)

    def close(self) -> None:
        self._is_closed = True
        for _ in range(self._started):
            self._tasks.put(None)


class ClusterWorkers(Workers):
    name = "dask"
    task_seconds = TUNING.cluster_task_seconds
    retries_tasks = True

    def __init__(self, scheduler: Any, pickled: bytes) -> None:
        from submax.support.cluster import Cluster

        self.cluster = Cluster(scheduler, pickled)
        self.slots = self.cluster.width

    def submit(self, sets: Sequence[Members], report: Report) -> None:
        self.cluster.submit(sets, report)

    def check(self) -> None:
        self.cluster.check()
        self.slots = self.cluster.width

    def close(self) -> None:
        self.cluster.close()
