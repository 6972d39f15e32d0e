"""What users thought of movies, and what is known about the movies."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from submax.data.frame_ids import coded_ids, with_index_as_columns
from submax.data.frames import Frame, is_frame
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.names import lists_ratings
from submax.data.roles.ratings import named_rating_columns, starts_with_users
from submax.data.roles.view import TableView
from submax.data.rows import is_sparse, rows_from_matrix, rows_from_pairs, transposed
from submax.data.table import Table
from submax.data.table_sources import as_table
from submax.errors import InputError
from submax.kernels.passes.adjacency import RULES
from submax.support.arrays import Floats, Items, SparseRows
from submax.support.validation import one_of

NOT_RATED = (99, 999, 9999)  # the codes of surveys and of Jester


@dataclass(frozen=True, eq=False)
class Ratings:
    """`rows` has a row for each movie and a column for each user, and holds only what was rated."""

    labels: Labels
    rows: SparseRows
    report: Report

    def __post_init__(self) -> None:
        rows = self.rows
        self.report.facts.update(users=rows.width, movies=rows.height, ratings=len(rows.columns))


@dataclass(frozen=True, eq=False)
class Movies:
    """By the ids of the ratings."""

    genres: Mapping[Hashable, Collection[str]]
    titles: Mapping[Hashable, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def as_ratings(data: Any) -> Ratings:
    """From a frame with a row for each rating, or a users × movies matrix with NaN or 0 for not rated."""
    if isinstance(data, Ratings):
        return data
    data = with_index_as_columns(data)
    if is_frame(data) and len(data):
        frame = Frame(data)
        if columns := named_rating_columns(frame, list(range(len(frame.names)))):
            return ratings_of_frame(frame, columns)
        if len(frame.names) > 1 and starts_with_users(frame) and frame.is_distinct(0):
            data = _without_users(frame)
    table = as_table(data, is_matrix=True)
    if table.names and lists_ratings(table.names):
        raise InputError(
            "Expected a users × movies matrix, not a row a rating. Read the file with read_ratings."
        )
    values = table.values.astype(float, copy=True)
    entries = values.data if is_sparse(values) else values
    entries[np.isnan(entries)] = 0
    if values.min() < 0 or values.max() == np.inf:
        where, value = table.first_where(lambda entries: (entries < 0) | np.isinf(entries))
        raise InputError(f"{where}: the rating is {value:g}. Ratings must be finite and not negative.")
    report = table.report.copy()
    del report.facts["items"], report.facts["features"]
    labels = table.column_labels() if table.names else Labels.counting(values.shape[1])
    rows = transposed(rows_from_matrix(values, "The matrix of ratings"))
    code = _note_code(rows, report)
    if not is_sparse(values) and min(values.shape) > 2 and values[:, 0].any():
        counts = np.count_nonzero((values[:, 1:] != code) & (values[:, 1:] > 0), axis=1)
        if np.array_equal(counts, values[:, 0]) and np.ptp(counts):
            remedy = "pass --drop-columns 1" if "file" in report.facts and not table.names else "drop it"
            report.note(f"the first movie's column counts each user's ratings. If it is no movie, {remedy}.")
    return Ratings(labels, rows, report)


def _without_users(frame: Frame) -> Any:
    """The frame itself, unless all after its first column are plain numbers."""
    movies = range(1, len(frame.names))
    if not all(frame.is_numeric(at) and frame.column(at).ndim == 1 for at in movies):
        return frame.data
    frame.report.facts["id_column"] = frame.names[0]
    values = np.column_stack([frame.column(at) for at in movies])
    return Table(values, Labels.counting(len(frame)), frame.report, frame.names[1:])


def _note_code(rows: SparseRows, report: Report) -> float | None:
    """The largest rating, if it is a usual code and far off the scale of the others."""
    values = rows.values()
    top = float(values.max(initial=0))
    if top not in NOT_RATED or not 0 < (rest := values.max(initial=0, where=values < top)) <= top / 4:
        return None
    report.note(
        f"{top:g} is taken as a rating {np.count_nonzero(values == top):,} times, though no other is above "
        f"{rest:g}. If it means not rated, replace it with 0."
    )
    return top


def ratings_of_frame(frame: Frame, columns: tuple[int, int, int], duplicates: str | None = None) -> Ratings:
    user, movie, rating = columns
    values = frame.column(rating)
    if not frame.is_numeric(rating) or values.ndim > 1:
        raise frame.error(f"column {frame.title_of(rating)} does not hold numbers. Convert it.")
    for row in np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[:1]:
        raise frame.error(
            f"row {row} (counting from 0) has the rating {values[row]:g}. "
            "Ratings must be finite and not negative: drop the row, or shift the scale."
        )
    frame.report.facts["format"] = "ratings"
    users, movies = coded_ids(frame, user), coded_ids(frame, movie)
    return ratings_of_rows(frame, columns, users, movies, values.astype(float), duplicates)


def ratings_of_rows(
    view: TableView,
    columns: tuple[int, int, int],
    users: tuple[Labels, Items],
    movies: tuple[Labels, Items],
    values: Floats,
    duplicates: str | None,
) -> Ratings:
    """`users` and `movies` each have the ids, and every row's place among them."""
    report = view.report
    rule = one_of("rule for duplicates", duplicates or "max", RULES)
    grouped = rows_from_pairs(movies[1], users[1], values, (len(movies[0]), len(users[0])), repeats=rule)
    if grouped.conflicts and duplicates is None:
        remedy = "Choose with --duplicates max|sum|first|last." if view.in_file else "If not, keep one."
        report.note(f"{grouped.conflicts:,} repeated ratings differ, and the largest counts. {remedy}")
    used = list(map(view.title_of, columns))
    report.facts.update(rows=len(values), columns_used=used, duplicates_merged=grouped.repeats)
    _note_code(grouped.rows, report)
    return Ratings(movies[0], grouped.rows, report)
