"""What every objective offers, sums and multiples included."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any, ClassVar, NamedTuple

import numpy as np

from submax.constraints.allowed import Allowed
from submax.data.assignment import Assignment
from submax.data.by_id import numbers_by_id, source_of
from submax.data.labels import Labels
from submax.data.report import Report
from submax.errors import InputError, UsageError
from submax.families.base import Family, Shapeless
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, as_items
from submax.support.validation import number_in


class StandIn(NamedTuple):
    """A cheaper or sampled objective for algorithms to work on. Its item i is the ascending `items[i]`."""

    objective: "Objective"
    items: Items
    starts_only: bool = False  # polish and the bound then go on with the objective itself
    is_faithful: bool = False  # it differs only where no good set would notice
    method: str | None = None  # for the result


class Objective(ABC):
    """A non-negative submodular function of sets of items. It never changes, and serves any number of runs.

    Call it with a list of ids for their value. Objectives on the same ids can be scaled and added. For a
    function of your own, use `SetFunction`.

    Args:
        labels: The items' ids.
        report: How the input was understood.
        parameters: The settings that a result repeats.
    """

    name: str
    summary: ClassVar[str]
    reads: ClassVar[str]  # the kind of file that the command line gives it
    options: ClassVar[tuple[str, ...]] = ()  # the keyword arguments that are flags too

    monotone: bool = True
    integral: bool = False  # every value is a whole number
    precision: float = 1e-11  # a bound on the relative error of a kernel's sums
    slack: float = 0.0  # a bound on how far a kernel's value of any set is from the formula's
    rounding: float = 0.0  # about how much of that is usual
    gain_slack: float = 0.0  # the same of a gain, against the kernel's own values
    ceiling: float = float("inf")  # no set's value exceeds it
    can_scan: bool = True  # whether asking for every item's gain is affordable
    is_cheap: bool = True  # whether gains can be asked for freely, beyond those that an algorithm needs
    monotone_word = "monotone"  # for messages
    plain_method: str | None = None  # for the result, where there is more than one
    titles: list[str] | None = None  # names for people, beside the ids
    query_cost: float = 1.0  # about how many array entries one gain reads

    # These are no part of `evaluate`, `score`, `state` or `family`, unless the class folds `given` into them.
    given: Items = as_items()  # items that count in every value, but are not chosen
    folds_given: bool = False  # the formula holds them itself, so they are merely no candidates
    bonus: Floats | None = None  # what each item adds besides: its score, times the scores' weight

    def __init__(self, labels: Labels, report: Report, **parameters: Any) -> None:
        self.labels = labels
        self.report = report
        self.parameters = parameters

    def take_extras(self, given: Iterable[Hashable] | None, scores: Any, score_weight: float | None) -> None:
        """End a constructor with this, for the keywords of these names."""
        if scores is not None:
            numbers, _ = numbers_by_id(scores, self.labels, "--scores", signed=True)
            self.parameters["scores"] = source_of(scores)
            self.take_scores(numbers, 1.0 if score_weight is None else score_weight)
        elif score_weight is not None and self.bonus is None:
            raise UsageError("--score-weight multiplies the scores. Pass --scores or --query too.")
        if given is not None:
            self.take_given(self.labels.find(given))

    def take_given(self, items: Items) -> None:
        """During construction only."""
        self.given = items

    def take_scores(self, numbers: Floats, weight: float) -> None:
        """During construction only."""
        weight = number_in("--score-weight", weight, 0, np.inf, "[)")
        self.bonus = weight * numbers
        self.parameters["score_weight"] = weight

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

    @property
    def has_loss(self) -> bool:
        """Whether minus the score is a loss that users think in."""
        return False

    def score(self, items: Items) -> float:
        """The value less `offset`, without its rounding. Sets are compared, and bounded, by their scores."""
        return self.evaluate(items)

    def loss(self, items: Items) -> float | None:
        """What users think in, where there is such a thing. Scores are no part of it."""
        return 0.0 - self.score(items) if self.has_loss else None

    def served(self, items: Items) -> list[float] | None:
        """For each item, the weight of the rows that are nearest to it."""
        return None

    def assign(self, ids: Iterable[Hashable]) -> Assignment:
        """For each served row, the nearest of the items with these ids and of the given ones."""
        raise UsageError(f"--assignments is for facility-location, not for {self.name}. Leave it out.")

    def places(self) -> tuple[Floats, Floats] | None:
        """The x and y of the served rows, and of the items, if they lie on a map or in a plane."""
        return None

    def notices_on(self, items: Items) -> list[str]:
        """What a user should know about this set."""
        return []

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
        return Shapeless(self.state, self.query_cost, self.query_cost)

    def stand_in(self, allowed: Allowed, patience: float | None = None) -> StandIn | None:
        """`patience` is the seconds that there are, if the user has named no algorithm and polish follows."""
        return None

    def forecast(self, hurried: bool, k: int) -> str | None:
        """A notice of how long a run will take, if that is long, and what is quicker. See `stand_in`."""
        return None

    def check_size(self, k: int) -> None:  # noqa: B027
        """Refuse at once a k that would not fit in memory."""

    def standard_error(self, value: float) -> float | None:
        """Of a value that is an estimate."""
        return None

    @property
    def is_estimate(self) -> bool:
        return self.standard_error(0) is not None

    @property
    def hides_estimate(self) -> bool:
        """Whether the value rests on a sample whose error is unknown, so that nothing can be claimed."""
        return False

    @property
    def assumes(self) -> list[str] | None:
        """What its bound takes on trust."""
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


class ShapedObjective(Objective):
    """One whose kernel is its family's."""

    @property
    @abstractmethod
    def family(self) -> Family: ...

    def state(self) -> State:
        return self.family.state()


class Combination(ShapedObjective):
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

    @property
    def family(self) -> Family:
        from submax.families.sums import Sum

        return Sum(self.first.family, self.weight, self.other.family if self.other else None, self.twin_of)

    @property
    def entries(self) -> float:
        return max(self.first.entries, self.other.entries if self.other else 0)

    @property
    def _terms(self) -> list[Objective]:
        return [self.first, self.other] if self.other else [self.first]

    @property
    def hides_estimate(self) -> bool:
        return any(term.is_estimate or term.hides_estimate for term in self._terms)

    @property
    def assumes(self) -> list[str] | None:
        return list(dict.fromkeys(each for term in self._terms for each in term.assumes or ())) or None

    def evaluate(self, items: Items) -> float:
        value = self.weight * self.first.evaluate(items)
        return value + self.other.evaluate(self.twin_of[items]) if self.other else value

    def gains_in_order(self, items: Items) -> Floats:
        gains = self.weight * self.first.gains_in_order(items)
        return gains + self.other.gains_in_order(self.twin_of[items]) if self.other else gains
