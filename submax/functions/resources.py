"""Giving a user's function its workers and its cache."""

import math
import os
import pickle
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, NamedTuple

from submax.errors import FunctionError, UsageError
from submax.functions.caller import Caller
from submax.functions.evaluator import Evaluator
from submax.functions.importing import Origin
from submax.functions.set_function import SetFunction
from submax.functions.workers import TUNING, ClusterWorkers, Inline, InlineUntilPoolPays, Threads, Workers
from submax.support.validation import one_of, whole_number

BACKENDS = ("processes", "threads", "inline")


class Resources(NamedTuple):
    backend: str | None = None
    scheduler: Any = None
    cache: str | os.PathLike[str] | None = None
    max_evaluations: int | None = None
    cache_check: bool | None = None  # it is made unless this is False


@contextmanager
def evaluating(function: SetFunction, jobs: int, resources: Resources) -> Iterator[SetFunction]:
    """The function with workers and a cache, which are closed at the end."""
    backend, scheduler, path, most, _ = resources
    budget = math.inf if most is None else whole_number("--max-evaluations", most, 2)
    if backend is not None:
        one_of("backend", backend, BACKENDS)
        if scheduler is not None:
            raise UsageError("--backend and --scheduler both say where evaluations run. Pass one of them.")
    with ExitStack() as stack:
        cache = None
        caller = function.caller()
        if path is not None:
            from submax.functions.caching.cache import Cache
            from submax.functions.caching.fingerprint import fingerprint

            made_for = fingerprint(function.function, function.origin, function.version, caller.ids)
            cache = Cache(path, made_for, len(caller.ids))
            stack.callback(cache.close)
        workers = _workers(caller, function.origin, jobs, resources)
        stack.callback(workers.close)
        if cache:
            # What a task has finished is lost with it, so tasks stay short.
            workers.shorten_tasks(TUNING.task_seconds)
        yield function.evaluated_by(
            Evaluator(caller, function.name, workers, cache, budget, function.adjustment)
        )


def _workers(caller: Caller, origin: Origin | None, jobs: int, resources: Resources) -> Workers:
    backend = resources.backend
    scheduler = resources.scheduler
    if backend == "inline" or (jobs == 1 and backend is None and scheduler is None):
        return Inline(caller)
    if backend == "threads":
        return Threads([caller] * jobs)
    if backend is None and scheduler is None:
        return InlineUntilPoolPays(caller, jobs, partial(_elsewhere, caller, origin, jobs, resources))
    return _elsewhere(caller, origin, jobs, resources)


def _elsewhere(caller: Caller, origin: Origin | None, jobs: int, resources: Resources) -> Workers:
    backend, scheduler = resources.backend, resources.scheduler
    from multiprocessing import current_process

    from submax.functions.shipping import UnpackingCaller, packed

    if scheduler is not None:
        return ClusterWorkers(scheduler, pickle.dumps(partial(UnpackingCaller, packed(caller, origin))))
    # A worker of `multiprocessing.Pool` or of Dask is a daemon, and may have no children.
    if current_process().daemon:
        if backend is None:
            return Inline(caller)
        raise UsageError(
            "A worker of a pool cannot start processes. Leave out --backend, or pass --backend threads."
        )
    from submax.functions.processes import Processes

    try:
        return Processes(packed(caller, origin), jobs)
    except FunctionError:
        if backend is not None:
            raise
        return Threads([caller] * jobs)
