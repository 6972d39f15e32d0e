"""A run on a user's function: the choice of algorithm, the best set so far, and a bound at no cost."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from submax.algorithms.registry import ALGORITHMS
from submax.bounds.general import rounded_safely
from submax.constraints.task import Task
from submax.functions.evaluator import Evaluator, Request
from submax.functions.lockstep import LockstepOracle
from submax.functions.resources import Resources, evaluating
from submax.functions.set_function import SetFunction
from submax.oracle.watch import Watch
from submax.result import Proof, Result
from submax.solve.outcome import result_of
from submax.solve.run import Plan, Run
from submax.support.arrays import Items, as_items, top_sum


def solve_function(task: Task, plan: Plan, watch: Watch, resources: dict[str, Any]) -> Result:
    assert isinstance(task.objective, SetFunction)
    with evaluating(task.objective, plan.jobs, Resources(**resources)) as function:
        task, evaluator, notices = task._replace(objective=function), function.evaluator, []
        if plan.algorithm == "auto":
            name, reason = automatic_choice(task, evaluator.workers.width)
            plan, notices = replace(plan, algorithm=name, settings=ALGORITHMS[name].defaults), [reason]
        # The result needs these two values however soon the run is stopped.
        watch.best_value, _ = function.evaluate(task.included), function.evaluate(as_items())
        keep_best(evaluator, task, watch)
        run = Run(
            task,
            replace(plan, bound=False, jobs=1, polish=bool(plan.polish)),
            LockstepOracle(watch, evaluator),
        )
        run.go()

        def prove(chosen: Items, value: float) -> Proof:
            bound = paid_bound(evaluator, task, chosen)
            if run.certificate is not None:
                bound = min(run.certificate.bound, math.inf if bound is None else bound)
            if bound is not None and bound < value:
                bound, run.guarantee = None, None
                notices.append(
                    "The values show that the function is not as assumed, so there is no bound. "
                    "Run submax check."
                )
            elif min(evaluator.known.values()) < 0 and run.guarantee and run.guarantee.ratio < 1:
                run.guarantee = None
                notices.append("The function has negative values, so no ratio is guaranteed.")
            return Proof(bound, "proven") if plan.bound and bound is not None else Proof()

        run.plan = replace(run.plan, bound=True)
        result = result_of(run, prove)
    result.notices.extend(notices)
    result.parameters.update(
        {"max_evaluations": resources["max_evaluations"]} if resources["max_evaluations"] else {}
    )
    result.parameters.update(backend=evaluator.workers.name, workers=evaluator.workers.width)
    return replace(
        result,
        evaluations=evaluator.evaluations,
        cached_evaluations=evaluator.recalled,
        round_sizes=evaluator.round_sizes,
    )


def automatic_choice(task: Task, workers: int) -> tuple[str, str]:
    """The algorithm that should end soonest, and why. With few workers it is the one of fewest queries."""
    n, k = len(task.candidates), task.room
    waves = -(-n // workers)
    few_steps = workers >= 4 and k * waves <= 60 + 5 * waves
    if not task.objective.monotone:
        name = "iterated-greedy" if few_steps else "atg"
    else:
        name = "greedy" if few_steps else "lazy-greedy" if workers < 4 or k < 10 else "fast"
    kind = "monotone" if task.objective.monotone else "not declared --monotone"
    return (
        name,
        f"auto chose {name}: the function is {kind}, k is {k:,}, and {workers:,} evaluations can run at "
        "once.",
    )


def keep_best(evaluator: Evaluator, task: Task, watch: Watch) -> None:
    """Any allowed set that gets a value may be the best so far."""
    included = set(task.included.tolist())

    def offer(request: Request, value: float) -> None:
        if value > watch.best_value and not watch.settled and included.issubset(request.base + request.more):
            watch.offer(as_items(request.base + request.more), value)

    evaluator.tick, evaluator.on_value = watch.tick, offer


def paid_bound(evaluator: Evaluator, task: Task, chosen: Items) -> float | None:
    """The general bounds, with each gain replaced by the last one known on a part of the set."""
    known, marks, members = evaluator.known, evaluator.marks, set(chosen.tolist())
    ceilings, bound, before = np.full(task.objective.n, np.inf), math.inf, set(task.included.tolist())
    bases = [(key, base, items) for key, (base, items) in evaluator.asked.items() if members.issuperset(base)]
    for key, base, items in [
        *sorted(bases, key=lambda each: len(each[1])),
        (evaluator.key_of(members), tuple(members), set()),
    ]:
        if (
            key in known
            and before.issubset(base)
            and (task.objective.monotone or len(base) == len(task.included))
        ):
            before = set(base)
            for item in items - before:
                ceilings[item] = min(ceilings[item], known.get(key + marks[item], np.inf) - known[key])
            ceilings[list(base)] = 0
            bound = min(bound, known[key] + top_sum(ceilings[task.candidates], task.room))
    return None if bound == math.inf else rounded_safely(task.objective, bound)
