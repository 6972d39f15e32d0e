"""Sums and multiples of objectives, and an objective with its scores."""

from collections.abc import Hashable, Iterable, Mapping
from copy import copy
from functools import cached_property
from itertools import chain
from typing import Any, cast

import numpy as np

from submax.bounds.confidence import SampleMean
from submax.constraints.allowed import Allowed
from submax.data.assignment import Assignment
from submax.data.by_id import Column, cells_by_id
from submax.errors import UsageError
from submax.families.base import Family
from submax.objectives.base import Objective, P, ShapedObjective
from submax.objectives.extras import less_given, with_given
from submax.objectives.protocols import (
    Advises,
    Assigns,
    Assumes,
    Bottleneck,
    Covers,
    Estimated,
    FoldsGiven,
    HasBaseline,
    HasColumns,
    HasInputRows,
    HasLoss,
    HasSurrogate,
    Surrogate,
    UserDefined,
    advice,
    assigner,
    can_scan,
    has_loss,
    held,
    plain_method,
    surrogate_of,
    without_baseline,
)
from submax.objectives.terms import Term, described, numerics_of, order_in
from submax.support.arrays import Floats, Items, as_items
from submax.support.validation import number_in


class Combination(
    ShapedObjective, HasLoss, HasSurrogate, FoldsGiven, Estimated, Advises, HasColumns, HasBaseline
):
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
        for each in first, other:
            if isinstance(each, Bottleneck):
                raise UsageError(
                    f"{each.name} goes by one distance, and cannot be scaled or added. Use it alone."
                )
        first = held(first, "A sum or multiple")
        terms = [term._replace(weight=weight * term.weight) for term in terms_of(first)]
        addends = [] if linear is None else [linear]
        if (own := modular_part(first)) is not None:
            addends.append(weight * own)
        report = first.report.copy()
        if other is not None:
            other = held(other, "A sum")
            order = order_in(other, first)
            terms += [
                term if order is None else term._replace(item_map=term.own(order)) for term in terms_of(other)
            ]
            if (own := modular_part(other)) is not None:
                addends.append(own if order is None else own[order])
            report.add_notices(other.report.notices)
        super().__init__(
            first.labels, report, terms=described(terms), **({"scores": "values"} if addends else {})
        )
        self.given = first.given
        self.titles = first.titles
        self._define(terms, sum(addends[1:], addends[0]) if addends else None)

    def _define(self, terms: list[Term], linear: Floats | None) -> None:
        if len(terms) > 1 or linear is not None:
            terms = [term._replace(objective=_for_sums(term.objective)) for term in terms]
        vars(self).pop("family", None)
        objectives = [term.objective for term in terms]
        self.terms = terms
        self.lone = objectives[0] if len(terms) == 1 else None
        self.factor = terms[0].weight
        self.linear = linear = None if linear is None else less_given(self, linear)
        self.may_be_negative = linear is not None and bool(linear.min(initial=0) < 0)
        self.monotone = all(each.monotone for each in objectives) and not self.may_be_negative
        self.submodular = all(each.submodular for each in objectives)
        self.folds_given = all(each.folds_given for each in objectives)
        self.numerics = numerics_of(terms, linear)
        self.query_cost = sum(each.query_cost for each in objectives)
        self.ceiling = sum(weight * each.ceiling for weight, each, _ in terms if weight)
        self.ceiling += 0.0 if linear is None else float(np.maximum(linear, 0).sum())
        self.hides_error = self.lone is None or linear is not None
        self.plain_method = plain_method(self.lone) if self.lone else None

    def __getstate__(self) -> dict[str, Any]:
        return {name: each for name, each in vars(self).items() if name != "family"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "first" in state:  # The first release nested its sums.
            state = vars(Combination(state["first"], state["weight"], state["other"]))
        super().__setstate__(state)
        self.hides_error = self.lone is None or self.linear is not None

    def offers(self, protocol: type[P]) -> P | None:
        if protocol is HasInputRows:
            return self.terms[0].objective.offers(protocol)
        if protocol in (Assigns, Covers):
            return self.lone.offers(protocol) if self.lone else None
        if protocol is Estimated and not any(term.objective.offers(protocol) for term in self.terms):
            return None
        return super().offers(protocol)

    def fold_given(self) -> None:
        terms = [
            term._replace(objective=with_given(term.objective, term.own(self.given))) for term in self.terms
        ]
        self._define(terms, self.linear)

    def without_baseline(self) -> Objective | None:
        bare = [without_baseline(term.objective) for term in self.terms]
        if not any(bare):
            return None
        twin = copy(self)
        terms = zip(self.terms, bare, strict=True)
        twin._define([term._replace(objective=each or term.objective) for term, each in terms], self.linear)
        return twin

    def has_column(self, name: str) -> bool:
        return any(_has_column(term.objective, name) for term in self.terms)

    def take_columns(self, names: Mapping[str, str]) -> tuple[Objective, dict[str, Any]]:
        """Each leaves every term that has it, and its cells are those of the first."""
        terms = list(self.terms)
        columns: dict[str, Any] = {}
        for at, term in enumerate(self.terms):
            # A term is also asked for a name that none has, since its refusal lists those that there are.
            own = {
                role: name
                for role, name in names.items()
                if _has_column(term.objective, name) or not self.has_column(name)
            }
            if not own or (source := term.objective.offers(HasColumns)) is None:
                continue
            narrowed, found = source.take_columns(own)
            if narrowed.n != self.n:
                raise UsageError(
                    f"{term.objective!r} would drop rows for a gap in a column that is now named. "
                    "Fill in the gaps, or leave the column out of its table and pass the values."
                )
            terms[at] = term._replace(objective=narrowed)
            for role, column in found.items():
                cells = cells_by_id(column, narrowed.labels, f"--{role}")[
                    term.own(as_items(np.arange(self.n)))
                ]
                columns.setdefault(role, Column(names[role], self.labels, cells))
        twin = copy(self)
        twin.parameters = {**self.parameters, "terms": described(terms)}
        twin.report = terms[0].objective.report.copy()
        twin.report.add_notices(each for term in terms for each in term.objective.report.notices)
        twin._define(terms, self.linear)
        return twin, columns

    @cached_property
    def family(self) -> Family:
        """Kept, with what it has worked out about recent sets."""
        if self.lone:
            return self.lone.family.adjusted(self.factor, self.linear)
        from submax.families.sums import Sum, Summand

        summands = [
            Summand(weight, each.family, item_map, each.offset, each.evaluate(as_items()))
            for weight, each, item_map in self.terms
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

    def gains_in_order(self, items: Items) -> Floats:
        gains = np.zeros(len(items)) if self.linear is None else self.linear[items]
        for term in self.terms:
            gains += term.weight * term.objective.gains_in_order(term.own(items))
        return gains

    @property
    def has_loss(self) -> bool:
        return self.lone is not None and has_loss(self.lone) and self.linear is None

    def assign(self, ids: Iterable[Hashable]) -> Assignment:
        return assigner(self).assign(ids)

    def notices_on(self, items: Items) -> list[str]:
        found = (each for term in self.terms for each in advice(term.objective).notices_on(term.own(items)))
        return list(dict.fromkeys(found))

    def forecast(self, is_auto: bool, k: int) -> str | None:
        return advice(self.lone).forecast(is_auto, k) if self.lone else None

    def check_size(self, k: int) -> None:
        for term in self.terms:
            advice(term.objective).check_size(k)
        # Without a surrogate, algorithms scan it in any case.
        self.can_scan = self.lone is None or can_scan(self.lone)

    def surrogate(self, allowed: Allowed, auto_seconds: float | None = None) -> Surrogate | None:
        if self.lone is None or (found := surrogate_of(self.lone, allowed, auto_seconds)) is None:
            return None
        twin = copy(self)
        twin.labels = found.objective.labels
        twin.given = as_items()
        linear = None if self.linear is None else found.share * self.linear[found.items]
        twin._define([Term(self.factor, found.objective)], linear)
        # Scores can make a set good that the objective alone would never notice.
        return found._replace(objective=twin, is_faithful=found.is_faithful and linear is None)

    def standard_error(self, value: float) -> float | None:
        if self.hides_error or not isinstance(self.lone, Estimated):
            return None
        error = self.lone.standard_error(value / (self.factor or 1))
        return None if error is None else self.factor * error

    def error_of(self, items: Items, value: float) -> float | None:
        if self.lone is None or (inner := self.lone.offers(Estimated)) is None:
            return None
        error = inner.error_of(items, self.lone.evaluate(items))
        return None if error is None else self.factor * error

    def highest_value(self, estimate: float) -> float:
        """Of a multiple of an estimate."""
        return self.factor * cast(SampleMean, self.lone).highest_value(estimate / (self.factor or 1))


def terms_of(objective: Objective) -> list[Term]:
    return objective.terms if isinstance(objective, Combination) else [Term(1.0, objective)]


def with_scores(objective: Objective) -> Objective:
    """What a run works on: the same under its own name, held in memory, with its scores in its formula."""
    objective = held(objective)
    term, *others = terms_of(objective)
    if (linear := modular_part(objective)) is None or others:
        return objective
    if isinstance(term.objective, UserDefined):
        return term.objective.adjusted(term.weight, linear)
    if isinstance(objective, Combination):
        return objective
    whole = Combination.__new__(Combination)
    Objective.__init__(whole, objective.labels, objective.report)
    whole.name = objective.name
    whole.parameters = objective.parameters
    whole.given = objective.given
    whole.titles = objective.titles
    whole._define([term], linear)
    return whole


def loss_of(objective: Objective, items: Items, net_value: float | None = None) -> float | None:
    """What users think in, where there is such a thing. Scores are no part of it, and cost another pass."""
    if net_value is not None and has_loss(objective):
        return 0.0 - net_value
    term, *others = terms_of(objective)
    if others or not has_loss(term.objective):
        return None
    return term.weight * (0.0 - term.objective.net_value(items))


def assumptions(objective: Objective) -> list[str] | None:
    """What a bound takes on trust of the user's functions in it."""
    found = [term.objective.assumes for term in terms_of(objective) if isinstance(term.objective, Assumes)]
    return list(dict.fromkeys(chain.from_iterable(found))) or None


def modular_part(objective: Objective) -> Floats | None:
    return objective.linear if isinstance(objective, Combination) else objective.bonus


def _has_column(objective: Objective, name: str) -> bool:
    found = objective.offers(HasColumns)
    return found is not None and found.has_column(name)


def _for_sums(objective: Objective) -> Objective:
    return objective.for_sums() if isinstance(objective, Estimated) else objective
