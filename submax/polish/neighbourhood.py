"""What local search moves on: states, the items worth trying, and which are rivals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from submax.kernels.states.state import State
from submax.support.arrays import Items, SparseRows, positions_in

OVERLAP_DRAWS = 64
CROWDED_LENGTH, CROWDED_OVERLAP = 8, 0.4  # discs in a plane overlap by 0.59, and balls in space by 0.47


class Moves(NamedTuple):
    ask: float  # the work of a gain, for each link of the item
    move: float  # the same of adding or dropping it
    swap_share: float  # of the members that stay, the share for which rivals are tried; above 1, how often
    rivals: int


class Neighbourhood(NamedTuple):
    """A state's item i is `names[i]` of the objective. `movable` and `fixed` are items of the states."""

    new_state: Callable[[], State]
    names: Items
    movable: Items
    fixed: Items
    links: SparseRows | None
    backlinks: SparseRows | None
    pace: Moves
    is_overlapping: bool = False  # rivals overlap so much that a set improves by many small shifts
    crossover: Callable[[Items, Items], Items] | None = None  # the better of two sets, region by region

    def state_with(self, items: Items) -> State:
        """A state with the fixed items, and those of the objective's `items` that it knows."""
        state = self.new_state()
        state.extend(self.fixed)
        state.extend(self.places(items))
        return state

    def places(self, items: Items) -> Items:
        return positions_in(self.names, items)

    def fitted_to_overlap(self) -> "Neighbourhood":
        """Where rivals share most of their links, adding or dropping one item hardly ever pays. Swaps do."""
        links, backlinks = self.links, self.backlinks
        if links is None or backlinks is None or links.mean_length() < CROWDED_LENGTH:
            return self
        if _overlap(links, backlinks) < CROWDED_OVERLAP:
            return self
        return self._replace(pace=self.pace._replace(swap_share=16, rivals=10), is_overlapping=True)

    def sweep_work(self, size: int) -> float:
        """About the work of trying every item once, with a set of this size."""
        length = 1 if self.links is None else len(self.links.columns) / len(self.movable)
        ask = 14 + self.pace.ask * length
        return len(self.movable) * ask + size * self.pace.swap_share * (
            2 * self.pace.move * length + self.pace.rivals * ask
        )


def _overlap(links: SparseRows, backlinks: SparseRows) -> float:
    """The mean share of an item's links that a rival has too, in a sample that is always the same."""

    def row(rows: SparseRows, at: int) -> Items:
        return rows.columns[rows.starts[at] : rows.starts[at + 1]]

    random, total = np.random.default_rng(0), 0.0
    for item in random.choice(np.flatnonzero(links.lengths()), OVERLAP_DRAWS):
        own = row(links, item)
        holders = row(backlinks, own[random.integers(len(own))])
        rival = holders[random.integers(len(holders))]
        if rival != item:
            total += len(np.intersect1d(own, row(links, rival), assume_unique=True)) / len(own)
    return total / OVERLAP_DRAWS
