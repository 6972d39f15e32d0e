"""Given items and scores, which any objective can have beside its formula."""

from collections.abc import Hashable, Iterable
from copy import copy
from typing import Any, TypeVar

import numpy as np

from submax.data.by_id import numbers_by_id, source_of
from submax.errors import UsageError
from submax.objectives.base import Objective
from submax.objectives.protocols import FoldsGiven, UserDefined
from submax.support.arrays import Floats, Items, flags_of
from submax.support.validation import check_scale, finite_number

SCORE_OPTIONS = ("scores", "score_weight")
AnyObjective = TypeVar("AnyObjective", bound=Objective)


def take_extras(
    objective: Objective, given: Iterable[Hashable] | None, scores: Any, score_weight: float | None
) -> None:
    """End a constructor with this, for the keywords of these names."""
    if scores is not None:
        numbers = numbers_by_id(scores, objective.labels, "--scores", signed=True)
        objective.parameters["scores"] = source_of(scores)
        take_scores(objective, numbers, 1.0 if score_weight is None else score_weight)
    elif score_weight is not None and objective.bonus is None:
        raise UsageError("--score-weight multiplies the scores. Pass --scores or --query too.")
    if given is not None:
        take_given(objective, objective.labels.find(given))


def take_given(objective: Objective, items: Items) -> None:
    """During construction only."""
    objective.given = items
    if isinstance(objective, FoldsGiven):
        objective.fold_given()


def take_scores(objective: Objective, numbers: Floats, weight: float) -> None:
    """During construction only."""
    objective.bonus = weighted(numbers, weight, "--score-weight")
    objective.parameters["score_weight"] = float(weight)
    objective.monotone = objective.monotone and bool(objective.bonus.min(initial=0) >= 0)


def weighted(scores: Floats, weight: float, what: str) -> Floats:
    weight = finite_number(what, weight)
    check_scale(abs(weight) * float(np.abs(scores).max(initial=0)), len(scores), "weighted scores")
    return weight * scores


def with_given(objective: AnyObjective, items: Items) -> AnyObjective:
    """A copy that has these items already, beside any that the objective has."""
    twin = copy(objective)
    twin.parameters = dict(objective.parameters)
    twin.report = objective.report.copy()
    take_given(twin, np.concatenate([objective.given, beyond_given(objective, items)]))
    return twin


def given_members(objective: Objective) -> Items:
    """The given items that must be put into a set for the formula to count them."""
    return objective.given[:0] if objective.folds_given else objective.given


def beyond_given(objective: Objective, items: Items) -> Items:
    return items[~flags_of(objective.given, objective.n)[items]] if len(objective.given) else items


def with_given_members(objective: Objective, items: Items) -> Items:
    """The set that the formula sees when these items are chosen. The given ones come first."""
    return np.concatenate([given_members(objective), beyond_given(objective, items)])


def less_given(objective: Objective, linear: Floats) -> Floats:
    """Only chosen items bring their scores."""
    return np.where(flags_of(objective.given, objective.n), 0.0, linear) if len(objective.given) else linear


def gains_of_chosen(objective: Objective, items: Items) -> Floats:
    """Each item's gain, given those before it and the given ones."""
    base = given_members(objective)
    if isinstance(objective, UserDefined):
        return objective.gains_after(base, items)
    return objective.gains_in_order(with_given_members(objective, items))[len(base) :]
