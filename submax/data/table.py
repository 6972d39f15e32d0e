"""A table of numbers: a row for each item, or a matrix whose columns are the items."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from submax.data.dense_blocks import (
    Scaling,
    blocks_of,
    count_by_row,
    filled_with_means,
    standardized,
    with_columns,
)
from submax.data.input_columns import InputColumns
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.names import position_of
from submax.data.rows import is_sparse
from submax.errors import InputError, UsageError
from submax.support.arrays import Flags, Matrix, Offsets, as_items
from submax.support.cores import spread
from submax.support.validation import one_of

if TYPE_CHECKING:
    from submax.data.networks.network import Network

MISSING_RULES = ("drop", "mean")


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A table of numbers, as `read_table` gives it.

    Attributes:
        values: An array, or a CSR array without repeats. It may be the caller's, so it never changes.
        labels: The rows' ids.
        report: How the input was understood: its `facts`, and `notices` of what was guessed or changed.
        names: The columns' names, if they have any.
        place: Says where the input has a given row and column, for messages.
        extract: Makes a file like the input, of the rows at the given positions.
        origin: Each row's position in the input, if any were dropped.
        inputs: The input's columns, for `column`, if they are not just those of `values`.
        column_ids: The columns' ids, where `names` only spell them.
        as_matrix: Reads the same input as a matrix for the given metric, if that may differ.
        refusal: Why it is no table of features, if it can only be distances or similarities.
        asked: The columns as `--columns` listed them. The features are in the input's order all the same.
        scaling: What standardized the values, if they are.
        lacking: The rows that are to be dropped for a gap in their weight, cost or other role.
        network: The graph whose nodes the rows are. Their one feature is then the node's number.
    """

    values: Any
    labels: Labels
    report: Report
    names: list[str] | None = None
    place: Callable[[int, int], str] | None = None
    extract: Callable[[Offsets], bytes] | None = None
    origin: Offsets | None = None
    inputs: InputColumns | None = None
    column_ids: Labels | None = None
    as_matrix: "Callable[[str], Table] | None" = None
    refusal: str | None = None
    asked: Sequence[str | int] | None = None
    scaling: Scaling | None = None
    lacking: Flags | None = None
    network: "Network | None" = None

    def __post_init__(self) -> None:
        height, width = self.values.shape
        if not height or not width:
            name = self.report.facts.get("file", "The table")
            raise InputError(
                f"{name} has no {'columns of numbers' if height else 'rows'}. Check its content."
            )
        self.report.facts.update(items=height, features=width)

    def __repr__(self) -> str:
        return "<Table of {:,} rows and {:,} columns>".format(*self.values.shape)

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The least and the greatest value, or NaN if one is missing. A mapped file is read in blocks."""
        entries = np.append(self.values.data, 0) if is_sparse(self.values) else self.values
        blocks = blocks_of(entries)
        found = np.array(spread(lambda rows: (entries[rows].min(), entries[rows].max()), blocks), float)
        return float(found.min()), float(found.max())

    def has_column(self, name: str) -> bool:
        """Whether `column` would find it.

        Args:
            name: A name, or a position from 1.
        """
        try:
            position_of(self.input_columns().names, name, "", self.report.error)
        except InputError:
            return False
        return True

    def column(self, wanted: str | int, flag: str) -> tuple[Matrix, "Table"]:
        """Any column of the input, with an entry for each row here, and the table without it as a feature.

        Numbers are floats with NaN for a gap. Text, and whole numbers too long for a float, are objects with
        None for a gap.

        Args:
            wanted: The column's name, or its position in the input from 1.
            flag: What asked for it, for messages.
        """
        inputs = self.input_columns()
        at = position_of(inputs.names, wanted, flag, self.report.error)
        title = inputs.names[at] or str(at + 1)
        cells = inputs.read(at)
        if cells.ndim > 1:
            raise self.report.error(f"{flag} names column {title}, which holds lists. Name another.")
        kept = [place for place, origin in enumerate(inputs.origins) if origin != at]
        if not kept:
            raise self.report.error(f"{flag} names column {title}, which is the only feature. Name another.")
        return self.of_own_rows(cells), self.with_features(kept, at)

    def of_own_rows(self, cells: Matrix) -> Matrix:
        """Those entries whose rows were not dropped.

        Args:
            cells: One for each row of the input.
        """
        return cells if self.origin is None else cells[self.origin]

    def input_positions(self, ids: Iterable[Hashable]) -> Offsets:
        """Of these rows in the input, counting any that were dropped.

        Args:
            ids: Of rows here.
        """
        rows = self.labels.find(ids).astype(np.int64)
        return rows if self.origin is None else self.origin[rows]

    def with_features(self, kept: list[int], *settled: int) -> "Table":
        """The table of these features, in this order.

        Args:
            kept: Positions in `values`.
            *settled: Positions in the input of other columns whose notices no longer hold.
        """
        inputs = self.input_columns()
        report = self.report.copy()
        origins = [inputs.origins[place] for place in kept]
        notices = inputs.notices
        for at in sorted({*settled, *inputs.origins} - set(origins)):
            notices = [notice.without(at, report) for notice in notices]
        inputs = inputs._replace(origins=origins, notices=notices)
        values = self.values
        names = self.names
        place = self.place
        if kept != list(range(values.shape[1])):
            values = values[:, kept] if is_sparse(values) else with_columns(values, as_items(kept))
            names = names and [names[each] for each in kept]
            place = place and partial(_place_among, place, kept)
            if "columns_used" in report.facts:
                used = dict.fromkeys(inputs.origins)
                report.facts["columns_used"] = [inputs.names[each] or str(each + 1) for each in used]
        return replace(
            self, values=values, report=report, names=names, place=place, inputs=inputs, as_matrix=None
        )

    def input_columns(self) -> InputColumns:
        return self.inputs or InputColumns.of_matrix(self.values, self.names)

    def first_where(self, wrong: Callable[[Any], Any]) -> tuple[str, float]:
        """Where the first value that is `wrong` stands, in words, and the value."""
        if is_sparse(self.values):
            entry = int(np.argmax(wrong(self.values.data)))
            row = np.searchsorted(self.values.indptr, entry, "right") - 1
            column = self.values.indices[entry]
        else:
            row = np.argmax(count_by_row(self.values, wrong) > 0)
            column = np.argmax(wrong(self.values[row]))
        at = int(row if self.origin is None else self.origin[row])
        name = f"{self.report.facts['file']}, " if "file" in self.report.facts else ""
        title = self.names[column] if self.names else column
        where = (
            self.place(at, int(column)) if self.place else f"{name}row {at}, column {title} (counting from 0)"
        )
        return where, float(self.values[row, column])

    def require_non_negative(self, reason: str) -> None:
        if self.extremes[0] < 0:
            where, value = self.first_where(lambda values: values < 0)
            raise InputError(f"{where}: the value is {value:g}. {reason}")

    def prepared(self, missing: str | None, standardize: bool, may_be_infinite: bool = False) -> "Table":
        """The table with no value missing, nor infinite unless it may be, and a report of its own."""
        if missing is not None:
            one_of("rule for missing values", missing, MISSING_RULES)
        table = replace(self, report=self.report.copy(), inputs=self.input_columns(), scaling=None)
        low, high = table.extremes
        is_lacking = table.lacking is not None and missing == "drop"
        if is_lacking or not (low > -np.inf and (np.isfinite(high) or may_be_infinite)):
            table = table._completed(missing, may_be_infinite)
        return table._standardized(is_copy=table.values is not self.values) if standardize else table

    def _count_by_row(self, wrong: Callable[[Any], Any]) -> Any:
        if is_sparse(self.values):
            return np.diff(np.searchsorted(np.flatnonzero(wrong(self.values.data)), self.values.indptr))
        return count_by_row(self.values, wrong)

    def _completed(self, missing: str | None, may_be_infinite: bool) -> "Table":
        is_wrong = np.isneginf if may_be_infinite else np.isinf
        if self._count_by_row(is_wrong).any():
            raise InputError(f"{self.first_where(is_wrong)[0]}: the value is infinite. Correct it.")
        if missing is None:
            raise InputError(
                f"{self.first_where(np.isnan)[0]}: the value is missing. Pass --missing drop|mean."
            )
        gaps = self._count_by_row(np.isnan)
        if missing == "drop":
            kept = np.flatnonzero(gaps == 0 if self.lacking is None else (gaps == 0) & ~self.lacking)
            if len(kept) == 0:
                where = self.first_where(np.isnan)[0]
                raise InputError(f"{where}: every row lacks a value. Pass --missing mean or --drop-columns.")
            self.report.facts["rows_dropped"] = (
                self.report.facts.get("rows_dropped", 0) + len(gaps) - len(kept)
            )
            self.report.note(f"{len(gaps) - len(kept):,} rows with missing values are left out.")
            labels = self.labels.after_dropping(as_items(kept))
            origin = kept if self.origin is None else self.origin[kept]
            return replace(self, values=self.values[kept], labels=labels, origin=origin, lacking=None)
        self.report.facts["values_filled"] = count = int(gaps.sum())
        self.report.note(f"{count:,} missing values are replaced by their column's mean.")
        fill = _sparse_filled_with_means if is_sparse(self.values) else filled_with_means
        return replace(self, values=fill(self.values))

    def _standardized(self, is_copy: bool) -> "Table":
        if is_sparse(self.values):
            raise UsageError(
                "--standardize would fill a sparse matrix. Leave it out, or save the matrix dense."
            )
        self.report.facts["standardized"] = True
        values, scaling = standardized(self.values, may_overwrite=is_copy)
        return replace(self, values=values, scaling=scaling)

    def transposed(self) -> "Table":
        """With the columns' names as its ids."""
        is_named = self.column_ids is not None or any(self.names or ())
        if is_named and self.names and self.inputs and self.inputs.has_text_names:
            labels = Labels.distinct(self.names, "The header of the table")
        else:
            labels = self.column_labels() if is_named else Labels.counting(self.values.shape[1])
        values = self.values.T.tocsr() if is_sparse(self.values) else np.ascontiguousarray(self.values.T)
        report = self.report.copy()
        report.facts["transposed"] = True
        return Table(values, labels, report, place=self.place and partial(_place_across, self))

    def column_labels(self) -> Labels:
        """The ids of the columns, for a table that is a matrix. A square one may name them by its rows."""
        if self.column_ids is not None:
            return self.column_ids
        height, width = self.values.shape
        if self.names is None or (height == width and self.names == list(map(str, self.labels.ids))):
            return self.labels if height == width else Labels.counting(width)
        if self.names == list(map(str, range(width))):
            return Labels.counting(width)
        plain = all(re.fullmatch(r"0|-?[1-9][0-9]{0,14}", name) for name in self.names)
        ids = map(int, self.names) if plain else self.names
        return Labels.distinct(ids, f"The header of {self.report.facts.get('file', 'the table')}")


def _place_among(place: Callable[[int, int], str], columns: list[int], row: int, column: int) -> str:
    return place(row, columns[column])


def _place_across(table: Table, column: int, row: int) -> str:
    assert table.place is not None
    return table.place(row if table.origin is None else int(table.origin[row]), column)


def _sparse_filled_with_means(values: Any) -> Any:
    filled = values.astype(float, copy=True)
    gaps = np.isnan(values.data)
    columns = values.indices[gaps]
    filled.data[gaps] = 0
    known = values.shape[0] - np.bincount(columns, minlength=values.shape[1])
    filled.data[gaps] = (np.asarray(filled.sum(0)).ravel() / np.maximum(known, 1))[columns]
    filled.eliminate_zeros()
    return filled
