"""One face for the tables of pandas, polars and pyarrow. None of them is imported unless it is in use."""

from functools import cached_property
from typing import Any

import numpy as np

from submax.data.report import Report
from submax.errors import InputError
from submax.support.arrays import Matrix

SAMPLE_ROWS = 200


class Frame:
    """A `Sheet` whose whole columns can be had too. `index` is pandas' own, or None."""

    def __init__(self, data: Any, report: Report | None = None) -> None:
        self.data, self.report = data, report or Report({"format": "DataFrame"})
        self.in_file = "file" in self.report.facts
        self.index = data.index if hasattr(data, "iloc") else None
        self._columns: dict[int, Matrix] = {}

    def __len__(self) -> int:
        return len(self.data)

    @cached_property
    def names(self) -> list[str]:
        return [str(name) for name in (self.data.column_names if _is_arrow(self.data) else self.data.columns)]

    def title_of(self, column: int) -> str:
        return self.names[column] or str(column + 1)

    def column(self, at: int) -> Matrix:
        """Numbers with NaN for a gap; a matrix if the cells are equally long lists of them; else objects."""
        if at not in self._columns:
            self._columns[at] = _tidied(self._raw(at))
        return self._columns[at]

    def _raw(self, at: int) -> Matrix:
        if _is_arrow(self.data):
            return _from_arrow(self.data.column(at))
        if self.index is None:
            return np.asarray(self.data.to_series(at).to_numpy())
        series = self.data.iloc[:, at]
        if hasattr(series.dtype, "pyarrow_dtype"):
            return _from_arrow(series.array.__arrow_array__())
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf":
            return np.asarray(series)
        return np.asarray(series.astype(object).to_numpy(dtype=object, na_value=None))

    def sampled(self, column: int) -> list[str]:
        cells = self.column(column)[:SAMPLE_ROWS].tolist()
        return ["" if cell is None or cell != cell else str(cell) for cell in cells]

    def is_numeric(self, column: int) -> bool:
        return self.column(column).dtype.kind in "biuf"

    def is_distinct(self, column: int) -> bool:
        cells = self.column(column)
        if cells.ndim > 1 or len(set(self.sampled(column)) - {""}) < min(len(cells), SAMPLE_ROWS):
            return False
        if self.is_numeric(column):
            return len(np.unique(cells[cells == cells])) == len(cells)
        return len({str(cell) for cell in cells if cell is not None}) == len(cells)

    def error(self, message: str) -> InputError:
        where = self.report.facts.get("file", "In the DataFrame")
        return InputError(f"{where}{':' if self.in_file else ','} {message}")


def is_frame(data: Any) -> bool:
    is_pandas = hasattr(data, "iloc") and data.ndim == 2
    return is_pandas or _is_arrow(data) or (hasattr(data, "to_series") and hasattr(data, "get_columns"))


def _is_arrow(data: Any) -> bool:
    return type(data).__module__.startswith("pyarrow") and hasattr(data, "column_names")


def _from_arrow(column: Any) -> Matrix:
    import pyarrow

    types = pyarrow.types
    column = column.combine_chunks() if hasattr(column, "combine_chunks") else column
    if getattr(column.type, "extension_name", "") == "arrow.fixed_shape_tensor":
        column = column.storage
    kind = column.type
    if types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        lengths = column.value_lengths().unique().to_pylist()
        if len(lengths) == 1 and lengths[0] and (flat := _from_arrow(column.flatten())).dtype.kind in "biuf":
            return flat.reshape(len(column), -1)
    elif types.is_decimal(kind):
        return np.asarray(column.cast(pyarrow.float64(), safe=False).to_numpy(zero_copy_only=False))
    elif types.is_integer(kind) or types.is_floating(kind):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    return np.fromiter(column.to_pylist(), object, len(column))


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
            numbers = numbers.astype(float)
    except (TypeError, ValueError):
        return cells
    if numbers.dtype.kind not in "biuf":
        return cells
    return numbers.reshape(len(cells), -1) if numbers.ndim > 1 else numbers
