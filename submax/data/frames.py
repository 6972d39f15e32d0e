"""One interface to the tables of pandas, polars and pyarrow. None of them is imported unless it is in use."""

import re
from collections.abc import Mapping
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from submax.data.report import Report
from submax.data.roles.arrow_columns import from_arrow, objects
from submax.data.roles.cells import is_missing
from submax.data.roles.embeddings import Kind, kind_of_lists, stacked
from submax.errors import InputError
from submax.support.arrays import Matrix
from submax.support.dask_collections import computed

SAMPLE_ROWS = 200
PLAIN_NUMBER = re.compile(r"[-+]?(?!0[0-9])([0-9]{1,15}(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


class Frame:
    """A `FeatureView` of a table, or of a dict from names to columns. `index` is pandas' own, or None."""

    def __init__(self, data: Any, report: Report | None = None, first_row: int = 0) -> None:
        self.first_row = first_row  # in the file, of which this may be a part
        self.data = _snapshot(data)
        self.report = report or Report({"format": "DataFrame"})
        self.in_file = "file" in self.report.facts
        self.where = self.report.facts.get("file", "In the DataFrame")
        self.index = self.data.index if hasattr(data, "iloc") else None
        self._columns: dict[int, Matrix] = {}
        self._heads: dict[int, Matrix] = {}
        self._kinds: dict[int, Kind] = {}

    def __len__(self) -> int:
        return len(next(iter(self.data.values()), ())) if isinstance(self.data, Mapping) else len(self.data)

    @cached_property
    def names(self) -> list[str]:
        if isinstance(self.data, Mapping):
            return list(map(str, self.data))
        return [str(name) for name in (self.data.column_names if _is_arrow(self.data) else self.data.columns)]

    @property
    def has_text_names(self) -> bool:
        """Only pandas has others. In a file a name is read as any id is."""
        labels = () if self.index is None else self.data.columns
        return not self.in_file and all(isinstance(label, str) for label in labels)

    def title_of(self, column: int) -> str:
        return self.names[column] or str(column + 1)

    def column(self, at: int) -> Matrix:
        """Numbers with NaN for a gap; a matrix if the cells are equally long lists of them; else objects."""
        if at not in self._columns:
            cells = _tidied(self._raw(at))
            self._columns[at] = cells if self.in_file else _with_marks_as_gaps(cells)
        return self._columns[at]

    def forget(self) -> None:
        """Free the columns that were converted."""
        self._columns.clear()
        self._heads.clear()

    def _head(self, at: int) -> Matrix:
        """The first cells of `column`, without converting a long column of text."""
        if at not in self._heads:
            head = _tidied(self._raw(at, SAMPLE_ROWS))
            # A mark for a gap may stand further down.
            if not self.in_file and _spells_numbers(head):
                head = self.column(at)[:SAMPLE_ROWS]
            self._heads[at] = head
        return self._heads[at]

    def _raw(self, at: int, rows: int | None = None) -> Matrix:
        if isinstance(self.data, Mapping):
            cells = list(self.data.values())[at][:rows]
            return cells if isinstance(cells, np.ndarray) else objects(cells)
        if _is_arrow(self.data):
            return from_arrow(self.data.column(at)[:rows])
        if self.index is None:
            return _from_polars(self.data.to_series(at)[:rows])
        series = self.data.iloc[:, at]
        if hasattr(series.dtype, "pyarrow_dtype"):
            return from_arrow(series.array.__arrow_array__()[:rows])
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf":
            return np.asarray(series)[:rows]
        return np.asarray(series.iloc[:rows].astype(object).to_numpy(dtype=object, na_value=None))

    def _type_name(self, at: int) -> str:
        if isinstance(self.data, Mapping):
            return ""
        return str(self.data.column(at).type if _is_arrow(self.data) else self._types[at]).lower()

    @cached_property
    def _types(self) -> list[Any]:
        return list(self.data.dtypes)

    def sampled(self, column: int) -> list[str]:
        return ["" if _is_gap(cell) else str(cell) for cell in self._head(column).tolist()]

    def filled(self, column: int, most: int | None = None) -> list[str]:
        head = self._head(column)
        return [str(cell) for cell in head[:most].tolist() if not _is_gap(cell)] if head.ndim == 1 else []

    def is_numeric(self, column: int) -> bool:
        return self._head(column).dtype.kind in "biuf" and self.column(column).dtype.kind in "biuf"

    def holds_uuids(self, column: int) -> bool:
        return "arrow.uuid" in self._type_name(column)

    def kind_of(self, column: int) -> Kind:
        if column not in self._kinds:
            self._kinds[column] = self._judge(column)
        return self._kinds[column]

    def _judge(self, column: int) -> Kind:
        head = self._head(column)
        if self._type_name(column).startswith(("category", "dictionary")):
            return "text"
        if head.ndim == 1 and head.dtype.kind in "biuf":
            # The first rows may be all gaps.
            head = self.column(column)
            if head.ndim == 1 and head.dtype.kind in "biuf":
                return "number"
        cells = list(islice((cell for cell in head if not _is_gap(cell)), SAMPLE_ROWS))
        kind = kind_of_lists(self.names[column], cells)
        # Lists that are not text were put there as numbers.
        return "number" if kind == "lists" and not isinstance(cells[0], str) else kind

    def block(self, column: int) -> Matrix:
        """The features in a column, as a matrix."""
        cells = self.column(column)
        title = self.title_of(column)
        if cells.dtype.kind in "biuf":
            return cells.reshape(len(cells), -1)
        if self.kind_of(column) == "text":
            raise self.error(f"column {title} does not hold numbers. Take it out of --columns.")

        def error(row: int, message: str) -> InputError:
            return self.error(f"row {self.first_row + row} (counting from 0) of column {title} {message}")

        return stacked((None if _is_gap(cell) else cell for cell in cells), len(cells), error)

    def cells(self, column: int) -> Matrix:
        cells = self.column(column)
        if self.kind_of(column) != "text" and cells.dtype.kind == "O":
            return self.block(column)
        is_long = cells.dtype.kind in "iu" and max(int(cells.max()), -int(cells.min())) >= 2**53
        return cells.astype(object if is_long or cells.dtype.kind == "O" else float)

    def holds_lists(self, column: int) -> bool:
        head = self._head(column)
        return head.ndim > 1 or any(isinstance(cell, list | dict | np.ndarray) for cell in head)

    def is_distinct(self, column: int) -> bool:
        if self.holds_lists(column) or len(set(self.sampled(column)) - {""}) < min(len(self), SAMPLE_ROWS):
            return False
        cells = self.column(column)
        if self.is_numeric(column):
            return len(np.unique(cells[cells == cells])) == len(cells)
        return len({str(cell) for cell in cells if cell is not None}) == len(cells)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}{':' if self.in_file else ','} {message}")


def is_frame(data: Any) -> bool:
    is_pandas = hasattr(data, "iloc") and data.ndim == 2
    return is_pandas or _is_arrow(data) or (hasattr(data, "to_series") and hasattr(data, "get_columns"))


def _snapshot(data: Any) -> Any:
    """Columns are read by position, perhaps after the user has moved or dropped some. No cell is copied."""
    if hasattr(data, "iloc"):
        return computed(data).copy(deep=False)
    return data.clone() if hasattr(data, "to_series") else data


def _is_arrow(data: Any) -> bool:
    return type(data).__module__.startswith("pyarrow") and hasattr(data, "column_names")


def _is_gap(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and cell != cell)


def _from_polars(series: Any) -> Matrix:
    kind = series.dtype
    while hasattr(kind, "inner"):
        kind = kind.inner
    # NumPy would make numbers of dates and of structs too.
    if (kind.is_numeric() and "128" not in str(kind)) or str(kind) == "Boolean":
        cells = np.asarray(series.to_numpy())
        return cells.reshape(len(cells), -1) if cells.ndim > 2 and len(cells) else cells
    return objects(series.to_list())


def _tidied(cells: Matrix) -> Matrix:
    """Objects become numbers if all are, or a matrix if all are lists of as many numbers."""
    if cells.dtype.kind in "biuf":
        return cells
    cells = cells.astype(object)
    if any(isinstance(cell, str | bytes) for cell in cells):
        return cells
    try:
        numbers = np.array([np.nan if cell is None else cell for cell in cells])
        if numbers.dtype.kind == "O":
            if numbers.ndim > 1 and any(isinstance(each, str | bytes) for each in numbers.flat):
                return cells
            numbers = numbers.astype(float)
    except (TypeError, ValueError, OverflowError):
        return cells
    if numbers.dtype.kind not in "biuf" or (numbers.ndim > 1 and not numbers.size):
        return cells
    return numbers.reshape(len(cells), -1) if numbers.ndim > 1 else numbers


def _spells_numbers(cells: Matrix) -> bool:
    """Whether these are objects, and each a number or a mark for a gap. `007` is a code."""
    if cells.dtype.kind != "O" or cells.ndim != 1:
        return False
    texts = (str(cell).strip() for cell in cells if not _is_gap(cell))
    return all(is_missing(text) or PLAIN_NUMBER.fullmatch(text) for text in texts)


def _with_marks_as_gaps(cells: Matrix) -> Matrix:
    """One `?` or `NA` that a CSV reader did not know has made text of a whole column of numbers."""
    if not _spells_numbers(cells):
        return cells
    is_mark = np.array([isinstance(cell, str) and is_missing(cell.strip()) for cell in cells], bool)
    if is_mark.all() or not is_mark.any():
        return cells
    return np.where(is_mark, np.array(None), cells).astype(float)
