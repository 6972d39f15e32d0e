"""TNTP road networks: a row for each arc, with its flow or its length."""

import re
from dataclasses import replace

import numpy as np

from submax.data.graph import Graph
from submax.data.labels import Labels
from submax.data.networks.lengths import length_among
from submax.readers.declared_sizes import check_declared
from submax.readers.graphs.building import Edges, graph_of_edges
from submax.readers.options import ReadOptions
from submax.readers.source import NO_ROWS, Source
from submax.readers.text.layout import find_column
from submax.readers.text.number_rows import NumberRows

FIRST_ROW = re.compile(rb"(?:\A|(?<=[\r\n]))[ \t]*\d")


def read_tntp(source: Source, options: ReadOptions) -> Graph:
    source.text = source.text.translate(bytes.maketrans(b";:", b"  "))
    first = FIRST_ROW.search(source.text)
    if first is None:
        raise source.error(NO_ROWS)
    preamble = source.text[: first.start()].decode()
    stripped = [line.strip("~ \t") for line in preamble.splitlines() if "<" not in line]
    heading = next(filter(None, reversed(stripped)), "")
    names = re.split(r"\s*\t\s*" if "\t" in heading else r"\s+", heading)
    lines = NumberRows(source, first.start(), markers=b"~#%<")
    width = int(lines.widths[0])
    names = (names + [""] * width)[:width]
    requested = options.weight_column
    if options.lengths and requested is None and not options.unweighted:
        # The format puts the length fourth.
        requested = length_among(names[2:], source.report) or min(width, 4)
    weight = 2 if requested is None else find_column(source, names, requested, "--weight-column")
    lines.require_width(max(width, 2 if options.unweighted else 3), width)
    if links := re.search(r"<NUMBER OF LINKS>\s*([1-9]\d{0,17})", preamble):
        lines.require_count(int(links[1]), "links", 0)
    declared = re.search(r"<NUMBER OF NODES>\s*([1-9]\d{0,17})", preamble)
    ends = np.concatenate([lines.column(0), lines.column(1)])
    nodes = check_declared(source, int(declared[1]) if declared else lines.numbers(ends).max(), "nodes")
    codes, labels = lines.nodes(ends, nodes), Labels.counting(nodes, 1)
    if not declared:
        ids, positions = np.unique(codes, return_inverse=True)
        codes, labels = positions.astype(np.int32), Labels(ids.astype(np.int64) + 1)
    if requested is None and not options.unweighted and names[2].lower() not in ("volume", "flow"):
        source.report.note(f"column {names[2] or 3} is taken as the weight. Overrule with --weight-column.")
    weights = None if options.unweighted else lines.weights(lines.column(weight))
    used = (0, 1) if options.unweighted else (0, 1, weight)
    source.report.facts.update(rows=len(lines), columns_used=[names[at] or str(at + 1) for at in used])
    tails, heads = codes.reshape(2, -1)
    graph = graph_of_edges(source, options, Edges(labels, tails, heads, weights), options.directed_or(True))
    through = re.search(r"<FIRST THRU NODE>\s*(\d{1,18})", preamble)
    if not (options.lengths and through):
        return graph
    is_zone = np.asarray(labels.ids) < int(through[1])
    source.report.facts["zones"] = int(np.count_nonzero(is_zone))
    return replace(graph, is_zone=is_zone)
