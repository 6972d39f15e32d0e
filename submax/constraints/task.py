"""A function to maximise, with the sets that are allowed."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

from submax.constraints.allowed import Allowed
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items


@dataclass(frozen=True)
class Numerics:
    """How far an objective's kernel can be trusted."""

    integral: bool = False  # every value is a whole number
    precision: float = 1e-11  # a bound on the relative error of its sums
    slack: float = 0.0  # a bound on how far its value of any set is from the formula's
    usual_slack: float = 0.0  # about how much of that is usual
    gain_slack: float = 0.0  # a bound on how far a gain is from the difference of its own values


class Formula(Protocol):
    """All that bounds, polish and exact solving see of an objective. `Objective` explains each part."""

    monotone: bool
    submodular: bool
    numerics: Numerics
    ceiling: float

    @property
    def offset(self) -> float: ...

    @property
    def entries(self) -> float: ...

    def state(self) -> State: ...

    def net_value(self, items: Items) -> float: ...

    def gains_in_order(self, items: Items) -> Floats: ...


F = TypeVar("F", bound=Formula, covariant=True)


class Task(NamedTuple, Generic[F]):
    objective: F
    allowed: Allowed

    def state(self, items: Items | None = None) -> State:
        """A state that holds the included items, and then these."""
        state = self.objective.state()
        state.extend(self.allowed.included)
        if items is not None:
            state.extend(items)
        return state
