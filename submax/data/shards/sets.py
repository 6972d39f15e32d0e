"""Sets in shards. Each shard numbers its own elements, so they travel as keys that all agree on."""

from abc import abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import blake2b
from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.rows import rows_from_pairs
from submax.data.set_system import SetSystem
from submax.data.shards.base import Layout, Piece, Shards, require_whole
from submax.data.shards.row_block import RowBlock, joined
from submax.support.arrays import Matrix, Offsets, SparseRows, as_items
from submax.support.ticks import counted

HASHED = 1 << 61  # the keys from here on are hashes
SHARD_STRIDE = 1 << 32  # between the numbers of two shards' first sets, where sets have no ids
BYTES_A_MEMBERSHIP = 48


def keys_of(ids: Sequence[Hashable] | Matrix) -> Offsets:
    """The same in every process. 7 and "7" agree, since a shard with a word in it has only texts."""
    if isinstance(ids, np.ndarray) and ids.dtype.kind == "i" and np.all((ids >= 0) & (ids < HASHED)):
        return ids.astype(np.int64)
    return np.array([_key(str(each)) for each in ids], np.int64)


def _key(text: str) -> int:
    if text.isascii() and text.isdecimal() and len(text) < 19 and str(int(text)) == text:
        return int(text)
    return (
        HASHED + int.from_bytes(blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest()) % HASHED
    )


def block_of_sets(system: SetSystem, first: int | None) -> RowBlock:
    """The sets count on from `first`. Without that they are known by their ids."""
    from scipy.sparse import csr_array

    rows = system.rows
    elements = system.elements or Labels.counting(system.rows.width)
    entries = np.ones(len(rows.columns), bool), keys_of(elements.ids)[rows.columns], rows.starts
    values = csr_array(entries, shape=(rows.height, 2 * HASHED))
    if first is not None:
        return RowBlock(first + np.arange(rows.height), values)
    return RowBlock(keys_of(system.labels.ids), values, np.asarray(system.labels.ids, object))


def numbered_elements(sets: RowBlock) -> tuple[SparseRows, Offsets]:
    """The sets on elements from 0, and the ascending keys of those."""
    keys, columns = np.unique(sets.values.indices, return_inverse=True)
    return SparseRows(sets.values.indptr.astype(np.int64), as_items(columns), None, len(keys)), keys


def merged(sets: RowBlock) -> RowBlock:
    """In order, with the rows of one set, from several shards, made one."""
    numbers, firsts, owners = np.unique(sets.numbers, return_index=True, return_inverse=True)
    if len(numbers) == len(sets):
        return sets[firsts]
    rows, keys = numbered_elements(sets)
    rows = rows_from_pairs(
        as_items(owners)[rows.owners()], rows.columns, None, (len(numbers), len(keys))
    ).rows
    entries = np.ones(len(rows.columns), bool), keys[rows.columns], rows.starts
    return replace(sets[firsts], values=type(sets.values)(entries, shape=(len(numbers), 2 * HASHED)))


@dataclass(frozen=True, eq=False, repr=False)
class SetPiece(Piece):
    """A whole file, whose height is not known until it is read."""

    has_ids: bool

    @abstractmethod
    def system(self) -> SetSystem | None:
        """None if the file is empty."""

    def blocks(self, layout: Layout, rows: int) -> Iterator[RowBlock]:
        if system := self.system():
            yield block_of_sets(system, None if self.has_ids else self.first)


class SetShards(Shards):
    """Sets that have ids, as in pairs of item and element, may have elements in several shards."""

    pieces: Sequence[SetPiece]
    is_table = False

    def __init__(self, pieces: Sequence[SetPiece], report: Report, size: int) -> None:
        """`size` is in bytes."""
        self.pieces = pieces
        self.report = report
        self.size = size
        self.has_ids = pieces[0].has_ids
        self.labels = _GatheredIds(self)
        self._whole: SetSystem | None = None

    def gathered(self, memory: float | None = None, purpose: str = "This objective") -> SetSystem:
        if self._whole is None:
            self._whole = self._read_whole(memory, purpose)
        return self._whole

    def _read_whole(self, memory: float | None, purpose: str) -> SetSystem:
        parts: list[RowBlock] = []
        names: dict[int, Any] = {}
        with counted("reading shards", len(self.pieces)) as advance:
            for piece in self.pieces:
                if system := piece.system():
                    parts.append(block_of_sets(system, None if self.has_ids else piece.first))
                    ids = (system.elements or Labels.counting(system.rows.width)).ids
                    names.update(zip(keys_of(ids).tolist(), np.asarray(ids, object), strict=True))
                require_whole(BYTES_A_MEMBERSHIP * sum(part.entries for part in parts), memory, purpose)
                advance(1)
        sets = merged(joined(parts))
        rows, keys = numbered_elements(sets)
        labels = Labels(sets.id_list()) if self.has_ids else Labels.counting(len(sets))
        # An element that no set holds can still be given a weight.
        listed = [names.pop(key) for key in keys.tolist()] + list(names.values())
        return SetSystem(labels, rows._replace(width=len(listed)), self.report.copy(), Labels(listed))


class _GatheredIds(Labels):
    def __init__(self, shards: SetShards) -> None:
        self._shards = shards

    @cached_property
    def ids(self) -> Any:  # type: ignore[override]
        return self._shards.gathered(purpose="Naming a set by its id").labels.ids

    def take(self, items: Matrix) -> list[Any]:
        return super().take(items) if len(items) else []
