"""Gset and METIS: files of numbers that begin with their counts of nodes and edges."""

import numpy as np

from submax.data.graph import Graph
from submax.data.labels import Labels
from submax.readers.declared_sizes import check_declared
from submax.readers.graphs.building import Edges, graph_of_edges
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.dialect import Row, usual_width
from submax.readers.text.number_rows import NumberRows
from submax.support.arrays import Offsets, as_items


def recognise(source: Source, rows: list[Row], is_even: bool) -> str | None:
    """`rows` are the file's first. If they are evenly long, the first may be an edge like the others."""
    first = [int(cell) for cell in rows[0].cells]
    nodes, edges = first[:2]
    named_metis = source.inner_name.endswith(".graph")
    if is_even and not all(
        cell.isdecimal() and int(cell[:19]) <= nodes for row in rows[1:] for cell in row.cells[:2]
    ):
        return None
    has_weighted_edges = len(rows) > 2 and all(len(row.cells) == 3 for row in rows[1:])
    if len(first) == 2 and has_weighted_edges and not _fits_metis(source):
        return "gset"
    if is_even and source.text.count(b"\n") > 3 * max(first[:3]) + 200:
        return None
    if (named_metis or not is_even) and _fits_metis(source):
        return "metis"
    if len(rows) == 1 or not (is_even or usual_width(rows[1:]) <= 3):
        return "metis" if named_metis else None
    lines = NumberRows(source)
    matrix_market = len(first) == 3 and nodes == edges and first[2] == len(lines) - 1
    if matrix_market and (not is_even or source.inner_name.endswith(".mtx") or nodes > 1):
        line = source.line_at(rows[0].offset)
        source.report.note(f"line {line} is taken as the sizes. If it is an edge, pass --no-header.")
        return "mtx"
    if len(first) != 2 or edges != len(lines) - 1:
        return "metis" if named_metis and not is_even else None
    if not is_even:
        return "gset" if np.all(lines.widths[1:] == 3) else None
    if not lines.values[2:].max() <= nodes:
        return None
    # As an edge, the line would bring in a node that is on no other.
    counts = edges > nodes or nodes not in lines.values[2:]
    reading = "the counts of nodes and edges" if counts else "an edge"
    remedy = "--no-header" if counts else "--input-format gset"
    line = source.line_at(rows[0].offset)
    source.report.note(f"line {line}, '{nodes} {edges}', is taken as {reading}. If not, pass {remedy}.")
    return "gset" if counts else None


def _counts(source: Source, lines: NumberRows, most: int) -> tuple[list[int], int]:
    """The numbers of the first line, which is then dropped, and its offset."""
    while len(lines) and lines.widths[0] == 0:
        lines.drop_first()
    first = lines.values[: lines.starts[1]] if len(lines) else np.zeros(0)
    offset = int(lines.offsets[0]) if len(lines) else 0
    are_whole = np.all((first >= 0) & (first < 2**53) & (first == np.floor(first)))
    if not (2 <= len(first) <= most and are_whole and first[0]):
        raise source.error("the first line must count the nodes and the edges. Add it.", offset=offset)
    check_declared(source, first[0], "nodes", offset)
    lines.drop_first()
    return first.astype(np.int64).tolist(), offset


def read_gset(source: Source, options: ReadOptions) -> Graph:
    """`n m`, then an edge a line, perhaps with a weight. Nodes count from 1, or from 0 if one is 0."""
    lines = NumberRows(source)
    (nodes, edges), offset = _counts(source, lines, 2)
    weighted = len(lines) > 0 and lines.widths[0] > 2
    lines.require_width(2 + weighted, 2 + weighted)
    if len(lines) != edges:
        raise source.error(
            f"this row has 2 fields, so it is taken as the counts, but {len(lines):,} edges follow, not "
            f"{edges:,}. Get a whole copy. If the row is an edge, give it a weight, or pass --no-header "
            "--unweighted.",
            offset=offset,
        )
    first = int(not any((lines.values[lines.column(at)] == 0).any() for at in (0, 1)))
    tails, heads = (lines.nodes(lines.column(at), nodes, first) for at in (0, 1))
    weights = lines.weights(lines.column(2)) if weighted and not options.unweighted else None
    labels = Labels.counting(nodes, first)
    return graph_of_edges(source, options, Edges(labels, tails, heads, weights), options.directed_or(False))


def _metis_shape(counts: list[int]) -> tuple[int, int]:
    """How many numbers precede a node's neighbours, and how many each neighbour has."""
    flags = f"{counts[2] if counts[2:] else 0:03}"[-3:]
    sized, node_weights, edge_weights = (digit == "1" for digit in flags)
    return sized + node_weights * (counts[3] if counts[3:] else 1), 1 + edge_weights


def _fits_metis(source: Source) -> bool:
    lines = NumberRows(source, markers=b"%#")
    counts = np.nan_to_num(lines.values[: lines.starts[1]]).astype(np.int64).tolist()
    leading, step = _metis_shape(counts)
    declared = leading * counts[0] + 2 * counts[1] * step
    if len(lines) - 1 > counts[0] or len(lines.values) - len(counts) != declared:
        return False
    return not counts[2:] or set(str(counts[2])) <= {"0", "1"}


def read_metis(source: Source, options: ReadOptions) -> Graph:
    """`n m [format [weights a node]]`, then each node's neighbours on a line. Node weights are ignored."""
    lines = NumberRows(source, blanks=True)
    counts, offset = _counts(source, lines, 4)
    (nodes, edges) = counts[:2]
    (leading, step) = _metis_shape(counts)
    widths = np.trim_zeros(lines.widths, "b")
    if len(widths) > nodes:
        raise lines.error(
            nodes, f"there are more lines than the {nodes:,} nodes declared. Remove any blank ones."
        )
    if (uneven := (widths < leading) | ((widths - leading) % step > 0)).any():
        raise lines.error(int(np.argmax(uneven)), "a weight is missing from the row. Correct it.")
    degrees = (widths - leading) // step
    if degrees.sum() != 2 * edges:
        message = f"{edges:,} edges are declared, and the rows list {degrees.sum() / 2:,g}."
        raise source.error(f"{message} Get a whole copy, or correct the number.", offset=offset)
    tails = as_items(np.repeat(np.arange(len(widths)), degrees))
    firsts = lines.starts[: len(widths)] + leading - step * (np.cumsum(degrees) - degrees)
    entries: Offsets = firsts[tails] + step * np.arange(len(tails))
    weights = lines.weights(entries + 1) if step == 2 and not options.unweighted else None
    heads = lines.nodes(entries, nodes)
    arcs = Edges(Labels.counting(nodes, 1), tails, heads, weights)
    graph = graph_of_edges(source, options, arcs, directed=True)
    if graph.directed:
        raise source.error(
            "a METIS file lists each edge at both its ends, and this does not. Check for lost or added lines."
        )
    return graph
