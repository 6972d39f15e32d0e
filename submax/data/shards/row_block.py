"""Some rows of a sharded input: a block, a sample, or a few candidates."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from submax.data.rows import is_sparse
from submax.support.arrays import Flags, Floats, Items, Matrix, Offsets, as_items

NO_ROWS = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False, repr=False)
class RowBlock:
    numbers: Offsets  # which tell the rows of the whole input apart, and order them
    values: Any  # a row of features for each, or a sparse row of a set's elements
    ids: Matrix | None = None  # None if the numbers are the ids
    weights: Floats | None = None
    groups: Matrix | None = None

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, rows: Matrix) -> "RowBlock":
        """A copy, so that it does not keep its block alive."""
        at = np.flatnonzero(rows) if rows.dtype == bool else rows
        return RowBlock(*(None if each is None else each[at] for each in self._columns()))  # type: ignore[arg-type]

    def _columns(self) -> list[Any]:
        return [getattr(self, each.name) for each in fields(self)]

    @property
    def entries(self) -> int:
        return int(self.values.size)

    def id_list(self) -> list[Any]:
        return list((self.numbers if self.ids is None else self.ids).tolist())

    def row_weights(self) -> Floats:
        return np.ones(len(self)) if self.weights is None else self.weights

    def among(self, numbers: Offsets) -> Flags:
        if len(self) == 0:
            return np.zeros(0, bool)
        near = np.sort(numbers[(numbers >= self.numbers.min()) & (numbers <= self.numbers.max())])
        flags: Flags = near.searchsorted(self.numbers, "right") > near.searchsorted(self.numbers)
        return flags

    def places(self, numbers: Matrix) -> Items:
        """Where the rows with these numbers are, in a block that is in order and holds them all."""
        return as_items(np.searchsorted(self.numbers, numbers))


def joined(parts: Sequence[RowBlock]) -> RowBlock:
    """One after another. There must be a part, though it may be empty."""
    if len(parts) == 1:
        return parts[0]
    if any(part.weights is not None for part in parts):
        parts = [replace(part, weights=part.row_weights()) for part in parts]
    return RowBlock(*map(_stacked, zip(*(part._columns() for part in parts), strict=True)))


def united(*parts: RowBlock) -> RowBlock:
    """Each row once, in the input's order. Of a row in several parts, the first counts."""
    whole = joined(parts)
    return whole[np.unique(whole.numbers, return_index=True)[1]]


def _stacked(columns: Sequence[Any]) -> Any:
    if columns[0] is None:
        return None
    if is_sparse(columns[0]):
        from scipy.sparse import vstack

        return vstack(columns, "csr")
    return np.concatenate(columns)
