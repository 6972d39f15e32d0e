"""Facility location in which each point counts its few best members."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.bounds.shortlist import Shortlist
from submax.data.rows import submatrix
from submax.facility.bound.prices import Prices
from submax.families.base import Family
from submax.kernels.states.maximum import BestFew
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, SparseRows


@dataclass(eq=False, repr=False)
class SeveralFacilities(Family):
    """`rows` lists each item's weighted similarities, and `floors` has those that each point has already.

    That is a falling row for each point, with as many entries as it counts members.
    """

    rows: SparseRows
    by_point: Callable[[], SparseRows]
    floors: Floats
    offset: float  # by which a value exceeds its net value

    def state(self) -> State:
        return BestFew(self.rows, self.floors, self.by_point)

    @property
    def gain_cost(self) -> float:
        return self.rows.mean_length()

    def move_cost(self, size: int) -> float:
        """A member is among the best of some of the points, each of which then looks at its others."""
        share = min(self.floors.shape[1] / max(size, 1), 1)
        servers = len(self.rows.columns) / self.rows.width
        return self.gain_cost * (1 + 3 * share * (size if servers == self.rows.height else servers))

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation:
        return SharedPrices(submatrix(self.rows, shortlist.items), -self.offset, good, self.floors)


class SharedPrices(Prices):
    """For any λ ≥ 0, the R largest of some numbers add up to at most R λ and all excesses over λ."""

    def __init__(self, rows: SparseRows, offset: float, good: Items, floors: Floats) -> None:
        self._floors = floors
        self._count = floors.shape[1]
        super().__init__(rows, offset, good)

    def leading(self, good: Items) -> Floats:
        state = BestFew(self.rows, self._floors)
        state.extend(good)
        return state.leading()

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        constant, profits = super().linearised(multipliers)
        excess = float(np.maximum(self._floors - multipliers[:, None], 0).sum())
        return constant + (self._count - 1) * float(multipliers.sum()) + excess, profits

    def counts(self, shares: Floats, multipliers: Floats) -> Floats:
        """Less all but one of the members that a point should have."""
        had = np.count_nonzero(self._floors > multipliers[:, None], axis=1)
        counts: Floats = super().counts(shares, multipliers) + had - (self._count - 1)
        return counts
