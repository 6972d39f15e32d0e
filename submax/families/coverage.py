"""Objectives that depend on how many chosen items cover each element."""

from dataclasses import dataclass

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.bounds.shortlist import Shortlist
from submax.data.rows import submatrix, used_columns
from submax.exact.model import MOST_ENTRIES, Model, ones_at
from submax.families.base import Family, SparseFamily, scaled_and_added
from submax.kernels.states import coverage
from submax.kernels.states.state import State
from submax.polish.neighbourhood import Neighbourhood
from submax.support.arrays import Floats, Items, SparseRows, positions_in


@dataclass(eq=False, repr=False)
class Coverage(SparseFamily):
    """The `weights` of the elements in the chosen rows, plus the sum of `linear` over S."""

    rows: SparseRows
    weights: Floats | None
    linear: Floats | None

    def state(self) -> State:
        return coverage.Coverage(self.rows, self.weights, self.linear)

    def state_on(self, rows: SparseRows, is_first: bool) -> State:
        return coverage.Coverage(rows, self.weights, self.linear if is_first else None)

    def adjusted(self, factor: float, bonus: Floats | None) -> Family:
        weights = self.weights
        if factor != 1:
            weights = np.full(self.rows.width, factor) if weights is None else factor * weights
        linear = bonus if self.linear is None else scaled_and_added(self.linear, factor, bonus)
        return Coverage(self.rows, weights, linear)

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation:
        """An element that just one item of the shortlist covers needs no multiplier."""
        from submax.bounds.concave_counts import ConcaveCounts
        from submax.kernels.passes.pricing import column_counts, row_prices

        sets = self.rows
        items = shortlist.items
        weights = np.ones(sets.width) if self.weights is None else self.weights
        shared = (column_counts(sets, items) > 1) & (weights > 0)
        linear = row_prices(submatrix(sets, items), weights * ~shared)
        if self.linear is not None:
            linear += self.linear[items]
        return ConcaveCounts(
            submatrix(sets, items, shared), linear, weights[shared], np.array([0.0, 1, 1]), good
        )

    def neighbourhood(self, shortlist: Shortlist, movable: Items) -> Neighbourhood:
        plain = super().neighbourhood(shortlist, movable)
        return plain.fitted_to_overlap()._replace(crossover=self.crossover)

    def crossover(self, one: Items, other: Items) -> Items:
        """As large as `one`, and of no less value. What the common members cover ties no others together."""
        from submax.polish.crossover import crossover

        items = np.union1d(one, other)
        is_open = ~used_columns(self.rows, np.intersect1d(one, other), with_own=False)[0]
        rows = submatrix(self.rows, items, is_open)
        weights = np.ones(rows.width) if self.weights is None else self.weights[is_open]
        linear = None if self.linear is None else self.linear[items]
        places = positions_in(items, one), positions_in(items, other)
        return items[crossover(rows._replace(weights=weights[rows.columns]), linear, *places)]

    def linear_model(self, items: Items, net_value: float) -> Model | None:
        """An element's variable is at most the number of its chosen sets."""
        from scipy import sparse

        used, _ = used_columns(self.rows, items, with_own=False)
        sets = submatrix(self.rows, items, used)
        if len(sets.columns) > MOST_ENTRIES:
            return None
        linear = np.zeros(len(items)) if self.linear is None else self.linear[items]
        weights = np.ones(sets.width) if self.weights is None else self.weights[used]
        holders = ones_at(sets.columns, sets.owners(), (sets.width, sets.height))
        matrix = sparse.hstack([-holders, sparse.eye_array(sets.width)])
        return Model(np.concatenate([linear, weights]), matrix, np.zeros(sets.width))


@dataclass(eq=False, repr=False)
class ChanceCoverage(SparseFamily):
    """The members, and each other node unless all of its c chosen neighbours miss it, with `missed[c]`."""

    rows: SparseRows
    probability: float
    missed: Floats
    weights: Floats | None = None  # of each node

    def state(self) -> State:
        return coverage.Influence(self.rows, self.probability, self.missed, self.weights)

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation:
        from submax.bounds.concave_counts import ConcaveCounts

        used, own = used_columns(self.rows, shortlist.items, with_own=True)
        heights = 1 - np.append(self.missed, self.missed[-1])
        rows = submatrix(self.rows, shortlist.items, used)
        weights = np.ones(rows.width) if self.weights is None else self.weights[used]
        return ConcaveCounts(rows, np.zeros(rows.height), weights, heights, good, own)
