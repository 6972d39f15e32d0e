"""What the user asked for, once checked."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Algorithm
from submax.constraints.allowed import Allowed
from submax.constraints.task import Task
from submax.errors import InputError, UsageError, excerpt
from submax.objectives.base import Objective


class Settings(NamedTuple):
    name: str  # of the algorithm
    own: Mapping[str, Any]  # the algorithm's settings
    seed: int
    jobs: int
    fill: bool
    polish: bool
    bound: bool
    time_limit: float | None

    @property
    def algorithm(self) -> Algorithm:
        return ALGORITHMS[self.name]


def task_of(
    objective: Objective,
    k: int,
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    given: Iterable[Hashable] | None = None,
) -> Task[Objective]:
    """Its objective is the posed one, and its k counts the carried items."""
    if not isinstance(objective, Objective):
        raise UsageError(f"Expected an objective such as submax.MaxCut(graph), not {excerpt(objective)}.")
    if given is not None:
        objective = objective.with_given(objective.labels.find(given))
    objective = objective.posed()
    allowed = Allowed.of(objective.labels, k, include, exclude)
    if len(objective.given):
        for both in objective.labels.take(np.intersect1d(objective.given, allowed.included)[:1]):
            raise InputError(
                f"The id {excerpt(both)} is both given and included. Take it off one of the lists."
            )
        allowed = allowed.beside(objective.given, not objective.folds_given)
    objective.check_size(allowed.k)
    return Task(objective, allowed)
