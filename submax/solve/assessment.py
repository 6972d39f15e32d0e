"""The value of a given set, and how far it can be from the best."""

from collections.abc import Hashable, Iterable
from typing import Any

from submax.objectives.base import Objective
from submax.result import SCHEMA
from submax.solve.prove import proof_for_any_set
from submax.solve.quality import loss_of, quality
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
    objective, listed = objective.posed(), objective.labels.find(ids)
    items, size = objective.with_carried(listed), len(objective.beyond_given(listed))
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
        "standard_error": objective.error_of(items, value),
        "served": objective.served(objective.beyond_given(listed)),
        "judged_by": "loss" if objective.has_loss else "value",
    }
    notices += objective.notices_on(items)
    score = objective.score(items)
    found["loss"] = loss = loss_of(objective, items, score)
    if k is not None:
        task = task_of(objective, k, include, exclude)
        is_allowed = task.allowed.allows(items)
        if not is_allowed:
            notices.append(
                "The set breaks the constraints that the bound is for, so it has no certified ratio."
            )
        proof = proof_for_any_set(task, score) if is_allowed else proof_for_any_set(task)
        found.update(k=k, **quality(objective, score, loss, proof, is_allowed))
        notices += proof.notices
        found["assumes"] = objective.assumes
    return {**found, "parameters": objective.parameters, "input": objective.report.facts, "notices": notices}
