"""`maximize`: check, run, verify, certify."""

from collections.abc import Callable, Hashable, Iterable
from time import perf_counter
from typing import Any

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Case
from submax.arrays import Items, as_items
from submax.bounds.certify import upper_bound
from submax.checks import number_in, whole_number
from submax.cores import core_count, using
from submax.objectives.base import Objective
from submax.oracle.oracle import Oracle, Tally
from submax.oracle.queries import Gains, GreedyRun, Steps
from submax.oracle.watch import Progress, Stopped, Watch
from submax.result import Interrupted, Result, certified_ratio
from submax.task import Task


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
    bound: bool = True,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    **settings: Any,
) -> Result:
    """Choose at most `k` items of high value.

    `settings` are the algorithm's own, such as `epsilon`. `jobs` defaults to all cores, and never changes
    the answer. Ctrl-C raises `Interrupted`, which holds the best set so far.
    """
    started = perf_counter()
    spec = ALGORITHMS[algorithm]
    settings = spec.settings(algorithm, settings)
    seed = whole_number("--seed", seed)
    jobs = core_count() if jobs is None else whole_number("--jobs", jobs, 1)
    if time_limit is not None:
        time_limit = number_in("--time-limit", time_limit, 0, np.inf)
    task = Task.of(objective, k, include, exclude)

    notices = list(objective.report.notices)
    if task.k < k:
        notices.append(f"k is {k:,}, but only {task.k:,} items can be chosen.")
    if spec.monotone_only and not objective.monotone and algorithm != "auto":
        notices.append(f"{objective.name} is not monotone, so {algorithm} has no guarantee on it.")
    guarantee = spec.guarantee_for(Case(len(task.candidates), task.room, objective.monotone), settings)

    watch = Watch(task.k, task.included, time_limit, progress)
    oracle, tally = Oracle(watch, objective.query_cost, jobs), Tally()
    proven, bound_queries, items = None, 0, None
    try:
        with using(jobs, watch.tick):
            work, items = task.working()
            watch.best, oracle.query_cost = work.included, work.objective.query_cost
            guarantee = guarantee if items is None else None
            problem = Problem(work.state(), work.candidates, work.room, seed)
            added = oracle.run(spec.steps(problem, **settings), tally) if task.room else as_items()
            chosen = np.concatenate([work.included, added])
            if fill and len(chosen) < task.k:
                watch.best, watch.best_value = chosen, work.objective.evaluate(chosen)
                chosen = oracle.run(filled(work, chosen), tally)
                guarantee = guarantee if work.objective.evaluate(chosen) >= watch.best_value else None
    except (Stopped, KeyboardInterrupt) as stop:
        watch.stop_reason = str(stop) if isinstance(stop, Stopped) else "interrupted"
        chosen, guarantee = watch.best, None
    chosen = chosen if items is None else items[chosen]
    value = objective.evaluate(chosen)
    if bound and watch.stop_reason != "interrupted":
        proven, bound_queries = upper_bound(task, chosen)

    constraints = {"include": task.included, "exclude": task.excluded}
    seconds = perf_counter() - started
    result = Result(
        objective=objective.name,
        algorithm=algorithm,
        n=objective.n,
        k=min(k, task.k),
        seed=seed,
        parameters={
            **objective.parameters,
            **settings,
            **{name: objective.labels.take(items) for name, items in constraints.items() if len(items)},
            **({"fill": True} if fill else {}),
            **({"time_limit": time_limit} if time_limit else {}),
        },
        selected=objective.labels.take(chosen),
        gains=objective.gains_in_order(chosen).tolist(),
        titles=objective.titles and [objective.titles[item] for item in chosen],
        standard_error=objective.standard_error(value),
        bound_kind=None,
        value=value,
        upper_bound=proven,
        certified_ratio=certified_ratio(value, proven),
        guarantee=guarantee,
        queries=tally.queries,
        rounds=tally.rounds,
        bound_queries=bound_queries,
        empty_value=objective.evaluate(as_items()),
        seconds={"read": 0.0, "solve": seconds, "total": seconds},
        stop_reason=watch.stop_reason or ("reached k" if len(chosen) == task.k else "no useful gain left"),
        input=dict(objective.report.facts),
        notices=notices,
    )
    if watch.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def filled(task: Task, chosen: Items) -> Steps[Items]:
    """Go on greedily to exactly k items, whatever their gain."""
    state = task.state(chosen)
    free = task.candidates[~state.holds(task.candidates)]
    gains = yield Gains(state, free)
    yield GreedyRun(state, free, gains, task.k, floor=-np.inf)
    return state.members()
