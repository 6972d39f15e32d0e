"""Values of sets, each paid for once."""

import hashlib
import linecache
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from submax.errors import FunctionError, excerpt
from submax.functions.caller import Caller, Failure, Members, Request
from submax.functions.dispatch import Dispatch
from submax.functions.workers import Inline, Workers
from submax.oracle.monitor import Stopped
from submax.support.arrays import Floats

if TYPE_CHECKING:
    from submax.functions.caching.cache import Cache


class Adjustment(NamedTuple):
    """It is made to the values that a run sees. Workers and the cache have the function's own."""

    factor: float
    linear: Floats


Done = list[tuple[Request, float]]


class Evaluator:
    """Sets are told apart by sums of random 128-bit hashes of their items (Zobrist 1970)."""

    def __init__(
        self,
        caller: Caller,
        name: str,
        workers: Workers | None = None,
        cache: "Cache | None" = None,
        budget: float = math.inf,
        adjustment: Adjustment | None = None,
    ) -> None:
        self.adjustment = adjustment
        self.caller = caller
        self.name = name
        self.cache = cache
        self.budget = budget
        self.workers = workers or Inline(caller)
        stream = hashlib.shake_128(b"submax").digest(16 * len(caller.ids))
        self.hashes = [int.from_bytes(stream[at : at + 16]) for at in range(0, len(stream), 16)]
        self.known: dict[int, float] = {}
        self.stored = {self.key_of(members): value for members, value in cache.recorded()} if cache else {}
        # For each base, the items whose gains were asked for.
        self.asked: dict[int, tuple[Members, set[int]]] = {}
        self.recalled: dict[int, float] = {}  # as the cache has them
        self.evaluations = self.check_evaluations = 0
        self.round_sizes: list[int] = []
        self.tick: Callable[[], None] = lambda: None
        self.on_value: Callable[[Request, float], None] = lambda *_: None
        self._gathered: dict[int, Request] | None = None

    def key_of(self, members: Iterable[int]) -> int:
        return sum(map(self.hashes.__getitem__, members))

    def requests(self, sets: Iterable[Members]) -> list[Request]:
        return [Request(self.key_of(members), members) for members in sets]

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Within it `values` only notes what is asked, and gives zeros. It is all evaluated at the end."""
        wanted = self._gathered = {}
        try:
            yield
        finally:
            self._gathered = None
        self._fetch(list(wanted.values()))

    def values(self, requests: Sequence[Request]) -> Floats:
        missing = {request.key: request for request in reversed(requests) if request.key not in self.known}
        if self._gathered is not None:
            for key in reversed(missing):
                self._gathered.setdefault(key, missing[key])
            return np.zeros(len(requests))
        self._fetch(list(reversed(missing.values())))
        return np.array([self.known[request.key] for request in requests], float)

    def unrecorded_values(self, sets: Sequence[Members], tick: Callable[[], None]) -> list[float]:
        """Values for a check. They are not kept, and are counted apart from the run's own."""
        found: dict[int, float] = {}

        def note(done: Done) -> None:
            self.check_evaluations += len(done)
            found.update((request.key, value) for request, value in done)

        requests = self.requests(sets)
        self._evaluate(requests, note, tick)
        return [found[request.key] for request in requests]

    def can_afford(self, keys: Iterable[int]) -> bool:
        new = sum(key not in self.known and key not in self.stored for key in keys)
        return self.evaluations + new <= self.budget

    def _learn(self, request: Request, value: float) -> None:
        if self.adjustment:
            factor, linear = self.adjustment
            value = factor * value + math.fsum(linear[list(request.members)].tolist())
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

    def _evaluate(
        self, requests: list[Request], keep: Callable[[Done], None], tick: Callable[[], None]
    ) -> None:
        for task, outcome in Dispatch(self.workers, requests, self.caller.form == "batch").outcomes(tick):
            keep(list(zip(task, outcome.values, strict=False)))
            if outcome.failure:
                raise self._error(outcome.failure)

    def _record(self, done: Done) -> None:
        if self.cache and done:
            self.cache.record((request.members, value) for request, value in done)
        self.evaluations += len(done)
        for request, value in done:
            self._learn(request, value)

    def shown(self, members: Members) -> str:
        """A set, for a message."""
        more = f", and {len(members) - 30:,} more" if len(members) > 30 else ""
        return f"[{', '.join(map(excerpt, self.caller.ids_of(members)[:30]))}{more}]"

    def _error(self, failure: Failure) -> FunctionError:
        sets = failure.sets
        where = ""
        if len(sets) == 1:
            where = f" on the set {self.shown(sets[0])}"
        elif sets:
            where = f" on a batch of {len(sets):,} sets from {self.shown(sets[0])}"
        file, line = failure.file, failure.line
        if not file and (code := getattr(self.caller.function, "__code__", None)):
            file, line = code.co_filename, code.co_firstlineno
        place = ""
        if file and line:
            text = linecache.getline(file, line).strip()
            place = f"{file}, line {line}{f' ({text})' * bool(text)}: "
        error = FunctionError(
            f"{place}{self.name}{where} {failure.problem}. Correct the function, or exclude the item."
        )
        error.ids = self.caller.ids_of(sets[0]) if len(sets) == 1 else None
        return error
