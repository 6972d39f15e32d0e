"""Graphs from Python objects: networkx graphs, frames, adjacency matrices and arrays of edges."""

import sys
from dataclasses import replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from submax.data.frames import Frame, is_frame
from submax.data.graph import Graph, build_graph, edge_weight, numbered
from submax.data.labels import Labels
from submax.data.networks.lengths import length_among, lists_arcs
from submax.data.report import Report
from submax.data.roles.edges import note_unused_attributes
from submax.data.rows import is_sparse, real_matrix, rows_from_matrix
from submax.data.table import Table
from submax.errors import InputError, excerpt
from submax.kernels.passes.adjacency import survey
from submax.support.arrays import Floats, Matrix, as_items

if TYPE_CHECKING:
    from submax.data.graph_frames import EdgeSettings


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
        return _from_users_networkx(data, directed)
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        raise InputError("Expected a graph, not a path. Pass submax.read_graph(path).")
    if is_frame(data):
        from submax.data.graph_frames import EdgeSettings

        return from_frame(Frame(data), EdgeSettings(directed, edges_are_arcs))
    return from_array(data, Report({"format": "matrix"}), directed, edges_are_arcs)


def as_network(data: Any) -> Graph:
    """The weights are lengths. One may be 0, and the shortest of parallel arcs counts."""
    if isinstance(data, Graph):
        return data if data.with_lengths is None else data.with_lengths()
    if is_networkx(data):
        report = Report({"format": "networkx"})
        return from_networkx(data, report, weight=length_attribute(data, report), duplicates="min")
    if is_frame(data):
        from submax.data.graph_frames import EdgeSettings

        return from_frame(Frame(data), EdgeSettings(duplicates="min", lengths=True))
    if isinstance(data, str | Table) or hasattr(data, "__fspath__"):
        raise InputError("The metric shortest-path needs a graph. Pass submax.read_graph(path).")
    return from_array(data, Report({"format": "matrix"}), None, duplicates="min", lengths=True)


def length_attribute(graph: Any, report: Report, named: str | None = None) -> str | None:
    """Of the edges of a networkx graph. Each must have it, since no length would do in its place."""
    numeric = numeric_attributes(graph)
    if (name := named or length_among(numeric, report)) is None:
        report.note("the edges have no length, so each counts 1.")
        note_unused_attributes(report, numeric)
        return None
    for tail, head, length in graph.edges(data=name):
        if length is None:
            raise InputError(f"The edge from {excerpt(tail)} to {excerpt(head)} has no {name}. Give it one.")
    report.facts["weight_attribute"] = name
    return name


def from_array(
    data: Any,
    report: Report,
    directed: bool | None,
    edges_are_arcs: bool = False,
    unweighted: bool = False,
    duplicates: str | None = None,
    lengths: bool = False,
) -> Graph:
    """An adjacency matrix, or a row for each edge with its two ends and perhaps its weight."""
    if lengths and is_sparse(data) and data.shape[0] == data.shape[1] and not unweighted:
        # As in scipy.sparse.csgraph, a stored 0 is an arc.
        rows_from_matrix(data, "The adjacency matrix")
        arcs = data.tocoo()
        labels = Labels.counting(data.shape[0])
        return build_graph(
            labels,
            arcs.row,
            arcs.col,
            arcs.data,
            report,
            directed=directed is not False,
            duplicates=duplicates,
        )
    if not is_sparse(data):
        array = real_matrix(data, "The graph")
        if array.shape[0] != array.shape[1] and array.shape[1] in (2, 3):
            report.facts["format"] = "edge array"
            directed = edges_are_arcs if directed is None and not lengths else directed
            return _from_edge_array(array[:, :2] if unweighted else array, report, directed, duplicates)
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


def from_frame(frame: Frame, settings: "EdgeSettings") -> Graph:
    """An adjacency matrix whose columns are named as its rows are, or a row for each edge."""
    from submax.data.graph_frames import adjacency_in, from_edge_frame

    found = adjacency_in(frame) if settings.ends is None and settings.weight is None else None
    if found is None:
        return from_edge_frame(frame, settings)
    matrix, labels = found
    matrix = matrix != 0 if settings.unweighted else matrix
    return replace(from_matrix(matrix, frame.report, settings.directed, settings.duplicates), labels=labels)


def _from_users_networkx(data: Any, directed: bool | None) -> Graph:
    report = Report({"format": "networkx"})
    is_multigraph = data.is_multigraph()
    if not any("weight" in attributes for *_, attributes in data.edges(data=True)):
        note_unused_attributes(report, numeric_attributes(data))
    # A rule that is given spares the notice about flags, which Python has none of.
    graph = from_networkx(data, report, directed=directed, duplicates="max" if is_multigraph else None)
    if is_multigraph and (merged := report.facts["duplicates_merged"]):
        report.note(
            f"{merged:,} parallel edges of the MultiGraph are merged, and the largest weight of each pair "
            "counts. To count them all, pass a Graph whose weights are their sums."
        )
    return graph


def numeric_attributes(graph: Any) -> set[str]:
    """The names under which the edges of a networkx graph hold numbers."""
    return {
        str(name)
        for *_, attributes in graph.edges(data=True)
        for name, value in attributes.items()
        if isinstance(value, Real) and not isinstance(value, bool)
    }


def from_networkx(
    graph: Any,
    report: Report,
    *,
    directed: bool | None = None,
    weight: str | None = "weight",
    duplicates: str | None = None,
) -> Graph:
    edges = (
        list(graph.edges(data=weight, default=1))
        if weight
        else [(tail, head, 1) for tail, head in graph.edges()]
    )
    nodes = list(graph)
    directed = graph.is_directed() and directed is not False
    if all(isinstance(node, Integral) and not isinstance(node, bool) for node in nodes):
        nodes.sort()
    position = {node: at for at, node in enumerate(nodes)}
    tails, heads = (as_items([position[edge[end]] for edge in edges]) for end in (0, 1))
    labels = Labels.distinct(nodes, "The graph")
    weights = np.array([edge_weight(*edge) for edge in edges])
    return build_graph(labels, tails, heads, weights, report, directed=directed, duplicates=duplicates)


def _from_edge_array(array: Matrix, report: Report, directed: bool | None, duplicates: str | None) -> Graph:
    """If `directed` is None, `lists_arcs` decides."""
    ends = array[:, :2]
    if not (np.all(np.abs(ends) < 2**53) and np.array_equal(ends, np.floor(ends))):
        raise InputError("An array of edges must hold whole-number ids in its first two columns.")
    ids, codes = numbered(ends.astype(np.int64).T.ravel())
    weights: Floats | None = None
    if array.shape[1] == 3:
        weights = array[:, 2].astype(float)
        for row in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]:
            edge_weight(int(ends[row, 0]), int(ends[row, 1]), float(weights[row]))
    tails, heads = as_items(codes).reshape(2, -1)
    directed = lists_arcs(tails, heads, (), report) if directed is None else directed
    return build_graph(Labels(ids), tails, heads, weights, report, directed=directed, duplicates=duplicates)
