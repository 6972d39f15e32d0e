"""A table that goes with the input, such as the texts behind an array of embeddings."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from submax.data.labels import Labels
from submax.data.roles.names import names_ids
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


def read_companion(
    path: str, labels: Labels, positions: Offsets | None, height: int, encoding: str | None
) -> Companion:
    """Its rows go by id if both tables have ids, and else by their `positions` among the input's `height`.

    The nodes of a graph have no positions. Those that are whole numbers stand for themselves.
    """
    has_ids = positions is None or labels.listed() != positions.tolist()
    if positions is None and all(type(each) is int and each >= 0 for each in labels.listed()):
        positions = np.array(labels.ids, np.int64)
    if positions is not None:
        height = max(height, int(positions.max()) + 1)
    source = Source(path, encoding)
    rows = _rows_in(source, height)
    for column, name in enumerate(rows.names if has_ids else ()):
        texts = rows.texts(column)
        items = [position_of_text(labels, text) for text in texts]
        known = [item for item in items if item is not None]
        if len(set(known)) == len(known) == len(labels):
            places = np.flatnonzero([item is not None for item in items])
            return Companion(rows.form, places[np.argsort(known)], rows.extract)
        if names_ids(name) and known:
            raise source.error(f"column {name} does not have each of the input's ids once. Correct it.")
    if positions is None:
        raise source.error("no column has each of the input's ids once. Add one.")
    if rows.height != height:
        raise source.error(
            f"this has {rows.height:,} rows, and the input {height:,}. Give both the same rows or ids."
        )
    return Companion(rows.form, positions, rows.extract)


def _rows_in(source: Source, height: int) -> Rows:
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
    if source.suffix == "txt" and len(lines) == height:
        return Rows(
            "table", height, [], lambda _: (), lambda rows: file_of(source, [lines[at] for at in rows])
        )
    return _delimited(source, height)


def _delimited(source: Source, height: int) -> Rows:
    """Among texts no header shows, but the number of rows tells."""
    layout = find_layout(source.fresh(), ReadOptions(header=False))
    count = Columns(layout, [], []).height
    if count != height:
        layout = find_layout(source, ReadOptions(header=True))
        count -= 1

    def texts(column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for cells in iter(layout.scanner().cells, [])]

    return Rows("table", count, layout.names, texts, lambda rows: extract_rows(layout, rows))
