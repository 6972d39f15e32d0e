"""Graphs from formats in which each edge says whether it is directed."""

import numpy as np

from submax.data.graph import Graph, build_graph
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
    if directed and arcs.any() and not arcs.all():
        back = ~arcs & (tails != heads)
        tails, heads = np.concatenate([tails, heads[back]]), np.concatenate([heads, tails[back]])
        weights = None if weights is None else np.concatenate([weights, weights[back]])
    return build_graph(
        labels, tails, heads, weights, source.report, directed=directed, duplicates=options.duplicates
    )
