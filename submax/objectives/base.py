"""What every objective offers."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any, ClassVar

from submax.arrays import Items
from submax.data.labels import Labels
from submax.data.report import Report
from submax.kernels.state import State


class Objective(ABC):
    """A non-negative submodular function of sets of items. It never changes; its states do."""

    name: ClassVar[str]
    summary: ClassVar[str]
    reads: ClassVar[str]  # the kind of file that the command line gives it
    options: ClassVar[tuple[str, ...]] = ()  # the keyword arguments that are flags too

    monotone: bool = True
    integral: bool = False  # every value is a whole number
    precision: float = 1e-11  # a bound on the relative error of a kernel's sums
    query_cost: float = 1.0  # about how many array entries one gain reads

    def __init__(self, labels: Labels, report: Report, **parameters: Any) -> None:
        self.labels = labels
        self.report = report
        self.parameters = parameters

    @property
    def n(self) -> int:
        return len(self.labels)

    @abstractmethod
    def state(self) -> State:
        """A new state that holds the empty set."""

    @abstractmethod
    def evaluate(self, items: Items) -> float:
        """The formula itself, on distinct items, without the kernel."""

    def __call__(self, ids: Iterable[Hashable]) -> float:
        """The value of the set with these ids."""
        return self.evaluate(self.labels.find(ids))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {self.n:,} items>"
