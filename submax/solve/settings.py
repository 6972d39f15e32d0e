"""What the user asked for, once checked."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Algorithm
from submax.constraints.allowed import Allowed
from submax.constraints.stated import Stated
from submax.constraints.task import Task
from submax.errors import InputError, UsageError, excerpt
from submax.objectives.base import Objective

NO_LIMITS = Stated()


class Settings(NamedTuple):
    name: str  # of the algorithm
    own: Mapping[str, Any]  # the algorithm's settings
    seed: int
    jobs: int
    fill: bool
    polish: bool
    bound: bool
    time_limit: float | None
    stated: Stated = NO_LIMITS
    target: float | str | None = None

    @property
    def algorithm(self) -> Algorithm:
        return ALGORITHMS[self.name]

    def check_constraints(self, k: int | None) -> None:
        stated, has_target = self.stated, self.target is not None
        if stated.costs is not None and stated.budget is None and not has_target:
            raise UsageError("--costs alone limits nothing. Pass --budget or --target.")
        if stated.groups is not None and not stated.has_quotas:
            raise UsageError("--groups alone limits nothing. Pass --per-group or --quotas.")
        asked = {"budget": stated.budget is not None, "quotas": stated.has_quotas, "target": has_target}
        kinds = [kind for kind, is_asked in asked.items() if is_asked]
        if k is None and not kinds:
            raise UsageError("Say how many items to choose: pass -k, or a budget, quotas or a target.")
        if self.fill and kinds:
            raise UsageError(
                "--fill goes on to exactly k items, and takes no budget, quota or target. Drop it."
            )
        if not set(kinds) <= set(self.algorithm.takes):
            able = [name for name in ALGORITHMS if set(kinds) <= set(ALGORITHMS[name].takes)]
            what = " with ".join(kind if kind == "quotas" else f"a {kind}" for kind in kinds)
            raise UsageError(f"{self.name} does not take {what}. These do: {', '.join(able)}.")


def task_of(
    objective: Objective,
    k: int | None,
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    given: Iterable[Hashable] | None = None,
    stated: Stated = NO_LIMITS,
    has_target: bool = False,
) -> Task[Objective]:
    """Its objective is the posed one, and its k counts the carried items."""
    if not isinstance(objective, Objective):
        raise UsageError(f"Expected an objective such as submax.MaxCut(graph), not {excerpt(objective)}.")
    if given is not None:
        objective = objective.with_given(objective.labels.find(given))
    objective = objective.posed()
    allowed = Allowed.of(objective.labels, objective.n if k is None else k, include, exclude)
    if len(objective.given):
        for both in objective.labels.take(np.intersect1d(objective.given, allowed.included)[:1]):
            raise InputError(
                f"The id {excerpt(both)} is both given and included. Take it off one of the lists."
            )
        allowed = allowed.beside(objective.given, not objective.folds_given)
    if not stated.is_empty:
        choosable = objective.beyond_given(allowed.choosable())
        allowed = allowed.limited(stated.limits(objective.labels, k, choosable, objective.given))
    # A target may need far fewer items than are allowed.
    objective.check_size(len(allowed.included) if has_target else allowed.k)
    return Task(objective, allowed)
