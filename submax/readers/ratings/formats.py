"""Ratings: a row for each, as MovieLens has them, or a users × movies matrix."""

from typing import Any

from submax.data.frame_ids import own_columns
from submax.data.ratings import Ratings, as_ratings, ratings_of_frame, ratings_of_rows
from submax.data.roles.ratings import named_rating_columns, rating_columns, starts_with_users
from submax.data.roles.view import TableView
from submax.readers.binary import binary_format
from submax.readers.options import ReadOptions
from submax.readers.source import FilePath
from submax.readers.tables.formats import table_in
from submax.readers.tables.records import frame_in
from submax.readers.tables.text_table import read_text_table
from submax.readers.text.columns import Columns
from submax.readers.text.layout import Layout, find_layout
from submax.readers.text.marks import check_decimal_marks

FORMATS = ("ratings", "matrix")


def read_ratings(path: FilePath, **options: Any) -> Ratings:
    """Read users' ratings of movies from a file.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        **options: Those below. What is left out is detected, and a guess gets a notice in the `report`.
        input_format: "ratings" for rows of user, movie and rating, or "matrix" for users × movies.
        duplicates: Which of a repeated rating counts: "max" (the default), "sum", "first" or "last".
        id_column: Of a matrix, the column of the users' ids, by name or by position from 1.
        columns: Of a matrix, use only these: a list of names or positions, or text such as "2-5". With
            "ratings" as the format, the user, the movie and the rating.
        drop_columns: Of a matrix, use all but these, given in the same way.
        encoding: Of text, such as "utf-8", "utf-16" or "cp1252".
        sheet: The name of a sheet of an Excel workbook. By default the first.
        delimiter: The character between cells, or "tab" or "space".
        header: Whether the first row holds names.
        decimal_comma: Read 1,250 as one and a quarter.
        thousands: The mark between groups of digits, where the file leaves it open.
    """
    return load_ratings(path, ReadOptions.of(options))


def load_ratings(path: FilePath, options: ReadOptions) -> Ratings:
    source = options.open(path)
    kind = options.format_among(FORMATS)
    options = options.but(input_format=None, is_matrix=True)
    frame = frame_in(source)
    if frame is not None:
        columns = own_columns(frame)
        triple = None if kind == "matrix" else _chosen(frame, options, kind)
        if triple is None and kind is None:
            triple = named_rating_columns(frame, columns)
        elif triple is None and kind == "ratings":
            triple = rating_columns(frame, columns, forced=True)
        if triple is not None:
            return ratings_of_frame(frame, triple, options.duplicates)
        if options.id_column is None and starts_with_users(frame) and frame.is_distinct(0):
            options = options.but(id_column=1)
    if frame is not None or binary_format(source):
        return as_ratings(table_in(source, options))
    if b"::" in source.text[:2000] and options.delimiter is None:
        source.text = source.text.replace(b"::", b"\t")
    layout = find_layout(source, options)
    triple = None
    if kind != "matrix":
        columns = layout.filled_columns()[layout.has_index() :]
        triple = _chosen(layout, options, kind) or rating_columns(layout, columns, kind == "ratings")
    source.report.facts["format"] = "matrix" if triple is None else "ratings"
    if triple is not None:
        return _from_rows(layout, *triple, options)
    # An unrated movie is still a column.
    table = read_text_table(layout, options, first_holds_ids=starts_with_users(layout), keep_empty=True)
    return as_ratings(table)


def _chosen(view: TableView, options: ReadOptions, kind: str | None) -> tuple[int, int, int] | None:
    """With `--input-format ratings`, the `--columns` are the user, the movie and the rating."""
    chosen = options.columns_in(view) if kind == "ratings" else None
    if chosen is None:
        return None
    if len(chosen) != 3 or len(set(chosen)) != 3:
        raise view.error("a rating has three columns. Pass --columns USER,MOVIE,RATING.")
    return chosen[0], chosen[1], chosen[2]


def _from_rows(layout: Layout, user: int, movie: int, rating: int, options: ReadOptions) -> Ratings:
    columns = Columns(layout, [[user], [movie]], [rating])
    columns.check_stray_ids(1, [movie])
    columns.require_numbers("rating", ", or remove it")
    check_decimal_marks(columns)
    columns.refuse_negative("the rating is {}. Shift the scale so that none is negative.")
    users, movies = zip(columns.labels, (columns.codes[user], columns.codes[movie]), strict=True)
    values = columns.numbers[:, 0]
    return ratings_of_rows(layout, (user, movie, rating), users, movies, values, options.duplicates)
