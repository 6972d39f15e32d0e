"""What every objective offers, sums and multiples included."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any, ClassVar, NamedTuple

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.errors import InputError, UsageError
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, SparseRows, as_items
from submax.support.validation import number_in


class StandIn(NamedTuple):
    """A cheaper or sampled objective for algorithms to work on. Its item i is the ascending `items[i]`."""

    objective: "Objective"
    items: Items


class Objective(ABC):
    """A non-negative submodular function of sets of items. It never changes; its states do."""

    name: str
    summary: ClassVar[str]
    reads: ClassVar[str]  # the kind of file that the command line gives it
    options: ClassVar[tuple[str, ...]] = ()  # the keyword arguments that are flags too

    monotone: bool = True
    integral: bool = False  # every value is a whole number
    precision: float = 1e-11  # a bound on the relative error of a kernel's sums
    slack: float = 0.0  # a bound on how far a kernel's value of any set is from the formula's
    gain_slack: float = 0.0  # the same of a gain, against the kernel's own values
    ceiling: float = float("inf")  # no set's value exceeds it
    can_scan: bool = True  # whether asking for every item's gain is affordable
    titles: list[str] | None = None  # names for people, beside the ids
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

    def gains_in_order(self, items: Items) -> Floats:
        """Each item's gain given those before it."""
        return self.state().sequence_gains(items)

    @property
    def entries(self) -> float:
        """The size of the input, in entries of a sparse matrix or their like in effort."""
        return self.n * self.query_cost

    def reach(self) -> SparseRows | None:
        """For each item, the columns that it acts on. Items that share many are rivals."""
        return None

    def move_cost(self, size: int) -> float:
        """The work of adding an item to a set of this size, or dropping one."""
        return self.query_cost

    def stand_in(self, included: Items, candidates: Items, room: int) -> StandIn | None:
        return None

    def check_size(self, k: int) -> None:  # noqa: B027
        """Refuse at once a k that would not fit in memory."""

    def standard_error(self, value: float) -> float | None:
        """Of a value that is an estimate."""
        return None

    def input_rows(self, ids: Iterable[Hashable]) -> bytes:
        """A file like the one that was read, with its header and these rows as they stood."""
        raise UsageError("--rows needs a table file whose rows are the items. Use --ids instead.")

    def __mul__(self, weight: float) -> "Objective":
        return Combination(self, weight)

    __rmul__ = __mul__
    __array_ufunc__ = None  # so that a NumPy number leaves the product to the above

    def __add__(self, other: "Objective") -> "Objective":
        return Combination(self, 1, other) if isinstance(other, Objective) else NotImplemented

    def __radd__(self, zero: int) -> "Objective":
        """For `sum`."""
        return self if zero == 0 else NotImplemented

    def __call__(self, ids: Iterable[Hashable]) -> float:
        """The value of the set with these ids."""
        return self.evaluate(self.labels.find(ids))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {self.n:,} items>"


class Combination(Objective):
    """What `2 * f + g` makes. The terms must have the same ids, in any order."""

    name = "combination"
    summary = "a weighted sum of objectives"
    reads = "objectives"

    def __init__(self, first: Objective, weight: float, other: Objective | None = None) -> None:
        self.first, self.other = first, other
        self.weight = number_in("The factor of an objective", weight, 0, np.inf, "[)")
        self.twin_of = as_items(np.arange(first.n))
        terms = [(self.weight, first)]
        if other is not None:
            ids = first.labels.take(self.twin_of)
            if other.n != first.n or any(other.labels.position(each) is None for each in ids):
                raise InputError(f"{first!r} and {other!r} have different ids. Build both on the same items.")
            self.twin_of = other.labels.find(ids)
            terms.append((1.0, other))
        described: list[dict[str, Any]] = [
            {"weight": each, "objective": term.name, **term.parameters} for each, term in terms
        ]
        super().__init__(first.labels, first.report.copy(), terms=described)
        self.report.notices += [
            notice for notice in (other.report.notices if other else []) if notice not in self.report.notices
        ]
        self.titles = first.titles
        self.monotone = all(term.monotone for _, term in terms)
        self.integral = all(term.integral and each.is_integer() for each, term in terms)
        self.precision = max(term.precision for _, term in terms)
        self.slack = sum(each * term.slack for each, term in terms)
        self.gain_slack = sum(each * term.gain_slack for each, term in terms)
        self.query_cost = sum(term.query_cost for _, term in terms)

    def state(self) -> State:
        from submax.kernels.states.hosted import Combined

        return Combined(
            self.first.state(), self.weight, self.other.state() if self.other else None, 1, self.twin_of
        )

    @property
    def entries(self) -> float:
        return max(self.first.entries, self.other.entries if self.other else 0)

    def move_cost(self, size: int) -> float:
        return self.first.move_cost(size) + (self.other.move_cost(size) if self.other else 0)

    def evaluate(self, items: Items) -> float:
        value = self.weight * self.first.evaluate(items)
        return value + self.other.evaluate(self.twin_of[items]) if self.other else value

    def gains_in_order(self, items: Items) -> Floats:
        gains = self.weight * self.first.gains_in_order(items)
        return gains + self.other.gains_in_order(self.twin_of[items]) if self.other else gains
