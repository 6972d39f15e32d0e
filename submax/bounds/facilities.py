"""The relaxation of facility location: a price for each point."""

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.kernels.passes.pricing import column_counts, row_excess
from submax.kernels.states.maximum import SparseMaximum
from submax.support.arrays import Floats, Items, SparseRows


class Prices(Relaxation):
    """A set's score is at most `offset` plus facility location on `rows`."""

    def __init__(self, rows: SparseRows, offset: float, good: Items) -> None:
        self.rows, self.offset = rows, offset
        # Additions alone never read the second argument.
        state = SparseMaximum(rows, rows)
        state.extend(good)
        best, second = state.cache_array[: 2 * rows.width].reshape(-1, 2).T
        self.good_score = offset + float(best.sum())
        self.low, self.high, self.start = 0.0, np.inf, second + 0.7 * (best - second)
        # A point's price moves in step with what is at stake there, which weights can spread widely.
        self.scale = best + (float(best.mean()) or 1)
        self.work = 60_000 + 1.0 * len(rows.columns) + 20 * rows.height + 15 * rows.width

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        return self.offset + float(multipliers.sum()), row_excess(self.rows, multipliers)

    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        return 1 - column_counts(self.rows, chosen, multipliers)
