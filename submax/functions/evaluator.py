"""Values of sets, each paid for once."""

import hashlib
import linecache
import math
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from submax.errors import FunctionError, excerpt
from submax.functions.scorer import Failure, Members, Scorer
from submax.functions.workers import Workers
from submax.oracle.monitor import Stopped
from submax.support.arrays import Floats

if TYPE_CHECKING:
    from submax.functions.cache import Cache

MOST_DEATHS = 3


class Request(NamedTuple):
    """A set, as a shared base and a few more items. `key` is the sum of its members' marks."""

    key: int
    base: Members
    more: Members = ()


class Adjustment(NamedTuple):
    """It is made to the values that a run sees. Workers and the cache have the function's own."""

    factor: float
    linear: Floats


Done = list[tuple[Request, float]]


class Evaluator:
    """Sets are told apart by sums of random 128-bit marks, which take no time to extend by an item."""

    def __init__(
        self,
        scorer: Scorer,
        name: str,
        workers: Workers | None = None,
        cache: "Cache | None" = None,
        budget: float = math.inf,
        adjustment: Adjustment | None = None,
    ) -> None:
        self.adjustment = adjustment
        self.scorer, self.name, self.cache, self.budget = scorer, name, cache, budget
        self.workers = workers or Workers(scorer)
        stream = hashlib.shake_128(b"submax").digest(16 * len(scorer.ids))
        self.marks = [int.from_bytes(stream[at : at + 16]) for at in range(0, len(stream), 16)]
        self.known: dict[int, float] = {}
        self.stored = {self.key_of(members): value for members, value in cache.recorded()} if cache else {}
        # For each base, the items whose gains were asked for.
        self.asked: dict[int, tuple[Members, set[int]]] = {}
        self.recalled: dict[int, float] = {}  # as the cache has them
        self.evaluations, self.check_evaluations = 0, 0
        self.round_sizes: list[int] = []
        self.tick: Callable[[], None] = lambda: None
        self.on_value: Callable[[Request, float], None] = lambda *_: None
        self._wanted: dict[int, Request] | None = None
        self._pace: float | None = None  # seconds an evaluation

    def key_of(self, members: Iterable[int]) -> int:
        return sum(map(self.marks.__getitem__, members))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Within it `values` only notes what is asked, and gives zeros. It is all evaluated at the end."""
        wanted = self._wanted = {}
        try:
            yield
        finally:
            self._wanted = None
        self._fetch(list(wanted.values()))

    def values(self, requests: Sequence[Request]) -> Floats:
        missing = {request.key: request for request in reversed(requests) if request.key not in self.known}
        if self._wanted is not None:
            for key in reversed(missing):
                self._wanted.setdefault(key, missing[key])
            return np.zeros(len(requests))
        self._fetch(list(reversed(missing.values())))
        return np.array([self.known[request.key] for request in requests], float)

    def afresh(self, sets: Sequence[Members], tick: Callable[[], None]) -> list[float]:
        """Values for a check. They are not kept, and are counted apart from the run's own."""
        found: dict[int, float] = {}

        def note(done: Done) -> None:
            self.check_evaluations += len(done)
            found.update((request.key, value) for request, value in done)

        requests = [Request(self.key_of(members), members) for members in sets]
        self._evaluate(requests, note, tick)
        return [found[request.key] for request in requests]

    def can_afford(self, keys: Iterable[int]) -> bool:
        new = sum(key not in self.known and key not in self.stored for key in keys)
        return self.evaluations + new <= self.budget

    def _learn(self, request: Request, value: float) -> None:
        if self.adjustment:
            factor, linear = self.adjustment
            value = factor * value + math.fsum(linear[list(request.base + request.more)].tolist())
        self.known[request.key] = value
        self.on_value(request, value)

    def _fetch(self, requests: list[Request]) -> None:
        new = []
        for request in requests:
            if request.key in self.stored:
                self.recalled[request.key] = self.stored.pop(request.key)
                self._learn(request, self.recalled[request.key])
            else:
                new.append(request)
        affordable = new[: int(min(len(new), self.budget - self.evaluations))]
        if affordable:
            self.round_sizes.append(len(affordable))
            self._evaluate(affordable, self._record, self.tick)
        if len(affordable) < len(new):
            raise Stopped("max evaluations")

    def _task_size(self, waiting: int) -> int:
        share = -(-waiting // self.workers.width)
        if self.scorer.form == "batch":
            return min(share, 4096)
        if self._pace is None:
            return 1
        return max(1, min(-(-share // self.workers.backlog), int(self.workers.task_seconds / self._pace)))

    def _evaluate(
        self, requests: list[Request], keep: Callable[[Done], None], tick: Callable[[], None]
    ) -> None:
        waiting, running, workers = deque(requests), 0, self.workers
        finished: SimpleQueue[tuple[list[Request], Any]] = SimpleQueue()
        # A death takes innocent sets with it, so each is tried again alone, and only then is it blamed.
        suspects: deque[Request] = deque()
        deaths: Counter[int] = Counter()
        alone = False

        def start(task: list[Request]) -> None:
            workers.submit(
                [each.base + each.more for each in task],
                partial(lambda task, outcome: finished.put((task, outcome)), task),
            )

        while waiting or suspects or running:
            if not running:
                tick()
            if suspects and not running:
                start([suspects.popleft()])
                running, alone = 1, True
            while waiting and not (suspects or alone) and running < workers.width * workers.backlog:
                start([waiting.popleft() for _ in range(min(self._task_size(len(requests)), len(waiting)))])
                running += 1
            try:
                task, outcome = finished.get(timeout=0.05)
            except Empty:
                tick()
                workers.check()
                continue
            running -= 1
            if isinstance(outcome, BaseException):
                raise outcome
            if outcome is not None:
                keep(list(zip(task, outcome.values, strict=False)))
                if outcome.failure:
                    raise self._error(outcome.failure)
                self._pace = max(outcome.seconds / len(task), 1e-7, 0.9 * (self._pace or 0))
                if running:
                    tick()
            else:
                deaths.update(each.key for each in task)
                if deaths[task[0].key] > MOST_DEATHS:
                    problem = (
                        f"ended its worker {MOST_DEATHS + 1} times, perhaps by a crash or for lack of memory"
                    )
                    raise self._error(Failure([task[0].base + task[0].more], problem))
                if alone or workers.name != "processes" or any(deaths[each.key] > 1 for each in task):
                    suspects.extend(task)
                else:
                    waiting.extendleft(reversed(task))
            alone = False

    def _record(self, done: Done) -> None:
        if self.cache and done:
            self.cache.record((request.base + request.more, value) for request, value in done)
        self.evaluations += len(done)
        for request, value in done:
            self._learn(request, value)

    def _ids(self, members: Members) -> list[Hashable]:
        return [self.scorer.ids[item] for item in sorted(members)]

    def shown(self, members: Members) -> str:
        """A set, for a message."""
        more = f", and {len(members) - 30:,} more" if len(members) > 30 else ""
        return f"[{', '.join(map(excerpt, self._ids(members)[:30]))}{more}]"

    def _error(self, failure: Failure) -> FunctionError:
        sets, where = failure.sets, ""
        if len(sets) == 1:
            where = f" on the set {self.shown(sets[0])}"
        elif sets:
            where = f" on a batch of {len(sets):,} sets from {self.shown(sets[0])}"
        code = getattr(self.scorer.function, "__code__", None)
        file, line = (
            (failure.file, failure.line)
            if failure.file
            else (code.co_filename, code.co_firstlineno)
            if code
            else (None, None)
        )
        place = ""
        if file and line:
            text = linecache.getline(file, line).strip()
            place = f"{file}, line {line}{f' ({text})' * bool(text)}: "
        error = FunctionError(
            f"{place}{self.name}{where} {failure.problem}. Correct the function, or exclude the item."
        )
        error.ids = self._ids(sets[0]) if len(sets) == 1 else None
        return error
