"""`maximize`: check, run, verify, certify."""

from collections.abc import Callable, Hashable, Iterable
from time import perf_counter
from typing import Any

import numpy as np

from submax.algorithms.registry import ALGORITHMS
from submax.arrays import Items, as_items
from submax.checks import number_in, whole_number
from submax.cores import core_count, using
from submax.objectives.base import Objective
from submax.oracle.oracle import Oracle
from submax.oracle.watch import Progress, Stopped, Watch
from submax.result import Interrupted, Proof, Result, certified_ratio
from submax.run import Plan, Run
from submax.task import Task

LATE_PROOF_SECONDS = 0.5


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
    **settings: Any,
) -> Result:
    """Choose at most `k` items of high value.

    `settings` are the algorithm's own, such as `epsilon`. `jobs` defaults to all cores, and never changes
    the answer. `polish` is on for `auto` and `exact`; with it, all of `time_limit` is spent unless the
    optimum is proven. Ctrl-C raises `Interrupted`, which holds the best set so far.
    """
    started = perf_counter()
    spec, is_automatic = ALGORITHMS[algorithm], algorithm in ("auto", "exact")
    plan = Plan(
        algorithm,
        spec.settings(algorithm, settings),
        whole_number("--seed", seed),
        core_count() if jobs is None else whole_number("--jobs", jobs, 1),
        bool(fill),
        is_automatic if polish is None else bool(polish),
        bool(bound),
    )
    if time_limit is not None:
        time_limit = number_in("--time-limit", time_limit, 0, np.inf)
    task = Task.of(objective, k, include, exclude)
    notices = list(objective.report.notices)
    if task.k < k:
        notices.append(f"k is {k:,}, but only {task.k:,} items can be chosen.")
    if spec.monotone_only and not objective.monotone:
        notices.append(f"{objective.name} is not monotone, so {algorithm} has no guarantee on it.")

    watch = Watch(task.k, task.included, time_limit, progress)
    run = Run(task, plan, Oracle(watch, objective.query_cost, plan.jobs))
    run.go()
    chosen = run.named(watch.best)
    with using(plan.jobs):
        value, gains = objective.evaluate(chosen), objective.gains_in_order(chosen)
        unpolished = None if run.unpolished is None else objective.evaluate(run.named(run.unpolished))
        if unpolished is not None and run.unpolished is not None and value < unpolished:
            # What is better on a stand-in may be worse in truth.
            chosen, value = run.named(run.unpolished), unpolished
            gains = objective.gains_in_order(chosen)
    proof = _proof(run, chosen, value) if bound else Proof()
    if bound and proof.bound is None and watch.stop_reason is None:
        notices.append("A bound on the whole input would take too long, so there is none.")

    constraints = {"include": task.included, "exclude": task.excluded}
    switches = {"fill": plan.fill, "time_limit": time_limit}
    seconds = perf_counter() - started
    result = Result(
        objective=objective.name,
        algorithm=algorithm,
        n=objective.n,
        k=min(k, task.k),
        seed=plan.seed,
        parameters={
            **objective.parameters,
            **plan.settings,
            **{name: objective.labels.take(items) for name, items in constraints.items() if len(items)},
            **{name: setting for name, setting in switches.items() if setting},
            **({"polish": plan.polish} if plan.polish != is_automatic else {}),
        },
        selected=objective.labels.take(chosen),
        gains=gains.tolist(),
        titles=objective.titles and [objective.titles[item] for item in chosen],
        value=value,
        standard_error=objective.standard_error(value),
        unpolished_value=unpolished,
        upper_bound=proof.bound,
        certified_ratio=certified_ratio(value, proof.bound),
        bound_kind=proof.kind,
        guarantee=run.guarantee,
        queries=run.tally.queries,
        rounds=run.tally.rounds,
        polish_queries=run.polish_queries,
        bound_queries=proof.queries,
        empty_value=objective.evaluate(as_items()),
        seconds={"read": 0.0, "solve": seconds, "total": seconds},
        stop_reason=_stop_reason(run, len(chosen)),
        input=dict(objective.report.facts),
        notices=notices + run.notices,
    )
    if watch.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def _proof(run: Run, chosen: Items, value: float) -> Proof:
    """A run that was stopped keeps the bound that it had, or gets a simple one if that comes at once."""
    from submax.bounds.proof import proof_of

    watch = run.watch
    if watch.stop_reason == "interrupted" and (run.certificate is None or run.items is not None):
        return Proof()
    grace = Watch(0, as_items(), max(watch.deadline - perf_counter(), 0) + LATE_PROOF_SECONDS, None)
    try:
        with using(run.plan.jobs, grace.tick):
            return proof_of(run.task, run.certificate, chosen, value)
    except Stopped:
        return Proof()
    except KeyboardInterrupt:
        watch.stop_reason = "interrupted"
        return Proof()


def _stop_reason(run: Run, size: int) -> str:
    if run.watch.stop_reason is not None:
        return run.watch.stop_reason
    if run.unpolished is not None and run.items is None and run.certificate and run.certificate.is_met():
        return "optimal"
    return "reached k" if size == run.task.k else "no useful gain left"
