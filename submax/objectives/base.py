"""What every objective offers, sums and multiples included."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from copy import copy
from typing import Any, ClassVar, NamedTuple, Self, cast

import numpy as np

from submax.bounds.confidence import Estimated
from submax.constraints.allowed import Allowed
from submax.constraints.spec import ConstraintSpec
from submax.data.assignment import Assignment
from submax.data.by_id import numbers_by_id, source_of
from submax.data.labels import Labels
from submax.data.report import Report
from submax.errors import InputError, UsageError
from submax.families.base import Family, Shapeless
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, all_whole, as_items, flags_of
from submax.support.validation import check_scale, finite_number, number_in

SCORE_OPTIONS = ("scores", "score_weight")


class Surrogate(NamedTuple):
    """A cheaper or sampled objective for algorithms to work on. Its item i is the ascending `items[i]`."""

    objective: "Objective"
    items: Items
    starts_only: bool = False  # polish and the bound then go on with the objective itself
    is_faithful: bool = False  # it differs only where no good set would notice
    method: str | None = None  # for the result
    notices: tuple[str, ...] = ()


class Objective(ABC):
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

    monotone: bool = True
    may_be_negative: bool = False  # as it may with a negative score, and then no ratio is guaranteed
    integral: bool = False  # every value is a whole number
    precision: float = 1e-11  # a bound on the relative error of a kernel's sums
    slack: float = 0.0  # a bound on how far a kernel's value of any set is from the formula's
    rounding: float = 0.0  # about how much of that is usual
    gain_slack: float = 0.0  # the same of a gain, against the kernel's own values
    ceiling: float = float("inf")  # no set's value exceeds it
    can_scan: bool = True  # whether asking for every item's gain is affordable
    is_cheap: bool = True  # whether gains can be asked for freely, beyond those that an algorithm needs
    is_sharded: bool = False  # whether its input is read a block at a time, until it is `held`
    monotone_word = "monotone"  # for messages
    plain_method: str | None = None  # for the result, where there is more than one
    titles: list[str] | None = None  # names for people, beside the ids
    query_cost: float = 1.0  # about how many array entries one gain reads
    share: float = 1.0  # of a stand-in: about what share of the whole objective's gains it has

    # These are no part of `evaluate`, `net_value`, `state` or `family`, unless the class folds `given` in.
    # A run works on the `posed` objective, which holds the bonus, and includes the `given_members` items.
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
        self.bonus = weighted(numbers, weight, "--score-weight")
        self.parameters["score_weight"] = float(weight)
        self.monotone = self.monotone and bool(self.bonus.min(initial=0) >= 0)

    def with_given(self, items: Items) -> Self:
        """A copy that has these items already, beside any that this one has."""
        twin = copy(self)
        twin.parameters, twin.report = dict(self.parameters), self.report.copy()
        twin.take_given(np.concatenate([self.given, self.beyond_given(items)]))
        return twin

    @property
    def given_members(self) -> Items:
        """The given items that must be put into a set for the formula to count them."""
        return self.given[:0] if self.folds_given else self.given

    def beyond_given(self, items: Items) -> Items:
        return items[~flags_of(self.given, self.n)[items]] if len(self.given) else items

    def with_given_members(self, items: Items) -> Items:
        """The set that the formula sees when these items are chosen. The carried ones come first."""
        return np.concatenate([self.given_members, self.beyond_given(items)]) if len(self.given) else items

    def less_given(self, linear: Floats) -> Floats:
        """Only chosen items bring their scores."""
        return np.where(flags_of(self.given, self.n), 0.0, linear) if len(self.given) else linear

    def held(self, purpose: str = "This") -> "Objective":
        """The same with its whole input in memory. `purpose` is what needs that, for a message."""
        return self

    def with_columns_read(self, constraints: ConstraintSpec) -> tuple[Self, ConstraintSpec]:
        """Of shards: the costs and groups that name a column, and the objective without those features."""
        return self, constraints

    def for_sums(self) -> Self:
        """The same as a term beside others, or beside scores."""
        return self

    def as_terms(self) -> list["Term"]:
        return [Term(1.0, self)]

    def modular_part(self) -> Floats | None:
        return self.bonus

    def posed(self) -> "Objective":
        """The same, with its scores in its formula."""
        return self if self.bonus is None else self.posed_with(1.0, self.bonus)

    def posed_with(self, factor: float, linear: Floats) -> "Objective":
        """`factor` times the formula, plus the sum of `linear` over the set, under its own name."""
        whole = Combination.__new__(Combination)
        whole.labels, whole.report, whole.parameters = self.labels, self.report, self.parameters
        whole.name, whole.given, whole.titles = self.name, self.given, self.titles
        whole._define([Term(factor, self)], linear)
        return whole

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

    def net_value(self, items: Items) -> float:
        """The value less `offset`, without its rounding. Sets are compared, and bounded, by their scores."""
        return self.evaluate(items)

    def score(self, items: Items) -> float:
        return self.net_value(items)

    def net_value_of_all(self) -> float:
        return self.net_value(as_items(np.arange(self.n)))

    def loss(self, items: Items) -> float | None:
        """What users think in, where there is such a thing. Scores are no part of it."""
        return 0.0 - self.net_value(items) if self.has_loss else None

    def served(self, items: Items) -> list[float] | None:
        """For each item, the weight of the rows that are nearest to it."""
        return None

    def assign(self, ids: Iterable[Hashable]) -> Assignment:
        """For each served row, the nearest of the items with these ids and of the given ones."""
        raise UsageError(f"--assignments is for facility-location, not for {self.name}. Leave it out.")

    def assignments(self, ids: Iterable[Hashable], scheduler: Any = None) -> Iterator[Assignment]:
        """The same a part at a time. For shards, a Dask cluster can work them out."""
        return iter([self.assign(ids)])

    def places(self) -> tuple[Floats, Floats] | None:
        """The x and y of the served rows, and of the items, if they lie on a map or in a plane."""
        return None

    def row_weights(self) -> Floats | None:
        """How much each of those rows counts, if not all alike."""
        return None

    def notices_on(self, items: Items) -> list[str]:
        """What a user should know about this set."""
        return []

    def gains_in_order(self, items: Items) -> Floats:
        """Each item's gain given those before it."""
        return self.state().sequence_gains(items)

    def gains_of_chosen(self, items: Items) -> Floats:
        """The same, after the carried items."""
        return self.gains_in_order(self.with_given_members(items))[len(self.given_members) :]

    @property
    def entries(self) -> float:
        """The size of the input, in entries of a sparse matrix or their like in effort."""
        return self.n * self.query_cost

    @property
    def family(self) -> Family:
        """The shape that gives it a bound, a local search and a linear model."""
        return Shapeless(self.state, self.query_cost, self.query_cost)

    def surrogate(self, allowed: Allowed, patience: float | None = None) -> Surrogate | None:
        """`patience` is the seconds that there are, if the user has named no algorithm and polish follows."""
        return None

    def forecast(self, hurried: bool, k: int) -> str | None:
        """A notice of how long a run will take, if that is long, and what is quicker. See `surrogate`."""
        return None

    def check_size(self, k: int) -> None:  # noqa: B027
        """Refuse at once a k that would not fit in memory."""

    def standard_error(self, value: float) -> float | None:
        """Of a value that is an estimate."""
        return None

    def error_of(self, items: Items, value: float) -> float | None:
        """The standard error of this set's value."""
        return self.standard_error(value)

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
        """The value of the set with these ids, beside any given ones."""
        items = self.beyond_given(self.labels.find(ids))
        value = self.evaluate(self.with_given_members(items))
        return value if self.bonus is None else value + float(self.bonus[np.sort(items)].sum())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {self.n:,} items>"


def weighted(scores: Floats, weight: float, what: str) -> Floats:
    weight = finite_number(what, weight)
    check_scale(abs(weight) * float(np.abs(scores).max(initial=0)), len(scores), "weighted scores")
    return weight * scores


class ShapedObjective(Objective):
    """One whose kernel is its family's."""

    @property
    @abstractmethod
    def family(self) -> Family: ...

    def state(self) -> State:
        return self.family.state()


class Term(NamedTuple):
    """Item i of a sum is item `twin_of[i]` of the objective. None says that they are in the same order."""

    weight: float
    objective: Objective  # of which only the formula counts, since the sum holds its scores
    twin_of: Items | None = None

    def own(self, items: Items) -> Items:
        return items if self.twin_of is None else self.twin_of[items]


class Combination(ShapedObjective):
    """What `2 * f + g + scores` makes: weighted terms, and the sum of `linear` over the set.

    The terms must have the same ids, in any order, and the same given items. A `lone` term keeps all that it
    can do.
    """

    name = "combination"
    summary = "a weighted sum of objectives"
    reads = "objectives"

    def __init__(
        self, first: Objective, weight: float, other: Objective | None = None, linear: Floats | None = None
    ) -> None:
        weight = number_in("The factor of an objective", weight, 0, np.inf, "[)")
        first, other = first.held("A sum or multiple"), other and other.held("A sum")
        terms = [term._replace(weight=weight * term.weight) for term in first.as_terms()]
        addends = [linear, None if (own := first.modular_part()) is None else weight * own]
        report = first.report.copy()
        if other is not None:
            twin_of = _twins(first, other)
            whole = Term(1.0, other, twin_of)
            if not np.array_equal(np.sort(whole.own(first.given)), np.sort(other.given)):
                raise UsageError(
                    f"{first!r} and {other!r} have different given items. Give both the same, or pass "
                    "given= to maximize."
                )
            terms += [
                term if twin_of is None else term._replace(twin_of=term.own(twin_of))
                for term in other.as_terms()
            ]
            if (own := other.modular_part()) is not None:
                addends.append(own if twin_of is None else own[twin_of])
            report.notices += [each for each in other.report.notices if each not in report.notices]
        present = [each for each in addends if each is not None]
        described = [{"weight": each, "objective": term.name, **term.parameters} for each, term, _ in terms]
        super().__init__(first.labels, report, terms=described, **({"scores": "values"} if present else {}))
        self.given, self.titles = first.given, first.titles
        self._define(terms, sum(present[1:], present[0]) if present else None)

    def _define(self, terms: list[Term], linear: Floats | None) -> None:
        if len(terms) > 1 or linear is not None:
            terms = [term._replace(objective=term.objective.for_sums()) for term in terms]
        self.terms, self.lone = terms, terms[0].objective if len(terms) == 1 else None
        self.factor = terms[0].weight
        self.linear = linear = None if linear is None else self.less_given(linear)
        objectives = [term.objective for term in terms]
        self.may_be_negative = linear is not None and bool(linear.min(initial=0) < 0)
        self.monotone = all(each.monotone for each in objectives) and not self.may_be_negative
        self.integral = all(each.integral and weight.is_integer() for weight, each, _ in terms)
        self.integral = self.integral and all_whole(linear)
        self.folds_given = all(each.folds_given for each in objectives)
        self.can_scan = all(each.can_scan for each in objectives)
        self.precision = max(each.precision for each in objectives)
        self.slack = sum(weight * each.slack for weight, each, _ in terms)
        self.rounding = sum(weight * each.rounding for weight, each, _ in terms)
        self.gain_slack = sum(weight * each.gain_slack for weight, each, _ in terms)
        self.query_cost = sum(each.query_cost for each in objectives)
        self.ceiling = sum(weight * each.ceiling for weight, each, _ in terms if weight)
        self.ceiling += 0.0 if linear is None else float(np.maximum(linear, 0).sum())
        self.plain_method = self.lone.plain_method if self.lone else None

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "first" in state:  # Release 0.1.0 nested its sums.
            state = vars(Combination(state["first"], state["weight"], state["other"]))
        vars(self).update(state)

    def as_terms(self) -> list[Term]:
        return self.terms

    def modular_part(self) -> Floats | None:
        return self.linear

    def take_given(self, items: Items) -> None:
        self.given = items
        terms = [term._replace(objective=term.objective.with_given(term.own(items))) for term in self.terms]
        self._define(terms, self.linear)

    def posed(self) -> Objective:
        if self.lone is None or self.lone.is_cheap or self.linear is None:
            return self
        # A user's function keeps its workers.
        return self.lone.posed_with(self.factor, self.linear)

    @property
    def family(self) -> Family:
        if self.lone:
            return self.lone.family.adjusted(self.factor, self.linear)
        from submax.families.sums import Sum, Summand

        summands = [
            Summand(weight, each.family, twin_of, each.offset, each.evaluate(as_items()))
            for weight, each, twin_of in self.terms
        ]
        return Sum(summands, self.linear)

    @property
    def entries(self) -> float:
        return max(term.objective.entries for term in self.terms)

    def _added(self, items: Items) -> float:
        return 0.0 if self.linear is None else float(self.linear[np.sort(items)].sum())

    def evaluate(self, items: Items) -> float:
        values = (term.weight * term.objective.evaluate(term.own(items)) for term in self.terms)
        return sum(values) + self._added(items)

    @property
    def offset(self) -> float:
        return self.factor * self.lone.offset if self.lone else 0.0

    def net_value(self, items: Items) -> float:
        if self.lone is None:
            return self.evaluate(items)
        return self.factor * self.lone.net_value(items) + self._added(items)

    def net_value_of_all(self) -> float:
        if self.lone is None:
            return super().net_value_of_all()
        return self.factor * self.lone.net_value_of_all() + self._added(as_items(np.arange(self.n)))

    def gains_in_order(self, items: Items) -> Floats:
        gains = np.zeros(len(items)) if self.linear is None else self.linear[items]
        for term in self.terms:
            gains += term.weight * term.objective.gains_in_order(term.own(items))
        return gains

    @property
    def has_loss(self) -> bool:
        return self.lone is not None and self.lone.has_loss and self.linear is None

    def loss(self, items: Items) -> float | None:
        loss = self.lone.loss(items) if self.lone else None
        return None if loss is None else self.factor * loss

    def served(self, items: Items) -> list[float] | None:
        return self.lone.served(items) if self.lone else None

    def assign(self, ids: Iterable[Hashable]) -> Assignment:
        return self.lone.assign(ids) if self.lone else super().assign(ids)

    def places(self) -> tuple[Floats, Floats] | None:
        return self.lone.places() if self.lone else None

    def row_weights(self) -> Floats | None:
        return self.lone.row_weights() if self.lone else None

    def input_rows(self, ids: Iterable[Hashable]) -> bytes:
        return self.terms[0].objective.input_rows(ids)

    def notices_on(self, items: Items) -> list[str]:
        found = (each for term in self.terms for each in term.objective.notices_on(term.own(items)))
        return list(dict.fromkeys(found))

    def forecast(self, hurried: bool, k: int) -> str | None:
        return self.lone.forecast(hurried, k) if self.lone else None

    def check_size(self, k: int) -> None:
        for term in self.terms:
            term.objective.check_size(k)
        # Without a stand-in, algorithms scan it in any case.
        self.can_scan = self.lone is None or self.lone.can_scan

    def surrogate(self, allowed: Allowed, patience: float | None = None) -> Surrogate | None:
        if self.lone is None or (found := self.lone.surrogate(allowed, patience)) is None:
            return None
        twin = copy(self)
        twin.labels, twin.given = found.objective.labels, as_items()
        linear = None if self.linear is None else found.objective.share * self.linear[found.items]
        twin._define([Term(self.factor, found.objective)], linear)
        # Scores can make a set good that the objective alone would never notice.
        return found._replace(objective=twin, is_faithful=found.is_faithful and linear is None)

    def standard_error(self, value: float) -> float | None:
        if self.lone is None or self.linear is not None:
            return None
        error = self.lone.standard_error(value / (self.factor or 1))
        return None if error is None else self.factor * error

    def error_of(self, items: Items, value: float) -> float | None:
        if self.lone is None or not self.lone.is_estimate:
            return None
        error = self.lone.error_of(items, self.lone.evaluate(items))
        return None if error is None else self.factor * error

    def highest_value(self, estimate: float) -> float:
        """Of a multiple of an estimate."""
        return self.factor * cast(Estimated, self.lone).highest_value(estimate / (self.factor or 1))

    @property
    def hides_estimate(self) -> bool:
        if self.lone and self.linear is None:
            return self.lone.hides_estimate
        return any(term.objective.is_estimate or term.objective.hides_estimate for term in self.terms)

    @property
    def assumes(self) -> list[str] | None:
        found = (each for term in self.terms for each in term.objective.assumes or ())
        return list(dict.fromkeys(found)) or None


def _twins(first: Objective, other: Objective) -> Items | None:
    """Each item's number in the other, or None if it is the same."""
    ours, theirs = first.labels.ids, other.labels.ids
    if type(ours) is type(theirs) and (
        np.array_equal(ours, np.asarray(theirs)) if isinstance(ours, np.ndarray) else ours == theirs
    ):
        return None
    places = [other.labels.position(each) for each in first.labels.take(as_items(np.arange(first.n)))]
    if other.n != first.n or None in places:
        raise InputError(f"{first!r} and {other!r} have different ids. Build both on the same items.")
    return as_items(cast("list[int]", places))
