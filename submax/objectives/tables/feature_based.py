"""Feature-based selection: much of every feature."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from submax.data.preparation.prepare import prepare
from submax.data.rows import full_rows, is_sparse, rows_from_matrix, submatrix
from submax.data.table import Table
from submax.errors import UsageError
from submax.families.base import Family
from submax.families.concave import Concave, DenseRoots
from submax.objectives.extras import take_extras
from submax.objectives.shapes import ConcaveObjective
from submax.objectives.sharded.dispatch import Shardable
from submax.objectives.tables.base import RELEVANCE_OPTIONS, TABLE_OPTIONS, TableObjective
from submax.objectives.tables.source import keeps_settings
from submax.support.arrays import Floats, Items
from submax.support.memory import allowance


class FeatureBased(Shardable, TableObjective, ConcaveObjective):
    """The sum over columns of the square root of their total over S. No value may be negative.

    Args:
        data: An array, a DataFrame, a sparse matrix, a `Table`, `Shards` or a Dask array, with a row for
            each item.
        memory: For shards, about the most that a process holds, in bytes or as "2G". By default 1 GB.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Refused, since it would make values negative.
        transpose: The columns are the items, and their names the ids.
        sample: Let algorithms see only this many random rows. The value is still the whole table's.
        instance_seed: Of what is random in the objective, which `seed` never changes.
        given: Ids that you have already. They count in every value, but not towards k.
        given_rows: The same, as the rows of another table.
        scores: What each chosen item adds besides: a column's name, an array in the items' order, or a
            dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
        query: A table like `data`. Each item's score is its greatest similarity to a row, by cosine.
    """

    name = "feature-based"
    summary = "sum over columns of sqrt(their total over S)"
    options = ("memory", "given_rows", *TABLE_OPTIONS, *RELEVANCE_OPTIONS)

    _base: Floats | None = None  # the given rows' totals

    @keeps_settings
    def __init__(
        self,
        data: Any,
        *,
        memory: float | str | None = None,
        missing: str | None = None,
        standardize: bool = False,
        transpose: bool = False,
        sample: int | None = None,
        instance_seed: int = 0,
        given: Iterable[Hashable] | None = None,
        given_rows: Any = None,
        scores: Any = None,
        score_weight: float | None = None,
        query: Any = None,
    ) -> None:
        refuse_standardizing(standardize)
        allowance(memory)
        tables = prepare(
            data,
            None,
            missing,
            standardize,
            transpose=transpose,
            scores=scores,
            given_rows=given_rows,
            query=query,
        )
        self.take_tables(tables, missing=missing)
        self.take_sample_size(sample, instance_seed)
        table = tables.rows
        refuse_negative(table)
        self._is_dense = _is_dense(table.values)
        loads = full_rows(table.values) if self._is_dense else rows_from_matrix(table.values, "The table")
        if tables.given_rows:
            refuse_negative(tables.given_rows)
            self._base = np.asarray(tables.given_rows.values.sum(axis=0, dtype=float)).ravel()
            loads = loads._replace(weights=loads.values())
        self.define(loads, np.full(loads.width, 0.5), outside_only=False)
        self.take_relevance(tables, "cosine", score_weight)
        take_extras(self, given, None, score_weight)

    @property
    def family(self) -> Family:
        return (DenseRoots if self._is_dense else Concave)(self.loads, self.exponents, False, self._base)

    @property
    def offset(self) -> float:
        return 0.0 if self._base is None else float(np.sqrt(self._base).sum())

    def net_value(self, items: Items) -> float:
        if self._base is None:
            return super().evaluate(items)
        totals = submatrix(self.loads, items).column_sums()
        loaded = totals > 0
        added, base = totals[loaded], self._base[loaded]
        # The difference of two roots, without its rounding.
        return float((added / (np.sqrt(base + added) + np.sqrt(base))).sum())

    def evaluate(self, items: Items) -> float:
        return self.offset + self.net_value(items)

    def narrow_to(self, items: Items) -> None:
        self.define(submatrix(self.loads, items), self.exponents, outside_only=False)


def refuse_standardizing(standardize: bool) -> None:
    if standardize:
        raise UsageError(
            "--standardize makes values negative, which feature-based cannot take. Leave it out."
        )


def refuse_negative(table: Table) -> None:
    table.require_non_negative(
        "feature-based takes no negative values. Shift them, or use facility-location."
    )


def _is_dense(values: Any) -> bool:
    """Whether whole rows, read four entries at a time, beat their non-zero entries read one by one."""
    if is_sparse(values):
        return False
    some = values[:: len(values) // 1000 + 1]
    return bool(3 * np.count_nonzero(some) > some.size)
