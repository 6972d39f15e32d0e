"""Calling the user's code, and describing how it failed. This is what runs on a worker."""

import math
import threading
import traceback
from collections.abc import Callable, Hashable, Sequence
from copy import deepcopy
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from submax.errors import described, excerpt

Members = tuple[int, ...]  # in the order in which they were added


class Request(NamedTuple):
    """A set, as a shared base and a few more items. `key` is the sum of its members' hashes."""

    key: int
    base: Members
    more: Members = ()

    @property
    def members(self) -> Members:
        return self.base + self.more


class Failure(NamedTuple):
    """Plain data, since the exception itself might not survive the way back from a worker."""

    sets: Sequence[Members]
    problem: str
    file: str | None = None
    line: int | None = None


class Outcome(NamedTuple):
    values: list[float]  # of the first sets, up to any that failed
    seconds: float
    failure: Failure | None = None


class Caller:
    """`form` says what `function` is: "plain", "batch", or "state" for a maker of incremental states."""

    def __init__(
        self, function: Callable[..., Any], form: str, ids: Sequence[Hashable], file: str | None
    ) -> None:
        self.function = function
        self.form = form
        self.ids = ids
        self.file = file
        self._held = threading.local()

    def __call__(self, sets: Sequence[Members]) -> Outcome:
        started = perf_counter()
        values = []
        at_fault = sets
        problem = place = None
        try:
            answers = iter(self._batch(sets)) if self.form == "batch" else None
            for members in sets:
                at_fault = [members]
                answer = next(answers) if answers else self._one(members)
                if (number := as_number(answer)) is None:
                    problem = f"returned {excerpt(answer)}, and not a finite number"
                    break
                values.append(number)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # sys.exit() in the user's code is a failure like any other.
            problem, place = f"raised {described(error)}", last_place(error, self.file)
        failure = None if problem is None else Failure(at_fault, problem, *(place or ()))
        return Outcome(values, perf_counter() - started, failure)

    def ids_of(self, members: Members) -> list[Hashable]:
        return [self.ids[item] for item in sorted(members)]

    def _batch(self, sets: Sequence[Members]) -> list[Any]:
        answers = list(self.function([self.ids_of(members) for members in sets]))
        if len(answers) != len(sets):
            raise ValueError(f"a batch of {len(sets)} sets got {len(answers)} values")
        return answers

    def _one(self, members: Members) -> Any:
        if self.form == "plain":
            return self.function(self.ids_of(members))
        if not members:
            return _value_of(self.function())
        # Sets in a row mostly share all but their last item, so the state of that part is kept.
        known, state = vars(self._held).pop("pair", ((), None))
        if state is None or members[:-1][: len(known)] != known:
            known, state = (), self.function()
        for item in members[len(known) : -1]:
            state.add(self.ids[item])
        self._held.pair = members[:-1], state
        if hasattr(state, "gain"):
            return _value_of(state) + state.gain(self.ids[members[-1]])
        grown = state.copy() if hasattr(state, "copy") else deepcopy(state)
        grown.add(self.ids[members[-1]])
        return _value_of(grown)


def _value_of(state: Any) -> Any:
    return state.value() if callable(state.value) else state.value


def as_number(answer: Any) -> float | None:
    if isinstance(answer, str | bytes | complex | np.complexfloating) or getattr(answer, "ndim", None):
        return None
    try:
        number = float(answer)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def is_single_precision(values: Sequence[float]) -> bool:
    """Whether they look like results of 32-bit arithmetic. Whole numbers are taken to be exact."""
    fits = all(math.ldexp(math.frexp(value)[0], 24).is_integer() for value in values)
    return fits and not all(value.is_integer() for value in values)


def last_place(error: BaseException, file: str | None) -> tuple[str, int] | None:
    """The innermost line of the user's own file that led to the error."""
    places = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    if file is None:
        return next((place for place in places if place[0] != __file__), None)
    return next((place for place in reversed(places) if place[0] == file), None)
