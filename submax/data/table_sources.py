"""Tables from Python objects: arrays, DataFrames and sparse matrices."""

from dataclasses import replace
from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.names import names_ids
from submax.data.rows import canonical_csr, is_sparse, real_matrix
from submax.data.table import Table
from submax.errors import InputError, excerpt


def as_table(data: Any, report: Report | None = None) -> Table:
    """A flat array is one column."""
    if isinstance(data, Table):
        return data
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        raise InputError("Expected a table, not a path. Pass submax.read_table(path).")
    if hasattr(data, "iloc"):
        return _from_frame(
            data if data.ndim == 2 else data.to_frame(), report or Report({"format": "DataFrame"})
        )
    if is_sparse(data):
        values = canonical_csr(data, "The table")
    else:
        values = real_matrix(data, "The table", flat_is_column=True)
    return Table(values, Labels.counting(values.shape[0]), report or Report({"format": "array"}))


def note_text_columns(report: Report, names: list[str]) -> None:
    if names:
        report.facts["text_columns_dropped"] = names
        listed = ", ".join(map(excerpt, names[:12])) + f" and {len(names) - 12} more" * (len(names) > 12)
        report.note(f"columns that do not hold numbers are left out: {listed}.")


def _from_frame(frame: Any, report: Report) -> Table:
    columns = {at: _numbers_in(frame.iloc[:, at]) for at in range(frame.shape[1])}
    names = [str(name) for name in frame.columns]
    note_text_columns(report, [names[at] for at, column in columns.items() if column is None])
    numeric = {at: column for at, column in columns.items() if column is not None}
    for name in filter(names_ids, (names[at] for at in numeric)):
        report.note(f"column {excerpt(name)} is used as a feature. If it holds ids, make it the index.")
    table = as_table(np.column_stack([np.empty((len(frame), 0)), *numeric.values()]), report)
    labels = table.labels
    if frame.index.is_unique:
        labels = Labels.distinct(frame.index.tolist(), "The index")
    else:
        report.note("The index holds an id twice, so rows count from 0.")
    return replace(table, labels=labels, names=[names[at] for at, block in numeric.items() for _ in block.T])


def _numbers_in(column: Any) -> Any:
    """A matrix with one column, or with more where each cell is a list. None for anything else."""
    is_loose = column.dtype == object and not any(isinstance(cell, str) for cell in column)
    if getattr(column.dtype, "kind", "O") not in "biuf" and not is_loose:
        return None
    try:
        if is_loose and len(column) and isinstance(column.iloc[0], list | tuple | np.ndarray):
            return np.array(column.tolist(), float).reshape(len(column), -1)
        return column.to_numpy(dtype=float, na_value=np.nan)[:, None]
    except (TypeError, ValueError):
        return None
