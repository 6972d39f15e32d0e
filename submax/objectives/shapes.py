"""The shapes that several objectives share. Each has one kernel, and one kind of bound."""

from typing import NamedTuple

import numpy as np

from submax.data.rows import submatrix
from submax.kernels.states.concave import Concave
from submax.kernels.states.coverage import Coverage
from submax.kernels.states.pairwise import Pairwise
from submax.kernels.states.state import State
from submax.objectives.base import Objective
from submax.support.arrays import Floats, Items, SparseRows, all_whole, flags_of


def mean_row_length(rows: SparseRows) -> float:
    return 1 + len(rows.columns) / max(rows.height, 1)


class PairwiseTerms(NamedTuple):
    """The sum of `linear` over S, less `scale` times the entry in `pairs` of each pair within S."""

    linear: Floats
    pairs: SparseRows
    scale: float

    def state(self) -> State:
        return Pairwise(self.pairs, self.linear, self.scale)


class PairwiseObjective(Objective):
    def define(self, linear: Floats, pairs: SparseRows, scale: float) -> None:
        self.terms = PairwiseTerms(linear, pairs, scale)
        self.integral = all_whole(pairs.weights) and all_whole(linear)

    def state(self) -> State:
        return self.terms.state()

    @property
    def entries(self) -> float:
        return self.n + len(self.terms.pairs.columns)


class CoverageObjective(Objective):
    """The `worth` of the elements in the chosen rows of `sets`, plus the sum of `linear` over S."""

    def define(self, sets: SparseRows, worth: Floats | None = None, linear: Floats | None = None) -> None:
        self.sets, self.worth, self.linear = sets.unweighted(), worth, linear
        self.integral = all_whole(worth) and all_whole(linear)
        self.query_cost = mean_row_length(sets)
        if linear is None:
            self.ceiling = float(sets.width if worth is None else worth.sum())

    def state(self) -> State:
        return Coverage(self.sets, self.worth, self.linear)

    def reach(self) -> SparseRows:
        return self.sets

    def evaluate(self, items: Items) -> float:
        covered = flags_of(submatrix(self.sets, items).columns, self.sets.width)
        value = np.count_nonzero(covered) if self.worth is None else self.worth[covered].sum()
        return float(value if self.linear is None else value + self.linear[items].sum())


class ConcaveObjective(Objective):
    """The sum over columns of (the chosen rows' total in `loads`) ** exponent.

    With `outside_only` the columns are the items, and those of members are left out.
    """

    def define(self, loads: SparseRows, exponents: Floats, outside_only: bool) -> None:
        self.loads, self.exponents, self.outside_only = loads, exponents, outside_only
        self.query_cost = (3 if np.all(exponents == 0.5) else 12) * mean_row_length(loads)

    def state(self) -> State:
        return Concave(self.loads, self.exponents, self.outside_only)

    @property
    def entries(self) -> float:
        return self.n + len(self.loads.columns)

    def reach(self) -> SparseRows:
        return self.loads

    def evaluate(self, items: Items) -> float:
        totals = submatrix(self.loads, items).column_sums()
        if self.outside_only:
            totals[items] = 0
        loaded = totals > 0
        return float((totals[loaded] ** self.exponents[loaded]).sum())
