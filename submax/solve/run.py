"""The stages of one run: the algorithm, filling, the certificate, polish and the exact search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Case, Guarantee
from submax.constraints.task import Task
from submax.oracle.oracle import Oracle, Tally
from submax.oracle.queries import Gains, GreedyRun, Steps
from submax.oracle.watch import Stopped
from submax.support.arrays import Items, as_items
from submax.support.cores import using
from submax.support.effort import BOUND_SHARE, default_work
from submax.support.memory import keep_freed_memory

if TYPE_CHECKING:
    from submax.bounds.certificate import Certificate

GREEDY_ALGORITHMS = ("auto", "exact", "greedy", "lazy-greedy")
FALLBACK, FALLBACK_RATIO = "guided-random-greedy", 0.385


@dataclass(frozen=True)
class Plan:
    algorithm: str
    settings: Mapping[str, Any]
    seed: int
    jobs: int
    fill: bool
    polish: bool | None
    bound: bool

    @property
    def is_automatic(self) -> bool:
        return self.algorithm in ("auto", "exact")

    @property
    def polishes(self) -> bool:
        return self.is_automatic if self.polish is None else bool(self.polish)


class Run:
    """Works on `work`, which is the task or its stand-in. The best set so far is always the watch's."""

    def __init__(self, task: Task, plan: Plan, oracle: Oracle) -> None:
        self.task, self.plan, self.oracle, self.watch = task, plan, oracle, oracle.watch
        self.work = task
        self.items: Items | None = None
        self.tally, self.polish_queries = Tally(), 0
        self.guarantee: Guarantee | None = None
        self.certificate: Certificate | None = None
        self.unpolished: Items | None = None
        self.notices: list[str] = []

    def go(self) -> None:
        keep_freed_memory()
        try:
            with using(self.plan.jobs, self.watch.tick):
                self.work, self.items = self.task.working()
                self.watch.best = self.work.included
                if self.items is not None:
                    self.oracle.query_cost = self.work.objective.query_cost
                self._solve()
                self._improve()
        except (Stopped, KeyboardInterrupt) as stop:
            self.watch.stop_reason = str(stop) if isinstance(stop, Stopped) else "interrupted"
        if (
            self.unpolished is not None
            and self.watch.best is not self.unpolished
            and self.watch.trusts_states
        ):
            from submax.polish.search import in_greedy_order

            with using(self.plan.jobs):
                self.watch.best = in_greedy_order(self.work.state(), self.watch.best, self.plan.fill)

    def named(self, items: Items) -> Items:
        """Items of `work` as items of the task."""
        return items if self.items is None else self.items[items]

    def _algorithm(self, name: str, settings: Mapping[str, Any]) -> tuple[Items, Guarantee | None]:
        work, spec = self.work, ALGORITHMS[name]
        guarantee = spec.guarantee_for(
            Case(len(work.candidates), work.room, work.objective.monotone), settings
        )
        problem = Problem(work.state(), work.candidates, work.room, self.plan.seed)
        added = self.oracle.run(spec.steps(problem, **settings), self.tally) if work.room else as_items()
        chosen = np.concatenate([work.included, added])
        if self.plan.fill and len(chosen) < work.k:
            value = work.objective.evaluate(chosen)
            chosen = self.oracle.run(filled(work, chosen), self.tally)
            guarantee = guarantee if work.objective.evaluate(chosen) >= value else None
        return chosen, guarantee if self.items is None else None

    def _solve(self) -> None:
        chosen, self.guarantee = self._algorithm(self.plan.algorithm, self.plan.settings)
        self.watch.settle(chosen, self.work.objective.evaluate(chosen))

    def _improve(self) -> None:
        plan, work, watch = self.plan, self.work, self.watch
        bounds_work = plan.bound and (self.items is None or self.task.objective.standard_error(0) is not None)
        if not (plan.polishes or bounds_work or plan.algorithm == "exact"):
            return
        from submax.bounds.certificate import Certificate

        watch.stage, effort = "proving", default_work(work.objective)
        is_good = plan.algorithm in GREEDY_ALGORITHMS or plan.fill
        self.certificate = certificate = Certificate(work, watch.best if is_good else None)
        certificate.tighten(BOUND_SHARE * effort, watch.tick)
        watch.bound = certificate.bound
        if plan.polishes or plan.algorithm == "exact":
            self.unpolished = watch.best
            watch.offer(certificate.good, certificate.value)
        if plan.algorithm == "auto" and not work.objective.monotone and self.items is None:
            self._secure_guarantee(certificate)
        if plan.polishes and not certificate.is_met():
            self._polish(certificate, effort)
        if plan.algorithm == "exact":
            from submax.exact.closing import close_gap

            watch.stage = "closing the gap"
            if not certificate.is_met():
                try:
                    close_gap(certificate, self.oracle, self.tally, plan.fill)
                finally:
                    if plan.fill and len(watch.best) < work.k:
                        watch.best = topped_up(work, watch.best)
            if (
                certificate.is_met()
                and self.items is None
                and certificate.bound <= watch.best_value + certificate.tolerance
            ):
                self.guarantee = Guarantee(1.0)

    def _secure_guarantee(self, certificate: "Certificate") -> None:
        """Greedy has none on a non-monotone objective. Either the certificate shows one, or this does."""
        if self.watch.best_value >= FALLBACK_RATIO * certificate.bound:
            self.guarantee = Guarantee(FALLBACK_RATIO)
            return
        chosen, guarantee = self._algorithm(FALLBACK, ALGORITHMS[FALLBACK].defaults)
        self.watch.offer(chosen, self.work.objective.evaluate(chosen))
        certificate.value, self.guarantee = max(certificate.value, self.watch.best_value), guarantee
        self.notices.append(f"The certificate is under {FALLBACK_RATIO}, so {FALLBACK} has run too.")

    def _polish(self, certificate: "Certificate", effort: float) -> None:
        from submax.polish.search import Search

        self.watch.stage = "polishing"
        search = Search(certificate, self.watch, self.plan.seed, self.plan.fill)
        try:
            search.briefly((1 - BOUND_SHARE) * effort)
            if self.watch.deadline < math.inf and self.plan.algorithm != "exact" and not certificate.is_met():
                search.until_deadline(effort, self.plan.jobs)
        finally:
            self.polish_queries = search.queries


def filled(task: Task, chosen: Items) -> Steps[Items]:
    """Go on greedily to exactly k items, whatever their gain."""
    state = task.state(chosen)
    free = task.candidates[~state.holds(task.candidates)]
    gains = yield Gains(state, free)
    yield GreedyRun(state, free, gains, task.k, floor=-np.inf)
    return state.members()


def topped_up(task: Task, chosen: Items) -> Items:
    """Exactly k items, on a monotone objective, where any further ones will do."""
    return np.concatenate([chosen, np.setdiff1d(task.candidates, chosen)[: task.k - len(chosen)]])
