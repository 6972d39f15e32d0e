"""Objectives that sum a power of the load that chosen items put on each column."""

from dataclasses import dataclass

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.bounds.shortlist import Shortlist
from submax.data.rows import submatrix
from submax.families.base import SparseFamily
from submax.kernels.states import concave
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, SparseRows


@dataclass(eq=False, repr=False)
class Concave(SparseFamily):
    """With `outside_only` the columns are the items, and those of members are left out."""

    rows: SparseRows
    exponents: Floats
    outside_only: bool
    base: Floats | None = None  # the loads before any item is chosen

    def state(self) -> State:
        return concave.Concave(self.rows, self.exponents, self.outside_only, self.base)

    def state_on(self, rows: SparseRows, is_first: bool) -> State:
        return concave.Concave(rows, self.exponents, self.outside_only, self.base)

    @property
    def gain_cost(self) -> float:
        return (3 if np.all(self.exponents == 0.5) else 12) * self.rows.mean_length()

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation:
        from submax.bounds.tangents import Tangents, TangentsOverBase

        if self.base is not None:
            return TangentsOverBase(submatrix(self.rows, shortlist.items), self.exponents, self.base, good)
        return Tangents(self.rows, self.exponents, self.outside_only, shortlist.items, good)


class DenseRoots(Concave):
    """Square roots, of rows that list every column."""

    def state(self) -> State:
        return concave.DenseRoots(self.rows.values().reshape(-1, self.rows.width), self.base)

    def state_for_batches(self) -> State:
        return self.state()
