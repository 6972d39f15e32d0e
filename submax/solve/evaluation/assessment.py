"""The value of a given set, and how far it can be from the best."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, cast

from submax.constraints.spec import ConstraintSpec
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.combination import assumptions, loss_of, with_scores
from submax.objectives.extras import beyond_given, with_given_members
from submax.objectives.protocols import Bottleneck, InShards, advice, error_of, has_loss, held, served
from submax.result import SCHEMA
from submax.solve.evaluation.breaches import breaches
from submax.solve.prove import proof_for_any_set
from submax.solve.quality import quality
from submax.solve.target.goal import Goal, check_target
from submax.solve.target.notices import target_notices
from submax.solve.target.target import Target
from submax.solve.tasks import NO_LIMITS, task_of
from submax.support.arrays import Items

if TYPE_CHECKING:
    from submax.objectives.sharded.base import Sharded


def assess(
    objective: Objective,
    ids: Iterable[Hashable],
    k: int | None = None,
    *,
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    constraints: ConstraintSpec = NO_LIMITS,
    target: Target | None = None,
) -> dict[str, Any]:
    """The JSON of `submax eval`. With `k`, a budget or quotas it holds a bound on every allowed set."""
    is_plain = k is None and target is None and constraints.is_empty
    if is_plain and isinstance(objective, InShards) and (rows := cast("Sharded", objective).valued(ids)):
        loss = 0.0 - rows.net_value if has_loss(objective) else None
        value = max(objective.offset + rows.net_value, 0.0)
        weights = None if rows.served is None else rows.served.tolist()
        found = _described(objective, len(rows.rows), value, None, weights, loss)
        return _with_input(found, objective, objective.parameters, [])
    objective = with_scores(held(objective, "A bound or limit for eval"))
    listed = objective.labels.find(ids)
    own = beyond_given(objective, listed)
    items = with_given_members(objective, listed)
    value, net_value = objective.evaluate(items), objective.net_value(items)
    loss = loss_of(objective, items, net_value)
    found = _described(
        objective, len(own), value, error_of(objective, items, value), served(objective, own), loss
    )
    notices = []
    if len(own) < len(listed):
        notices.append(
            f"Given items do not count towards the set's size, and it lists {len(listed) - len(own):,}."
        )
    notices += advice(objective).notices_on(items)
    parameters = {**constraints.parameters(), **objective.parameters}
    is_bounded = k is not None or constraints.budget is not None or constraints.has_quotas
    has_radius = isinstance(objective, Bottleneck) and objective.radius is not None
    if is_bounded or has_radius or target is not None or not constraints.is_empty:
        task = task_of(objective, k if is_bounded else len(own), include, exclude, constraints=constraints)
        found.update(_standing(task, items, k))
    if target is not None:
        check_target(target, objective)
        goal = Goal.of(target, task)
        found.update(
            target_value=goal.value, target_loss=goal.loss, reaches_target=bool(net_value >= goal.net_value)
        )
        parameters.update(target.parameters())
        notices += target_notices(goal, task, items, bool(found["reaches_target"]))
    if is_bounded:
        if not (is_allowed := bool(found["allowed"])):
            notices.append(
                "The set breaks the constraints that the bound is for, so it has no certified ratio."
            )
        proof = proof_for_any_set(task, net_value) if is_allowed else proof_for_any_set(task)
        found.update(k=k, **quality(objective, net_value, loss, proof, is_allowed))
        notices += proof.notices
        found["assumes"] = assumptions(objective)
    return _with_input(found, objective, parameters, notices)


def _described(
    objective: Objective,
    size: int,
    value: float,
    error: float | None,
    served: list[float] | None,
    loss: float | None,
) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "objective": objective.name,
        "n": objective.n,
        "size": size,
        "value": value,
        "standard_error": error,
        "served": served,
        "judged_by": "loss" if has_loss(objective) else "value",
        "loss": loss,
        "cost": None,
        "group_counts": None,
        "allowed": True,
        "why_not": [],
    }


def _with_input(
    found: dict[str, Any], objective: Objective, parameters: dict[str, Any], notices: list[str]
) -> dict[str, Any]:
    report = objective.report
    return {**found, "parameters": parameters, "input": report.facts, "notices": report.notices + notices}


def _standing(task: Task[Objective], items: Items, k: int | None) -> dict[str, Any]:
    limits = task.allowed.limits
    cost = limits.cost_of(items) if limits else None
    why_not = breaches(task, items, k, cost)
    return {
        "cost": cost,
        "group_counts": limits.named_counts(items) if limits else None,
        "allowed": task.allowed.allows(items) and not why_not,
        "why_not": why_not,
    }
