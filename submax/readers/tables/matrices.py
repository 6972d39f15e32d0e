"""Files of distances and similarities, as routing tools write them: long, wide, or one triangle."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from submax.data.frame_ids import own_columns
from submax.data.long_table import LongTable, long_table_of
from submax.data.matrices import ARRAYS
from submax.data.roles.cells import integer_id, is_missing, is_text, number_in_cell
from submax.data.roles.distances import (
    LongColumns,
    chosen_long_columns,
    heads_rows,
    label_column,
    long_columns,
)
from submax.data.roles.names import positions_of
from submax.data.roles.view import TableView
from submax.data.table import Table
from submax.errors import InputError
from submax.readers.binary import binary_format
from submax.readers.options import DELIMITED, ReadOptions
from submax.readers.source import SAMPLE_BYTES, Source
from submax.readers.tables.records import frame_in
from submax.readers.tables.text_table import read_text_table
from submax.readers.tables.text_view import TextView
from submax.readers.tables.triangle import CONDENSED, read_triangle, squared_up
from submax.readers.text.columns import Columns
from submax.readers.text.dialect import SAMPLE_ROWS
from submax.readers.text.layout import Layout, find_layout
from submax.readers.text.marks import check_decimal_marks

Reader = Callable[[Source, ReadOptions], Table]
LAYOUTS = ("pairs", "matrix")


def table_or_matrix(source: Source, options: ReadOptions, read: Reader) -> Table:
    """`read` reads features. Where the metric is not known yet, its table can be read again as a matrix."""
    as_matrix = options.but(is_matrix=True)
    if options.format_name in CONDENSED:
        return squared_up(read(source, as_matrix.but(input_format=None)), options.format_name == CONDENSED[1])
    if options.is_matrix or options.format_name in LAYOUTS:
        return _matrix(source, as_matrix, read)
    untouched = source.fresh()
    try:
        table = read(source, options)
    except InputError as error:
        # Rows of growing length, numbered sites, and ids among the --columns are wrong only in features.
        with suppress(InputError):
            found = _matrix(untouched, as_matrix, read)
            if found.refusal:
                advice = "For distances or similarities, pass that --metric."
                return replace(found, refusal=f"{error} {advice}")
            if found.report.facts.get("header") and source.report.facts.get("header") is False:
                return replace(found, refusal=str(error))
        raise
    if table.report.facts["format"] in ARRAYS:
        return table
    return replace(table, as_matrix=lambda _: _matrix(untouched.fresh(), as_matrix, read))


def _matrix(source: Source, options: ReadOptions, read: Reader) -> Table:
    requested = options.format_name
    plain = options.but(input_format=None) if requested in LAYOUTS else options
    kind = binary_format(source)
    frame = frame_in(source) if requested in ("auto", "parquet", "jsonl", *LAYOUTS) else None
    if frame is not None:
        columns = own_columns(frame)
        if long := _long_columns(frame, columns, options):
            return long_table_of(frame, long)
        if (at := _label_column(frame, columns, len(frame), options)) is not None:
            plain = plain.but(id_column=at + 1)
        return read(source, plain)
    if kind is None and requested in ("auto", *DELIMITED, *LAYOUTS) and _may_be_delimited(source):
        return _from_text(source, options)
    if requested == "pairs":
        raise source.error("pairs are read from delimited text, JSON and Parquet. Leave out --input-format.")
    return read(source, plain)


def _may_be_delimited(source: Source) -> bool:
    try:
        return not re.match(rb"(?is)[%\s]*matrixmarket|\s*[\[{]|.*_SECTION\s", source.text[:2000])
    except InputError:
        return False


def _from_text(source: Source, options: ReadOptions) -> Table:
    if triangle := read_triangle(source, options):
        if options.chooses_columns:
            raise source.error("a triangle has no columns to choose from. Choose sites with --exclude.")
        return triangle
    header = _has_header(source, options) if options.header is None else options.header
    layout = find_layout(source, options.but(header=header), features=True)
    source.report.facts["format"] = "table"
    columns = layout.filled_columns()
    if long := _long_columns(layout, columns[layout.has_index() :], options):
        return _long_table(layout, long)
    is_whole = len(layout.rows) < SAMPLE_ROWS and len(source.text) < SAMPLE_BYTES // 4
    height = len(layout.rows) if is_whole else None
    at = None if layout.has_index() else _label_column(layout, columns, height, options)
    # A site that no route reaches is still a column.
    return read_text_table(layout, options if at is None else options.but(id_column=at + 1), keep_empty=True)


def _has_header(source: Source, options: ReadOptions) -> bool | None:
    """Sites may be numbered, and a matrix may begin like a header. None where nothing of that shows."""
    layout = find_layout(source.fresh(), options.but(header=False), features=True)
    rows = [row.cells for row in layout.rows if len(row.cells) == layout.width]
    if len(rows) < 2 or layout.width < 2:
        return None
    corner, *sites = rows[0]
    diagonal = {cells[at] for at, cells in enumerate(rows[: layout.width])}
    is_square = len(rows) == layout.width > 2 and len(diagonal) == 1 and not any(map(is_text, sites))
    if is_square and (is_missing(corner) or number_in_cell(corner) == 0):
        return False
    below = [cells[0] for cells in rows[1:]]
    if all(map(is_text, below)) and set(below) <= set(sites) and len(set(below)) == len(below) > 1:
        return True
    if None in map(integer_id, sites) or len(set(sites)) < len(sites) or not all(below):
        return None
    if not corner:
        return True if len(set(below)) == len(below) and _are_ids(below) else None
    if is_text(corner) and (heads_rows(corner) or None not in map(integer_id, below)):
        return True
    return None


def _are_ids(firsts: list[str]) -> bool:
    """Whether the first cells are unlike the distances beside them, which a blank corner leaves open."""
    numbers = [number_in_cell(cell) for cell in firsts]
    return all(map(is_text, firsts)) or (None not in map(integer_id, firsts) and numbers == sorted(numbers))


def _kept(view: TableView, columns: list[int], options: ReadOptions) -> list[int]:
    if options.drop_columns is None:
        return columns
    dropped = positions_of(view.names, options.drop_columns, "--drop-columns", view.error)
    return [at for at in columns if at not in dropped]


def _long_columns(view: TableView, columns: list[int], options: ReadOptions) -> LongColumns | None:
    requested = options.format_name
    if requested == "matrix" or (options.id_column is not None and requested != "pairs"):
        return None
    chosen = options.columns_in(view)
    if chosen is not None:
        return chosen_long_columns(view, columns, chosen, requested == "pairs")
    return long_columns(view, _kept(view, columns, options), requested == "pairs")


def _label_column(
    view: TableView, columns: list[int], height: int | None, options: ReadOptions
) -> int | None:
    if options.id_column is not None or options.columns is not None:
        return None
    return label_column(view, _kept(view, columns, options), height)


def _long_table(layout: Layout, long: LongColumns) -> Table:
    source = layout.source
    title = layout.title_of(long.measure)
    columns = Columns(layout, [[long.served], [long.site]], [long.measure])
    columns.check_stray_ids(0, [long.served])
    columns.read_infinities("Correct it, or leave it blank if the pair has none.")
    check_decimal_marks(columns)
    return LongTable(
        layout,
        long,
        (columns.labels[0], columns.codes[long.served]),
        (columns.labels[1], columns.codes[long.site]),
        columns.numbers[:, 0],
        lambda row: f"{source.name}, line {columns.line_of(row)}, column {title}",
        TextView(layout).cells,
    ).table()
