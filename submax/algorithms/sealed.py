"""What a user's algorithm gets in place of the real states, so that it can learn only through the oracle."""

from collections.abc import Generator
from copy import copy
from typing import Any, cast

import numpy as np

from submax.algorithms.problem import Problem
from submax.errors import excerpt
from submax.kernels.states.state import State
from submax.oracle import queries
from submax.oracle.queries import Fork, GreedyRun, Query, Steps
from submax.support.arrays import Flags, Items, as_items, flags_of


class BrokenRule(Exception):
    """The message goes on from the algorithm's name."""


def checked_items(items: Any, is_allowed: Flags | None = None) -> Items:
    """From any list or array of whole numbers, or from one."""
    array = np.asarray(sorted(items) if isinstance(items, set | frozenset) else items)
    if array.size and array.dtype.kind not in "iu":
        raise BrokenRule(f"gave {excerpt(items)} where items belong, which are numbers of problem.candidates")
    if is_allowed is not None:
        inside = (array >= 0) & (array < len(is_allowed))
        if not inside.all() or not is_allowed[array.astype(int)].all():
            wrong = next(
                each for each in array.flat if not (0 <= each < len(is_allowed) and is_allowed[each])
            )
            raise BrokenRule(f"used the item {wrong}, which is not among problem.candidates")
    return as_items(np.atleast_1d(array))


class SealedState:
    """It tells which items it holds, and nothing of their value."""

    __slots__ = "_included", "_inner", "_usable"

    def __init__(self, inner: State, usable: Flags, included: Items) -> None:
        self._included = included
        self._inner = inner
        self._usable = usable

    @property
    def n(self) -> int:
        return self._inner.n

    @property
    def size(self) -> int:
        return self._inner.size

    def copy(self) -> "SealedState":
        return SealedState(self._inner.copy(), self._usable, self._included)

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> "SealedState":
        return self.copy()

    def members(self) -> Items:
        return self._inner.members()

    def holds(self, items: Any) -> Flags:
        return self._inner.holds(checked_items(items)).reshape(np.shape(items))

    def extend(self, items: Any) -> None:
        self._inner.extend(checked_items(items, self._usable))

    add = extend

    def remove(self, item: int) -> None:
        if item in self._included:
            raise BrokenRule(
                f"removed the item {item}, which is included or given. Keep to problem.added(state)"
            )
        self._inner.remove(item)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or not hasattr(self._inner, name):
            raise AttributeError(
                f"a state has no {name!r}, but add, extend, remove, copy, holds, members and size"
            )
        raise BrokenRule(f"looked at state.{name}, which goes round the oracle. Yield a query such as Gains")


class SealedProblem(Problem):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.candidates = self.candidates.copy()

    def state(self, items: Items | None = None) -> State:
        allowed = self.allowed
        state = SealedState(super().state(), flags_of(allowed.choosable(), allowed.n), allowed.included)
        state.extend(() if items is None else items)
        return cast(State, state)

    def singleton_gains(self) -> Steps[Any]:
        return (yield queries.Gains(self.state(), self.allowed.candidates))

    def valued_best(self, sets: Any) -> Steps[tuple[float, Items]]:
        return (yield from super().valued_best([checked_items(each) for each in sets]))


def unsealed(steps: Any) -> Steps[Any]:
    """The same steps, with the real states in their queries. A plain function's answer needs none."""
    if not isinstance(steps, Generator):
        return steps
    answer = None
    while True:
        try:
            request = steps.send(answer)
        except StopIteration as end:
            return end.value
        if isinstance(request, Fork):
            answer = yield Fork([unsealed(branch) for branch in request.branches])
        elif isinstance(request, GreedyRun):
            state = _sealed_state(request)
            items, gains = checked_items(request.items, state._usable), np.array(request.gains, float)
            answer = yield request._replace(state=state._inner, items=items, gains=gains)
        elif isinstance(request, list | tuple):
            answer = yield [_opened(query) for query in request]
        else:
            answer = yield _opened(request)


def _sealed_state(query: Any) -> SealedState:
    if not isinstance(query.state, SealedState):
        raise BrokenRule(
            f"asked about {excerpt(query.state)}, which is no state. Make one with problem.state()"
        )
    return query.state


def _opened(query: Any) -> Query:
    # A class of the user's could count what it liked.
    if not isinstance(query, Query) or type(query).__module__ != queries.__name__:
        raise BrokenRule(f"yielded {excerpt(query)}. Yield a query such as Gains, a list of them, or a fork")
    state = _sealed_state(query)
    opened = copy(query)
    opened.state = state._inner
    for name in vars(query).keys() & {"items", "joined", "sequences"}:
        setattr(opened, name, checked_items(getattr(query, name), state._usable))
    return opened
