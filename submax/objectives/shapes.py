"""The shapes that several objectives share. Each maps to one family."""

from typing import Any

import numpy as np

from submax.constraints.task import Numerics
from submax.data.rows import submatrix
from submax.families.base import Family
from submax.families.pairwise import Pairwise, PairwiseTerms
from submax.objectives.base import ShapedObjective
from submax.support.arrays import Floats, Items, SparseRows, all_whole, flags_of


class PairwiseObjective(ShapedObjective):
    def define(self, linear: Floats, pairs: SparseRows, scale: float) -> None:
        self.terms = PairwiseTerms(linear, pairs, scale)
        self.numerics = Numerics(integral=all_whole(pairs.weights) and all_whole(linear))

    @property
    def family(self) -> Family:
        return Pairwise(self.terms)

    @property
    def entries(self) -> float:
        return self.n + len(self.terms.pairs.columns)


class CoverageObjective(ShapedObjective):
    """The `element_weights` of the elements in the chosen rows of `sets`, plus the sum of `linear` over S."""

    def define(self, sets: SparseRows, weights: Floats | None = None, linear: Floats | None = None) -> None:
        self.sets = sets.unweighted()
        self.element_weights = weights
        self.linear = linear
        self.numerics = Numerics(integral=all_whole(weights) and all_whole(linear))
        self.query_cost = self.family.gain_cost
        if linear is None:
            self.ceiling = float(sets.width if weights is None else weights.sum())

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "worth" in state:  # as earlier releases pickled it
            state["element_weights"] = state.pop("worth")
        super().__setstate__(state)

    @property
    def family(self) -> Family:
        from submax.families.coverage import Coverage

        return Coverage(self.sets, self.element_weights, self.linear)

    def evaluate(self, items: Items) -> float:
        covered = flags_of(submatrix(self.sets, items).columns, self.sets.width)
        value = (
            np.count_nonzero(covered) if self.element_weights is None else self.element_weights[covered].sum()
        )
        return float(value if self.linear is None else value + self.linear[items].sum())


class ConcaveObjective(ShapedObjective):
    """The sum over columns of (the chosen rows' total in `loads`) ** exponent.

    With `outside_only` the columns are the items, and those of members are left out.
    """

    def define(self, loads: SparseRows, exponents: Floats, outside_only: bool) -> None:
        self.loads = loads
        self.exponents = exponents
        self.outside_only = outside_only
        self.query_cost = self.family.gain_cost

    @property
    def family(self) -> Family:
        from submax.families.concave import Concave

        return Concave(self.loads, self.exponents, self.outside_only)

    @property
    def entries(self) -> float:
        return self.n + len(self.loads.columns)

    def evaluate(self, items: Items) -> float:
        totals = submatrix(self.loads, items).column_sums()
        if self.outside_only:
            totals[items] = 0
        loaded = totals > 0
        return float((totals[loaded] ** self.exponents[loaded]).sum())
