"""The one record that the stages of a run read and add to."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from submax.algorithms.spec import Guarantee
from submax.bounds.certificate import Certificate
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.extras import beyond_given
from submax.objectives.protocols import Surrogate
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Oracle, Tally
from submax.result import Proof
from submax.solve.settings import Settings
from submax.support.arrays import Items, as_items

if TYPE_CHECKING:
    from submax.polish.search import Search


@dataclass(eq=False, repr=False)
class SolveState:
    """The search works on `work`, which is the task or its stand-in. Its best set so far is the watch's."""

    task: Task[Objective]
    work: Task[Objective]
    oracle: Oracle
    surrogate: Surrogate | None = None
    method: str | None = None
    kernel_rounding: float = 0.0
    tally: Tally = field(default_factory=Tally)
    search: "Search | None" = None
    guarantee: Guarantee | None = None
    certificate: Certificate | None = None
    unpolished: Items | None = None
    notices: list[str] = field(default_factory=list)
    # The answer, once the search has ended, in the task's own items.
    chosen: Items = field(default_factory=as_items)
    net_value: float = 0.0
    unpolished_net_value: float | None = None
    gains: list[float | None] = field(default_factory=list)
    proof: Proof = field(default_factory=Proof)

    @property
    def monitor(self) -> Monitor:
        return self.oracle.monitor

    @property
    def has_surrogate(self) -> bool:
        return self.surrogate is not None

    @property
    def value(self) -> float:
        return self.task.objective.offset + self.net_value

    @property
    def selected(self) -> Items:
        """What a user is shown: `chosen` without the given items."""
        return beyond_given(self.task.objective, self.chosen)

    def in_task(self, items: Items) -> Items:
        return items if self.surrogate is None else self.surrogate.items[items]


Stage = Callable[[SolveState, Settings], None]
