"""Graphs from Python objects: networkx graphs, adjacency matrices and arrays of edges."""

import sys
from numbers import Integral
from typing import Any

import numpy as np

from submax.arrays import Floats, Matrix, as_items
from submax.data.graph import NEGATIVE_WEIGHT, Graph, build_graph
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.rows import is_sparse, real_matrix, rows_from_matrix
from submax.errors import InputError, excerpt
from submax.kernels.adjacency import survey


def is_networkx(data: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(data, networkx.Graph)


def as_graph(data: Any, directed: bool | None = None, edges_are_arcs: bool = False) -> Graph:
    """`directed` overrules what the data says. An array of edges says nothing: see `edges_are_arcs`."""
    if isinstance(data, Graph):
        if directed is False and data.directed:
            rows = data.rows
            report = data.report.copy()
            return build_graph(data.labels, rows.owners(), rows.columns, rows.weights, report, directed=False)
        return data
    if is_networkx(data):
        return from_networkx(data, Report({"format": "networkx"}), directed=directed)
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        raise InputError("Expected a graph, not a path. Pass submax.read_graph(path).")
    return from_array(data, Report({"format": "matrix"}), directed, edges_are_arcs)


def from_array(
    data: Any,
    report: Report,
    directed: bool | None,
    edges_are_arcs: bool = False,
    unweighted: bool = False,
    duplicates: str | None = None,
) -> Graph:
    """An adjacency matrix, or a row for each edge with its two ends and perhaps its weight."""
    if not is_sparse(data):
        array = real_matrix(data, "The graph")
        if array.shape[0] != array.shape[1] and array.shape[1] in (2, 3):
            report.facts["format"] = "edge array"
            arcs = edges_are_arcs if directed is None else directed
            return _from_edge_array(array[:, :2] if unweighted else array, report, arcs, duplicates)
    return from_matrix(data != 0 if unweighted else data, report, directed, duplicates)


def from_matrix(matrix: Any, report: Report, directed: bool | None, duplicates: str | None) -> Graph:
    """Entry (i, j) is the weight of the arc from i to j. A symmetric matrix is undirected."""
    rows = rows_from_matrix(matrix, "The adjacency matrix")
    if rows.height != rows.width:
        raise InputError(f"An adjacency matrix must be square, and this is {rows.height} × {rows.width}.")
    labels = Labels.counting(rows.height)
    symmetric, diagonal = survey(rows.starts, rows.columns, rows.weights)
    arcs = symmetric or directed is not False
    if arcs and not diagonal:
        return Graph(labels, rows, not symmetric, report)
    tails = rows.owners()
    return build_graph(
        labels, tails, rows.columns, rows.weights, report, directed=arcs, duplicates=duplicates
    )


def from_networkx(
    graph: Any,
    report: Report,
    *,
    directed: bool | None = None,
    weight: str | None = "weight",
    duplicates: str | None = None,
) -> Graph:
    nodes = list(graph)
    if all(isinstance(node, Integral) and not isinstance(node, bool) for node in nodes):
        nodes.sort()
    labels = Labels.distinct(nodes, "The graph")
    position = {node: at for at, node in enumerate(nodes)}
    edges = list(graph.edges(data=weight or "", default=1))
    tails = as_items([position[edge[0]] for edge in edges])
    heads = as_items([position[edge[1]] for edge in edges])
    weights = np.array([_edge_weight(*edge) for edge in edges]) if weight else None
    arcs = graph.is_directed() and directed is not False
    return build_graph(labels, tails, heads, weights, report, directed=arcs, duplicates=duplicates)


def _edge_weight(tail: object, head: object, weight: Any) -> float:
    try:
        number = float(weight)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if not 0 <= number < np.inf:
        reason = NEGATIVE_WEIGHT if number < 0 else "A weight must be a finite number."
        edge = f"from {excerpt(tail)} to {excerpt(head)}"
        raise InputError(f"The edge {edge} has the weight {excerpt(weight)}. {reason} Correct or drop it.")
    return number


def _from_edge_array(array: Matrix, report: Report, directed: bool, duplicates: str | None) -> Graph:
    ends = array[:, :2]
    if not (np.all(np.abs(ends) < 2**53) and np.array_equal(ends, np.floor(ends))):
        raise InputError("An array of edges must hold whole-number ids in its first two columns.")
    ids, codes = np.unique(ends.astype(np.int64).T.ravel(), return_inverse=True)
    weights: Floats | None = None
    if array.shape[1] == 3:
        weights = array[:, 2].astype(float)
        for row in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]:
            _edge_weight(int(ends[row, 0]), int(ends[row, 1]), float(weights[row]))
    tails, heads = as_items(codes).reshape(2, -1)
    return build_graph(Labels(ids), tails, heads, weights, report, directed=directed, duplicates=duplicates)
