"""What every objective offers. What only some can do is in `protocols.py`."""

from abc import ABCMeta, abstractmethod
from collections.abc import Hashable, Iterable
from dataclasses import fields, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from submax.constraints.task import Numerics
from submax.data.labels import Labels
from submax.data.report import Report
from submax.families.base import Family, GenericFamily
from submax.kernels.states.state import State
from submax.moved import forwarding
from submax.support.arrays import Floats, Items, as_items, without

P = TypeVar("P")

__getattr__ = forwarding(
    __name__, {name: f"submax.objectives.combination:{name}" for name in ("Combination", "Term")}
)


def _released(name: str, owner: str) -> Any:
    """Looked up by name, as a registry's entries are, since that module builds on this one."""
    members = {} if name.startswith("_") else import_module("submax.objectives.released").MEMBERS
    if name not in members:
        raise AttributeError(f"{owner} has no attribute {name!r}")
    return members[name]


class ObjectiveType(ABCMeta):
    if not TYPE_CHECKING:

        def __getattr__(cls, name: str) -> Any:
            return _released(name, cls.__name__)


class Objective(metaclass=ObjectiveType):
    """A non-negative submodular function of sets of items. It never changes, and serves any number of runs.

    Call it with a list of ids for their value. Objectives on the same ids can be scaled and added, and
    `Scores` can be added to them. For a function of your own, use `SetFunction`.

    Args:
        labels: The items' ids.
        report: How the input was understood.
        parameters: The settings that a result repeats.
    """

    name: str
    summary: ClassVar[str]
    reads: ClassVar[str]  # the kind of file that the command line gives it
    options: ClassVar[tuple[str, ...]] = ()  # the keyword arguments that are flags too
    chooses_columns: ClassVar[bool] = False  # of its table, and not rows
    takes_networks: ClassVar[bool] = False  # with the metric shortest-path

    monotone: bool = True
    submodular: bool = True  # if not, no old gain is trusted, and no ratio is guaranteed
    may_be_negative: bool = False  # as it may with a negative score, and then no ratio is guaranteed
    numerics: Numerics = Numerics()
    ceiling: float = float("inf")  # no set's value exceeds it
    titles: list[str] | None = None  # names for people, beside the ids
    query_cost: float = 1.0  # about how many array entries one gain reads

    # These are no part of the formula. `extras.py` sets them, and brings them into a run.
    given: Items = as_items()  # items that count in every value, but are not chosen
    folds_given: bool = False  # whether the formula counts those by itself
    bonus: Floats | None = None  # what each item adds besides: its score, times the scores' weight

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

    @property
    def offset(self) -> float:
        """A part of every value that says nothing about the set, and may dwarf the rest."""
        return 0.0

    def net_value(self, items: Items) -> float:
        """The value less `offset`, without its rounding. Sets are compared, and bounded, by this."""
        return self.evaluate(items)

    def gains_in_order(self, items: Items) -> Floats:
        """Each item's gain given those before it."""
        return self.state().sequence_gains(items)

    @property
    def entries(self) -> float:
        """The size of the input, in entries of a sparse matrix or their like in effort."""
        return self.n * self.query_cost

    @property
    def family(self) -> Family:
        """The shape that gives it a bound, a local search and a linear model."""
        return GenericFamily(self.state, self.query_cost, self.query_cost)

    def offers(self, protocol: type[P]) -> P | None:
        """What does this for the objective, if anything does. A multiple may pass its term."""
        return self if isinstance(self, protocol) else None

    def __call__(self, ids: Iterable[Hashable]) -> float:
        """The value of the set with these ids, beside any given ones."""
        items = self.labels.find(ids)
        items = without(items, self.given)
        value = self.evaluate(items if self.folds_given else np.concatenate([self.given, items]))
        return value if self.bonus is None else value + float(self.bonus[np.sort(items)].sum())

    def __mul__(self, weight: float) -> "Objective":
        return _combination(self, weight)

    __rmul__ = __mul__
    __array_ufunc__ = None  # so that a NumPy number leaves the product to the above

    def __add__(self, other: "Objective") -> "Objective":
        return _combination(self, 1, other) if isinstance(other, Objective) else NotImplemented

    def __radd__(self, zero: int) -> "Objective":
        """For `sum`."""
        return self if zero == 0 else NotImplemented

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {self.n:,} items>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Earlier releases pickled the numerics one by one.
        loose = {each.name: state.pop(each.name) for each in fields(Numerics) if each.name in state}
        if "rounding" in state:
            loose["usual_slack"] = state.pop("rounding")
        vars(self).update(state)
        if loose:
            self.numerics = replace(self.numerics, **loose)

    def __init_subclass__(cls) -> None:
        if not cls.__module__.startswith("submax."):
            import_module("submax.objectives.released").adopt(cls)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            return _released(name, type(self).__name__).__get__(self)


def _combination(*arguments: Any) -> Objective:
    """A sum is an objective itself, so its class is found by name, as a registry's are."""
    found: Objective = import_module("submax.objectives.combination").Combination(*arguments)
    return found


class ShapedObjective(Objective):
    """One whose kernel is its family's."""

    @property
    @abstractmethod
    def family(self) -> Family: ...

    def state(self) -> State:
        return self.family.state()
