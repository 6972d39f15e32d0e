"""A run with a target: its stages, and what its answer says of the target."""

import math

from submax.constraints.task import Task
from submax.objectives.extras import given_members
from submax.objectives.protocols import is_estimate
from submax.result import Proof
from submax.solve.answer import describe, value_afresh
from submax.solve.state import Plan, SolveState, Stage, wanted
from submax.solve.target import narrow
from submax.solve.target.bracket import CostBracket
from submax.solve.target.goal import Goal, check_reach
from submax.solve.target.greedy import grow
from submax.solve.target.notices import target_notices


def plan_for_target(run: SolveState) -> Plan:
    settings = run.settings
    assert settings.target is not None
    run.bracket = CostBracket(run.task, settings, Goal.unknown(settings.target))
    closes_gap = settings.algorithm.closes_gap
    search: list[tuple[Stage, bool]] = [
        (_set_goal, True),
        (grow, True),
        (narrow.search_within_limits, True),
        (_solve_cover, run.function is None and (settings.polish or settings.bound or closes_gap)),
        (narrow.search_briefly, settings.polish),
        (narrow.bound, True),
        (narrow.search_until_deadline, settings.spends_time),
        (narrow.close_gap, closes_gap),
    ]
    answer = [
        (take_cheapest, True),
        (value_afresh, True),
        (_bound_from_values, run.function is not None),
        (describe, True),
        (describe_target, True),
    ]
    return Plan(wanted(search), wanted(answer))


def _set_goal(run: SolveState) -> None:
    # The set of all items is not the best so far.
    run.monitor.settled = True
    run.bracket.goal = Goal.of(run.bracket.goal.target, run.task)
    if not run.bracket.is_reached:
        check_reach(run.bracket.goal, run.task)
        if run.task.allowed.is_plain and run.bracket.prices is None:
            run.bracket.least += 1
    run.monitor.settled = False


def _solve_cover(run: SolveState) -> None:
    from submax.solve.target.cover import solve_cover

    solve_cover(run)


def take_cheapest(run: SolveState) -> None:
    run.monitor.best = run.bracket.best


def _bound_from_values(run: SolveState) -> None:
    """For a user's function, from the values that are known already."""
    from submax.functions.known_values import known_values_bound
    from submax.solve.own.function import prove_from_values

    assert run.function is not None
    objective, allowed = run.task
    bracket, evaluator = run.bracket, run.function.evaluator
    prove_from_values(run)
    if bracket.is_reached and objective.submodular:
        bracket.rule_out(
            allowed,
            bracket.cost,
            lambda cheaper: known_values_bound(evaluator, Task(objective, cheaper), bracket.grown, steps=0),
        )


def describe_target(run: SolveState) -> None:
    bracket, answer, stopped = run.bracket, run.answer, run.monitor.stop_reason
    is_least = bracket.is_reached and bracket.least >= bracket.cost
    may_bound = run.settings.bound and not bracket.is_estimate and run.proof.assumptions_hold
    has_bound = may_bound and (bracket.has_bound or is_least)
    # A bound on the value, and a ratio to it, would say nothing about how good the answer is.
    kind = ("statistical" if bracket.is_statistical else "proven") if has_bound else None
    run.proof = Proof(None, kind, bracket.bound_queries, run.proof.assumptions_hold, run.proof.notices)
    answer.cost_bound = _cost_bound(run, is_least) if has_bound else None
    answer.target_value = None if math.isnan(bracket.goal.value) else bracket.goal.value
    answer.target_loss = bracket.goal.loss
    answer.reaches_target = bool(bracket.is_reached)
    is_optimal = is_least and kind == "proven" and stopped != "interrupted"
    answer.stop_reason = "optimal" if is_optimal else stopped or "reached target"
    if not bracket.is_reached:
        what = "the target" if answer.target_value is None else f"the target of {bracket.goal.text}"
        run.notices.append(f"The run was stopped ({stopped}) before it reached {what}.")
        return
    run.notices += target_notices(bracket.goal, run.task, run.chosen, bracket.is_reached)
    if is_estimate(run.objective):
        run.notices.append(
            "The value is an estimate, so the true one may miss the target, and there is no bound."
        )


def _cost_bound(run: SolveState, is_least: bool) -> float | None:
    bracket = run.bracket
    if bracket.prices is None:
        return (bracket.cost if is_least else bracket.least) - len(given_members(run.objective))
    return run.answer.cost if is_least else bracket.prices.in_money(bracket.least)
