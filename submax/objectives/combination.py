"""Weighted sums of objectives."""

from typing import Any

import numpy as np

from submax.arrays import Floats, Items, as_items
from submax.checks import number_in
from submax.errors import InputError
from submax.kernels.hosted import Combined
from submax.kernels.state import State
from submax.objectives.base import Objective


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
