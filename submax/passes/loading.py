"""From a piece of a shard to blocks that are checked and ready for use."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from submax.data.dense_blocks import Scaling
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.rows import is_sparse
from submax.data.shards.base import Layout, Piece
from submax.data.shards.row_block import RowBlock, joined
from submax.data.shards.sets import merged
from submax.data.table import Table
from submax.errors import InputError
from submax.passes.chance import uniform
from submax.support.arrays import Floats, Matrix
from submax.support.cores import slices
from submax.support.ticks import tick

MOST_JOBS = 2000


class Stretch(NamedTuple):
    """A piece, with those weights and groups of its rows that come from outside the shards."""

    piece: Piece
    weights: Floats | None = None
    groups: Matrix | None = None


class Share(NamedTuple):
    """Part `number` of a random partition of all rows."""

    number: int
    parts: int
    stream: int


class Job(NamedTuple):
    """What one task reads. A share of the rows is gathered from all its stretches, and is one block."""

    stretches: Sequence[Stretch]
    share: Share | None = None


def jobs_of(stretches: Sequence[Stretch]) -> list[Job]:
    """Few enough that scheduling does not outweigh them. A Dask array's chunks are tasks already."""
    step = 1 if stretches[0].piece.is_delayed else math.ceil(len(stretches) / MOST_JOBS)
    return [Job(stretches[part]) for part in slices(len(stretches), step)]


@dataclass(frozen=True, eq=False, repr=False)
class Loading:
    """With `checks` it refuses wrong values, which takes time, and so is for the first pass."""

    layout: Layout
    block_rows: int
    titles: Sequence[str] = ()  # of the features, for messages
    checks: Sequence[Callable[[Table], object]] | None = None
    missing: str | None = None
    means: Floats | None = None  # of the columns, once they are known
    deviations: Floats | None = None  # if they are to be standardized

    def blocks(self, job: Job) -> Iterator[RowBlock]:
        found = (block for stretch in job.stretches for block in self._blocks(stretch, job.share))
        if job.share is None:
            yield from map(self.prepared, found)
        elif len(whole := joined(list(found))):
            yield merged(whole) if is_sparse(whole.values) else self.prepared(whole)

    def _blocks(self, stretch: Stretch, share: Share | None) -> Iterator[RowBlock]:
        piece = stretch.piece
        for block in piece.blocks(self.layout, self.block_rows):
            tick()
            if stretch.weights is not None:
                block = replace(block, weights=stretch.weights[block.numbers - piece.first])
            if stretch.groups is not None:
                block = replace(block, groups=stretch.groups[block.numbers - piece.first])
            if self.checks is not None:
                self._check(block, piece)
            if self.missing == "drop" and (gaps := np.isnan(block.values).any(1)).any():
                block = block[~gaps]
            if share is not None:
                yield block[(uniform(block.numbers, share.stream) * share.parts).astype(int) == share.number]
            elif len(block):
                yield block

    def _check(self, block: RowBlock, piece: Piece) -> None:
        def place(row: int, column: int) -> str:
            return f"{piece.place(block.numbers[row])}, {self.titles[column]} (counting from 0)"

        table = Table(block.values, Labels(()), Report(), place=place, asked=())
        if not np.isfinite(table.extremes).all():
            if self.missing is None or np.isinf(block.values).any():
                table.prepared(None, False)
            table = replace(table, values=np.nan_to_num(block.values))
        for check in self.checks or ():
            check(table)
        weights = np.zeros(0) if block.weights is None else block.weights
        for at in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1].tolist():
            found = "missing" if np.isnan(weights[at]) else f"{weights[at]:g}"
            raise InputError(
                f"{piece.place(block.numbers[at])} (counting from 0): the weight is {found}. "
                "Give it a finite number, 0 or more."
            )

    def prepared(self, block: RowBlock) -> RowBlock:
        return block if self.means is None else replace(block, values=self.on_scale(block.values))

    def on_scale(self, values: Matrix) -> Matrix:
        """With gaps filled and columns standardized, as far as that was asked for."""
        if self.means is None:
            return values
        kind = np.float32 if values.dtype == np.float32 else np.float64
        if self.missing == "mean":
            values = np.where(np.isnan(values), self.means, values)
        if self.deviations is not None:
            values = Scaling([(self.means, self.deviations)])(values)
        return values.astype(kind, copy=False)
