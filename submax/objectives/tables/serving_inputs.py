"""Sorting out facility location's tables: the rows that are served, the candidates, and other rows."""

from dataclasses import replace
from typing import Any

import numpy as np

from submax.data.by_id import numbers_by_id
from submax.data.matrices import as_matrix
from submax.data.preparation.matching import with_features_of
from submax.data.preparation.places import note_places, place_columns
from submax.data.table import Table
from submax.data.table_sources import as_table
from submax.errors import InputError, UsageError
from submax.similarity.metrics import GIVEN
from submax.support.arrays import Floats


class ServingInputs:
    """Columns with a role are taken out first, so that they are no features. `rows` is what remains."""

    def __init__(self, data: Any, metric: str, weights: Any, scores: Any, candidates: Any) -> None:
        self.metric, self.rows = metric, data
        self.weights: Floats | None = None
        self.scores: Floats | None = None
        self._candidates = None
        if metric in GIVEN:
            if candidates is not None:
                raise self.matrix_refusal("--candidates")
            if weights is not None:
                self._take_weights(as_matrix(data, metric, metric == "distance"), weights)
            return
        self.rows = as_table(data)
        if weights is not None:
            self._take_weights(self.rows, weights)
        if candidates is not None:
            self._candidates = as_table(candidates)
        if scores is not None:
            items = self._candidates or self.rows
            self.scores, rest = numbers_by_id(scores, items.labels, "--scores", items, signed=True)
            self.rows, self._candidates = (self.rows, rest) if self._candidates else (rest, None)
        if metric == "haversine":
            self.rows = place_columns(self.rows)

    def _take_weights(self, table: Table, weights: Any) -> None:
        self.weights, self.rows = numbers_by_id(weights, table.labels, "--weights", table)
        if not self.weights.any():
            raise InputError("--weights gives every row 0, so nothing counts. Check the weights.")

    def matrix_refusal(self, flag: str) -> UsageError:
        return UsageError(f"{flag} is for features. In a {self.metric} matrix the columns are the items.")

    def follow(self, table: Table, missing: str | None, standardize: bool) -> Table | None:
        """Keep in step with the prepared `table`, which may have lost rows. Return the candidates."""
        self._table, self._missing, self._standardize = table, missing, standardize
        note_places(table, self.metric)
        candidates = self.other(self._candidates, "--candidates")
        if self.weights is not None and table.origin is not None:
            self.weights = self.weights[table.origin]
        if self.scores is not None and (kept := (candidates or table).origin) is not None:
            self.scores = self.scores[kept]
        return candidates

    def other(self, data: Any, flag: str) -> Table | None:
        """A second table, with the first one's features on the first one's scale."""
        if data is None:
            return None
        if self.metric in GIVEN:
            raise self.matrix_refusal(flag)
        other = with_features_of(self.rows, data, flag).prepared(self._missing, False)
        self._table.report.notices += [
            each for each in other.report.notices if each not in self._table.report.notices
        ]
        return replace(other, values=self._standardized(other.values)) if self._standardize else other

    def _standardized(self, values: Any) -> Floats:
        """Each column's lowest and highest entry show the line by which the first table was scaled."""
        table, columns = self._table, np.arange(self._table.values.shape[1])
        ends = np.array([table.values.argmin(0), table.values.argmax(0)])
        before = self.rows.values[ends if table.origin is None else table.origin[ends], columns].astype(float)
        after, span = table.values[ends, columns].astype(float), before[1] - before[0]
        slopes = np.divide(after[1] - after[0], span, out=np.zeros(len(span)), where=span > 0)
        dense = values.toarray() if hasattr(values, "toarray") else values
        scaled: Floats = after[0] + (dense - np.nan_to_num(before[0])) * slopes
        return scaled
