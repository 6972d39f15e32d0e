"""DIMACS graphs: `p edge n m`, then `e u v [weight]` for an edge or `a u v weight` for an arc."""

import re

import numpy as np

from submax.data.graph import Graph
from submax.data.labels import Labels
from submax.readers.declared_sizes import check_declared
from submax.readers.graphs.building import Edges, graph_of_edges
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.number_rows import NumberRows

PROBLEM = re.compile(rb"(?:\A|[\r\n])[ \t]*(p)[ \t]+([a-z]+)[ \t]+(\d{1,18})[ \t]+(\d{1,18})[^\r\n]*")


def read_dimacs(source: Source, options: ReadOptions) -> Graph:
    problem = PROBLEM.search(source.text)
    if problem is None:
        raise source.error(
            "there is no line such as 'p edge 10 25'. Add it, or choose another --input-format."
        )
    offset = problem.start(1)
    declared = int(problem[4])
    nodes = check_declared(source, int(problem[3]), "nodes", offset)
    if problem[2] in (b"cnf", b"wcnf", b"min") or nodes == 0:
        raise source.error("this problem is not a graph with one weight an edge. Convert it.", offset=offset)
    # Lines about nodes, such as their weights, say nothing of the edges.
    lines = NumberRows(source, problem.end(), markers=b"cnvdx#%")
    letters = np.frombuffer(source.text, np.uint8)[lines.offsets]
    lettered = len(lines) > 0 and np.isnan(lines.values[0])
    if lettered and (odd := ~np.isin(letters, list(b"ea \t"))).any():
        raise lines.error(int(np.argmax(odd)), "a line must start with e, a or c. Correct it.")
    lines.require_width(2 + lettered, 3 + lettered)
    # Files differ on whether an edge that is listed both ways counts twice.
    if declared not in (2 * len(lines), len(lines) / 2):
        lines.require_count(declared, "edges", offset)
    tails, heads = (lines.nodes(lines.column(at + lettered), nodes) for at in (0, 1))
    weights = None if options.unweighted else lines.optional_weights(2 + lettered)
    arcs = bool((letters == ord("a")).any()) or problem[2] in (b"sp", b"max")
    edges = Edges(Labels.counting(nodes, 1), tails, heads, weights)
    return graph_of_edges(source, options, edges, options.directed_or(arcs))
