"""`maximize`: check, run, verify, certify."""

import os
from collections.abc import Callable, Hashable, Iterable
from time import perf_counter
from typing import Any

import numpy as np

from submax.algorithms.registry import ALGORITHMS
from submax.constraints.task import Task
from submax.errors import UsageError, flag
from submax.objectives.base import Objective
from submax.oracle.oracle import Oracle
from submax.oracle.watch import Progress, Watch
from submax.result import Interrupted, Result
from submax.solve.outcome import late_proof, result_of
from submax.solve.run import Plan, Run
from submax.support.cores import core_count
from submax.support.validation import number_in, whole_number


def maximize(
    objective: Objective,
    k: int,
    algorithm: str = "auto",
    *,
    seed: int = 0,
    jobs: int | None = None,
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    fill: bool = False,
    polish: bool | None = None,
    bound: bool = True,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    backend: str | None = None,
    scheduler: Any = None,
    client: Any = None,
    cache: str | os.PathLike[str] | None = None,
    max_evaluations: int | None = None,
    **settings: Any,
) -> Result:
    """Choose at most `k` items of high value.

    `settings` are the algorithm's own, such as `epsilon`. `jobs` defaults to all cores; no algorithm's
    answer depends on it, though `auto` chooses by it for a `SetFunction`. `polish` is on for `auto` and
    `exact`; with it, all of `time_limit` is spent unless the optimum is proven. Ctrl-C raises `Interrupted`,
    which holds the best set so far.

    `backend`, `scheduler` (an address; `client` is a Dask Client), `cache` and `max_evaluations` are for a
    `SetFunction`.
    """
    started = perf_counter()
    plan = Plan(
        algorithm,
        ALGORITHMS[algorithm].settings(algorithm, settings),
        whole_number("--seed", seed),
        core_count() if jobs is None else whole_number("--jobs", jobs, 1),
        bool(fill),
        polish,
        bool(bound),
    )
    if time_limit is not None:
        time_limit = number_in("--time-limit", time_limit, 0, np.inf)
    task = Task.of(objective, k, include, exclude)
    watch = Watch(task.k, task.included, time_limit, progress)
    resources = {
        "backend": backend,
        "scheduler": scheduler or client,
        "cache": cache,
        "max_evaluations": max_evaluations,
    }
    if objective.reads == "items":
        from submax.functions.runs import solve_function

        result = solve_function(task, plan, watch, resources)
    elif given := [name for name, value in resources.items() if value is not None]:
        raise UsageError(
            f"{flag(given[0])} is for your own function, not for {objective.name}. Leave it out."
        )
    else:
        run = Run(task, plan, Oracle(watch, objective.query_cost, plan.jobs))
        run.go()
        result = result_of(run, lambda chosen, value: late_proof(run, chosen, value))
    seconds = perf_counter() - started
    result.seconds.update(solve=seconds, total=seconds)
    result.parameters.update({"time_limit": time_limit} if time_limit else {})
    if task.k < k:
        result.notices.append(f"k is {k:,}, but only {task.k:,} items can be chosen.")
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    return result
