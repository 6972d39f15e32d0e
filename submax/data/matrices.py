"""A table that is a matrix of distances or similarities: its gaps, its triangles and its diagonal."""

from dataclasses import replace
from typing import Any

import numpy as np

from submax.data.frame_ids import with_index_as_columns
from submax.data.frames import Frame, is_frame
from submax.data.labels import Labels
from submax.data.long_table import long_table_of
from submax.data.roles.distances import is_attribute, label_column, long_columns
from submax.data.roles.features import ColumnChoice
from submax.data.rows import is_sparse
from submax.data.table import Table
from submax.data.table_sources import as_table, table_of_frame
from submax.errors import InputError, excerpt
from submax.support.arrays import Matrix
from submax.support.dask_collections import computed

MATRIX_METRICS = ("similarity", "distance")  # under which the table is the matrix itself
# In these, NaN is the result of a calculation rather than a blank cell.
ARRAYS = ("array", "npy", "npz", "mtx", "safetensors")
ROWS_COMPARED = 200


def as_matrix(data: Any, metric: str, may_lack_routes: bool) -> Table:
    """The served by the sites, with nothing missing and a report of its own."""
    data = with_index_as_columns(computed(data))
    table = _from_frame(Frame(data)) if is_frame(data) else as_table(data, is_matrix=True)
    while table.as_matrix is not None:
        table = table.as_matrix(metric)
    table = replace(table, report=table.report.copy())
    is_distance = metric == "distance"
    if not is_sparse(table.values):
        table = _aligned(_with_both_corners(_without_attributes(table, is_distance)))
        _note_condensed(table)
        is_square = _pairs_rows_with_columns(table)
        if is_square and "layout" not in table.report.facts:
            table = _mirrored(table, is_distance)
        table = _without_gaps(table, is_distance, is_square)
        if is_square:
            _note_diagonal(table, is_distance)
    if np.isfinite(table.extremes).all():
        return table
    if is_distance and not may_lack_routes and table.extremes[1] == np.inf:
        raise InputError(
            f"{table.first_where(np.isposinf)[0]}: a distance is infinite or missing, which only "
            "facility-location allows. Give every pair a distance."
        )
    return table.prepared(None, False, may_lack_routes)


def _from_frame(frame: Frame) -> Table:
    columns = [at for at, name in enumerate(frame.names) if at or name not in ("", "Unnamed: 0")]
    if len(frame) and (long := long_columns(frame, columns)):
        return long_table_of(frame, long)
    everything = list(range(len(frame.names)))
    id_column = None
    if len(frame) and len(everything) > 1 and (frame.index is None or _counts_rows(frame.index)):
        id_column = label_column(frame, everything, len(frame))
        if id_column is None and not frame.is_numeric(0) and frame.is_distinct(0):
            id_column = 0
    return table_of_frame(frame, ColumnChoice(id_column, is_matrix=True))


def _counts_rows(index: Any) -> bool:
    """Whether pandas numbered the rows itself, though some may have been dropped or moved since."""
    return index.name is None and index.dtype.kind in "iu"


def _row_names(table: Table) -> list[str]:
    return list(map(str, table.labels.ids))


def _without_attributes(table: Table, is_distance: bool) -> Table:
    """Beside a square of the rows' own places, a column may be a further site, or a fact about each row."""
    names = table.names
    if names is None or table.column_ids is not None or not 2 < len(table.values) < len(names):
        return table
    positions = {name: at for at, name in enumerate(names)}
    rows = _row_names(table)
    if not all(name in positions for name in rows) or rows == list(map(str, range(len(rows)))):
        return table
    own = [positions[name] for name in rows]
    some = np.array(table.values[:ROWS_COMPARED], float)
    square = some[:, own[:ROWS_COMPARED]]

    def is_shortcut(column: Matrix) -> bool:
        """Whether going by this site would halve some distance, as none does."""
        return bool(np.any((square > 2 * np.add.outer(column, column)) & np.isfinite(square)))

    can_tell = is_distance and not any(map(is_shortcut, square.T[:20]))
    extra = sorted(set(range(len(names))) - set(own))
    dropped = [at for at in extra if is_attribute(names[at]) or (can_tell and is_shortcut(some[:, at]))]
    if not dropped:
        return table
    table = table.with_features([at for at in range(len(names)) if at not in dropped])
    listed = ", ".join(excerpt(names[at]) for at in dropped[:12])
    table.report.note(
        f"columns that are facts about the rows, and no sites, are left out: {listed}. "
        "--weights can name one."
    )
    return table


def places_of_pairs(shape: tuple[int, int]) -> int | None:
    """How many there are, if one row or column of this shape could list all their pairs."""
    places = round((2 * max(shape)) ** 0.5 + 0.5)
    return places if min(shape) == 1 and places * (places - 1) == 2 * max(shape) else None


def _note_condensed(table: Table) -> None:
    places = places_of_pairs(table.values.shape)
    if places and places > 3 and table.values.shape[1] == 1:
        remedy = (
            "pass --input-format condensed for SciPy's order, or condensed-lower for RDKit's"
            if "file" in table.report.facts
            else "make them square first: in SciPy's order, with squareform"
        )
        table.report.note(
            f"the one column is one site. If it lists all pairs of {places:,} places, {remedy}."
        )


def _with_both_corners(table: Table) -> Table:
    """A triangle without its diagonal may lack the first row and the last column, or the reverse."""
    values, names = table.values, table.names
    if names is None or len(names) != len(values) or len(names) < 2 or values.dtype.kind != "f":
        return table
    rows = _row_names(table)
    size = len(names)
    is_lower = rows[:-1] == names[1:] and np.isnan(values[np.triu_indices(size, 1)]).all()
    is_upper = rows[1:] == names[:-1] and np.isnan(values[np.tril_indices(size, -1)]).all()
    if len({*rows, *names}) != size + 1 or not (is_lower or is_upper):
        return table
    whole = np.pad(values, ((1, 0), (0, 1)) if is_lower else ((0, 1), (1, 0)), constant_values=np.nan)
    names = [*names, rows[-1]] if is_lower else [rows[0], *names]
    labels = Table(whole, Labels.counting(size + 1), table.report, names).column_labels()
    return Table(whole, labels, table.report, names)


def _aligned(table: Table) -> Table:
    """The columns in the order of the rows, if they are the same places."""
    names, place = table.names, table.place
    if names is None or len(names) != len(table.values) or table.column_ids is not None:
        return table
    rows = _row_names(table)
    if rows == names or sorted(rows) != sorted(names) or rows == list(map(str, range(len(rows)))):
        return table
    positions = {name: at for at, name in enumerate(names)}
    order = [positions[name] for name in rows]
    moved = None if place is None else lambda row, column: place(row, order[column])
    return replace(table, values=table.values[:, order], names=rows, place=moved)


def _pairs_rows_with_columns(table: Table) -> bool:
    """Whether row i and column i may be the same place."""
    height, width = table.values.shape
    if height != width:
        return False
    rows = _row_names(table)
    return table.names in (None, rows) or rows == list(map(str, range(height)))


def _mirrored(table: Table, is_distance: bool) -> Table:
    values = table.values
    size = len(values)
    diagonal = np.nan_to_num(np.diagonal(values))
    if size < 3 or (diagonal.any() if is_distance else not np.allclose(diagonal, diagonal[0])):
        return table
    for half, matrix in ("lower", values), ("upper", values.T):
        if any(np.nan_to_num(matrix[row, row + 1 :]).any() for row in range(size)):
            continue
        below = np.tri(size, k=-1, dtype=bool)
        given = np.count_nonzero(np.nan_to_num(matrix[below]))
        is_blank = np.isnan(matrix.T[below]).all()
        # Zeros may be meant, the more so among similarities.
        needed = 1 if is_blank else below.sum() * (0.6 if is_distance else 1)
        if given < needed or (
            is_blank and table.report.facts.get("format") in ARRAYS and given < below.sum()
        ):
            continue
        other = "inf for no route" if is_distance else "a tiny number in one cell"
        table.report.facts["mirrored"] = True
        table.report.note(
            f"only the {half} triangle is filled in, so it is mirrored. If the other differs, write {other}."
        )
        return replace(table, values=np.where(below.T, matrix.T, matrix))
    return table


def _without_gaps(table: Table, is_distance: bool, is_square: bool) -> Table:
    if not np.isnan(table.extremes[0]):
        return table
    meaning, filling = ("no route", np.inf) if is_distance else ("no similarity", 0)
    if table.report.facts.get("format") in ARRAYS:
        where = table.first_where(np.isnan)[0]
        raise InputError(f"{where}: the value is missing. Correct it, or write {filling} for {meaning}.")
    values = np.array(table.values, float)
    if is_square and is_distance and np.isnan(np.diagonal(values)).all():
        np.fill_diagonal(values, 0)
        table.report.note("the diagonal is blank, so each place is taken as 0 away from itself.")
    gaps = np.isnan(values)
    if count := int(np.count_nonzero(gaps)):
        table.report.facts["missing_pairs"] = count
        table.report.note(f"{count:,} cells have no value, which is taken as {meaning}.")
    values[gaps] = filling
    return replace(table, values=values)


def _note_diagonal(table: Table, is_distance: bool) -> None:
    """A place is nearest to itself, and most like itself."""
    rows: Matrix = np.array(table.values[:ROWS_COMPARED], float) * (1 if is_distance else -1)
    own = np.diagonal(rows)[:, None]
    if (
        not np.isfinite(own).all()
        or (rows > own + 1e-6 * np.abs(rows).max(initial=0, where=rows < 1e300)).any()
    ):
        return
    # Similarities that are mostly 0 often have a diagonal of 0 too.
    if np.count_nonzero(rows < own) > (0 if is_distance else 0.9 * (rows.size - len(rows))):
        size, other = ("largest", "similarity") if is_distance else ("smallest", "distance")
        table.report.note(
            f"each row's {size} value is on the diagonal, as in a {other} matrix. "
            f"If it is one, pass --metric {other}."
        )
