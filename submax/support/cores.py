"""How many cores the present thread may use, and spreading array work over them."""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from typing import Any, TypeVar

from submax.support.cgroups import cpu_quota
from submax.support.memory import keep_freed_memory
from submax.support.sharing import Shared
from submax.support.ticks import Check, Team, counted, ticking
from submax.support.ticks import tick as tick

A = TypeVar("A")
T = TypeVar("T")

WAIT_SECONDS = 0.05


class _Allowance(threading.local):
    jobs: int | None = None


_allowance = _Allowance()


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota()))


def allowed() -> int:
    return min(_allowance.jobs or core_count(), core_count())


@contextmanager
def at_most(jobs: int | None) -> Iterator[None]:
    """Within it, `spread` uses no more cores than this."""
    before = _allowance.jobs
    _allowance.jobs = jobs
    try:
        yield
    finally:
        _allowance.jobs = before


@contextmanager
def using(jobs: int | None, check: Check | None = None) -> Iterator[None]:
    """A run of its own, on at most `jobs` cores, in which `tick` calls `check`, which may raise."""
    with at_most(jobs), ticking(check):
        yield


def slices(length: int, step: int) -> list[slice]:
    step = max(step, 1)
    return [slice(first, min(first + step, length)) for first in range(0, length, step)]


def spread(
    work: Callable[[A], T], parts: Sequence[A], blas: bool = False, name: str | None = None
) -> list[T]:
    """`work` on each part, in order. It should release the GIL, and say so if it calls BLAS.

    Every thread ticks after each part, and a long part should `tick` too. With a `name`, progress shows it
    and the share of parts done. These calls are many and short, so they use plain threads: a call on
    joblib's pool costs 10 ms.
    """
    if len(parts) < 2:
        # Small calls are many, and must not pay for a team.
        tick()
        return [work(part) for part in parts]
    keep_freed_memory()
    waiting = deque(range(len(parts)))
    results: dict[int, T] = {}

    def take_parts() -> None:
        with team.joined(), at_most(1):
            while not team.failures and (at := _next_of(waiting)) is not None:
                results[at] = work(parts[at])
                advance(1)

    with counted(name, len(parts)) as advance, single_threaded_blas if blas else nullcontext():
        team = Team()
        helpers = []
        with team.joined():
            for _ in range(min(allowed(), len(parts)) - 1):
                helpers.append(_helpers(os.getpid()).submit(take_parts))
            take_parts()
            for helper in helpers:
                while not (helper.cancel() or _has_ended(helper)):
                    tick()
        # None may go on writing once the caller has left.
        for helper in helpers:
            if not helper.cancel():
                helper.result()
    team.raise_failure()
    return [results[at] for at in range(len(parts))]


def _next_of(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def _has_ended(helper: Any) -> bool:
    with suppress(TimeoutError):
        helper.result(WAIT_SECONDS)
    return bool(helper.done())


@cache
def _helpers(process: int) -> Any:
    """Kept, since starting a thread takes as long as many a part. A forked process needs its own."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(core_count(), "submax")


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


single_threaded_blas = Shared(lambda: _thread_pools().limit(limits=1, user_api="blas"))
