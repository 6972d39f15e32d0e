"""The one record that the stages of a run read and add to."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from submax.algorithms.spec import Guarantee
from submax.bounds.certificate import Certificate
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.protocols import Surrogate
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Oracle, Tally
from submax.result import Proof
from submax.solve.settings import Settings
from submax.support.arrays import Floats, Items, Matrix, as_items

if TYPE_CHECKING:
    from submax.functions.runs import FunctionRun
    from submax.objectives.sharded.base import Valued
    from submax.passes.runner import Runner
    from submax.polish.search import Search
    from submax.solve.sharded.rules import Rules
    from submax.solve.target.bracket import CostBracket
    from submax.solve.trace import Trace


@dataclass(eq=False, repr=False)
class Answer:
    """The chosen set as a user is told of it. `Result` explains the parts of the same name."""

    k: int
    selected: list[Any]
    gains: list[float | None]
    value: float
    loss: float | None
    empty_value: float
    served: list[float] | None
    group_counts: dict[Any, int] | None
    listed: dict[str, Matrix]  # the items that the user included and excluded
    parameters: dict[str, Any]  # the objective's
    stop_reason: str = "algorithm ended"
    unpolished_loss: float | None = None
    titles: list[str] | None = None
    standard_error: float | None = None
    cost: float | None = None
    cost_bound: float | None = None
    target_value: float | None = None
    target_loss: float | None = None
    reaches_target: bool | None = None


class Neighbour(NamedTuple):
    """What a run with a smaller k leaves for the next."""

    items: Items
    certificate: Certificate | None


@dataclass(eq=False, repr=False)
class SolveState:
    """A part without a default is set by the first stage that needs it."""

    objective: Objective
    settings: Settings
    monitor: Monitor
    cleanup: ExitStack = field(default_factory=ExitStack)  # of pools, caches and clusters
    neighbour: Neighbour | None = None

    # What every run reports.
    answer: Answer = field(init=False)
    net_value: float = 0.0
    unpolished_net_value: float | None = None
    guarantee: Guarantee | None = None
    proof: Proof = field(default_factory=Proof)
    method: str | None = None
    tally: Tally = field(default_factory=Tally)
    nested_queries: int = 0  # of the searches within this run, which count as polish
    notices: list[str] = field(default_factory=list)
    trace: "Trace | None" = None

    # In memory. The search is on `work`, the task or its surrogate, and its best set is the monitor's.
    task: Task[Objective] = field(init=False)
    work: Task[Objective] = field(init=False)
    oracle: Oracle = field(init=False)
    surrogate: Surrogate | None = None
    kernel_slack: float = 0.0  # the usual slack of the kernel that the algorithm saw
    search: "Search | None" = None
    certificate: Certificate | None = None
    own_size: int = 0  # of the algorithm's set, before it was filled
    unpolished: Items | None = None
    is_start_polished: bool = False  # on a surrogate, so that the algorithm's own set was never valued
    chosen: Items = field(init=False)  # once the search has ended, in the task's own items
    gains: Floats = field(init=False)  # of those of them that are not given

    function: "FunctionRun | None" = None  # the workers and cache of a user's function
    bracket: "CostBracket" = field(init=False)  # with a target

    # On shards.
    runner: "Runner | None" = None
    rules: "Rules" = field(init=False)
    best_rows: "Valued | None" = None
    streams: int = 0  # of random numbers, so far

    @property
    def has_surrogate(self) -> bool:
        return self.surrogate is not None

    @property
    def polish_queries(self) -> int:
        return self.nested_queries + (self.search.queries if self.search else 0)

    def as_neighbour(self) -> Neighbour | None:
        """Once it has ended. A run by passes over shards has no items."""
        if not hasattr(self, "chosen"):
            return None
        return Neighbour(self.chosen, None if self.has_surrogate else self.certificate)

    def in_task(self, items: Items) -> Items:
        return items if self.surrogate is None else self.surrogate.items[items]

    def start(self, task: Task[Objective], oracle: Oracle) -> None:
        self.objective = task.objective
        self.task = self.work = task
        self.oracle = oracle

    def new_stream(self) -> int:
        from submax.passes.chance import stream_of

        self.streams += 1
        return stream_of(self.settings.seed, self.streams)

    def offer_rows(self, found: "Valued", offset: float = 0) -> bool:
        """Whether this set of rows is the best so far."""
        best = self.best_rows
        if best is not None and found.net_value <= best.net_value + 1e-13 * abs(found.net_value):
            return False
        self.best_rows = found
        self.monitor.settle(as_items(np.arange(len(found.rows))), found.net_value, offset)
        return True

    @classmethod
    def nested(cls, task: Task[Objective], settings: Settings, oracle: Oracle) -> "SolveState":
        """For a search within a run: at a lower cost, or on some rows of the shards."""
        run = cls(task.objective, settings, oracle.monitor)
        run.start(task, oracle)
        return run


Stage = Callable[[SolveState], None]


class Plan(NamedTuple):
    search: list[Stage]  # a time limit or Ctrl-C ends these
    answer: list[Stage]  # these run in any case, and set `SolveState.answer`


def wanted(stages: Iterable[tuple[Stage, bool]]) -> list[Stage]:
    return [stage for stage, is_wanted in stages if is_wanted]
