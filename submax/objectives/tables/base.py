"""What the objectives on tables share."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable
from copy import copy
from typing import Any, Self

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.sampling import needed_in_sample
from submax.data.labels import Labels
from submax.data.matrices import as_matrix
from submax.data.table import Table
from submax.data.table_sources import as_table
from submax.errors import InputError, UsageError
from submax.objectives.base import Objective, ShapedObjective
from submax.objectives.extras import SCORE_OPTIONS
from submax.objectives.instances import instance_stream
from submax.objectives.protocols import HasInputRows, HasSurrogate, Surrogate, no_input_rows
from submax.similarity.metrics import GIVEN
from submax.support.arrays import Items, as_items, flags_of
from submax.support.validation import whole_number

TABLE_OPTIONS = ("missing", "standardize", "sample", "instance_seed")
RELEVANCE_OPTIONS = (*SCORE_OPTIONS, "query")
MOST_SCAN_WORK = 1e11  # multiplications, for a bound on the true objective after a run on a sample


class TableObjective(ShapedObjective, HasSurrogate, HasInputRows):
    """With `sample`, algorithms see only that many random rows. The value is still the whole table's."""

    reads = "table"

    def open_table(
        self,
        data: Any,
        metric: str | None,
        missing: str | None,
        standardize: bool,
        sample: int | None,
        seed: int,
        may_be_infinite: bool = False,
    ) -> Table:
        is_matrix = metric in GIVEN
        if is_matrix and (standardize or missing):
            raise UsageError(f"--standardize and --missing are for features, not for a {metric} matrix.")
        if metric is not None and is_matrix:
            table = as_matrix(data, metric, may_be_infinite)
        elif isinstance(data, Table) and data.refusal:
            raise InputError(data.refusal)
        else:
            table = as_table(data).prepared(missing, standardize)
        self.sample = None if sample is None else whole_number("--sample", sample, 1)
        self._instance_seed = whole_number("--instance-seed", seed)
        given = {"metric": metric, "missing": missing, "standardize": standardize, "sample": sample}
        parameters = {name: value for name, value in given.items() if value}
        Objective.__init__(
            self, table.column_labels() if is_matrix else table.labels, table.report, **parameters
        )
        if sample:
            self.parameters["instance_seed"] = seed
        items_are_rows = not is_matrix or table.values.shape[0] == table.values.shape[1]
        self._extract, self._origin = table.extract if items_are_rows else None, table.origin
        if is_matrix:
            facts = table.report.facts
            facts["points"], facts["items"] = facts["items"], facts.pop("features")
        return table

    def __getstate__(self) -> dict[str, Any]:
        # Workers have no use for the input file.
        return {**vars(self), "_extract": None}

    def input_rows(self, ids: Iterable[Hashable]) -> bytes:
        if self._extract is None:
            raise no_input_rows()
        rows = self.labels.find(ids)
        return self._extract(rows.astype(np.int64) if self._origin is None else self._origin[rows])

    @abstractmethod
    def narrow_to(self, items: Items) -> None:
        """Turn a copy of the objective into the like one on these rows alone."""

    def twin(self, items: Items | None = None) -> Self:
        twin = copy(self)
        twin.sample = None
        if items is not None:
            twin.labels = Labels.counting(len(items))
            twin.narrow_to(items)
        return twin

    def surrogate(self, allowed: Allowed, auto_seconds: float | None = None) -> Surrogate | None:
        return None if self.sample is None else self.sampled(allowed, self.sample, allowed.room)

    def sampled(self, allowed: Allowed, size: int, room: int) -> Surrogate | None:
        """On that many random rows, and what more it takes to fill `room` places of an allowed set."""
        if size >= self.n:
            return None
        order = instance_stream(self._instance_seed, "sample").permutation(self.n)
        shuffled = as_items(order[flags_of(allowed.candidates, self.n)[order]])
        spare = needed_in_sample(allowed, shuffled, size, room)
        items = as_items(np.unique(np.concatenate([order[:size], spare, allowed.included])))
        twin = self.twin(items)
        return Surrogate(twin, items, share=twin.ceiling / self.ceiling if 0 < self.ceiling < np.inf else 1.0)
