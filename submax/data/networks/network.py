"""Shortest paths between some nodes of a graph and others."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from submax.data.graph import Graph
from submax.data.rows import transposed
from submax.kernels.passes.paths import Searcher
from submax.support.arrays import Floats, Items, SparseRows, as_items
from submax.support.cores import slices, spread
from submax.support.ticks import counted

T = TypeVar("T")

PARTS = 16
CHUNK_PAIRS = 500_000


class Routes(NamedTuple):
    """From some sources to some targets, both by their positions."""

    sources: Items
    targets: Items
    lengths: Floats


class Network:
    def __init__(self, graph: Graph) -> None:
        self.rows = graph.rows._replace(weights=graph.rows.values())
        self.nodes = graph.nodes
        self.is_directed = graph.directed
        self.is_zone = np.zeros(graph.nodes, bool) if graph.is_zone is None else graph.is_zone

    @cached_property
    def _reversed(self) -> SparseRows:
        return transposed(self.rows) if self.is_directed else self.rows

    def searcher(self, backwards: bool = False) -> Searcher:
        return Searcher(self._reversed if backwards else self.rows, self.is_zone)

    def nearest(self, sources: Items, backwards: bool = False) -> tuple[Floats, Items]:
        """For each node, the distance from the nearest source, or infinity; and that source's position."""
        return self.searcher(backwards).nearest(sources, np.zeros(len(sources)), np.inf)

    def hub(self) -> Items:
        """A node that most routes could go by: the one with most arcs."""
        return as_items([np.argmax(np.where(self.is_zone, -1, self.rows.lengths()))])

    def places_of(self, nodes: Items) -> Items:
        places = np.full(self.nodes, -1, np.int32)
        places[nodes] = np.arange(len(nodes))
        return places

    def routes(
        self, sources: Items, targets: Items, limits: Floats | float, take: Callable[[Iterator[Routes]], T]
    ) -> list[T]:
        """Those below each target's limit, in parts that threads `take` a chunk at a time.

        The searches start from the side that has fewer nodes. Neither side may repeat one.
        """
        backwards = len(targets) < len(sources)
        starts, ends = (targets, sources) if backwards else (sources, targets)
        starts = np.ascontiguousarray(starts)
        places = self.places_of(ends)
        ceilings = None
        own_limits = limits
        if isinstance(limits, np.ndarray) and not backwards:
            # A search matters at a node only while it can still reach some target below its limit.
            ceilings = -self.searcher(True).nearest(targets, -limits, 0)[0]
            own_limits = np.inf
        start_limits = np.ascontiguousarray(np.broadcast_to(own_limits, len(starts)), float)

        def chunks(part: slice) -> Iterator[Routes]:
            searcher = self.searcher(backwards)
            first = part.start
            while first < part.stop:
                rest = slice(first, part.stop)
                found = searcher.within(
                    starts[rest], start_limits[rest], places, len(ends), ceilings, CHUNK_PAIRS
                )
                rows = SparseRows(*found, len(ends))
                sides = as_items(rows.owners() + first), rows.columns
                routes = Routes(*(sides[::-1] if backwards else sides), rows.values())
                if isinstance(limits, np.ndarray) and not backwards:
                    is_near = routes.lengths < limits[routes.targets]
                    routes = Routes(routes.sources[is_near], routes.targets[is_near], routes.lengths[is_near])
                yield routes
                first += rows.height
                advance(rows.height)

        with counted("searching the network", len(starts)) as advance:
            parts = slices(len(starts), max(len(starts) // PARTS + 1, CHUNK_PAIRS // (10 * self.nodes)))
            return spread(lambda part: take(chunks(part)), parts)

    def matrix(self, sources: Items, targets: Items) -> Floats:
        """A row for each target, and a column for each source. Infinity stands for no route."""
        matrix = np.full((len(targets), len(sources)), np.inf)

        def fill(chunks: Iterator[Routes]) -> None:
            for routes in chunks:
                matrix[routes.targets, routes.sources] = routes.lengths

        self.routes(sources, targets, np.inf, fill)
        return matrix
