"""A run on a user's function: its oracle, the best set so far, and a bound at no cost."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any

from submax.algorithms.spec import Guarantee
from submax.bounds.certificate import Certificate
from submax.constraints.allowed import Allowed
from submax.constraints.task import Task
from submax.errors import UsageError
from submax.exact.enumeration import allowed_additions
from submax.functions.caller import Members, Request
from submax.functions.choice import automatic_choice, choice_for_target
from submax.functions.evaluator import Evaluator
from submax.functions.evidence import contradicted, rounding_of
from submax.functions.known_values import known_values_bound
from submax.functions.lockstep import LockstepOracle
from submax.functions.resources import Resources, evaluating
from submax.functions.set_function import SetFunction
from submax.objectives.base import Objective
from submax.objectives.extras import given_members
from submax.objectives.protocols import FEWEST_EVALUATIONS
from submax.oracle.monitor import Monitor, Stopped
from submax.result import Proof, Result
from submax.support.arrays import Items, as_items

if TYPE_CHECKING:
    from submax.functions.caching.recheck import Recheck

CACHE_FAILED = "cache failed"
FEW_SETS = 5000  # `exact` tries all of so many, and then assumes nothing of the function


class FunctionRun:
    """The oracle and the prover of a function that has its workers."""

    def __init__(self, task: Task[SetFunction], monitor: Monitor, checks_cache: bool) -> None:
        self.task = task
        self.evaluator = task.objective.evaluator
        self.monitor = monitor
        self.oracle = LockstepOracle(monitor, self.evaluator)
        self.optimum: float | None = None  # once every allowed set has been tried
        self._notices: list[str] = []
        self._is_contradicted = False
        self._recheck = self._check_cache(checks_cache)
        # The result needs these values however soon the run is stopped.
        first = task.allowed.first_set()
        if self.evaluator.budget < FEWEST_EVALUATIONS and 0 < len(given_members(task.objective)) < len(first):
            other = "--include" if len(first) == len(task.allowed.included) else "a group's minimum"
            raise UsageError(
                f"With --given and {other}, --max-evaluations must be at least {FEWEST_EVALUATIONS}. "
                "Raise it."
            )
        monitor.best_value = task.objective.evaluate(first)
        task.objective.evaluate(given_members(task.objective))
        task.objective.evaluate(as_items())
        keep_best(self.evaluator, task.allowed, monitor)
        self.evaluator.tick = self._tick

    def _tick(self) -> None:
        cache = self.evaluator.cache
        if cache and cache.failure and self.monitor.stop_reason is None:
            self.monitor.stop_reason = CACHE_FAILED
        self.monitor.tick()

    def _check_cache(self, wanted: bool) -> "Recheck | None":
        evaluator = self.evaluator
        monitor = self.monitor
        cache = self.evaluator.cache
        if cache is None:
            return None
        if not wanted:
            if evaluator.stored and not cache.knows_function:
                self._notices.append(f"Nothing shows that {cache.path} was made for this function.")
            return None
        from submax.functions.caching.recheck import Recheck

        recheck = Recheck(evaluator, cache)
        stage = monitor.stage
        monitor.stage = "checking the cache"
        try:
            recheck.on_opening(self.task.allowed.excluded.tolist(), monitor.tick)
        except Stopped:
            evaluator.cache = None
            evaluator.stored = {}
            self._notices.append(f"There was no time to check {cache.path}, so it was not used.")
        monitor.stage = stage
        return recheck

    def check_answer(self, chosen: Items) -> None:
        """Evaluate it again if its value came from the cache. A run that must stop waits only briefly."""
        answer = tuple(chosen.tolist())
        monitor = self.monitor
        if self._recheck is None or not self._recheck.needs_check(answer):
            return
        grace = monitor.with_grace()
        if monitor.stop_reason == "interrupted":
            grace.stop_reason = monitor.stop_reason
        try:
            self._recheck.on_answer(answer, grace.tick)
        except (Stopped, KeyboardInterrupt) as stop:
            if isinstance(stop, KeyboardInterrupt):
                monitor.stop_reason = "interrupted"
            self._notices.append("The value is from the cache. There was no time to evaluate the set again.")

    def every_set(self) -> list[Members] | None:
        """All that may be added to the included items, if they are few and the evaluations suffice."""
        allowed = self.task.allowed
        if allowed.room and len(allowed.candidates) > FEW_SETS:
            return None
        sets = list(islice(allowed_additions(allowed), FEW_SETS + 1))
        if len(sets) > FEW_SETS:
            return None
        included = self.evaluator.key_of(allowed.included.tolist())
        keys = (included + self.evaluator.key_of(each) for each in sets)
        return sets if self.evaluator.can_afford(keys) else None

    def choose_algorithm(self, has_target: bool) -> str:
        choose = choice_for_target if has_target else automatic_choice
        name, reason = choose(self.task, self.evaluator.workers.slots)
        if not self.task.objective.submodular:
            name, reason = "greedy", "auto chose greedy: the function is not submodular."
        self._notices.append(reason)
        return name

    def proof(
        self, certificate: Certificate | None, guarantee: Guarantee | None, chosen: Items, value: float
    ) -> Proof:
        if self.optimum is not None:
            return Proof(self.optimum, "proven")
        if not self.task.objective.submodular:
            return Proof(assumptions_hold=False)
        bound = min(
            known_values_bound(self.evaluator, self.task, chosen),
            certificate.bound if certificate else math.inf,
        )
        failing = contradicted(self.evaluator, tuple(chosen.tolist()), self.task.objective.monotone)
        if failing or bound < value - rounding_of([value], self.evaluator.known[0]):
            self._is_contradicted = True
            notice = (
                f"The values show that the function is not {failing or 'as assumed'}, so there is no bound "
                "and no guarantee. Run submax check."
            )
            return Proof(assumptions_hold=False, notices=(notice,))
        proof = Proof(max(bound, value), "proven") if bound < math.inf else Proof()
        if min(self.evaluator.known.values()) < 0 and guarantee and guarantee.ratio < 1:
            notice = "The function has negative values, so no ratio is guaranteed."
            return proof._replace(assumptions_hold=False, notices=(notice,))
        return proof

    def annotated(self, result: Result) -> Result:
        """With what was evaluated, and where."""
        evaluator = self.evaluator
        budget = {"max_evaluations": evaluator.budget} if evaluator.budget < math.inf else {}
        workers = {
            "backend": evaluator.workers.name,
            "workers": evaluator.workers.slots if evaluator.workers.name != "inline" else 1,
        }
        notices = [*self._notices, *result.notices]
        if evaluator.cache and evaluator.cache.failure:
            notices.append(
                f"{evaluator.cache.path} could not be written ({evaluator.cache.failure}). It keeps what it "
                "had. Make room or correct that, and run again to resume."
            )
        return replace(
            result,
            parameters={**result.parameters, **budget, **workers},
            notices=notices,
            stop_reason=self._stop_reason(result),
            assumes=self._assumptions(),
            evaluations=evaluator.evaluations,
            cached_evaluations=len(evaluator.recalled),
            check_evaluations=evaluator.check_evaluations,
            round_sizes=evaluator.round_sizes,
        )

    def _assumptions(self) -> list[str]:
        if self.optimum is not None or self._is_contradicted:
            return []
        return self.task.objective.assumes

    def _stop_reason(self, result: Result) -> str:
        if self.monitor.stop_reason is None and self.optimum is not None:
            return "optimal"
        if self._is_contradicted and result.stop_reason in ("optimal", "no useful gain left"):
            return "reached k" if len(result.selected) == result.k else "algorithm ended"
        return result.stop_reason


@contextmanager
def function_run(
    task: Task[Objective], jobs: int, monitor: Monitor, resources: Mapping[str, Any]
) -> Iterator[FunctionRun]:
    assert isinstance(task.objective, SetFunction)
    given = Resources(**resources)
    with evaluating(task.objective, jobs, given) as function:
        yield FunctionRun(Task(function, task.allowed), monitor, given.cache_check is not False)


def keep_best(evaluator: Evaluator, allowed: Allowed, monitor: Monitor) -> None:
    """Any allowed set that gets a value may be the best so far."""
    needed = set(allowed.included.tolist())
    is_plain = allowed.is_plain

    def offer(request: Request, value: float) -> None:
        if value > monitor.best_value and not monitor.settled and needed.issubset(request.members):
            items = as_items(request.members)
            if is_plain or allowed.allows(items):
                monitor.offer(items, value)

    evaluator.on_value = offer
