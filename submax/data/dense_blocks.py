"""Searching and copying a dense table a block of rows at a time, so that only the result takes memory."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from submax.support.arrays import Floats, Items, Matrix, as_slice
from submax.support.cores import slices, spread

BLOCK_ENTRIES = 1 << 18
MOST_WIDENED_ENTRIES = 1e7  # up to this many, a copy in double precision costs little
MOST_SINGLE_OFFSET = 16  # in spreads of the ordinary rows
ROUNDING = 1e-12  # in standard deviations


class Scaling(NamedTuple):
    """What standardizes the columns of a table, and puts other rows on its scale.

    Each step subtracts a number from each column, and divides by another. That is 1 for a constant column.
    """

    steps: list[tuple[Floats, Floats]]

    def __call__(self, rows: Matrix) -> Floats:
        for centre, unit in self.steps:
            rows = np.subtract(rows, centre, dtype=float)
            rows /= unit
        # A row at the mean must not get a direction from rounding, which a cosine would take at face value.
        rows[np.abs(rows) < ROUNDING] = 0
        return rows


def blocks_of(values: Matrix) -> list[slice]:
    return slices(len(values), BLOCK_ENTRIES // (values.size // len(values)))


def count_by_row(values: Matrix, is_wrong: Callable[[Any], Any]) -> Any:
    return np.concatenate(spread(lambda rows: is_wrong(values[rows]).sum(1), blocks_of(values)))


def with_columns(values: Matrix, columns: Items) -> Matrix:
    """A view if they are consecutive."""
    if isinstance(span := as_slice(columns), slice):
        return values[:, span]
    return _written(np.empty((len(values), len(columns)), values.dtype), lambda rows: values[rows, columns])


def filled_with_means(values: Matrix) -> Matrix:
    """A column without any value becomes 0."""
    known = _column_sums(values, lambda rows: ~np.isnan(values[rows]))
    sums = _column_sums(values, lambda rows: np.where(np.isnan(values[rows]), 0, values[rows]))
    means = sums / np.maximum(known, 1)
    filled = np.empty(values.shape, np.float32 if _may_be_single(values) else float)
    return _written(filled, lambda rows: np.where(np.isnan(values[rows]), means, values[rows]))


def standardized(values: Matrix, may_overwrite: bool) -> tuple[Matrix, Scaling]:
    """Worked out in double precision, whichever it is stored in."""
    # Subtracting a row first leaves a constant column at exactly zero, and no square can overflow.
    first = values[0].astype(float)
    largest = np.maximum(values.max(0).astype(float) - first, first - values.min(0).astype(float))
    unit = np.where(largest > 0, largest, 1)

    def rough(rows: slice) -> Any:
        return np.subtract(values[rows], first, dtype=float) / unit

    mean = _column_sums(values, rough) / len(values)
    variance = _column_sums(values, lambda rows: np.square(rough(rows) - mean)) / len(values)
    scaling = Scaling([(first, unit), (mean, np.where(largest > 0, np.sqrt(variance), 1))])

    some = scaling(values[:: len(values) // 101 + 1])
    kind = np.float32 if _may_be_single(values) and _stay_apart(some) else np.float64
    out = values if may_overwrite and values.dtype == kind else np.empty(values.shape, kind)
    return _written(out, lambda rows: scaling(values[rows])), scaling


def _may_be_single(values: Matrix) -> bool:
    is_narrow = values.itemsize <= (4 if values.dtype.kind == "f" else 2)
    return is_narrow and values.size > MOST_WIDENED_ENTRIES


def _stay_apart(rows: Floats) -> bool:
    """In single precision. An outlier can pull the mean so far off that the other rows would round to one."""
    centre = np.median(rows, axis=0)
    return bool(np.abs(centre).max() <= MOST_SINGLE_OFFSET * np.median(np.abs(rows - centre).max(1)))


def _column_sums(values: Matrix, block: Callable[[slice], Any]) -> Floats:
    sums = spread(lambda rows: block(rows).sum(0, dtype=float), blocks_of(values))
    return sum(sums, np.zeros(values.shape[1]))


def _written(out: Matrix, block: Callable[[slice], Any]) -> Matrix:
    spread(lambda rows: np.copyto(out[rows], block(rows)), blocks_of(out))
    return out
