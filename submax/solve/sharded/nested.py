"""The usual stages, on the rows that a pass has brought here."""

from collections.abc import Sequence

from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Oracle
from submax.solve.settings import NO_RESOURCES, Settings
from submax.solve.state import SolveState, Stage
from submax.solve.tasks import NO_LIMITS
from submax.support.ticks import tick


class NestedMonitor(Monitor):
    """Of a search among some rows. Its sets are no answers yet, so only the run around it shows or stops."""

    def __init__(self, task: Task[Objective]) -> None:
        super().__init__(task.allowed.k, task.allowed.first_set(), None, None)

    def tick(self) -> None:
        tick()


def for_rows(settings: Settings) -> Settings:
    """Without what is about the whole input, and should not travel to a worker."""
    return settings._replace(
        time_limit=None, constraints=NO_LIMITS, include=(), exclude=(), resources=NO_RESOURCES
    )


def run_here(task: Task[Objective], settings: Settings, stages: Sequence[Stage]) -> SolveState:
    oracle = Oracle(NestedMonitor(task), task.objective.query_cost, 1)
    inner = SolveState.nested(task, for_rows(settings), oracle)
    for stage in stages:
        stage(inner)
    return inner
