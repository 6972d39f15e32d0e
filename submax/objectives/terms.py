"""The terms of a sum of objectives, and what follows from them together."""

from typing import Any, NamedTuple, cast

import numpy as np

from submax.constraints.task import Numerics
from submax.errors import InputError, UsageError
from submax.objectives.base import Objective
from submax.support.arrays import Floats, Items, all_whole, as_items


class Term(NamedTuple):
    """Item i of a sum is item `item_map[i]` of the objective. None says that they are in the same order."""

    weight: float
    objective: Objective  # of which only the formula counts, since the sum holds its scores
    item_map: Items | None = None

    def own(self, items: Items) -> Items:
        return items if self.item_map is None else self.item_map[items]


def described(terms: list[Term]) -> list[dict[str, Any]]:
    return [{"weight": weight, "objective": each.name, **each.parameters} for weight, each, _ in terms]


def numerics_of(terms: list[Term], linear: Floats | None) -> Numerics:
    parts = [(term.weight, term.objective.numerics) for term in terms]
    return Numerics(
        integral=all(each.integral and weight.is_integer() for weight, each in parts) and all_whole(linear),
        precision=max(each.precision for _, each in parts),
        slack=sum(weight * each.slack for weight, each in parts),
        usual_slack=sum(weight * each.usual_slack for weight, each in parts),
        gain_slack=sum(weight * each.gain_slack for weight, each in parts),
    )


def order_in(other: Objective, first: Objective) -> Items | None:
    """The number in `other` of each item of `first`, or None if it is the same."""
    ours, theirs = first.labels.ids, other.labels.ids
    order = None
    if type(ours) is not type(theirs) or not (
        np.array_equal(ours, np.asarray(theirs)) if isinstance(ours, np.ndarray) else ours == theirs
    ):
        places = [other.labels.position(each) for each in first.labels.take(as_items(np.arange(first.n)))]
        if other.n != first.n or None in places:
            raise InputError(f"{first!r} and {other!r} have different ids. Build both on the same items.")
        order = as_items(cast("list[int]", places))
    if not np.array_equal(
        np.sort(first.given if order is None else order[first.given]), np.sort(other.given)
    ):
        raise UsageError(
            f"{first!r} and {other!r} have different given items. Give both the same, or pass "
            "given= to maximize."
        )
    return order
