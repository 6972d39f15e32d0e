"""From the edges that a reader found to a graph, under the user's options."""

from typing import NamedTuple

from submax.data.graph import Graph, build_graph, mixed_edges
from submax.data.labels import Labels
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.support.arrays import Flags, Floats, Items


class Edges(NamedTuple):
    labels: Labels
    tails: Items
    heads: Items
    weights: Floats | None = None


def graph_of_edges(source: Source, options: ReadOptions, edges: Edges, directed: bool) -> Graph:
    return build_graph(*edges, source.report, directed=directed, duplicates=options.duplicates)


def mixed_graph(source: Source, options: ReadOptions, edges: Edges, arcs: Flags) -> Graph:
    """For formats in which each edge says whether it is an arc."""
    if len(edges.labels) == 0:
        raise source.error("the graph has no nodes. Check the step that wrote it.")
    if options.unweighted:
        edges = edges._replace(weights=None)
    directed = options.directed_or(bool(arcs.any()))
    if directed:
        edges = Edges(edges.labels, *mixed_edges(edges.tails, edges.heads, edges.weights, arcs))
    return graph_of_edges(source, options, edges, directed)
