"""A table that goes with the input, such as the texts behind an array of embeddings."""

import re
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.names import names_ids
from submax.data.table import Table
from submax.readers.binary import binary_format, read_matrix, saved_like
from submax.readers.options import ReadOptions
from submax.readers.parquet_frame import parquet_bytes
from submax.readers.source import Source
from submax.readers.tables.records import frame_in
from submax.readers.tables.text_table import extract_rows
from submax.readers.text.columns import Columns
from submax.readers.text.ids import position_of_text
from submax.readers.text.layout import find_layout
from submax.readers.vectors.json_rows import Document
from submax.readers.vectors.lines import file_of
from submax.support.arrays import Offsets


class Rows(NamedTuple):
    form: str
    height: int
    names: list[str]
    texts: Callable[[int], Sequence[str]]  # of a column
    extract: Callable[[Offsets], bytes]


class Companion(NamedTuple):
    form: str
    rows: Offsets  # of each item
    extract: Callable[[Offsets], bytes]


class Wanted(NamedTuple):
    """Some rows of the input: their ids, and their `positions` among its `height`."""

    labels: Labels
    positions: Offsets | None  # the nodes of a graph have none, unless they are whole numbers
    height: int
    matches: Literal["any column", "a column of ids", "no column"]  # in which their ids are looked for
    are_nodes: bool

    @classmethod
    def of(cls, labels: Labels, positions: Offsets | None, height: int, has_id_column: bool) -> "Wanted":
        ids = labels.listed()
        are_nodes = positions is None
        # Ids that only count the rows would also fit a rank, or any other such column.
        only_count = positions is not None and ids == positions.tolist()
        if are_nodes and all(type(each) is int and each >= 0 for each in ids):
            positions = np.array(ids, np.int64)
        if positions is not None:
            height = max(height, int(positions.max()) + 1)
        if not only_count:
            return cls(labels, positions, height, "any column", are_nodes)
        return cls(labels, positions, height, "a column of ids" if has_id_column else "no column", are_nodes)


def read_companion(source: Source, wanted: Wanted) -> Companion:
    return _matched(source.report, _rows_in(source, wanted), wanted)


def rows_in_table(table: Table, wanted: Wanted) -> Offsets:
    """The same for a table that has been read."""
    inputs = table.input_columns()
    ids = table.labels.listed()

    def texts(column: int) -> list[str]:
        if column == len(inputs.names):
            return list(map(str, ids))
        cells = table.of_own_rows((inputs.as_ids or inputs.read)(column))
        return [] if cells.ndim > 1 else [str(cell).removesuffix(".0") for cell in cells.tolist()]

    names = list(inputs.names) if ids == list(range(len(ids))) else [*inputs.names, "id"]
    return _matched(table.report, Rows("", len(ids), names, texts, lambda _: b""), wanted).rows


def _matched(report: Report, rows: Rows, wanted: Wanted) -> Companion:
    """By id if both tables have ids, and else by position."""
    labels, positions, height, matches, _ = wanted
    headed = [at for at, name in enumerate(rows.names) if names_ids(name)]
    others = [at for at in range(len(rows.names)) if at not in headed]
    for column in {"any column": headed + others, "a column of ids": headed, "no column": []}[matches]:
        items = [position_of_text(labels, text) for text in rows.texts(column)]
        known = [item for item in items if item is not None]
        if len(set(known)) == len(known) == len(labels):
            places = np.flatnonzero([item is not None for item in items])
            return Companion(rows.form, places[np.argsort(known)], rows.extract)
        if headed[-1:] == [column] and known:
            raise report.error(
                f"column {rows.names[column]} does not have each of the input's ids once. Correct it."
            )
    if positions is None:
        raise report.error("no column has each of the input's ids once. Add one.")
    if rows.height != height:
        raise report.error(
            f"this has {rows.height:,} rows, and the input {height:,}. Give both the same rows or ids."
        )
    return Companion(rows.form, positions, rows.extract)


def _rows_in(source: Source, wanted: Wanted) -> Rows:
    height = wanted.height
    if (kind := binary_format(source)) in ("npy", "npz"):
        matrix = read_matrix(source)
        return Rows(kind or "", matrix.shape[0], [], lambda _: (), lambda rows: saved_like(matrix[rows]))
    if (frame := frame_in(source)) is not None:

        def texts(column: int) -> list[str]:
            return [] if frame.holds_lists(column) else list(map(str, frame.column(column).tolist()))

        if kind == "parquet":
            return Rows(
                kind, len(frame), frame.names, texts, lambda rows: parquet_bytes(frame.data.take(rows))
            )
        return Rows("jsonl", len(frame), frame.names, texts, Document(source).extractor())
    lines = re.split(rb"\r\n|\r|\n", re.sub(rb"(\r\n|\r|\n)\Z", b"", source.text))
    # A header and the nodes from 1 on are as many lines as the nodes from 0 on.
    is_headed = wanted.are_nodes and bool(find_layout(source.fresh(), ReadOptions()).header)
    if source.suffix == "txt" and len(lines) == height and not is_headed:
        return Rows(
            "table", height, [], lambda _: (), lambda rows: file_of(source, [lines[at] for at in rows])
        )
    return _delimited(source, height, is_headed)


def _delimited(source: Source, height: int, is_headed: bool) -> Rows:
    """Among texts no header shows, but the number of rows tells."""
    layout = find_layout(source.fresh(), ReadOptions(header=False))
    count = Columns(layout, [], []).height
    if empty := re.search(rb'(?m)^""\r?$', source.text):
        raise source.error(
            "the row is empty, and would be skipped. Add a column of ids.", offset=empty.start()
        )
    if count != height or is_headed:
        layout = find_layout(source, ReadOptions(header=True))
        count -= 1
    elif source.suffix in ("csv", "tsv"):
        source.report.note(
            f"line 1 is taken as data, as the input has {height:,} rows. Check that none is lost."
        )

    def texts(column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for cells in iter(layout.scanner().cells, [])]

    return Rows("table", count, layout.names, texts, lambda rows: extract_rows(layout, rows))
