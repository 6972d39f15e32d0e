"""Shards that are Parquet files. Only the columns in use are read, a batch of rows at a time."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise, takewhile
from typing import Any

import numpy as np

from submax.data.frame_ids import SAVED_INDEX, is_saved_index
from submax.data.frames import Frame
from submax.data.report import Report
from submax.data.shards.base import PIECE_ENTRIES, Layout, Piece, piece_at
from submax.data.shards.row_block import RowBlock
from submax.data.shards.tables import TableShards
from submax.errors import excerpt
from submax.readers.options import ReadOptions
from submax.readers.parquet_frame import parquet_bytes, pyarrow
from submax.readers.shards.datasets import partition_of
from submax.readers.shards.folder import ShardFile, no_rows
from submax.readers.source import Source
from submax.readers.tables.parquet import parquet_table
from submax.support.arrays import Matrix, Offsets

HEAD_ROWS = 1000  # on which the columns' roles are guessed
BUFFER_BYTES = 1 << 18  # of each column; without one a whole row group is read at once


@contextmanager
def opened_parquet(file: ShardFile) -> Iterator[Any]:
    parquet = pyarrow("pyarrow.parquet")
    with file.opened() as stream:
        try:
            yield parquet.ParquetFile(stream, buffer_size=BUFFER_BYTES, pre_buffer=False)
        except MemoryError:
            raise
        except (pyarrow().ArrowException, OSError, UnicodeError) as error:
            raise file.error(
                f"this Parquet file is damaged ({str(error).strip()}). Get a fresh copy."
            ) from None


@dataclass(frozen=True, eq=False, repr=False)
class ParquetPiece(Piece):
    file: ShardFile
    row_groups: range
    names: Sequence[str]  # of the columns, in the first shard's order
    # Columns that the file does not store: a partition's value, or the range of pandas' index.
    implied: Mapping[str, str | range | None] = field(default_factory=dict)

    def batches(self, names: Sequence[str], rows: int) -> Iterator[tuple[int, Any]]:
        """Each with the number of its first row."""
        first = self.first
        with opened_parquet(self.file) as parquet:
            stored = [name for name in names if name not in self.implied] or parquet.schema_arrow.names[:1]
            for batch in parquet.iter_batches(rows, list(self.row_groups), stored, use_threads=False):
                batch.validate(full=True)
                table = pyarrow().Table.from_batches([batch])
                for name in self.implied.keys() & set(names):
                    table = table.append_column(
                        name, self._implied(name, first - self.first + self.start, len(batch))
                    )
                yield first, table.select(list(names))
                first += len(batch)
        # Arrow would keep its buffers, beside which NumPy's would then add up.
        pyarrow().default_memory_pool().release_unused()
        if first != self.first + self.height:
            raise self.file.error("this Parquet file lacks rows that it declares. Get a fresh copy.")

    def _implied(self, name: str, start: int, height: int) -> Any:
        value = self.implied[name]
        if isinstance(value, range):
            return pyarrow().array(value[start : start + height], pyarrow().int64())
        return pyarrow().array([value] * height, pyarrow().string())

    def blocks(self, layout: Layout, rows: int) -> Iterator[RowBlock]:
        roles = [at for at in (layout.ids, layout.weights, layout.groups) if at is not None]
        used = list(dict.fromkeys([*layout.features, *roles]))
        for first, batch in self.batches([self.names[at] for at in used], rows):
            frame = Frame(batch, Report({"file": self.name}), first - self.first + self.start)
            widths = Counter(layout.features)
            features = [_features(frame, used.index(at), width) for at, width in widths.items()]
            yield RowBlock(
                np.arange(first, first + len(frame)),
                np.hstack(features) if features else np.empty((len(frame), 0)),
                None if layout.ids is None else _ids(frame, used.index(layout.ids), layout.ids_are_text),
                None
                if layout.weights is None
                else _features(frame, used.index(layout.weights), 1)[:, 0] * 1.0,
                None if layout.groups is None else frame.cells(used.index(layout.groups)),
            )


def _features(frame: Frame, at: int, width: int) -> Matrix:
    if frame.data.column(at).null_count == len(frame):
        return np.full((len(frame), width), np.nan)
    if frame.kind_of(at) == "text":
        raise frame.error(
            f"column {frame.title_of(at)} does not hold numbers. Give all shards the same columns."
        )
    block = frame.block(at)
    if block.shape[1] != width:
        raise frame.error(
            f"column {frame.title_of(at)} has {block.shape[1]:,} numbers in a row, and the first shard has "
            f"{width:,}. Give all shards the same columns."
        )
    return block


def _ids(frame: Frame, at: int, as_text: bool) -> Matrix:
    column = frame.data.column(at)
    title = frame.title_of(at)
    if column.null_count:
        row = frame.first_row + column.to_pylist().index(None)
        raise frame.error(
            f"row {row} (counting from 0) has no id in column {title}. Name another --id-column."
        )
    cells = frame.column(at)
    if as_text:
        return np.array([str(cell) for cell in cells.tolist()], object)
    if cells.dtype.kind not in "iu" or cells.ndim > 1 or int(cells.max()) >= 2**63:
        raise frame.error(
            f"the ids in column {title} are not integers, as in the first shard. Make them alike."
        )
    return cells.astype(np.int64)


def parquet_shards(files: Sequence[ShardFile], report: Report, options: ReadOptions) -> TableShards:
    pieces: list[ParquetPiece] = []
    for file in files:
        pieces += _pieces_of(file, pieces)
    if not pieces:
        raise no_rows(report)
    pieces = _with_implied_columns(pieces, report.facts["file"])
    report.facts["format"] = "parquet"
    frame = Frame(_first_rows(pieces), report)
    head = parquet_table(Source.of_folder(report), frame, options, is_whole=False)
    id_column = frame.names.index(report.facts["id_column"]) if "id_column" in report.facts else None
    return TableShards(head, pieces, id_column, partial(_saved, pieces))


def _pieces_of(file: ShardFile, before: Sequence[ParquetPiece]) -> list[ParquetPiece]:
    with opened_parquet(file) as parquet:
        names = parquet.schema_arrow.names
        about = parquet.metadata
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
    if not any(group.num_rows for group in groups):
        return []
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise file.error(f"two columns are called {excerpt(repeated[0])}. Rename one.")
    if before:
        # pandas saves an index as a column only where it is no plain count.
        ours, first_names = (
            {name for name in each if not is_saved_index(name)} for each in (names, before[0].names)
        )
        if (odd := min(ours ^ first_names, default=None)) is not None:
            has = "has a" if odd in ours else "lacks the"
            raise file.error(
                f"the shard {has} column {excerpt(odd)}, unlike {before[0].name}. Give all the same columns."
            )
    first = before[-1].first + before[-1].height if before else 0
    start = 0
    pieces = []
    for span in _spans([group.total_byte_size for group in groups]):
        if height := sum(groups[at].num_rows for at in span):
            pieces.append(ParquetPiece(file.name, first + start, start, height, file, span, names))
        start += height
    return pieces


def _with_implied_columns(pieces: list[ParquetPiece], folder: str) -> list[ParquetPiece]:
    """All get the same columns. pandas' index is one if every file has it, and no two share a number."""
    names = [name for name in pieces[0].names if all(name in piece.names for piece in pieces)]
    files = list(dict.fromkeys(piece.file for piece in pieces))
    implied: dict[ShardFile, dict[str, Any]] = {
        file: partition_of(os.path.relpath(file.name, folder)) for file in files
    }
    keys = [
        key for key in dict.fromkeys(key for each in implied.values() for key in each) if key not in names
    ]
    ranges = [] if SAVED_INDEX in names else list(takewhile(len, map(_saved_range, files)))
    ends = sorted((min(each), max(each)) if each.step < 0 else (each[0], each[-1]) for each in ranges)
    is_distinct = len(ranges) == len(files) and all(one[1] < other[0] for one, other in pairwise(ends))
    firsts = [piece.first for piece in pieces if piece.start == 0]
    if is_distinct and any(
        (each.start, each.step) != (first, 1) for each, first in zip(ranges, firsts, strict=True)
    ):
        keys.append(SAVED_INDEX)
        for file, each in zip(files, ranges, strict=True):
            implied[file][SAVED_INDEX] = each
    return [
        replace(piece, names=names + keys, implied={key: implied[piece.file].get(key) for key in keys})
        for piece in pieces
    ]


def _saved_range(file: ShardFile) -> range:
    """Empty unless pandas saved its index as one that fits the rows."""
    with opened_parquet(file) as parquet, suppress(ValueError, TypeError, LookupError):
        saved = parquet.schema_arrow.pandas_metadata["index_columns"][0]
        steps = range(saved["start"], saved["stop"], saved["step"])
        if len(steps[: parquet.metadata.num_rows + 1]) == parquet.metadata.num_rows:
            return steps
    return range(0)


def _spans(sizes: list[int]) -> Iterator[range]:
    """Row groups that make up a piece, by their unpacked bytes."""
    start = 0
    total = 0
    for end, size in enumerate(sizes, 1):
        total += size
        if total >= 4 * PIECE_ENTRIES or end == len(sizes):
            yield range(start, end)
            start = end
            total = 0


def _first_rows(pieces: Sequence[ParquetPiece]) -> Any:
    tables: list[Any] = []
    for piece in pieces:
        if (lacking := HEAD_ROWS - sum(map(len, tables))) > 0:
            tables.append(next(piece.batches(piece.names, lacking))[1])
            whole = _concatenated(tables, piece)
    return whole


def _concatenated(tables: list[Any], last: ParquetPiece) -> Any:
    try:
        return pyarrow().concat_tables(_without_types_of_blanks(tables), promote_options="permissive")
    except pyarrow().ArrowException as error:
        raise last.file.error(
            f"a column has another type than in the shards before ({error}). Make them alike."
        ) from None


def _without_types_of_blanks(tables: list[Any]) -> list[Any]:
    """A column that is blank in one shard may have been given any type there."""
    tables = list(tables)
    for at, name in enumerate(tables[0].column_names):
        if len({table.column(at).type for table in tables}) > 1:
            for place, table in enumerate(tables):
                if table.column(at).null_count == len(table):
                    tables[place] = table.set_column(at, name, pyarrow().nulls(len(table)))
    return tables


def _saved(pieces: Sequence[ParquetPiece], numbers: Offsets) -> bytes:
    ascending = np.unique(numbers)
    whole = next(pieces[0].batches(pieces[0].names, 1))[1].slice(0, 0)
    for piece in dict.fromkeys(piece_at(pieces, number) for number in ascending.tolist()):
        for first, batch in piece.batches(piece.names, 8 * HEAD_ROWS):
            if len(rows := ascending[(ascending >= first) & (ascending < first + len(batch))] - first):
                whole = _concatenated([whole, batch.take(rows)], piece)
    return parquet_bytes(whole.take(ascending.searchsorted(numbers)))
