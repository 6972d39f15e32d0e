"""The ids in a column of shards, which are too many to hold."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.shards.row_block import RowBlock
from submax.errors import InputError
from submax.support.arrays import Matrix, Offsets
from submax.support.memory import require_room

BYTES_AN_ID = 32  # while the index is sorted


class ColumnIds(Labels):
    """Those of chosen rows are remembered. Any other takes an index, and so a pass over the column."""

    def __init__(
        self,
        height: int,
        read: Callable[[Matrix | None], Iterator[RowBlock]],
        repeated: Callable[[Hashable, int, int], InputError],
    ) -> None:
        """`read` gives the blocks with these rows, or all. `repeated` is the error for an id of two rows."""
        super().__init__(())
        self._height = height
        self._read = read
        self._repeated = repeated
        self._remembered: dict[Hashable, int] = {}

    def __len__(self) -> int:
        return self._height

    def remember(self, rows: RowBlock) -> None:
        self._remembered.update(zip(rows.id_list(), rows.numbers.tolist(), strict=True))

    def take(self, items: Matrix) -> list[Any]:
        found = {number: each for each, number in self._remembered.items()}
        for block in self._read(items[~np.isin(items, list(found))]):
            wanted = block[block.among(items)]
            found.update(zip(wanted.numbers.tolist(), wanted.id_list(), strict=True))
        return [found[item] for item in items.tolist()]

    @cached_property
    def _index(self) -> tuple[Offsets, Offsets]:
        """The ascending keys, and the row of each."""
        require_room(BYTES_AN_ID * len(self), "Looking up ids", "Name no ids, or use fewer shards.")
        keys = np.concatenate([_keys(block.id_list()) for block in self._read(None)])
        rows = np.argsort(keys, kind="stable")
        keys = keys[rows]
        for at in np.flatnonzero(keys[1:] == keys[:-1])[:1].tolist():
            raise self._repeated(self.take(rows[at : at + 1])[0], int(rows[at]), int(rows[at + 1]))
        return keys, rows

    def position(self, wanted: Hashable) -> int | None:
        if not isinstance(wanted, str | Real):
            return None
        if wanted in self._remembered:
            return self._remembered[wanted]
        if not isinstance(wanted, str) and not (abs(float(wanted)) < 2**53 and float(wanted).is_integer()):
            return None
        (keys, rows) = self._index
        key = _keys([wanted])[0]
        at = int(keys.searchsorted(key))
        return int(rows[at]) if at < len(keys) and keys[at] == key else None


def _keys(ids: list[Any]) -> Offsets:
    """A number stands for itself, and a text for its 64-bit hash."""
    return np.array([hash(each) if isinstance(each, str) else int(each) for each in ids], np.int64)
