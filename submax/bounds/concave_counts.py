"""The relaxation of sums of concave functions of counts: coverage, influence, and cliques in a cut."""

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.kernels.passes.pricing import column_counts, row_prices, tangent_intercepts
from submax.support.arrays import Floats, Items, SparseRows, as_items


class ConcaveCounts(Relaxation):
    """f(S) = `linear` over S + the sum over terms of weight × heights[members in the term].

    `heights` is concave, and goes on flat or falling. A multiplier is the slope of a line that lies on it,
    times the weight. If `own` gives each item a term, choosing the item earns its whole weight.
    """

    def __init__(
        self,
        rows: SparseRows,
        linear: Floats,
        weights: Floats,
        heights: Floats,
        good: Items,
        own: Items | None = None,
    ) -> None:
        self.rows = rows
        self.linear = linear
        self.scale = weights
        self.heights = heights
        self.own = own
        self.divisors = np.where(weights > 0, weights, 1)
        self.steps = np.diff(heights)
        last = len(self.steps) - 1
        sizes = column_counts(rows, as_items(np.arange(rows.height))).astype(np.intp)
        self.low, self.high = weights * self.steps[np.clip(sizes - 1, 0, last)], weights * self.steps[0]
        counts = column_counts(rows, good).astype(np.intp)
        before, after = self.steps[np.clip(counts - 1, 0, last)], self.steps[np.minimum(counts, last)]
        self.start = weights * (before + after) / 2
        self.contacts = np.zeros(rows.width)
        self.work = 60_000 + 1.5 * len(rows.columns) + 20 * rows.height + 22 * rows.width

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        intercepts = tangent_intercepts(multipliers / self.divisors, self.steps, self.heights, self.contacts)
        intercepts *= self.scale
        profits = row_prices(self.rows, multipliers)
        profits += self.linear
        if self.own is not None:
            profits += self.scale[self.own] - intercepts[self.own]
        return float(intercepts.sum()), profits

    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        slopes = column_counts(self.rows, chosen)
        slopes -= self.contacts
        if self.own is not None:
            slopes[self.own[chosen]] += self.contacts[self.own[chosen]]
        return slopes
