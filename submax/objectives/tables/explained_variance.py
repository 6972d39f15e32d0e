"""Choosing columns: sensors, or features."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from submax.constraints.task import Numerics
from submax.data.preparation.prepare import prepare
from submax.data.rows import dense
from submax.errors import InputError
from submax.families.variance import Variance
from submax.objectives.base import ShapedObjective
from submax.objectives.extras import SCORE_OPTIONS, take_extras
from submax.objectives.tables.source import OnTables
from submax.support.arrays import Floats, Items
from submax.support.memory import require_room


class ExplainedVariance(OnTables, ShapedObjective):
    """The share of all columns' variance that a linear fit on the chosen columns explains.

    It is monotone, but not submodular. The ids are the columns' names.

    Args:
        data: An array, a DataFrame, a sparse matrix or a `Table`, with a column for each item.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Give each column variance 1, so that all count alike.
        given: Columns that you have already. They count in every value, but not towards k.
        scores: What each chosen column adds besides: an array in their order, or a dict or Series by name.
        score_weight: What the scores are multiplied by; 1 by default.
    """

    name = "explained-variance"
    summary = "the share of all columns' variance that the columns in S explain"
    reads = "table"
    options = ("missing", "standardize", *SCORE_OPTIONS)
    chooses_columns = True
    submodular = False
    ceiling = 1.0
    numerics = Numerics(precision=1e-9)

    def __init__(
        self,
        data: Any,
        *,
        missing: str | None = None,
        standardize: bool = False,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
    ) -> None:
        tables = prepare(data, None, missing, standardize, transpose=True)
        self.take_tables(tables, missing=missing, standardize=standardize)
        columns = tables.rows.values
        size = columns.shape[0] * columns.shape[1]
        require_room(24 * size + 32 * min(columns.shape) ** 2, self.name, "Use fewer rows or columns.")
        table = np.array(dense(columns).T, float, order="C")
        table /= max(map(abs, tables.rows.extremes)) or 1
        # The first row goes first, so that a constant column becomes exactly zero.
        table -= table[0].copy()
        table -= table.mean(0)
        if not np.abs(table).max() > 1e-150:
            raise InputError("Every column is constant, so there is no variance to explain. Check the input.")
        self._family = Variance.of(table)
        take_extras(self, given, scores, score_weight)

    @property
    def family(self) -> Variance:
        return self._family

    def gains_in_order(self, items: Items) -> Floats:
        return self._family.gains_in_order(items)

    def evaluate(self, items: Items) -> float:
        return min(float(self.gains_in_order(np.sort(items)).sum()), 1.0)
