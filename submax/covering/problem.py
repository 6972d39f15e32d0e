"""A covering problem, and the smaller ones that it comes to."""

from typing import NamedTuple

import numpy as np

from submax.data.rows import submatrix
from submax.kernels.passes.pricing import column_counts, row_prices
from submax.support.arrays import Flags, Floats, Items, SparseRows, as_items, flags_of, items_where


class Cover(NamedTuple):
    """Choose sets of least cost that leave no more than `slack` of the elements' weight uncovered.

    The costs are whole numbers. The sets that are `taken` already cost `paid`, and are no rows any more.
    """

    rows: SparseRows
    costs: Floats
    weights: Floats
    slack: float
    names: Items  # of the rows, ascending
    taken: Items = as_items()
    paid: float = 0.0

    @classmethod
    def whole(cls, rows: SparseRows, costs: Floats | None = None) -> "Cover":
        costs = np.ones(rows.height) if costs is None else costs
        return cls(rows.unweighted(), costs, np.ones(rows.width), 0, as_items(np.arange(rows.height)))

    @property
    def is_done(self) -> bool:
        return len(self.weights) == 0 or float(self.weights.sum()) <= self.slack

    def left_by(self, chosen: Items) -> Flags:
        """The elements that these rows leave uncovered."""
        is_left: Flags = column_counts(self.rows, chosen) == 0
        return is_left

    def narrowed(self, kept: Flags, elements: Flags | None = None) -> "Cover":
        """With only these rows, and these elements."""
        at = items_where(kept)
        weights = self.weights if elements is None else self.weights[elements]
        rows = submatrix(self.rows, at, elements)
        return self._replace(rows=rows, costs=self.costs[at], weights=weights, names=self.names[at])

    def after(self, chosen: Items) -> "Cover":
        """What is left once these rows are taken. Rows that would add nothing go."""
        is_left = self.left_by(chosen)
        rest = self.narrowed(row_prices(self.rows, is_left.astype(float)) > 0, is_left)
        taken = np.concatenate([self.taken, self.names[chosen]])
        return rest._replace(taken=taken, paid=self.paid + float(self.costs[chosen].sum()))

    def reduced(self) -> "Cover":
        """With the sets taken that every cover needs, or that cost nothing."""
        cover = self.after(items_where(self.costs == 0))
        for _ in range(10):
            everyone = as_items(np.arange(cover.rows.height))
            is_needed = (column_counts(cover.rows, everyone) == 1) & (cover.weights > cover.slack)
            if not is_needed.any():
                break
            cover = cover.after(items_where(row_prices(cover.rows, is_needed.astype(float)) > 0))
        return cover._without_twin_elements()

    def _without_twin_elements(self) -> "Cover":
        """Elements that the same sets have are one. A sum of random 64-bit numbers tells them."""
        marks = np.zeros(self.rows.width, np.uint64)
        numbers = np.random.default_rng(0).integers(2**64, size=self.rows.height, dtype=np.uint64)
        np.add.at(marks, self.rows.columns, np.repeat(numbers, self.rows.lengths()))
        _, firsts, kinds = np.unique(marks, return_index=True, return_inverse=True)
        weights = np.zeros(len(marks))
        weights[firsts] = np.bincount(kinds, self.weights, len(firsts))
        everyone = np.ones(self.rows.height, bool)
        return self._replace(weights=weights).narrowed(everyone, flags_of(as_items(firsts), len(marks)))

    def waived(self, prices: Floats) -> Floats:
        """The share of each element that the slack pays for, if it goes to the dearest for their weight."""
        shares = np.zeros(len(prices))
        if self.slack > 0:
            order = np.argsort(-prices / self.weights)
            weights = self.weights[order]
            shares[order] = np.clip((self.slack - np.cumsum(weights)) / weights + 1, 0, 1)
        return shares
