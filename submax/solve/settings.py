"""What the user asked for, once checked."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Algorithm
from submax.constraints.allowed import Allowed
from submax.constraints.task import Task
from submax.errors import UsageError, excerpt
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
    objective: Objective, k: int, include: Iterable[Hashable] = (), exclude: Iterable[Hashable] = ()
) -> Task[Objective]:
    if not isinstance(objective, Objective):
        raise UsageError(f"Expected an objective such as submax.MaxCut(graph), not {excerpt(objective)}.")
    allowed = Allowed.of(objective.labels, k, include, exclude)
    objective.check_size(allowed.k)
    return Task(objective, allowed)
