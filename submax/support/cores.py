"""How many cores the present thread may use, and spreading array work over them."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any, TypeVar

from submax.support.memory import keep_freed_memory

A = TypeVar("A")
T = TypeVar("T")


class _Allowance(threading.local):
    jobs: int | None = None
    tick: Callable[[], None] | None = None


_allowance = _Allowance()


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def allowed() -> int:
    return min(_allowance.jobs or core_count(), core_count())


@contextmanager
def using(jobs: int | None, tick: Callable[[], None] | None = None) -> Iterator[None]:
    """Within it, `spread` uses at most `jobs` cores, and calls `tick`, which may raise, between parts."""
    before = _allowance.jobs, _allowance.tick
    _allowance.jobs, _allowance.tick = jobs, tick
    try:
        yield
    finally:
        _allowance.jobs, _allowance.tick = before


def slices(length: int, step: int) -> list[slice]:
    step = max(step, 1)
    return [slice(first, min(first + step, length)) for first in range(0, length, step)]


def spread(work: Callable[[A], T], parts: Sequence[A], blas: bool = False) -> list[T]:
    """`work` on each part, in order. It should release the GIL, and say so if it calls BLAS.

    These calls are many and short, so they use plain threads: a call on joblib's pool costs 10 ms.
    """
    keep_freed_memory()
    tick, waiting = _allowance.tick, deque(range(len(parts)))
    results: dict[int, T] = {}

    def take_parts(tick: Callable[[], None] | None) -> None:
        try:
            with using(1) if len(parts) > 1 else nullcontext():
                while (at := _next_of(waiting)) is not None:
                    results[at] = work(parts[at])
                    if tick:
                        tick()
        finally:
            waiting.clear()

    with _single_threaded_blas if blas and len(parts) > 1 else nullcontext():
        helpers = [
            _helpers(os.getpid()).submit(take_parts, None) for _ in range(min(allowed(), len(parts)) - 1)
        ]
        try:
            take_parts(tick)
        finally:
            errors = [helper.exception() for helper in helpers if not helper.cancel()]
    for error in filter(None, errors):
        raise error
    return [results[at] for at in range(len(parts))]


def _next_of(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


@cache
def _helpers(process: int) -> Any:
    """Kept, since starting a thread takes as long as many a part. A forked process needs its own."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(core_count(), "submax")


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _SingleThreadedBlas:
    """The limit is the whole process's, so the first to enter sets it and the last to leave lifts it."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._limit = _thread_pools().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.restore_original_limits()


_single_threaded_blas = _SingleThreadedBlas()
