"""The best few rows in each of some strata, such as the nearest to each centre or the best of each group."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.data.shards.row_block import RowBlock, united
from submax.support.arrays import Floats, Matrix, Offsets


class Cutoffs(NamedTuple):
    """The key of the last row in each stratum that is full. Workers then send no row that loses."""

    strata: Offsets  # ascending
    keys: Floats

    def of(self, strata: Offsets) -> Floats:
        if len(self.strata) == 0:
            return np.full(len(strata), np.inf)
        at = np.minimum(self.strata.searchsorted(strata), len(self.strata) - 1)
        return np.where(self.strata[at] == strata, self.keys[at], np.inf)


@dataclass(frozen=True, eq=False, repr=False)
class TopRows:
    """The `count` lowest keys of each stratum. Ties go to the earlier row, so no order of merging matters."""

    count: int
    strata: Offsets
    keys: Floats
    numbers: Offsets
    rows: RowBlock

    @classmethod
    def of(
        cls, block: RowBlock, at: Matrix, strata: Offsets, keys: Floats, count: int, cutoffs: Cutoffs | None
    ) -> "TopRows":
        """Of the entries for the rows `at` these places in the block."""
        if cutoffs is not None:
            is_hopeful = keys <= cutoffs.of(strata)
            at, strata, keys = at[is_hopeful], strata[is_hopeful], keys[is_hopeful]
        kept = _best(strata, keys, block.numbers[at], count)
        return cls(count, strata[kept], keys[kept], block.numbers[at[kept]], block[np.unique(at[kept])])

    def __add__(self, other: "TopRows") -> "TopRows":
        if len(other.keys) == 0:
            return self
        strata, keys = np.append(self.strata, other.strata), np.append(self.keys, other.keys)
        numbers = np.append(self.numbers, other.numbers)
        kept = _best(strata, keys, numbers, self.count)
        rows = united(*(each[each.among(numbers[kept])] for each in (self.rows, other.rows)))
        return TopRows(self.count, strata[kept], keys[kept], numbers[kept], rows)

    def cutoffs(self) -> Cutoffs:
        is_last = _ranks(self.strata) == self.count - 1
        return Cutoffs(self.strata[is_last], self.keys[is_last])


def _best(strata: Offsets, keys: Floats, numbers: Offsets, count: int) -> Offsets:
    order = np.lexsort((numbers, keys, strata))
    return order[_ranks(strata[order]) < count]


def _ranks(ascending: Offsets) -> Offsets:
    return np.arange(len(ascending)) - ascending.searchsorted(ascending)
