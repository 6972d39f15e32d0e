"""What the user asked for, once checked."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Algorithm
from submax.constraints.allowed import Allowed, check_id_lists
from submax.constraints.spec import ConstraintSpec
from submax.constraints.task import Task
from submax.data.labels import Labels
from submax.errors import UsageError, excerpt, flag
from submax.objectives.base import Objective
from submax.objectives.combination import with_scores
from submax.objectives.extras import folds_given
from submax.objectives.protocols import advice
from submax.solve.choice import Choice
from submax.solve.target.target import Target
from submax.support.arrays import Items, as_items

NO_LIMITS = ConstraintSpec()
NO_RESOURCES: Mapping[str, Any] = {}


class Settings(NamedTuple):
    choice: Choice
    own: Mapping[str, Any]  # the algorithm's settings
    seed: int
    jobs: int
    fill: bool
    polish: bool
    bound: bool
    time_limit: float | None
    constraints: ConstraintSpec = NO_LIMITS
    target: Target | None = None
    k: int | None = None
    include: Iterable[Hashable] = ()
    exclude: Iterable[Hashable] = ()
    resources: Mapping[str, Any] = NO_RESOURCES  # pools, clusters and caches
    is_lazy: bool = True
    traces: bool = False

    @property
    def algorithm(self) -> Algorithm:
        return self.choice.algorithm

    @property
    def name(self) -> str:
        return self.choice.name

    def with_algorithm(self, name: str) -> "Settings":
        return self._replace(choice=Choice.of(name), own=ALGORITHMS[name].defaults)

    @property
    def auto_seconds(self) -> float | None:
        """For `HasSurrogate.surrogate`."""
        return (self.time_limit or math.inf) if self.algorithm.polishes else None

    def parameters(self, of_objective: Mapping[str, Any]) -> dict[str, Any]:
        """For a result. The command line has put the names of its columns and files among the objective's."""
        return {
            **self.constraints.parameters(),
            **of_objective,
            **{name: _for_json(value) for name, value in self.own.items()},
            **({} if self.is_lazy else {"lazy": False}),
            **({} if self.target is None else self.target.parameters()),
            **({"fill": True} if self.fill else {}),
            **({"polish": self.polish} if self.polish != self.algorithm.polishes else {}),
            **({"time_limit": self.time_limit} if self.time_limit else {}),
        }

    def refuse_resources(self, objective: str, keep: Iterable[str] = ()) -> None:
        for name, given in self.resources.items():
            if given is not None and name not in keep:
                uses = "your own function" + " or a folder of shards" * (name == "scheduler")
                raise UsageError(f"{flag(name, given)} is for {uses}, not for {objective}. Leave it out.")

    def check_constraints(self) -> None:
        constraints = self.constraints
        has_target = self.target is not None
        if constraints.costs is not None and constraints.budget is None and not has_target:
            raise UsageError("--costs alone limits nothing. Pass --budget or --target.")
        if constraints.groups is not None and not constraints.has_quotas:
            raise UsageError("--groups alone limits nothing. Pass --per-group or --quotas.")
        asked = {
            "budget": constraints.budget is not None,
            "quotas": constraints.has_quotas,
            "target": has_target,
        }
        kinds = [kind for kind, is_asked in asked.items() if is_asked]
        if self.k is None and not kinds:
            raise UsageError("Say how many items to choose: pass -k, or a budget, quotas or a target.")
        if self.fill and kinds:
            raise UsageError(
                "--fill goes on to exactly k items, and takes no budget, quota or target. Drop it."
            )
        if not set(kinds) <= set(self.algorithm.takes):
            able = [name for name in ALGORITHMS if set(kinds) <= set(ALGORITHMS[name].takes)]
            what = " with ".join(kind if kind == "quotas" else f"a {kind}" for kind in kinds)
            raise UsageError(f"{self.name} does not take {what}. These do: {', '.join(able)}.")


def _for_json(value: Any) -> Any:
    """A user's algorithm may have any default."""
    is_plain = (
        value is None or isinstance(value, int | str) or (isinstance(value, float) and math.isfinite(value))
    )
    return value if is_plain else repr(value)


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
        objective.labels, k, include, exclude, objective.given, not folds_given(objective), constraints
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
