"""What a run looks like from outside: its progress, its best set so far, and when it must stop."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import NamedTuple

from submax.kernels.states.state import State
from submax.oracle.completion import Completion
from submax.support.arrays import Items
from submax.support.ticks import present_stage

REPORT_SECONDS = 0.1
GRACE_SECONDS = 0.5
DECIDED = "decided"  # the reason to stop a search that was only to answer a question


class Progress(NamedTuple):
    """How far a run has come.

    Attributes:
        stage: What it is doing, such as "solving", "polishing" or "sampling cascades".
        size: Of the best set so far.
        value: Of that set, or minus infinity before there is one.
        queries: The algorithm's, so far.
        bound: On the best value, or None before there is one.
        share: How much of the stage is done, from 0 to 1, or None where that is not known.
    """

    stage: str
    size: int
    value: float
    queries: int
    bound: float | None
    share: float | None = None


class Stopped(Exception):
    """The run must end now. The argument is the reason."""


class Monitor:
    def __init__(
        self, k: int, start: Items, time_limit: float | None, report: Callable[[Progress], None] | None
    ) -> None:
        self.k = k
        self.best, self.best_value = start, -float("inf")
        self.given_members = 0  # how many of those are given, and so not shown
        self.settled = False
        self.stage = "solving"
        self.queries = 0
        self.completion = Completion()
        self.on_better: Callable[[], None] = lambda: None  # once the algorithm has ended
        self.trusts_states = True  # whether a state knows its own value
        self.bound: float | None = None
        self.stop_reason: str | None = None
        self._is_decided: Callable[[], bool] | None = None
        self.deadline = perf_counter() + (float("inf") if time_limit is None else time_limit)
        self._report = report
        self._next_report = 0.0
        self._offset = 0.0  # what a value that is shown has over those that are compared
        self._lock, self._reporting = threading.Lock(), threading.Lock()

    def with_grace(self) -> "Monitor":
        """For work on the answer, which may go a little beyond the deadline."""
        return Monitor(0, self.best[:0], max(self.deadline - perf_counter(), 0) + GRACE_SECONDS, None)

    def restart(self, k: int, start: Items) -> None:
        """Follow another search within the same run."""
        self.k = k
        self.best = start
        self.best_value = -float("inf")
        self.settled = False
        self.bound = None
        self._offset = 0.0

    def offer(self, items: Items, value: float) -> None:
        with self._lock:
            if value > self.best_value and len(items) <= self.k:
                self.best, self.best_value = items, value
                self.on_better()

    def settle(self, items: Items, value: float, offset: float = 0) -> None:
        """Make this the best set. From now on only `offer` replaces it, and no state that is merely seen."""
        self.best = items
        self.best_value = value
        self.settled = True
        self._offset = offset

    def see(self, state: State) -> None:
        if not self.settled:
            self.completion.filled = min(max(self.completion.filled, state.size / (self.k or 1)), 1)
        if self.trusts_states and not self.settled and state.value > self.best_value:
            self.offer(state.members(), state.value)

    def tick(self) -> None:
        """Called between steps of work, on any thread. Raises `Stopped` if there must be no more."""
        now = perf_counter()
        if now > self.deadline and self.stop_reason is None:
            self.stop_reason = "time limit"
        if self._is_decided and self.stop_reason is None and self._is_decided():
            self.stop_reason = DECIDED
        if self.stop_reason is not None:
            raise Stopped(self.stop_reason)
        if self._report and now >= self._next_report and self._reporting.acquire(blocking=False):
            try:
                self._next_report = now + REPORT_SECONDS
                self._report(self._progress())
            finally:
                self._reporting.release()

    @contextmanager
    def noting_stops(self) -> Iterator[None]:
        """The time limit, Ctrl-C or any other stop ends the block, and leaves its reason here."""
        try:
            yield
        except Stopped as stop:
            self.stop_reason = str(stop)
        except KeyboardInterrupt:
            self.stop_reason = "interrupted"

    @contextmanager
    def until(self, is_decided: Callable[[], bool]) -> Iterator[None]:
        """The block ends once this holds, and the run goes on."""
        self._is_decided = is_decided
        try:
            with self._going_on_after(DECIDED):
                yield
        finally:
            self._is_decided = None

    @contextmanager
    def for_share_of_time(self, share: float) -> Iterator[None]:
        """The block has an earlier deadline, after which the run goes on."""
        deadline, now = self.deadline, perf_counter()
        self.deadline = now + share * (deadline - now)
        try:
            with self._going_on_after("time limit"):
                yield
        finally:
            self.deadline = deadline

    @contextmanager
    def _going_on_after(self, reason: str) -> Iterator[None]:
        try:
            yield
        except Stopped as stop:
            if str(stop) != reason:
                raise
        finally:
            if self.stop_reason == reason:
                self.stop_reason = None

    def _progress(self) -> Progress:
        stage = present_stage()
        share = None
        if stage:
            share = stage.share
        elif self.stage == "solving" and self.k and not self.settled:
            share = max(self.completion.share, self.completion.width / (self.k + 1))
        name = stage.name if stage else self.stage
        bound = None if self.bound is None else self._offset + self.bound
        size = max(len(self.best) - self.given_members, 0)
        return Progress(name, size, self._offset + self.best_value, self.queries, bound, share)
