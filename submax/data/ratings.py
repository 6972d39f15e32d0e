"""What users thought of movies, and what is known about the movies."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.names import lists_ratings
from submax.data.rows import is_sparse, rows_from_matrix, transposed
from submax.data.table_sources import as_table
from submax.errors import InputError
from submax.support.arrays import SparseRows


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
    """From a users × movies matrix, in which NaN and 0 mean not rated."""
    if isinstance(data, Ratings):
        return data
    table = as_table(data)
    if table.names and lists_ratings(table.names):
        raise InputError(
            "Expected a users × movies matrix, not a row a rating. Pivot it, or save it as CSV and read that."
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
    return Ratings(labels, transposed(rows_from_matrix(values, "The matrix of ratings")), report)
