"""The array types that pass between layers, and a few operations on them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Items = np.ndarray[tuple[int, ...], np.dtype[np.int32]]
Offsets = np.ndarray[tuple[int, ...], np.dtype[np.int64]]
Floats = np.ndarray[tuple[int, ...], np.dtype[np.float64]]
Flags = np.ndarray[tuple[int, ...], np.dtype[np.bool_]]
Matrix = np.ndarray[tuple[int, ...], np.dtype[Any]]
Index = slice | Items

MOST_ITEMS = 2**31 - 1


def as_items(values: ArrayLike = ()) -> Items:
    return np.ascontiguousarray(values, dtype=np.int32)


def as_slice(index: Index) -> Index:
    """A slice in place of consecutive items, since that takes rows without copying them."""
    if isinstance(index, slice) or len(index) == 0 or index[-1] - index[0] != len(index) - 1:
        return index
    return slice(int(index[0]), int(index[-1]) + 1) if (index[1:] > index[:-1]).all() else index


def items_where(flags: Flags) -> Items:
    return flags.nonzero()[0].astype(np.int32)


def flags_of(items: Items, n: int) -> Flags:
    flags = np.zeros(n, bool)
    flags[items] = True
    return flags


def without(items: Matrix, others: Matrix) -> Matrix:
    """In their order."""
    return items[~np.isin(items, others)] if len(others) else items


def positions_in(ascending: Items, items: Items) -> Items:
    """Of those of the items that are among the ascending ones."""
    if len(ascending) == 0:
        return as_items()
    places = np.minimum(np.searchsorted(ascending, items), len(ascending) - 1)
    return as_items(places[ascending[places] == items])


def joined(parts: Sequence[Sequence[Matrix]]) -> Sequence[Matrix]:
    """The first arrays of all parts end to end, then the second, and so on. A lone part is not copied."""
    return parts[0] if len(parts) == 1 else [np.concatenate(each) for each in zip(*parts, strict=True)]


def top_sum(values: Floats, count: int) -> float:
    """The sum of the `count` largest positive values."""
    if count <= 0:
        return 0.0
    if count < len(values):
        values = np.partition(values, -count)[-count:]
    return float(values[values > 0].sum())


def all_whole(values: Floats | None, sums_too: bool = True) -> bool:
    """Whether these values, and every sum of them, are exact integers."""
    if values is None:
        return True
    if (values[:64] != np.floor(values[:64])).any():
        return False
    return bool(np.array_equal(values, np.floor(values)) and (not sums_too or np.abs(values).sum() < 2**52))


class SparseRows(NamedTuple):
    """Compressed sparse rows without repeats. Columns need not be sorted; no weights means ones."""

    starts: Offsets
    columns: Items
    weights: Floats | None
    width: int

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    def lengths(self) -> Offsets:
        return self.starts[1:] - self.starts[:-1]

    def mean_length(self) -> float:
        """With 1 for the row itself."""
        return 1 + len(self.columns) / max(self.height, 1)

    def owners(self) -> Items:
        """The row of each entry."""
        return np.repeat(np.arange(self.height, dtype=np.int32), self.lengths())

    def values(self) -> Floats:
        return np.ones(len(self.columns)) if self.weights is None else self.weights

    def row_sums(self) -> Floats:
        lengths = self.lengths()
        sums = lengths.astype(float)
        if self.weights is not None and len(self.weights):
            sums[lengths > 0] = np.add.reduceat(self.weights, self.starts[:-1][lengths > 0])
        return sums

    def column_sums(self) -> Floats:
        return np.bincount(self.columns, self.weights, self.width).astype(float)

    def heaviest(self, count: int) -> SparseRows:
        """Each row's `count` largest entries."""
        owners = self.owners()
        order = np.lexsort((-self.values(), owners))
        kept = order[np.arange(len(order)) - self.starts[owners] < count]
        starts = np.concatenate([[0], np.cumsum(np.minimum(self.lengths(), count))])
        return SparseRows(starts, self.columns[kept], self.values()[kept], self.width)

    def unweighted(self) -> SparseRows:
        return self._replace(weights=None)
