"""The value of a given set, and how far it can be from the best."""

from collections.abc import Hashable, Iterable
from typing import Any

from submax.objectives.base import Objective
from submax.result import SCHEMA, certified_ratio
from submax.solve.prove import proof_for_any_set
from submax.solve.settings import task_of


def assess(
    objective: Objective,
    ids: Iterable[Hashable],
    k: int | None = None,
    *,
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
) -> dict[str, Any]:
    """The JSON of `submax eval`. With `k` it holds a bound on every allowed set of at most k items."""
    items = objective.labels.find(ids)
    value = objective.evaluate(items)
    notices = list(objective.report.notices)
    found = {
        "schema": SCHEMA,
        "objective": objective.name,
        "n": objective.n,
        "size": len(items),
        "value": value,
        "standard_error": objective.standard_error(value),
    }
    if k is not None:
        task = task_of(objective, k, include, exclude)
        allowed = task.allowed.allows(items)
        bound, kind = proof_for_any_set(task, value if allowed else 0)[:2]
        if not allowed:
            notices.append(
                "The set breaks the constraints that the bound is for, so it has no certified ratio."
            )
        found.update(
            k=k,
            upper_bound=bound,
            bound_kind=kind,
            certified_ratio=certified_ratio(value, bound) if allowed else None,
        )
    return {**found, "parameters": objective.parameters, "input": objective.report.facts, "notices": notices}
