"""A run on a user's function: the choice of algorithm, the best set so far, and a bound at no cost."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from submax.algorithms.spec import Guarantee
from submax.bounds.certificate import Certificate
from submax.bounds.general import rounded_safely
from submax.constraints.task import Task
from submax.functions.evaluator import Evaluator, Request
from submax.functions.lockstep import LockstepOracle
from submax.functions.resources import Resources, evaluating
from submax.functions.set_function import SetFunction
from submax.objectives.base import Objective
from submax.oracle.watch import Watch
from submax.result import Proof, Result
from submax.support.arrays import Items, as_items


class FunctionRun:
    """The oracle and the prover of a function that has its workers."""

    def __init__(self, task: Task[SetFunction], watch: Watch) -> None:
        self.task, self.evaluator = task, task.objective.evaluator
        self.oracle = LockstepOracle(watch, self.evaluator)
        self._notices: list[str] = []
        # The result needs these two values however soon the run is stopped.
        watch.best_value = task.objective.evaluate(task.allowed.included)
        task.objective.evaluate(as_items())
        keep_best(self.evaluator, task.allowed.included, watch)

    def choose_algorithm(self) -> str:
        name, reason = automatic_choice(self.task, self.evaluator.workers.width)
        self._notices.append(reason)
        return name

    def proof(
        self, certificate: Certificate | None, guarantee: Guarantee | None, chosen: Items, value: float
    ) -> Proof:
        bound = min(
            paid_bound(self.evaluator, self.task, chosen), certificate.bound if certificate else math.inf
        )
        if bound < value:
            notice = "The values show that the function is not as assumed, so there is no bound."
            return Proof(assumptions_hold=False, notices=(f"{notice} Run submax check.",))
        proof = Proof(bound, "proven") if bound < math.inf else Proof()
        if min(self.evaluator.known.values()) < 0 and guarantee and guarantee.ratio < 1:
            notice = "The function has negative values, so no ratio is guaranteed."
            return proof._replace(assumptions_hold=False, notices=(notice,))
        return proof

    def annotated(self, result: Result) -> Result:
        """With what was evaluated, and where."""
        evaluator = self.evaluator
        budget = {"max_evaluations": evaluator.budget} if evaluator.budget < math.inf else {}
        workers = {"backend": evaluator.workers.name, "workers": evaluator.workers.width}
        return replace(
            result,
            parameters={**result.parameters, **budget, **workers},
            notices=[*self._notices, *result.notices],
            evaluations=evaluator.evaluations,
            cached_evaluations=evaluator.recalled,
            round_sizes=evaluator.round_sizes,
        )


@contextmanager
def function_run(
    task: Task[Objective], jobs: int, watch: Watch, resources: Mapping[str, Any]
) -> Iterator[FunctionRun]:
    assert isinstance(task.objective, SetFunction)
    with evaluating(task.objective, jobs, Resources(**resources)) as function:
        yield FunctionRun(Task(function, task.allowed), watch)


def automatic_choice(task: Task[Objective], workers: int) -> tuple[str, str]:
    """The algorithm that should end soonest, and why. With few workers it is the one of fewest queries."""
    n, k = len(task.allowed.candidates), task.allowed.room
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


def keep_best(evaluator: Evaluator, included: Items, watch: Watch) -> None:
    """Any allowed set that gets a value may be the best so far."""
    needed = set(included.tolist())

    def offer(request: Request, value: float) -> None:
        if value > watch.best_value and not watch.settled and needed.issubset(request.base + request.more):
            watch.offer(as_items(request.base + request.more), value)

    evaluator.tick, evaluator.on_value = watch.tick, offer


def paid_bound(evaluator: Evaluator, task: Task[Objective], chosen: Items) -> float:
    """The general bounds, with each gain replaced by the last one known on a part of the set."""
    allowed = task.allowed
    known, marks, members = evaluator.known, evaluator.marks, set(chosen.tolist())
    ceilings, bound, before = np.full(task.objective.n, np.inf), math.inf, set(allowed.included.tolist())
    bases = [(key, base, items) for key, (base, items) in evaluator.asked.items() if members.issuperset(base)]
    for key, base, items in [
        *sorted(bases, key=lambda each: len(each[1])),
        (evaluator.key_of(members), tuple(members), set()),
    ]:
        if (
            key in known
            and before.issubset(base)
            and (task.objective.monotone or len(base) == len(allowed.included))
        ):
            before = set(base)
            for item in items - before:
                ceilings[item] = min(ceilings[item], known.get(key + marks[item], np.inf) - known[key])
            ceilings[list(base)] = 0
            bound = min(bound, known[key] + allowed.most_added(ceilings[allowed.candidates]))
    return bound if bound == math.inf else rounded_safely(task.objective, bound, 0)
