"""What the objectives on a table in shards share: its columns' roles, and the first pass."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from submax.data.by_id import cells_by_id, numbers_by_id, require_some_weight, source_of
from submax.data.preparation.inputs import InputTables
from submax.data.shards.ids import ColumnIds
from submax.data.shards.row_block import NO_ROWS, RowBlock, joined, united
from submax.data.shards.tables import BYTES_AN_ENTRY, ShardColumn, TableShards
from submax.data.table import MISSING_RULES, Table
from submax.errors import InputError, excerpt
from submax.objectives.protocols import HasColumns, HasInputRows, no_input_rows
from submax.objectives.sharded.base import Sharded
from submax.passes.loading import Job, Loading, Stretch, jobs_of
from submax.passes.runner import Runner
from submax.passes.scan import Scan
from submax.passes.survey import Found, Moments, Survey
from submax.similarity.size import is_small_table
from submax.support.arrays import Floats, Matrix, Offsets
from submax.support.memory import require_room
from submax.support.validation import one_of


class ShardedTable(Sharded, HasInputRows, HasColumns):
    """`features` are the shards without the columns that have other roles. `rows` are known from a pass."""

    shards: TableShards
    checks: tuple[Callable[[Table], object], ...] = ()
    needs_spread = False

    def __init__(self, kind: Any, shards: TableShards, keywords: Mapping[str, Any]) -> None:
        super().__init__(kind, shards, keywords)
        self.missing = keywords.get("missing")
        self.standardize = bool(keywords.get("standardize"))
        if self.missing is not None:
            one_of("rule for missing values", self.missing, MISSING_RULES)
        self.parameters.update(
            {name: keywords[name] for name in ("missing", "standardize") if keywords.get(name)}
        )
        self.features = shards
        self.rows = shards.height
        self._weights: Floats | int | None = None  # or their column
        self.total_weight = float(self.rows)
        if (weights := keywords.get("weights")) is not None and self.obstacle() is None:
            self._take_weights(weights)

    def _take_weights(self, weights: Any) -> None:
        self.parameters["weights"] = source_of(weights)
        tables, found = InputTables(self.shards).take_columns(weights=weights)
        if isinstance(column := found["weights"], ShardColumn):
            self._weights = column.at
            self.narrow_to(tables.head)
        else:
            self._weights = numbers_by_id(weights, self.labels, "--weights")

    def narrow_to(self, head: Table) -> None:
        self.features = self.shards.with_head(head)
        self.report = self.features.report.copy()

    @property
    def n(self) -> int:
        return self.rows

    @property
    def is_small(self) -> bool:
        height, width = self.shards.height, self.shards.width
        return is_small_table(height, height, width) and self.fits

    @property
    def fits(self) -> bool:
        return BYTES_AN_ENTRY * self.shards.height * self.shards.width <= self.memory

    def has_column(self, name: str) -> bool:
        return self.shards.head.has_column(name)

    def take_columns(self, names: Mapping[str, str]) -> tuple[Self, dict[str, Any]]:
        tables, columns = InputTables(self.shards).take_columns(**names)
        twin = type(self)(self.kind, self.shards.with_head(tables.head), self.keywords)
        twin.given = self.given
        return twin, columns

    def input_rows(self, ids: Iterable[Hashable]) -> bytes:
        if self.shards.save is None:
            raise no_input_rows()
        return self.shards.save(self.numbers_of(ids))

    def input_positions(self, ids: Iterable[Hashable]) -> Offsets:
        return self.numbers_of(ids)

    def numbers_of(self, ids: Iterable[Hashable]) -> Offsets:
        return np.array(self.labels.positions(ids), np.int64)

    def remember(self, rows: RowBlock) -> None:
        """So that no pass need look for these ids."""
        if isinstance(self.labels, ColumnIds):
            self.labels.remember(rows)

    def require_room_for(self, rows: float, what: str) -> None:
        size = BYTES_AN_ENTRY * rows * self.features.width
        require_room(size, what, "Allow more memory, or choose fewer items.", self.memory)

    def survey(self, wanted: Offsets, barred: Offsets = NO_ROWS, **sizes: int) -> Survey:
        with_spread = self.needs_spread or self.standardize or self.missing == "mean"
        return Survey(self.shards.height, with_spread, np.union1d(wanted, self.given), barred, **sizes)

    def surveyed(self, runner: Runner, survey: Survey, groups: Any = None) -> tuple[Scan, Found]:
        """Make the first pass. The rows that it found are not yet on the scale of later passes."""
        _, loading, jobs = self.scan(runner, groups)
        found = runner.total("checking and sampling", replace(loading, checks=self.checks), jobs, survey)
        if found is None:
            raise self._error("every row lacks a value. Pass --missing mean or --drop-columns.")
        self._take_in(found, survey)
        if survey.with_spread:
            columns = found.moments
            spread = np.where(columns.high > columns.low, np.sqrt(columns.squares / found.rows), 1)
            loading = replace(loading, means=columns.mean, deviations=spread if self.standardize else None)
        return Scan(runner, loading, jobs), found

    def scan(self, runner: Runner, groups: Any = None) -> Scan:
        features = self.features
        layout = features.layout._replace(
            weights=self._weights if isinstance(self._weights, int) else None,
            groups=groups.at if isinstance(groups, ShardColumn) else None,
        )
        titles = [features.column_title(at) for at in range(features.width)]
        loading = Loading(
            layout, self.block_entries // (features.width + 8) + 1, titles, missing=self.missing
        )
        return Scan(runner, loading, self._jobs(groups))

    def _jobs(self, groups: Any) -> list[Job]:
        cells: Matrix | None = None
        if groups is not None and not isinstance(groups, ShardColumn):
            cells = cells_by_id(groups, self.labels, "--groups")
        columns = [self._weights if isinstance(self._weights, np.ndarray) else None, cells]
        stretches = [
            Stretch(
                piece, *(each if each is None else each[piece.first :][: piece.height] for each in columns)
            )
            for piece in self.shards.pieces
        ]
        return jobs_of(stretches)

    def _take_in(self, found: Found, survey: Survey) -> None:
        if found.ids:
            self.shards.distinct_ids(joined(found.ids))
        require_some_weight(found.weight)
        for lost in self.labels.take(np.setdiff1d(survey.wanted, united(*found.wanted).numbers)[:1]):
            raise self._error(
                f"the row with the id {excerpt(lost)} lacks a value, and is left out. Do not name it."
            )
        self.rows = found.rows
        self.total_weight = found.weight
        facts = self.report.facts
        facts["items"] = found.rows
        if self._weights is not None:
            facts["total_weight"] = found.weight
        if self.standardize:
            facts["standardized"] = True
        if dropped := self.shards.height - found.rows:
            facts["rows_dropped"] = dropped
            self.note(f"{dropped:,} rows with missing values are left out.")
        if self.missing == "mean" and (filled := int((found.rows - found.moments.count).sum())):
            facts["values_filled"] = filled
            self.note(f"{filled:,} missing values are replaced by their column's mean.")

    def note(self, message: str) -> None:
        """Once, however many runs there are."""
        self.report.note(message)
        self.report.notices[:] = dict.fromkeys(self.report.notices)

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.report.facts.get('file', 'The Dask array')}: {message}")


def on_scale(columns: Moments, loading: Loading) -> Moments:
    """Of the table as later passes see it."""
    low, high = loading.on_scale(np.array([columns.low, columns.high]))
    squares = (
        columns.squares if loading.deviations is None else columns.squares / np.square(loading.deviations)
    )
    return replace(columns, low=low, high=high, squares=squares)
