"""The value of a given set, and how far it can be from the best."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, cast

from submax.constraints.spec import ConstraintSpec
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.combination import assumptions, loss_of, with_scores
from submax.objectives.extras import beyond_given, with_given_members
from submax.objectives.protocols import InShards, advice, error_of, has_loss, held, served
from submax.result import SCHEMA
from submax.solve.breaches import breaches
from submax.solve.prove import proof_for_any_set
from submax.solve.quality import quality
from submax.solve.settings import NO_LIMITS, task_of
from submax.solve.target.goal import Goal, Target, check_monotone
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
    target: float | str | None = None,
) -> dict[str, Any]:
    """The JSON of `submax eval`. With `k`, a budget or quotas it holds a bound on every allowed set."""
    is_plain = k is None and target is None and constraints.is_empty
    if (
        is_plain
        and isinstance(objective, InShards)
        and (by_passes := _assess_by_passes(cast("Sharded", objective), ids))
    ):
        return by_passes
    objective = held(objective, "A bound or limit for eval")
    objective, listed = with_scores(objective), objective.labels.find(ids)
    items, size = with_given_members(objective, listed), len(beyond_given(objective, listed))
    value = objective.evaluate(items)
    notices = list(objective.report.notices)
    if size < len(listed):
        notices.append(
            f"Given items do not count towards the set's size, and it lists {len(listed) - size:,}."
        )
    found = {
        "schema": SCHEMA,
        "objective": objective.name,
        "n": objective.n,
        "size": size,
        "value": value,
        "standard_error": error_of(objective, items, value),
        "served": served(objective, beyond_given(objective, listed)),
        "judged_by": "loss" if has_loss(objective) else "value",
    }
    notices += advice(objective).notices_on(items)
    net_value = objective.net_value(items)
    found["loss"] = loss = loss_of(objective, items, net_value)
    found.update(cost=None, group_counts=None, allowed=True, why_not=[])
    parameters = {**constraints.parameters(), **objective.parameters}
    is_bounded = k is not None or constraints.budget is not None or constraints.has_quotas
    if is_bounded or target is not None or not constraints.is_empty:
        task = task_of(objective, k if is_bounded else size, include, exclude, constraints=constraints)
        found.update(_standing(task, items, k))
    if target is not None:
        check_monotone(objective)
        goal = Goal.of(Target.of(target), task)
        found.update(target_value=goal.value, reaches_target=bool(net_value >= goal.net_value))
        parameters["target"] = target
    if is_bounded:
        if not (is_allowed := bool(found["allowed"])):
            notices.append(
                "The set breaks the constraints that the bound is for, so it has no certified ratio."
            )
        proof = proof_for_any_set(task, net_value) if is_allowed else proof_for_any_set(task)
        found.update(k=k, **quality(objective, net_value, loss, proof, is_allowed))
        notices += proof.notices
        found["assumes"] = assumptions(objective)
    return {**found, "parameters": parameters, "input": objective.report.facts, "notices": notices}


def _assess_by_passes(objective: "Sharded", ids: Iterable[Hashable]) -> dict[str, Any] | None:
    if (found := objective.valued(ids)) is None:
        return None
    return {
        "schema": SCHEMA,
        "objective": objective.name,
        "n": objective.n,
        "size": len(found.rows),
        "value": max(objective.offset + found.net_value, 0.0),
        "standard_error": None,
        "served": None if found.served is None else found.served.tolist(),
        "judged_by": "loss" if has_loss(objective) else "value",
        "loss": 0.0 - found.net_value if has_loss(objective) else None,
        **{"cost": None, "group_counts": None, "allowed": True, "why_not": []},
        "parameters": objective.parameters,
        "input": objective.report.facts,
        "notices": list(objective.report.notices),
    }


def _standing(task: Task[Objective], items: Items, k: int | None) -> dict[str, Any]:
    limits = task.allowed.limits
    cost = limits.cost_of(items) if limits else None
    return {
        "cost": cost,
        "group_counts": limits.named_counts(items) if limits else None,
        "allowed": task.allowed.allows(items),
        "why_not": breaches(task, items, k, cost),
    }
