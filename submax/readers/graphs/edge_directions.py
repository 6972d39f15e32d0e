"""Graphs from formats in which each edge says whether it is directed."""

from submax.data.graph import Graph, build_graph, mixed_edges
from submax.data.labels import Labels
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.support.arrays import Flags, Floats, Items


def mixed_graph(
    source: Source,
    options: ReadOptions,
    labels: Labels,
    tails: Items,
    heads: Items,
    weights: Floats | None,
    arcs: Flags,
) -> Graph:
    """Beside any arc, an undirected edge becomes an arc each way."""
    if len(labels) == 0:
        raise source.error("the graph has no nodes. Check the step that wrote it.")
    weights = None if options.unweighted else weights
    directed = bool(arcs.any()) if options.directed is None else options.directed
    if directed:
        tails, heads, weights = mixed_edges(tails, heads, weights, arcs)
    return build_graph(
        labels, tails, heads, weights, source.report, directed=directed, duplicates=options.duplicates
    )
