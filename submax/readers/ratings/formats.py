"""Ratings: a row for each, as MovieLens has them, or a users × movies matrix."""

from typing import Any

import numpy as np

from submax.data.ratings import Ratings, as_ratings
from submax.data.roles.names import MOVIE_WORDS, RATING_WORDS, USER_WORDS, words
from submax.data.rows import rows_from_pairs
from submax.kernels.passes.adjacency import RULES
from submax.readers.binary import binary_format
from submax.readers.options import ReadOptions
from submax.readers.source import FilePath
from submax.readers.tables.formats import table_in
from submax.readers.tables.text_table import read_text_table
from submax.readers.text.columns import Columns
from submax.readers.text.layout import Layout, find_layout
from submax.support.validation import one_of

FORMATS = ("ratings", "matrix")


def read_ratings(path: FilePath, **options: Any) -> Ratings:
    """Read users' ratings of movies from a file.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        **options: Those below. What is left out is detected, and a guess gets a notice in the `report`.
        input_format: "ratings" for rows of user, movie and rating, or "matrix" for users × movies.
        duplicates: Which of a repeated rating counts: "max" (the default), "sum", "first" or "last".
        id_column: Of a matrix, the column of the users' ids, by name or by position from 1.
        columns: Of a matrix, use only these: a list of names or positions, or text such as "2-5".
        drop_columns: Of a matrix, use all but these, given in the same way.
        encoding: Of text, such as "utf-8", "utf-16" or "cp1252".
        sheet: The name of a sheet of an Excel workbook. By default the first.
        delimiter: The character between cells, or "tab" or "space".
        header: Whether the first row holds names.
        decimal_comma: Read 1,250 as one and a quarter.
    """
    return load_ratings(path, ReadOptions.of(options))


def load_ratings(path: FilePath, options: ReadOptions) -> Ratings:
    source, kind = options.open(path), options.format_among(FORMATS)
    if binary_format(source):
        return as_ratings(table_in(source, options.but(input_format=None)))
    if b"::" in source.text[:2000] and options.delimiter is None:
        source.text = source.text.replace(b"::", b"\t")
    layout = find_layout(source, options)
    triple = None if kind == "matrix" else _rating_columns(layout, sure=kind == "ratings")
    source.report.facts["format"] = "matrix" if triple is None else "ratings"
    if triple is not None:
        return _from_rows(layout, *triple, options)
    names_users = layout.header is not None and _named(layout, [0], USER_WORDS) is not None
    # An unrated movie is still a column.
    table = read_text_table(layout, options, first_holds_ids=names_users, keep_empty=True)
    return as_ratings(table)


def _named(layout: Layout, columns: list[int], known: tuple[str, ...]) -> int | None:
    def heads(at: int, word: str) -> bool:
        found = [each for each in words(layout.names[at]) if each != "id"]
        return found[:1] in ([word], [f"{word}id"], [f"{word}s"]) and not layout.names[at][-1].isdigit()

    return next((at for word in known for at in columns if heads(at, word)), None)


def _rating_columns(layout: Layout, sure: bool) -> tuple[int, int, int] | None:
    """The columns of user, movie and rating, or None for a matrix."""
    columns = layout.filled_columns()[layout.has_index() :]
    user, movie, rating = (
        _named(layout, columns, known) for known in (USER_WORDS, MOVIE_WORDS, RATING_WORDS)
    )
    if user is not None and movie is not None and rating is not None:
        return user, movie, rating
    if not sure and len(columns) > 4:
        return None
    if len(columns) < 3:
        if layout.header and not sure and movie is None:
            return None
        raise layout.source.error(
            "a rating needs a user, a movie and a number. Add them, or pass --input-format matrix.",
            offset=layout.start,
        )
    if not sure:
        cells = [cell for at in columns for cell in layout.sampled(at)]
        if "" in cells or (layout.header and movie is None and rating is None):
            layout.source.report.note(
                "the file is taken as a users × movies matrix. If not, pass --input-format ratings."
            )
            return None
        if all(len(cell) == 1 or cell[1] in ".," for cell in cells):
            layout.source.report.note(
                "each row is taken as user, movie, rating. If not, pass --input-format matrix."
            )
    return columns[0], columns[1], columns[2]


def _from_rows(layout: Layout, user: int, movie: int, rating: int, options: ReadOptions) -> Ratings:
    report = layout.source.report
    columns = Columns(layout, [[user], [movie]], [rating])
    columns.check_stray_ids(1, [movie])
    columns.require_numbers("rating", ", or remove it")
    columns.check_decimal_marks(options.decimal_comma)
    if found := columns.first_cell(columns.numbers < 0):
        raise columns.error(found[0], f"the rating is {found[2]}. Shift the scale so that none is negative.")
    users, movies = columns.labels
    grouped = rows_from_pairs(
        columns.codes[movie],
        columns.codes[user],
        np.ascontiguousarray(columns.numbers[:, 0]),
        (len(movies), len(users)),
        repeats=one_of("rule for duplicates", options.duplicates or "max", RULES),
    )
    if grouped.conflicts and options.duplicates is None:
        report.note(
            f"{grouped.conflicts:,} repeated ratings differ, and the largest counts. "
            "Choose with --duplicates max|sum|first|last."
        )
    used = [layout.title_of(at) for at in (user, movie, rating)]
    report.facts.update(rows=columns.height, columns_used=used, duplicates_merged=grouped.repeats)
    return Ratings(movies, grouped.rows, report)
