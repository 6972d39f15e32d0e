"""What local search moves on: states, the items to try, and which are neighbours."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.kernels.states.state import State
from submax.support.arrays import Items, SparseRows, positions_in


@dataclass(frozen=True)
class OverlapTuning:
    """Where neighbours share most of their links, adding or dropping one item hardly ever pays. Swaps do."""

    draws: int = 64  # of pairs of neighbours, to estimate the overlap
    least_length: float = 8  # of an item's row; short ones overlap by chance
    least_overlap: float = 0.4  # discs in a plane overlap by 0.59, and balls in space by 0.47
    swap_share: float = 16  # as in `Moves`: nearly all the work goes to swaps
    swap_draws: int = 10


TUNING = OverlapTuning()


class Moves(NamedTuple):
    """What they cost, and how often a swap is tried."""

    gain_work: float  # for each link of the item
    flip_work: float  # the same of adding or dropping it
    swap_share: float  # of the members that stay, the share for which a swap is tried; above 1, how often
    swap_draws: int  # of neighbours, for one swap


class Neighbourhood(NamedTuple):
    """A state's item i is `names[i]` of the objective. `movable` and `fixed` are items of the states."""

    new_state: Callable[[], State]
    names: Items
    movable: Items
    fixed: Items
    links: SparseRows | None
    backlinks: SparseRows | None
    moves: Moves
    is_overlapping: bool = False  # neighbours overlap so much that a set improves by many small shifts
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
        links, backlinks = self.links, self.backlinks
        if links is None or backlinks is None or links.mean_length() < TUNING.least_length:
            return self
        if _overlap(links, backlinks) < TUNING.least_overlap:
            return self
        moves = self.moves._replace(swap_share=TUNING.swap_share, swap_draws=TUNING.swap_draws)
        return self._replace(moves=moves, is_overlapping=True)

    def sweep_work(self, size: int) -> float:
        """About the work of trying every item once, with a set of this size."""
        length = 1 if self.links is None else len(self.links.columns) / len(self.movable)
        gain = 14 + self.moves.gain_work * length
        swap = 2 * self.moves.flip_work * length + self.moves.swap_draws * gain
        return len(self.movable) * gain + size * self.moves.swap_share * swap


def _overlap(links: SparseRows, backlinks: SparseRows) -> float:
    """The mean share of an item's links that a neighbour has too, in a sample that is always the same."""

    def row(rows: SparseRows, at: int) -> Items:
        return rows.columns[rows.starts[at] : rows.starts[at + 1]]

    random = np.random.default_rng(0)
    total = 0.0
    for item in random.choice(np.flatnonzero(links.lengths()), TUNING.draws):
        own = row(links, item)
        holders = row(backlinks, own[random.integers(len(own))])
        neighbour = holders[random.integers(len(holders))]
        if neighbour != item:
            total += len(np.intersect1d(own, row(links, neighbour), assume_unique=True)) / len(own)
    return total / TUNING.draws
