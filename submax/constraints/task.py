"""A function to maximise, with the sets that are allowed."""

from typing import Generic, NamedTuple, Protocol, TypeVar

from submax.constraints.allowed import Allowed
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items


class Formula(Protocol):
    """All that bounds, polish and exact solving see of an objective. `Objective` explains each part."""

    monotone: bool
    integral: bool
    precision: float
    slack: float
    gain_slack: float
    ceiling: float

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
