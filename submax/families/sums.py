"""A multiple of one objective, perhaps plus another."""

from dataclasses import dataclass

from submax.families.base import Family
from submax.kernels.states.state import State
from submax.support.arrays import Items


@dataclass(eq=False, repr=False)
class Sum(Family):
    """Item i of `first` is item `twin_of[i]` of `other`."""

    first: Family
    weight: float
    other: Family | None
    twin_of: Items

    def state(self) -> State:
        from submax.kernels.states.hosted import Combined

        other = self.other.state() if self.other else None
        return Combined(self.first.state(), self.weight, other, 1, self.twin_of)

    @property
    def gain_cost(self) -> float:
        return self.first.gain_cost + (self.other.gain_cost if self.other else 0)

    def move_cost(self, size: int) -> float:
        return self.first.move_cost(size) + (self.other.move_cost(size) if self.other else 0)
