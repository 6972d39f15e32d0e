"""A score for each item, to add to an objective."""

from copy import copy
from typing import Any, overload

from submax.data.by_id import numbers_by_id
from submax.errors import InputError, excerpt
from submax.objectives.base import Objective
from submax.objectives.combination import Combination
from submax.objectives.extras import weighted
from submax.support.validation import finite_number

FACTOR = "The factor of Scores"


class Scores:
    """The sum of the chosen items' scores, such as their relevance, as in `f + 0.5 * Scores(values)`.

    With a negative score there is a bound, but no guarantee.

    Args:
        values: A dict or Series by id, or an array in the order of the items of the objective that it is
            added to.
    """

    __array_ufunc__ = None  # so that a NumPy number leaves the product to `__rmul__`

    def __init__(self, values: Any) -> None:
        if isinstance(values, str | bytes) or not hasattr(values, "__len__"):
            raise InputError(
                f"Expected an array, dict or Series of scores, not {excerpt(values)}. For a column, pass "
                "scores= to the objective."
            )
        self._parts = [(1.0, values)]

    def _of(self, parts: list[tuple[float, Any]]) -> "Scores":
        twin = copy(self)
        twin._parts = parts
        return twin

    def __mul__(self, factor: float) -> "Scores":
        factor = finite_number(FACTOR, factor)
        return self._of([(factor * weight, values) for weight, values in self._parts])

    __rmul__ = __mul__

    def __neg__(self) -> "Scores":
        return self * -1

    @overload
    def __add__(self, other: Objective) -> Objective: ...

    @overload
    def __add__(self, other: "Scores | int") -> "Scores": ...

    def __add__(self, other: "Objective | Scores | int") -> "Objective | Scores":
        if isinstance(other, Scores):
            return self._of(self._parts + other._parts)
        if isinstance(other, int) and other == 0:  # which `sum` starts from
            return self
        if not isinstance(other, Objective):
            return NotImplemented
        first, *rest = (
            weighted(numbers_by_id(values, other.labels, "Scores", signed=True), weight, FACTOR)
            for weight, values in self._parts
        )
        return Combination(other, 1, linear=sum(rest, first))

    __radd__ = __add__

    def __rsub__(self, other: Objective) -> Objective:
        return -self + other

    def __repr__(self) -> str:
        return f"<Scores of {len(self._parts[0][1]):,} items>"
