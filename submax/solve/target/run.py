"""A run with a target: its stages, and its result."""

import math
from collections.abc import Callable
from dataclasses import replace

from submax.constraints.task import Task
from submax.objectives.extras import given_members
from submax.objectives.protocols import is_estimate
from submax.oracle.monitor import Stopped
from submax.result import Proof, Result
from submax.solve.answer import value_afresh
from submax.solve.known import SolveState
from submax.solve.report import report
from submax.solve.target import narrow
from submax.solve.target.goal import Goal, Target, check_reach, figure
from submax.solve.target.greedy import grow
from submax.solve.target.quest import Quest
from submax.solve.venue import Backend
from submax.support.cores import using
from submax.support.memory import keep_freed_memory


def reach_target(target: Target, venue: Backend) -> Result:
    known, settings = SolveState(venue.task, venue.task, venue.oracle), venue.settings
    quest, monitor = Quest(known, settings), known.monitor
    closes_gap, is_timed = settings.algorithm.closes_gap, settings.time_limit is not None
    stages: list[tuple[Callable[[Quest], None], bool]] = [
        (grow, True),
        (narrow.insist, True),
        (narrow.search_briefly, settings.polish),
        (narrow.bound, True),
        (narrow.search_until_deadline, settings.polish and is_timed and not closes_gap),
        (narrow.close_gap, closes_gap),
    ]
    keep_freed_memory()
    try:
        with using(settings.jobs, monitor.tick):
            # The set of all items is not the best so far.
            monitor.settled = True
            quest.goal = Goal.of(target, venue.task)
            if not quest.is_reached:
                check_reach(quest.goal, venue.task)
            monitor.settled = False
            for stage, wanted in stages:
                if wanted:
                    stage(quest)
    except Stopped as stop:
        monitor.stop_reason = str(stop)
    except KeyboardInterrupt:
        monitor.stop_reason = "interrupted"
    with using(settings.jobs):
        monitor.best = quest.best
        value_afresh(known, settings)
        if venue.paid_bound is not None:
            _bound_from_values(quest, venue)
        return _result(quest, target)


def _bound_from_values(quest: Quest, venue: Backend) -> None:
    """For a user's function. Nothing new is evaluated, but the answer is checked against the cache."""
    known, (objective, allowed), paid_bound = quest.known, quest.task, venue.paid_bound
    assert paid_bound is not None
    venue.prover(known, quest.settings)
    known.proof = Proof(assumptions_hold=known.proof.assumptions_hold, notices=known.proof.notices)
    if quest.is_reached:
        quest.rule_out(allowed, quest.cost, lambda cheaper: paid_bound(Task(objective, cheaper), quest.grown))


def _result(quest: Quest, target: Target) -> Result:
    """A bound on the value, and a ratio to it, would say nothing about how good the answer is."""
    known, (objective, allowed), goal = quest.known, quest.task, quest.goal
    # What is forecast goes by the size that was needed.
    known.task = Task(objective, allowed._replace(k=len(known.chosen)))
    result = report(known, quest.settings._replace(bound=False))
    known.task = Task(objective, allowed)
    is_least = quest.is_reached and quest.least >= quest.cost
    has_bound = (quest.has_bound or is_least) and quest.settings.bound and not quest.is_estimate
    has_bound = has_bound and known.proof.assumptions_hold
    notices = result.notices
    if not quest.is_reached:
        what = "the target" if math.isnan(goal.value) else f"the target of {figure(goal.value)}"
        notices.append(f"The run was stopped ({known.monitor.stop_reason}) before it reached {what}.")
    elif is_estimate(objective):
        notices.append(
            "The value is an estimate, so the true one may miss the target, and there is no bound."
        )
    stop_reason = "optimal" if is_least and has_bound else "reached target"
    if known.monitor.stop_reason == "interrupted" or stop_reason != "optimal":
        stop_reason = known.monitor.stop_reason or stop_reason
    return replace(
        result,
        k=allowed.k - len(given_members(objective)),
        parameters={**result.parameters, "target": target.as_given},
        target_value=None if math.isnan(goal.value) else goal.value,
        reaches_target=quest.is_reached,
        cost_bound=_cost_bound(quest, result, is_least) if has_bound else None,
        bound_kind="proven" if has_bound else None,
        polish_queries=quest.polish_queries,
        bound_queries=quest.bound_queries,
        stop_reason=stop_reason,
    )


def _cost_bound(quest: Quest, result: Result, is_least: bool) -> float | None:
    if quest.prices is None:
        return (quest.cost if is_least else quest.least) - len(given_members(quest.task.objective))
    if is_least:
        return result.cost
    return quest.prices.in_money(quest.least)
