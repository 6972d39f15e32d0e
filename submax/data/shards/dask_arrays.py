"""A Dask array as a table, with a shard for each chunk of rows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.shards.base import Layout, Piece
from submax.data.shards.row_block import RowBlock
from submax.data.shards.tables import TableShards, block_of_matrix
from submax.data.table import Table
from submax.errors import InputError
from submax.support.cores import slices


@dataclass(frozen=True, eq=False, repr=False)
class Chunk(Piece):
    source: Any  # delayed, or the rows once they are computed

    @property
    def delayed(self) -> Any:
        return self.source if hasattr(self.source, "compute") else None

    def holding(self, computed: Any) -> Piece:
        return replace(self, source=computed)

    def blocks(self, layout: Layout, rows: int) -> Iterator[RowBlock]:
        matrix = self.source if self.delayed is None else self.source.compute()
        if not isinstance(matrix, np.ndarray) or len(matrix) != self.height:
            raise InputError(
                f"{self.name} is no dense array of {self.height:,} rows. Check what computes it."
            )
        if isinstance(matrix, np.ma.MaskedArray):
            matrix = np.ma.filled(matrix.astype(float), np.nan)
        for part in slices(self.height, rows):
            yield block_of_matrix(matrix[part], self, self.first + part.start, layout)


def shards_of_array(array: Any) -> TableShards:
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        found = f"{array.ndim} dimensions of {array.dtype}"
        raise InputError(f"The table must be a two-dimensional matrix of real numbers, not {found}.")
    if np.isnan(array.shape).any():
        raise InputError("The Dask array's size is unknown. Call compute_chunk_sizes() on it first.")
    heights = array.chunks[0]
    sources = array.rechunk({1: -1}).to_delayed().ravel()
    chunks = [
        Chunk(f"Chunk {at} of the Dask array", first, 0, height, sources[at])
        for at, (first, height) in enumerate(zip(accumulate(heights, initial=0), heights, strict=False))
        if height
    ]
    # Nothing is guessed from an array's values, so none need be computed.
    report = Report({"format": "Dask array", "shards": len(heights)})
    return TableShards(Table(np.zeros((len(chunks[:1]), array.shape[1])), Labels.counting(1), report), chunks)
