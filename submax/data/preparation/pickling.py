"""A table apart from the file or frame that it was read from, so that it can be pickled."""

from contextlib import suppress
from datetime import date
from functools import partial
from numbers import Number
from typing import Any

import numpy as np

from submax.data.rows import dense
from submax.data.table import Table
from submax.errors import InputError
from submax.support.arrays import Matrix

MOST_OTHER_COLUMNS = 16  # that are no features. Each takes a pass over a file
LONGEST_LABEL = 200  # longer texts are documents, which would dwarf the features


def detached(table: Table) -> Table:
    """It can still give the columns that may hold costs or groups."""
    inputs = table.input_columns()
    is_as_read = table.origin is None and table.scaling is None and "values_filled" not in table.report.facts
    features = inputs.origins if is_as_read else []
    others: dict[int, Matrix] = {}
    for at in sorted(set(range(len(inputs.names))) - set(features))[:MOST_OTHER_COLUMNS]:
        with suppress(InputError):
            if _holds_labels(cells := inputs.read(at)):
                others[at] = cells
    inputs = inputs._replace(read=partial(_column, table.values, features, others), as_ids=None)
    return Table(
        table.values,
        table.labels,
        table.report.copy(),
        table.names,
        origin=table.origin,
        inputs=inputs,
        asked=table.asked,
        lacking=table.lacking,
    )


def _holds_labels(cells: Matrix) -> bool:
    if cells.dtype.kind != "O":
        return cells.ndim == 1
    return all(
        len(cell) <= LONGEST_LABEL if isinstance(cell, str) else isinstance(cell, Number | date | None)
        for cell in cells
    )


def _column(values: Any, features: list[int], others: dict[int, Matrix], at: int) -> Matrix:
    if at in others:
        return others[at]
    if features.count(at) == 1:
        block = values[:, [features.index(at)]]
        cells = np.array(dense(block), float).ravel()
        # Longer whole numbers were rounded when they became features.
        if not (np.abs(cells) >= 2**53).any():
            return cells
    raise InputError(f"The objective was pickled without column {at + 1} of its table. Pass the values.")
