"""A table in shards."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from submax.data.by_id import Column, Listed, OnAbsent
from submax.data.labels import Labels
from submax.data.roles.names import position_of
from submax.data.shards.base import Layout, Piece, Shards, piece_at, require_whole
from submax.data.shards.ids import ColumnIds
from submax.data.shards.row_block import RowBlock, joined
from submax.data.table import Table
from submax.errors import InputError, excerpt
from submax.support.arrays import Matrix, Offsets
from submax.support.ticks import counted

BLOCK_ENTRIES = 1 << 21
BYTES_AN_ENTRY = 16  # of a gathered table, while its blocks are joined


class TableShards(Shards):
    """`head` is its first rows as a table, on which the columns get their roles just as in one file.

    `save` makes a file like a shard, of the rows with the given numbers.
    """

    is_table = True

    def __init__(
        self,
        head: Table,
        pieces: Sequence[Piece],
        id_column: int | None = None,
        save: Callable[[Offsets], bytes] | None = None,
    ) -> None:
        self.pieces = pieces
        self.id_column = id_column
        self.save = save
        self.height = sum(piece.height for piece in pieces)
        self._take_head(head)
        self.labels = Labels(range(self.height))
        if id_column is not None:
            ids = self.layout._replace(features=())
            self.labels = ColumnIds(self.height, partial(self.blocks, ids), self.repeated)

    def _take_head(self, head: Table) -> None:
        self.head = head
        self.inputs = head.input_columns()
        self.report = head.report.copy()
        self.report.facts["items"] = self.height
        self.layout = Layout(
            self.inputs.origins, self.id_column, ids_are_text=isinstance(head.labels.ids[0], str)
        )

    def with_head(self, head: Table) -> Self:
        """With only the features that this one has left."""
        twin = copy(self)
        twin._take_head(head)
        return twin

    @property
    def width(self) -> int:
        return len(self.layout.features)

    def take_column(self, name: str, flag: str) -> tuple["ShardColumn", Self]:
        """And the shards without it as a feature."""
        at = position_of(self.inputs.names, name, flag, InputError)
        return ShardColumn(self, name, at), self.with_head(self.head.column(name, flag)[1])

    def piece_of(self, number: int) -> Piece:
        return piece_at(self.pieces, number)

    def blocks(self, layout: Layout, numbers: Matrix | None = None) -> Iterator[RowBlock]:
        """Read here, not on a cluster: all pieces, or those that hold the rows with these numbers."""
        pieces = self.pieces if numbers is None else list(dict.fromkeys(map(self.piece_of, numbers.tolist())))
        with counted("reading shards", len(pieces)) as advance:
            for piece in pieces:
                yield from piece.blocks(layout, BLOCK_ENTRIES // self.width + 1)
                advance(1)

    def column(self, at: int) -> Matrix:
        """As `Table.column` gives its cells."""
        cells = joined(list(self.blocks(Layout(groups=at)))).groups
        assert cells is not None
        return cells

    def place(self, number: int, feature: int) -> str:
        return f"{self.piece_of(number).place(number)}, {self.column_title(feature)} (counting from 0)"

    def column_title(self, feature: int) -> str:
        return f"column {self.head.names[feature] if self.head.names else self.layout.features[feature]}"

    def repeated(self, twice: Hashable, first: int, second: int) -> InputError:
        assert self.id_column is not None
        title = self.inputs.names[self.id_column] or self.id_column + 1
        return InputError(
            f"{self.piece_of(second).place(second)}: the id {excerpt(twice)} is also in "
            f"{self.piece_of(first).place(first)} (counting from 0). Name another --id-column, or pass "
            f"--drop-columns {title} to count the rows instead."
        )

    def gathered(self, memory: float | None = None, purpose: str = "This objective") -> Table:
        require_whole(BYTES_AN_ENTRY * self.height * self.width, memory, purpose)
        whole = joined(list(self.blocks(self.layout)))
        return replace(
            self.head,
            values=whole.values,
            labels=Labels.counting(self.height) if whole.ids is None else self.distinct_ids(whole),
            report=self.report.copy(),
            place=self.place,
            extract=self.save,
            inputs=self.inputs._replace(read=self.column),
        )

    def distinct_ids(self, rows: RowBlock) -> Labels:
        ids = rows.id_list()
        seen = dict[Hashable, int]()
        for each, number in zip(ids, rows.numbers.tolist(), strict=True):
            if seen.setdefault(each, number) != number:
                raise self.repeated(each, seen[each], number)
        return Labels(ids)


class ShardColumn(Listed):
    """One that has a role. Passes read it with each block, and it is read whole only for a gathered table."""

    def __init__(self, shards: TableShards, name: str, at: int) -> None:
        self.shards = shards
        self.name = name
        self.at = at

    def cells_for(self, labels: Labels, flag: str, numeric: bool, on_absent: OnAbsent = None) -> Matrix:
        whole = Column(self.name, self.shards.labels, self.shards.column(self.at))
        return whole.cells_for(labels, flag, numeric)

    def distinct_cells(self) -> list[object]:
        found: dict[object, None] = {}
        for block in self.shards.blocks(Layout(groups=self.at)):
            assert block.groups is not None
            found.update(dict.fromkeys(cell for cell in block.groups.tolist() if cell == cell))
        return list(found)


def block_of_matrix(matrix: Matrix, piece: Piece, first: int, layout: Layout) -> RowBlock:
    """Of rows that are all numbers."""
    numbers = np.arange(first, first + len(matrix))
    features = list(layout.features)
    values = matrix if features == list(range(matrix.shape[1])) else matrix[:, features]
    ids, weights, groups = (
        None if at is None else matrix[:, at] for at in (layout.ids, layout.weights, layout.groups)
    )
    if ids is not None:
        for at in np.flatnonzero(~(np.abs(ids) < 2**53) | (ids != np.floor(ids)))[:1].tolist():
            raise InputError(
                f"{piece.place(first + at)} (counting from 0): {ids[at]} is no id. Name another --id-column."
            )
    return RowBlock(
        numbers,
        values,
        None if ids is None else ids.astype(np.int64),
        None if weights is None else weights.astype(float),
        None if groups is None else groups.astype(float),
    )
