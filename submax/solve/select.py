"""The stages that run an algorithm."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Algorithm, Case, Guarantee
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.protocols import surrogate_of
from submax.oracle.queries import Gains, GreedyRun, Steps
from submax.solve.known import SolveState
from submax.solve.settings import Settings
from submax.support.arrays import Items, as_items

FALLBACK, FALLBACK_RATIO = "guided-random-greedy", 0.385


def use_surrogate(known: SolveState, settings: Settings) -> None:
    """Turn to a sample or a sparser copy of the objective, if it has one."""
    objective, allowed = known.task
    auto_seconds = (settings.time_limit or math.inf) if settings.algorithm.polishes else None
    if (found := surrogate_of(objective, allowed, auto_seconds)) is not None:
        known.work, known.surrogate = Task(found.objective, allowed.among(found.items)), found
        known.method = found.method
        known.notices += found.notices
        known.monitor.best = known.work.allowed.first_set()
        known.oracle.query_cost = found.objective.query_cost


def select(known: SolveState, settings: Settings) -> None:
    chosen, known.guarantee = _run(known, settings, settings.algorithm, settings.own)
    found, known.kernel_rounding = known.surrogate, known.work.objective.numerics.usual_slack
    if found is not None and found.starts_only:
        # Until it has its net value, which may take a while, the set is the watch's in the stand-in's items.
        known.monitor.settle(chosen, known.monitor.best_value)
        chosen = known.in_task(chosen)
        chosen = known.task.allowed.topped_up(chosen) if settings.fill else chosen
        net_value = known.task.objective.net_value(chosen)
        known.work, known.surrogate = known.task, None
    else:
        net_value = known.work.objective.net_value(chosen)
    objective = known.work.objective
    known.monitor.settle(chosen, net_value, objective.offset)
    if found is not None and known.guarantee is not None:
        # The theorem is about the stand-in. A faithful one's ratio is kept where the value shows it.
        is_shown = (
            found.is_faithful and objective.offset + net_value >= known.guarantee.ratio * objective.ceiling
        )
        known.guarantee = known.guarantee if is_shown else None


def secure_guarantee(known: SolveState, settings: Settings) -> None:
    """Greedy has none on a non-monotone objective. Either the certificate shows one, or this does."""
    monitor, certificate = known.monitor, known.certificate
    if certificate is None or known.has_surrogate or not known.work.allowed.is_plain:
        return
    offset = known.work.objective.offset
    if offset + monitor.best_value >= FALLBACK_RATIO * (offset + certificate.bound):
        known.guarantee = Guarantee(FALLBACK_RATIO)
        return
    chosen, known.guarantee = _run(known, settings, ALGORITHMS[FALLBACK], ALGORITHMS[FALLBACK].defaults)
    monitor.offer(chosen, known.work.objective.net_value(chosen))
    certificate.improve(monitor.best, monitor.best_value)
    known.notices.append(f"The certificate is under {FALLBACK_RATIO}, so {FALLBACK} has run too.")


def _run(
    known: SolveState, settings: Settings, algorithm: Algorithm, own: Mapping[str, Any]
) -> tuple[Items, Guarantee | None]:
    objective, allowed = known.work
    limits = allowed.has_budget, allowed.has_quotas, allowed.size_binds
    case = Case(len(allowed.candidates), allowed.room, objective.monotone, *limits)
    guarantee = algorithm.guarantee_for(case, own)
    guarantee = None if known.task.objective.may_be_negative else guarantee
    problem = Problem(
        known.work.state(), allowed.candidates, allowed.room, settings.seed, (), allowed, objective.monotone
    )
    added = known.oracle.run(algorithm.steps(problem, **own), known.tally) if allowed.room else as_items()
    chosen = np.concatenate([allowed.included, added])
    if settings.fill and len(chosen) < allowed.k:
        value = objective.net_value(chosen)
        chosen = known.oracle.run(_filled(known.work, chosen), known.tally)
        guarantee = guarantee if objective.net_value(chosen) >= value else None
    return chosen, guarantee


def _filled(task: Task[Objective], chosen: Items) -> Steps[Items]:
    """Go on greedily to exactly k items, whatever their gain."""
    state, candidates = task.state(chosen), task.allowed.candidates
    free = candidates[~state.holds(candidates)]
    gains = yield Gains(state, free)
    yield GreedyRun(state, free, gains, task.allowed.k, floor=-np.inf)
    return state.members()
