"""The first pass over a table: it checks every row, adds up the columns, and draws the first sample."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple
from zlib import crc32

import numpy as np

from submax.data.shards.row_block import RowBlock
from submax.passes.chance import uniform
from submax.passes.groups import names_of, strata_of
from submax.passes.runner import Hints
from submax.passes.top_rows import TopRows
from submax.support.arrays import Floats, Matrix, Offsets

TYPICAL_ROWS = 256
CHECKED_IDS = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class Moments:
    """Of each column's known values. `squares` are about the mean."""

    low: Floats
    high: Floats
    count: Floats
    mean: Floats
    squares: Floats

    @classmethod
    def of(cls, values: Matrix, with_spread: bool) -> "Moments":
        low, high = np.fmin.reduce(values).astype(float), np.fmax.reduce(values).astype(float)
        if not with_spread:
            return cls(low, high, *np.zeros((3, len(low))))
        count = len(values) - np.isnan(values).sum(0, dtype=float)
        mean = np.nansum(values, 0, dtype=float) / np.maximum(count, 1)
        return cls(low, high, count, mean, np.nansum(np.square(values - mean), 0))

    def __add__(self, other: "Moments") -> "Moments":
        count = self.count + other.count
        step = other.mean - self.mean
        share = other.count / np.maximum(count, 1)
        squares = self.squares + other.squares + step * step * self.count * share
        low, high = np.fmin(self.low, other.low), np.fmax(self.high, other.high)
        return Moments(low, high, count, self.mean + step * share, squares)


class Found(NamedTuple):
    rows: int
    barred: int
    weight: float
    moments: Moments
    typical: TopRows  # the same few rows in every run, which set the scale of the arithmetic
    sample: list[RowBlock]  # uniform
    heaviest: TopRows | None
    wanted: list[RowBlock]
    sizes: "GroupSizes"  # of the groups, in rows that may be chosen
    representatives: TopRows | None  # some of those rows from each group
    ids: list[RowBlock]  # without values


@dataclass(frozen=True, eq=False, repr=False)
class Survey:
    height: int
    with_spread: bool
    wanted: Offsets  # the rows that the user has named
    barred: Offsets  # those that cannot be chosen
    stream: int = 0
    sample_rows: int = 0
    heavy_rows: int = 0
    representatives: int = 0

    def __call__(self, block: RowBlock, hints: Hints) -> Found:
        everyone = np.arange(len(block))
        one_stratum = np.zeros(len(block), np.int64)
        lots = uniform(block.numbers, self.stream)
        heaviest = representatives = None
        if block.weights is not None and self.heavy_rows:
            # Even weights would otherwise favour the first rows.
            keys = -block.weights * (1 + 1e-9 * lots)
            heaviest = TopRows.of(block, everyone, one_stratum, keys, self.heavy_rows, hints.get("heaviest"))
        free = np.flatnonzero(~block.among(self.barred))
        if self.representatives:
            strata = strata_of(block)[free]
            representatives = TopRows.of(
                block, free, strata, lots[free], self.representatives, hints.get("representatives")
            )
        return Found(
            len(block),
            len(block) - len(free),
            float(block.row_weights().sum()),
            Moments.of(block.values, self.with_spread),
            TopRows.of(
                block, everyone, one_stratum, uniform(block.numbers, 1), TYPICAL_ROWS, hints.get("typical")
            ),
            [block[lots < self.sample_rows / self.height]],
            heaviest,
            [block[block.among(self.wanted)]],
            _group_sizes(block, free),
            representatives,
            [] if block.ids is None else [self._some_ids(block.numbers, block.ids)],
        )

    def _some_ids(self, numbers: Offsets, ids: Matrix) -> RowBlock:
        """Drawn by their values, so that an id that is drawn comes with all its rows."""
        codes = (
            ids if ids.dtype != object else [crc32(each.encode(errors="replace")) for each in ids.tolist()]
        )
        is_drawn = uniform(np.asarray(codes), 2) < CHECKED_IDS / self.height
        return RowBlock(numbers[is_drawn], np.empty((int(is_drawn.sum()), 0)), ids[is_drawn])


class GroupSizes(dict[Hashable, int]):
    """Unlike a Counter, it keeps a group of size 0 when added to."""

    def __add__(self, other: "GroupSizes") -> "GroupSizes":
        return GroupSizes({name: self.get(name, 0) + other.get(name, 0) for name in {**self, **other}})


def _group_sizes(block: RowBlock, free: Offsets) -> GroupSizes:
    """A row that cannot be chosen needs no group."""
    if block.groups is None:
        return GroupSizes()
    names = names_of(block.groups)
    sizes = Counter(names[at] for at in free.tolist())
    return GroupSizes({name: sizes[name] for name in dict.fromkeys(names) if name is not None or sizes[name]})
