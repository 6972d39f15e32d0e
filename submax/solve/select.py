"""The stages that run an algorithm."""

import numpy as np

from submax.algorithms.greedy.plain import grow_eagerly
from submax.algorithms.problem import Problem
from submax.algorithms.spec import Case, Guarantee
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.protocols import surrogate_of
from submax.oracle.monitor import Monitor, Stopped
from submax.oracle.queries import Gains, GreedyRun, Steps
from submax.solve.settings import Settings
from submax.solve.state import SolveState
from submax.support.arrays import Items, as_items

FALLBACK = "guided-random-greedy"
FALLBACK_RATIO = 0.385
LEAST_BATCHED_SIZE = 2000  # a smaller set does not pay for splitting the input


def use_surrogate(run: SolveState) -> None:
    """Turn to a sample or a sparser copy of the objective, if it has one."""
    objective, allowed = run.task
    if (found := surrogate_of(objective, allowed, run.settings.auto_seconds)) is not None:
        run.surrogate = found
        run.work = Task(found.objective, allowed.among(found.items))
        run.method = found.method
        run.notices += found.notices
        run.monitor.best = run.work.allowed.first_set()
        run.oracle.query_cost = found.objective.query_cost


def select(run: SolveState) -> None:
    found = run.surrogate
    counts_states = found is None or found.is_faithful
    try:
        chosen, run.guarantee = _run_algorithm(run, run.settings)
    except (Stopped, KeyboardInterrupt):
        if run.trace is not None and counts_states:
            run.trace.take_rounds(run)
        raise
    run.kernel_slack = run.work.objective.numerics.usual_slack
    if found is not None and found.starts_only:
        chosen, net_value = _leave_surrogate(run, chosen, found.is_dear_to_leave)
    else:
        net_value = run.work.objective.net_value(chosen)
    objective = run.work.objective
    run.monitor.settle(chosen, net_value, objective.offset)
    if run.trace is not None:
        run.trace.after_algorithm(run, counts_states)
    if found is not None and run.guarantee is not None:
        # The theorem is about the surrogate. A faithful one's ratio is kept where the value shows it.
        is_shown = (
            found.is_faithful and objective.offset + net_value >= run.guarantee.ratio * objective.ceiling
        )
        run.guarantee = run.guarantee if is_shown else None


def _leave_surrogate(run: SolveState, chosen: Items, is_dear: bool) -> tuple[Items, float]:
    """The set in the task's own items, and its net value."""
    # Until it has that value, which may take a while, the monitor has it in the surrogate's items.
    run.monitor.settle(chosen, run.monitor.best_value)
    if is_dear and run.settings.polish:
        chosen = _polished_on_surrogate(run, chosen)
    chosen = run.in_task(chosen)
    chosen = run.task.allowed.topped_up(chosen) if run.settings.fill else chosen
    net_value = run.task.objective.net_value(chosen)
    run.work = run.task
    run.surrogate = None
    return chosen, net_value


def _polished_on_surrogate(run: SolveState, chosen: Items) -> Items:
    """In its final order, so that its one valuation gives its gains too."""
    family = run.work.objective.family
    monitor = Monitor(run.work.allowed.k, chosen, None, None)
    monitor.settle(chosen, run.work.objective.net_value(chosen))
    search = family.search(run.work, monitor, run.settings.seed, run.settings.fill)
    search.begin()
    run.nested_queries += search.queries
    run.is_start_polished = True
    return run.task.objective.family.ranked(run.task, monitor.best, keep_all=True)


def secure_guarantee(run: SolveState) -> None:
    """Greedy has none on a non-monotone objective. Either the certificate shows one, or this does."""
    monitor, certificate = run.monitor, run.certificate
    if (
        certificate is None
        or run.has_surrogate
        or not (run.work.allowed.is_plain and run.objective.submodular)
    ):
        return
    offset = run.work.objective.offset
    if offset + monitor.best_value >= FALLBACK_RATIO * (offset + certificate.bound):
        run.guarantee = Guarantee(FALLBACK_RATIO)
        return
    chosen, run.guarantee = _run_algorithm(run, run.settings.with_algorithm(FALLBACK))
    monitor.offer(chosen, run.work.objective.net_value(chosen))
    certificate.improve(monitor.best, monitor.best_value)
    run.notices.append(f"The certificate is under {FALLBACK_RATIO}, so {FALLBACK} has run too.")


def _run_algorithm(run: SolveState, settings: Settings) -> tuple[Items, Guarantee | None]:
    objective, allowed = run.work
    limits = allowed.has_budget, allowed.has_quotas, allowed.size_binds
    case = Case(len(allowed.candidates), allowed.room, objective.monotone, *limits)
    guarantee = settings.algorithm.guarantee_for(case, settings.of_algorithm)
    guarantee = None if run.task.objective.may_be_negative or not objective.submodular else guarantee
    added = _added_by(run, settings) if allowed.room else as_items()
    chosen = np.concatenate([allowed.included, added])
    run.own_size = len(chosen)
    if run.settings.fill and len(chosen) < allowed.k:
        value = objective.net_value(chosen)
        chosen = run.oracle.run(_filled(run.work, chosen), run.tally)
        guarantee = guarantee if objective.net_value(chosen) >= value else None
    return chosen, guarantee


def _added_by(run: SolveState, settings: Settings) -> Items:
    objective, allowed = run.work
    is_batched = settings.algorithm.adds_batches and allowed.room >= LEAST_BATCHED_SIZE
    state = objective.family.state_for_batches() if is_batched else objective.state()
    state.extend(allowed.included)
    facts = (
        state,
        allowed,
        settings.seed,
        objective.monotone,
        objective.submodular,
        settings.is_lazy,
    )
    if not settings.algorithm.is_own:
        return run.oracle.run(settings.algorithm.steps(Problem(*facts), **settings.of_algorithm), run.tally)
    from submax.algorithms.sealed import SealedProblem
    from submax.solve.own.algorithm import run_own

    return run_own(run, settings.choice, SealedProblem(*facts), settings.of_algorithm)


def _filled(task: Task[Objective], chosen: Items) -> Steps[Items]:
    """Go on greedily to exactly k items, whatever their gain."""
    state = task.state(chosen)
    candidates = task.allowed.candidates
    free = candidates[~state.holds(candidates)]
    steps = GreedyRun(state, free, (yield Gains(state, free)), task.allowed.k, floor=-np.inf)
    if task.objective.submodular:
        yield steps
    else:
        yield from grow_eagerly(steps)
    return state.members()
