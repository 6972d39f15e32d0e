"""Graphs from Python objects: networkx graphs, adjacency matrices and arrays of edges."""

import sys
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from submax.data.graph import NEGATIVE_WEIGHT, Graph, build_graph
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.names import headed_ends, paired_ends
from submax.data.rows import is_sparse, real_matrix, rows_from_matrix
from submax.errors import InputError, excerpt
from submax.kernels.passes.adjacency import survey
from submax.support.arrays import Floats, Matrix, as_items


def is_networkx(data: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(data, networkx.Graph)


def is_frame(data: Any) -> bool:
    return hasattr(data, "iloc") and data.ndim == 2


def named_ends(frame: Any) -> list[int]:
    """The positions of a DataFrame's source and target columns, or nothing."""
    return paired_ends(list(map(str, frame.columns)))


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
    if is_frame(data):
        return _from_frame(data, Report({"format": "DataFrame"}), directed, edges_are_arcs)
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


def _from_frame(frame: Any, report: Report, directed: bool | None, edges_are_arcs: bool) -> Graph:
    """An adjacency matrix whose columns are named as its rows are, or a row for each edge."""
    columns = list(map(str, frame.columns))
    if len(frame) == len(columns) and sorted(map(str, frame.index)) == sorted(columns):
        labels = Labels.distinct(frame.index, "The index")
        place = {name: at for at, name in enumerate(columns)}
        graph = from_matrix(frame.iloc[:, [place[str(name)] for name in frame.index]], report, directed, None)
        return replace(graph, labels=labels)
    paired = paired_ends(columns)
    ends = paired or headed_ends(columns)
    if not ends and len(columns) not in (2, 3):
        raise InputError(
            "Expected a DataFrame with the columns source and target, or with a column for each row's name."
        )
    weight = next((at for at, name in enumerate(columns) if name.lower() == "weight"), None)
    others = [at for at in range(len(columns)) if at != weight and at not in ends]
    if not ends:
        ends, weight = others[:2], others[2] if others[2:] else weight
        report.note(
            f"the DataFrame's rows are taken as edges, and {excerpt(columns[others[0]])} as their source."
        )
    elif weight is None and not paired and len(others) == 1:
        weight = others[0]
        report.note(f"the DataFrame's column {excerpt(columns[weight])} is taken as the weight.")
    elif weight is None and others:
        report.note("no column of the DataFrame is named weight, so every edge has weight 1.")
    if len(ends) < 2 or frame.iloc[:, ends].isna().any(axis=None):
        raise InputError("An edge of the DataFrame lacks an end. Fill it in, or drop the row.")
    tails, heads = (frame.iloc[:, at].tolist() for at in ends)
    nodes = list(dict.fromkeys(tails + heads))
    amounts = [1] * len(tails) if weight is None else frame.iloc[:, weight].tolist()
    arcs = edges_are_arcs if directed is None else directed
    return _from_edges(nodes, list(zip(tails, heads, amounts, strict=True)), report, arcs, None)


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
    return _from_edges(list(graph), edges, report, graph.is_directed() and directed is not False, duplicates)


def _from_edges(
    nodes: list[Any],
    edges: list[tuple[Any, Any, Any]],
    report: Report,
    directed: bool,
    duplicates: str | None,
) -> Graph:
    if all(isinstance(node, Integral) and not isinstance(node, bool) for node in nodes):
        nodes.sort()
    position = {node: at for at, node in enumerate(nodes)}
    tails, heads = (as_items([position[edge[end]] for edge in edges]) for end in (0, 1))
    labels, weights = Labels.distinct(nodes, "The graph"), np.array([_edge_weight(*edge) for edge in edges])
    return build_graph(labels, tails, heads, weights, report, directed=directed, duplicates=duplicates)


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
    ids, codes = _numbered(ends.astype(np.int64).T.ravel())
    weights: Floats | None = None
    if array.shape[1] == 3:
        weights = array[:, 2].astype(float)
        for row in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]:
            _edge_weight(int(ends[row, 0]), int(ends[row, 1]), float(weights[row]))
    tails, heads = as_items(codes).reshape(2, -1)
    return build_graph(Labels(ids), tails, heads, weights, report, directed=directed, duplicates=duplicates)


def _numbered(ends: Any) -> tuple[Any, Any]:
    """The ascending ids, and each end's place among them. Small ids are spared a sort, which cannot stop."""
    if len(ends) == 0 or ends.min() < 0 or ends.max() > 4 * len(ends):
        return np.unique(ends, return_inverse=True)
    used = np.zeros(ends.max() + 1, bool)
    used[ends] = True
    return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[ends]
