"""From a k, lists of ids and constraints to the task that a run works on."""

import math
import re
from collections.abc import Hashable, Iterable

import numpy as np

from submax.constraints.allowed import Allowed, check_id_lists
from submax.constraints.spec import ConstraintSpec
from submax.constraints.task import Task
from submax.data.labels import Labels
from submax.errors import UsageError, excerpt
from submax.objectives.base import Objective
from submax.objectives.combination import with_scores
from submax.objectives.protocols import advice
from submax.support.arrays import Items, as_items

NO_LIMITS = ConstraintSpec()


def size_of(k: int | str | None, labels: Labels) -> int | None:
    """A share, such as "10%", is rounded to the nearest, and is at least one item."""
    if not isinstance(k, str):
        return k
    return max(math.floor(share_in(k) * len(labels) * (1 + 1e-15) + 0.5), 1)


def share_in(text: str) -> float:
    found = re.fullmatch(r"\s*(\d{1,3}(?:\.\d{0,15})?|\.\d{1,15})\s*%\s*", text, re.ASCII)
    if not found or not 0 < float(found[1]) <= 100:
        raise UsageError(
            f'k must be a whole number, or a share up to 100% such as "10%", not {excerpt(text)}.'
        )
    return float(found[1]) / 100


def task_of(
    objective: Objective,
    k: int | None,
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    constraints: ConstraintSpec = NO_LIMITS,
    has_target: bool = False,
) -> Task[Objective]:
    """Its objective is the one with its scores, and its k counts the given members."""
    objective = with_scores(objective)
    allowed = allowed_of(
        objective.labels, k, include, exclude, objective.given, not objective.folds_given, constraints
    )
    # A target may need far fewer items than are allowed.
    advice(objective).check_size(len(allowed.included) if has_target else allowed.k)
    return Task(objective, allowed)


def allowed_of(
    labels: Labels,
    k: int | None,
    include: Iterable[Hashable],
    exclude: Iterable[Hashable],
    given: Items,
    are_members: bool,
    constraints: ConstraintSpec,
) -> Allowed:
    allowed = Allowed.of(labels, len(labels) if k is None else k, include, exclude)
    if len(given):
        check_id_lists(labels, allowed.k, allowed.included, allowed.excluded, given)
        allowed = allowed.beside(given, are_members)
    if not constraints.is_empty:
        choosable = as_items(np.setdiff1d(allowed.choosable(), given, assume_unique=True))
        allowed = allowed.limited(constraints.limits(labels, k, choosable, given))
    return allowed
