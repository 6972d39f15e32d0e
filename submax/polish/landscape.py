"""What local search moves on: states, the items worth trying, and which are rivals."""

from collections.abc import Callable
from typing import NamedTuple

from submax.kernels.states.state import State
from submax.support.arrays import Items, SparseRows, positions_in


class Pace(NamedTuple):
    ask: float  # the work of a gain, for each link of the item
    move: float  # the same of adding or dropping it
    swap_share: float  # of the members that stay, the share for which rivals are tried
    rivals: int


class Landscape(NamedTuple):
    """A state's item i is `names[i]` of the objective. `movable` and `fixed` are items of the states."""

    new_state: Callable[[], State]
    names: Items
    movable: Items
    fixed: Items
    links: SparseRows | None
    backlinks: SparseRows | None
    pace: Pace

    def state_with(self, items: Items) -> State:
        """A state with the fixed items, and those of the objective's `items` that it knows."""
        state = self.new_state()
        state.extend(self.fixed)
        state.extend(self.places(items))
        return state

    def places(self, items: Items) -> Items:
        return positions_in(self.names, items)

    def sweep_work(self, size: int) -> float:
        """About the work of trying every item once, with a set of this size."""
        length = 1 if self.links is None else len(self.links.columns) / len(self.movable)
        ask = 14 + self.pace.ask * length
        return len(self.movable) * ask + size * self.pace.swap_share * (
            2 * self.pace.move * length + self.pace.rivals * ask
        )
