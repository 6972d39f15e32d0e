"""Shards that are .npy files. They are read, not mapped, so that only a block counts as memory in use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from submax.data.report import Report
from submax.data.shards.base import PIECE_ENTRIES, Layout, Piece, piece_at
from submax.data.shards.row_block import RowBlock
from submax.data.shards.tables import TableShards, block_of_matrix
from submax.data.table_sources import as_table
from submax.readers.binary import MOST_HEADER_BYTES, NpyHeader, npy_header, require_real, saved_like
from submax.readers.options import ReadOptions
from submax.readers.shards.folder import ShardFile, no_rows
from submax.readers.source import Source
from submax.readers.tables.column_choice import column_choice, with_chosen_columns
from submax.support.arrays import Matrix, Offsets
from submax.support.cores import slices


@dataclass(frozen=True, eq=False, repr=False)
class NpyPiece(Piece):
    file: ShardFile
    header: NpyHeader

    def blocks(self, layout: Layout, rows: int) -> Iterator[RowBlock]:
        for part in slices(self.height, rows):
            first = self.first + part.start
            yield block_of_matrix(self.read(first, part.stop - part.start), self, first, layout)

    def read(self, first: int, count: int) -> Matrix:
        (height, width), dtype, order, offset = self.header
        rows = np.empty((count, width), dtype, order)
        start = first - self.first + self.start
        runs = [(start * width, rows)]
        if order == "F":
            runs = [(at * height + start, rows[:, at]) for at in range(width)]
        with self.file.opened() as file:
            for entry, run in runs:
                file.seek(offset + entry * dtype.itemsize)
                if file.readinto(run.view(np.uint8)) != run.nbytes:  # type: ignore[attr-defined]
                    raise self.file.error("the shard ends too soon. Save it again.")
        return np.ascontiguousarray(rows, dtype.newbyteorder("="))


def npy_shards(files: Sequence[ShardFile], report: Report, options: ReadOptions) -> TableShards:
    pieces: list[NpyPiece] = []
    for file in files:
        header = header_of(file)
        height, width = header.shape
        if height and pieces and width != pieces[0].header.shape[1]:
            raise file.error(
                f"the shard has {width:,} columns, and {pieces[0].name} has {pieces[0].header.shape[1]:,}. "
                "Give all the same columns."
            )
        first = pieces[-1].first + pieces[-1].height if pieces else 0
        for part in slices(height, PIECE_ENTRIES // max(width, 1)):
            pieces.append(
                NpyPiece(file.name, first + part.start, part.start, part.stop - part.start, file, header)
            )
    if not pieces:
        raise no_rows(report)
    report.facts["format"] = "npy"
    source = Source.of_folder(report)
    head = as_table(pieces[0].read(0, 1), report)
    id_column = column_choice(source, [""] * head.values.shape[1], options).id_column
    return TableShards(with_chosen_columns(source, head, options), pieces, id_column, partial(_saved, pieces))


def header_of(file: ShardFile) -> NpyHeader:
    with file.opened() as opened:
        header = npy_header(opened.read(MOST_HEADER_BYTES), file.size, file.error)
    require_real(len(header.shape), header.dtype, file.error)
    return header._replace(shape=(*header.shape, 1)[:2])


def _saved(pieces: Sequence[NpyPiece], numbers: Offsets) -> bytes:
    rows = [piece_at(pieces, number).read(number, 1) for number in numbers.tolist()]
    return saved_like(np.concatenate([pieces[0].read(0, 0), *rows]))
