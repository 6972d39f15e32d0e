"""The relaxation of sums of powers of loads: revenue and feature-based selection."""

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.data.rows import full_rows, stacked, submatrix, used_columns
from submax.kernels.passes.pricing import row_tangents
from submax.support.arrays import Floats, Items, SparseRows, as_items


class Tangents(Relaxation):
    """A multiplier is the intercept of a tangent to load ** α.

    The profit of an entry beyond the point of contact is its own power less the intercept. That is lower than
    the tangent gives and still holds, since the power only flattens from there on.
    """

    def __init__(
        self, table: SparseRows, exponents: Floats, outside_only: bool, items: Items, good: Items
    ) -> None:
        used, self.own = used_columns(table, items, outside_only)
        rows = submatrix(table, items, used)
        self.rows = rows._replace(weights=rows.values())
        self.exponents = exponents[used]
        alike = len(self.exponents) > 0 and self.exponents.min() == self.exponents.max()
        self.powers = rows.values() ** (float(self.exponents[0]) if alike else self.exponents[rows.columns])
        curvature = 1 - self.exponents
        totals = rows.column_sums()
        self.low, self.high = 0.0, curvature * totals**self.exponents
        loads = submatrix(self.rows, good).column_sums()
        self.start = curvature * loads**self.exponents
        entries = np.bincount(rows.columns, minlength=rows.width)
        self.scale = curvature * np.maximum(loads, totals / np.maximum(entries, 1)) ** self.exponents
        self.lines = np.zeros((rows.width, 3))
        self.work = 100_000 + 3 * len(rows.columns) + 20 * rows.height + 70 * rows.width

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        heights = multipliers / np.maximum(1 - self.exponents, 1e-300)
        contacts = heights ** (1 / self.exponents)
        contacts[contacts < 1e-290] = 0
        slopes = np.divide(self.exponents * heights, contacts, out=np.zeros(len(heights)), where=contacts > 0)
        self.lines = np.column_stack([contacts, slopes, multipliers])
        profits = row_tangents(self.rows, self.powers, self.lines)
        if self.own is not None:
            profits -= multipliers[self.own]
        return float(multipliers.sum()), profits

    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        taken = submatrix(self.rows, chosen)
        loads = taken.values()
        shares = loads / np.maximum(self.lines[taken.columns, 0], np.maximum(loads, 1e-300))
        slopes = 1 - taken._replace(weights=shares).column_sums()
        if self.own is not None:
            slopes[self.own[chosen]] -= 1
        return slopes


class TangentsOverBase(Tangents):
    """The loads that are there already are one more row, which every set holds. It bounds what is added."""

    def __init__(self, rows: SparseRows, exponents: Floats, base: Floats, good: Items) -> None:
        self._last = as_items([rows.height])
        self._offset = float((base**exponents).sum())
        table = stacked([rows, full_rows(base[None])])
        super().__init__(
            table, exponents, False, as_items(np.arange(table.height)), np.append(good, self._last)
        )

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        constant, profits = super().linearised(multipliers)
        rounding = 1e-13 * self._offset
        return constant + float(profits[-1]) - self._offset + rounding, profits[:-1]

    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        return super().slopes(multipliers, np.append(chosen, self._last))
