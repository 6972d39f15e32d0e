"""The record of a run on shards, and its stages on the rows that have been brought here."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from submax.algorithms.spec import Guarantee
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.sharded.base import Valued
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Oracle, Tally
from submax.passes.chance import stream_of
from submax.passes.runner import Runner
from submax.result import Proof
from submax.solve.known import SolveState, Stage
from submax.solve.settings import Settings
from submax.solve.sharded.rules import Rules
from submax.support.arrays import as_items
from submax.support.ticks import tick


@dataclass(eq=False, repr=False)
class Trip:
    settings: Settings
    rules: Rules
    runner: Runner
    monitor: Monitor
    method: str = ""
    best: Valued | None = None
    unpolished_net_value: float | None = None
    guarantee: Guarantee | None = None
    proof: Proof = field(default_factory=Proof)
    tally: Tally = field(default_factory=Tally)
    polish_queries: int = 0
    notices: list[str] = field(default_factory=list)
    _streams: int = 0

    def new_stream(self) -> int:
        self._streams += 1
        return stream_of(self.settings.seed, self._streams)

    def offer(self, found: Valued, offset: float = 0) -> bool:
        """Whether it is the best so far."""
        if self.best is not None and found.net_value <= self.best.net_value + 1e-13 * abs(found.net_value):
            return False
        self.best = found
        self.monitor.settle(as_items(np.arange(len(found.rows))), found.net_value, offset)
        return True


class Inner(Monitor):
    """Of a search among some rows. Its sets are no answers yet, so only the run around it shows or stops."""

    def __init__(self, task: Task[Objective]) -> None:
        super().__init__(task.allowed.k, task.allowed.first_set(), None, None)

    def tick(self) -> None:
        tick()


def run_here(task: Task[Objective], settings: Settings, stages: Sequence[Stage]) -> SolveState:
    known = SolveState(task, task, Oracle(Inner(task), task.objective.query_cost, 1))
    for stage in stages:
        stage(known, settings._replace(time_limit=None))
    return known
