"""Making sparse rows from pairs and from matrices."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from submax.errors import InputError
from submax.kernels.passes.adjacency import group, merge_repeats, select
from submax.support.arrays import MOST_ITEMS, Flags, Floats, Items, Matrix, SparseRows, as_items, flags_of


class Grouped(NamedTuple):
    rows: SparseRows
    loops: int  # pairs of a node with itself, dropped
    repeats: int  # pairs merged into an earlier one
    conflicts: int  # those of the repeats whose weight differed


def rows_from_pairs(
    tails: Items,
    heads: Items,
    weights: Floats | None,
    shape: tuple[int, int],
    *,
    mirror: bool = False,
    keep_loops: bool = True,
    repeats: str = "max",
) -> Grouped:
    """With `mirror`, each pair also stands for its reverse."""
    starts, columns, values, loops = group(
        as_items(tails),
        as_items(heads),
        None if weights is None else np.ascontiguousarray(weights, dtype=float),
        shape[0],
        mirror,
        keep_loops,
    )
    conflicts = merge_repeats(starts, columns, values, shape[1], repeats)
    kept = starts[-1]
    copies = 1 + mirror
    rows = SparseRows(starts, columns[:kept], None if values is None else values[:kept], shape[1])
    return Grouped(rows, loops, int(len(columns) - kept) // copies, conflicts // copies)


def transposed(rows: SparseRows) -> SparseRows:
    starts, columns, weights, _ = group(rows.columns, rows.owners(), rows.weights, rows.width, False, True)
    return SparseRows(starts, columns, weights, rows.height)


def submatrix(rows: SparseRows, items: Items, columns: Flags | None = None) -> SparseRows:
    """The rows of these items, and only the flagged columns, numbered anew."""
    if columns is None or columns.all():
        is_whole = len(items) == rows.height and bool(np.all(items[1:] > items[:-1]))
        return rows if is_whole else SparseRows(*select(rows, as_items(items), None), rows.width)
    numbers = np.where(columns, np.cumsum(columns, dtype=np.int32) - 1, -1)
    return SparseRows(*select(rows, as_items(items), as_items(numbers)), int(np.count_nonzero(columns)))


def stacked(parts: Sequence[SparseRows]) -> SparseRows:
    """The rows of each part, one after another."""
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum(np.concatenate([[0], *(part.lengths() for part in parts)]))
    is_weighted = any(part.weights is not None for part in parts)
    weights = np.concatenate([part.values() for part in parts]) if is_weighted else None
    return SparseRows(starts, np.concatenate([part.columns for part in parts]), weights, parts[0].width)


def column_leaders(rows: SparseRows) -> tuple[Items, Floats]:
    """For each column, the first row with its largest entry, or -1; and that entry, or 0."""
    best = np.zeros(rows.width)
    leaders = np.full(rows.width, -1, np.int32)
    np.maximum.at(best, rows.columns, rows.values())
    wins = np.flatnonzero(rows.values() == best[rows.columns])[::-1]
    leaders[rows.columns[wins]] = rows.owners()[wins]
    return leaders, best


def used_columns(rows: SparseRows, items: Items, with_own: bool) -> tuple[Flags, Items | None]:
    """The columns in these items' rows. `with_own` adds the items' own, and gives their places among all."""
    used = flags_of(submatrix(rows.unweighted(), items).columns, rows.width)
    if not with_own:
        return used, None
    used[items] = True
    return used, as_items(np.cumsum(used)[items] - 1)


def is_sparse(data: object) -> bool:
    # Whoever holds a sparse matrix has imported SciPy already; others need not wait for it.
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(data))


def dense(values: Any) -> Any:
    return values.toarray() if is_sparse(values) else values


def real_matrix(data: Any, what: str, flat_is_column: bool = False) -> Matrix:
    """`data` as a two-dimensional array of real numbers, not copied where it is one already."""
    try:
        array = np.ma.filled(data.astype(float), np.nan) if hasattr(data, "filled") else np.asarray(data)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be a matrix of numbers: {error}.") from None
    if flat_is_column and array.ndim == 1:
        array = array[:, None]
    if array.dtype.kind not in "biuf" or array.ndim != 2:
        found = f"{array.ndim} dimensions of {array.dtype}" if array.ndim else f"a {type(data).__name__}"
        raise InputError(f"{what} must be a two-dimensional matrix of real numbers, not {found}.")
    return array


def canonical_csr(matrix: Any, what: str) -> Any:
    """A CSR array without repeats or stored zeros. It shares the matrix's memory if that is one already."""
    from scipy.sparse import csr_array

    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(f"{what} must be a two-dimensional matrix of real numbers.")
    csr = csr_array(matrix)
    if not csr.has_canonical_format or np.count_nonzero(csr.data) < len(csr.data):
        csr = csr.astype(float, copy=True)
        csr.sum_duplicates()
        csr.eliminate_zeros()
    return csr


def rows_from_matrix(matrix: Any, what: str) -> SparseRows:
    """The non-zero entries of a dense or sparse matrix, which must be finite and not negative."""
    if is_sparse(matrix):
        csr = canonical_csr(matrix, what)
        starts = csr.indptr
        columns = csr.indices
        values = csr.data
        shape = csr.shape
    else:
        array = real_matrix(matrix, what)
        owners, columns = np.nonzero(array)
        values = array[owners, columns]
        shape = array.shape
        starts = np.searchsorted(owners, np.arange(shape[0] + 1))
    if max(shape) > MOST_ITEMS:
        raise InputError(f"{what} has more than {MOST_ITEMS:,} rows or columns. Leave out the empty ones.")
    if len(columns) and not 0 <= columns.min() <= columns.max() < shape[1]:
        raise InputError(f"{what} has an entry outside its own shape. Build the matrix again.")
    low, high = (values.min(), values.max()) if len(values) else (1, 1)
    if not 0 <= low <= high < np.inf:
        entry = int(np.argmin(np.isfinite(values) & (values >= 0)))
        row = np.searchsorted(starts, entry, "right") - 1
        raise InputError(
            f"{what} holds {values[entry]} at row {row}, column {columns[entry]} (counting from 0). "
            "Entries must be finite and not negative, or the objective is not submodular."
        )
    # Copies, so that the objective stays as it is if the caller's matrix changes.
    weights = None if low == high == 1 else values.astype(float)
    return SparseRows(starts.astype(np.int64), columns.astype(np.int32), weights, shape[1])


def full_rows(array: Matrix) -> SparseRows:
    """A copy of every entry, the zeros too."""
    height, width = array.shape
    columns = np.tile(np.arange(width, dtype=np.int32), height)
    return SparseRows(np.arange(height + 1) * width, columns, array.astype(float, order="C").ravel(), width)
