"""Pajek networks."""

import re

import numpy as np

from submax.data.graph import Graph
from submax.data.labels import Labels
from submax.readers.declared_sizes import check_declared
from submax.readers.graphs.building import Edges, mixed_graph
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.ids import own_labels
from submax.readers.text.number_rows import NumberRows
from submax.support.arrays import Floats, Items, as_items

SECTION = re.compile(rb"(?:\A|(?<=[\r\n]))[ \t]*\*([A-Za-z]+)([^\r\n]*)")
VERTEX = re.compile(rb'(?:\A|(?<=[\r\n]))[ \t]*(\d{1,18})[ \t]+(?:"([^"\r\n]*)"|(\S+))')
# How a link is drawn, as in `1 2 c Blue`, may follow its ends with no weight between.
UNWEIGHTED_LINK = re.compile(
    rb"(?i)(?<![^\r\n])([ \t]*\d+[ \t]+\d+)(?=[ \t]+(?:[wcpsal]|ap|l[prca]|lphi|fos|font|[hak][12])[ \t]+\S)"
)
LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


def read_pajek(source: Source, options: ReadOptions) -> Graph:
    """The ids are the vertices' labels if each has its own, and their numbers if not."""
    source.text = UNWEIGHTED_LINK.sub(rb"\1 1", source.text)
    sections = list(SECTION.finditer(source.text))
    ends = [*(each.start() for each in sections[1:]), len(source.text)]
    labels, items = None, as_items()
    parts = []
    first_mode = 0
    for section, end in zip(sections, ends, strict=False):
        name = section[1].decode().lower()
        count = re.match(rb"\s*(\d{1,18})(?:\s+(\d{1,18}))?", section[2])
        if name == "vertices" and count and labels is None:
            nodes = check_declared(source, int(count[1]), "nodes", section.start())
            labels, items = _vertices(source, source.text[section.end() : end], nodes)
            first_mode = int(count[2] or 0)
        elif name in LINKS and labels is not None:
            lines = NumberRows(source, section.end(), end)
            nodes = len(labels)
            offset = section.start()
            if name == "matrix" and 0 < first_mode < nodes and len(lines) != nodes:
                # A two-mode matrix has a row for each of the first kind, and a column for each of the second.
                second_mode = nodes - first_mode
                tails, heads, weights = _matrix(lines, first_mode, second_mode, offset, options.unweighted)
                heads = heads + first_mode
                directed = False
            else:
                tails, heads, weights = _links(lines, name, nodes, offset, options.unweighted)
                directed = not name.startswith("edges")
            parts.append((items[tails], items[heads], weights, np.full(len(tails), directed)))
        elif name in ("partition", "vector", "permutation", "cluster", "hierarchy"):
            break
        elif name != "network":
            raise source.error(
                f"*{name} is not expected here. Keep one *Vertices n, and its links.", offset=section.start()
            )
    if labels is None:
        raise source.error(
            "there is no line such as '*Vertices 10'. Add it, or choose another --input-format."
        )
    empty = (as_items(), as_items(), np.zeros(0), np.zeros(0, bool))
    tails, heads, weights, arcs = (np.concatenate(each) for each in zip(empty, *parts, strict=True))
    return mixed_graph(source, options, Edges(labels, tails, heads, weights), arcs)


def _vertices(source: Source, text: bytes, nodes: int) -> tuple[Labels, Items]:
    names = {
        int(number): (quoted or bare).decode().strip()
        for number, quoted, bare in VERTEX.findall(text.replace(b"\xc2\xa0", b" "))
    }
    texts = [names.get(number, "") for number in range(1, nodes + 1)] if len(names) == nodes else None
    if texts is not None and (own := own_labels(texts, source.report)):
        return own
    if names:
        source.report.note("not every vertex has a label of its own, so the ids are their numbers.")
    return Labels.counting(nodes, 1), np.arange(nodes, dtype=np.int32)


def _matrix(
    lines: NumberRows, height: int, width: int, offset: int, unweighted: bool
) -> tuple[Items, Items, Floats]:
    lines.require_width(width, width)
    lines.require_count(height, "rows", offset)
    entries = np.flatnonzero(lines.values != 0)
    weights = (lines.numbers if unweighted else lines.weights)(entries)
    return as_items(entries // width), as_items(entries % width), weights


def _links(
    lines: NumberRows, name: str, nodes: int, offset: int, unweighted: bool
) -> tuple[Items, Items, Floats]:
    if name == "matrix":
        return _matrix(lines, nodes, nodes, offset, unweighted)
    if name.endswith("list"):
        entries = np.setdiff1d(np.arange(len(lines.values)), lines.column(0), assume_unique=True)
        tails = np.repeat(lines.nodes(lines.column(0), nodes), lines.widths - 1)
        return tails, lines.nodes(entries, nodes), np.ones(len(entries))
    lines.require_width(2)
    weights = np.ones(len(lines)) if unweighted else lines.optional_weights(2)
    return lines.nodes(lines.column(0), nodes), lines.nodes(lines.column(1), nodes), weights
