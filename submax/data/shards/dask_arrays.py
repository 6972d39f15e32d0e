"""A Dask array as a table, with a shard for each chunk of rows."""

import threading
from collections import defaultdict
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
from submax.support.cluster import client_holding
from submax.support.cores import slices

MOST_REPEATS = 3  # a task that more chunks read is computed once, and kept


class ChunkGraph:
    """Each chunk is computed on its own, which would repeat what all share, such as the columns' means."""

    def __init__(self, array: Any) -> None:
        self.client = client_holding(array)
        # Optimising would drop what is persisted.
        self._chunks = array.rechunk({1: -1}).to_delayed(optimize_graph=self.client is None).ravel()
        self._graph: dict[Any, Any] | None = None
        self._graph_client: Any = None
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {"_chunks": self._chunks}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, client=None, _graph=None, _graph_client=None, _lock=threading.Lock())

    def use(self, client: Any) -> None:
        """What is shared will be kept on this cluster, or without one, here."""
        if (client := client or self.client) is not self._graph_client:
            self._graph = None
            self._graph_client = client

    def delayed(self, at: int) -> Any:
        from dask.delayed import Delayed

        with self._lock:
            if self._graph is None:
                self._graph = self._with_shared_computed()
        key = self._chunks[at].key
        return Delayed(key, _needed_for(self._graph, key))  # type: ignore[no-untyped-call]

    def computed(self, at: int) -> Any:
        self.use(None)
        return self.delayed(at).compute(scheduler=self.client)

    def _with_shared_computed(self) -> dict[Any, Any]:
        import dask
        from dask.core import literal
        from dask.delayed import Delayed

        graph = dict(self._chunks[0].dask)
        keys = _shared_keys(graph, [chunk.key for chunk in self._chunks])
        shared = [Delayed(key, graph) for key in keys]  # type: ignore[no-untyped-call]
        if self._graph_client is not None:
            return graph | dict(zip(keys, self._graph_client.compute(shared), strict=True))
        values = dask.compute(*shared)  # type: ignore[attr-defined, no-untyped-call]
        return graph | {key: (literal(each),) for key, each in zip(keys, values, strict=True)}  # type: ignore[no-untyped-call]


def _dependencies(graph: dict[Any, Any], key: Any) -> list[Any]:
    """What is persisted is named by the graph, and lies elsewhere."""
    from dask.core import get_dependencies

    return [each for each in get_dependencies(graph, key) if each in graph and each != key]


def _needed_for(graph: dict[Any, Any], key: Any) -> dict[Any, Any]:
    needed = {}
    waiting = [key]
    while waiting:
        if (key := waiting.pop()) not in needed:
            needed[key] = graph[key]
            waiting += _dependencies(graph, key)
    return needed


def _shared_keys(graph: dict[Any, Any], chunks: list[Any]) -> list[Any]:
    """Of the tasks that are worked out from others, and that many chunks' own tasks read."""
    needs = {key: _dependencies(graph, key) for key in graph}
    owners: dict[Any, Any] = {}  # the one chunk that needs a task, or None if several do
    for chunk in chunks:
        waiting = [chunk]
        while waiting:
            key = waiting.pop()
            if key not in owners or owners[key] not in (None, chunk):
                owners[key] = None if key in owners else chunk
                waiting += needs[key]
    readers = defaultdict(set)
    for key, owner in owners.items():
        for needed in needs[key] if owner is not None else ():
            readers[needed].add(owner)
    return [key for key, found in readers.items() if len(found) > MOST_REPEATS and needs[key]]


@dataclass(frozen=True, eq=False, repr=False)
class Chunk(Piece):
    source: Any  # the `ChunkGraph`, or the rows once they are computed
    number: int = 0

    @property
    def is_delayed(self) -> bool:
        return isinstance(self.source, ChunkGraph)

    def delayed(self, client: Any) -> Any:
        self.source.use(client)
        return self.source.delayed(self.number)

    @property
    def client(self) -> Any:
        return self.source.client

    def holding(self, computed: Any) -> Piece:
        return replace(self, source=computed)

    def blocks(self, layout: Layout, rows: int) -> Iterator[RowBlock]:
        matrix = self.source.computed(self.number) if self.is_delayed else self.source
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
    graph = ChunkGraph(array)
    chunks = [
        Chunk(f"Chunk {at} of the Dask array", first, 0, height, graph, at)
        for at, (first, height) in enumerate(zip(accumulate(heights, initial=0), heights, strict=False))
        if height
    ]
    # Nothing is guessed from an array's values, so none need be computed.
    report = Report({"format": "Dask array", "shards": len(heights)})
    return TableShards(Table(np.zeros((len(chunks[:1]), array.shape[1])), Labels.counting(1), report), chunks)
