"""Reading a graph file: telling its format, and handing it to that format's reader."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from submax.data.graph import Graph
from submax.data.graph_sources import from_array
from submax.errors import InputError
from submax.readers.binary import binary_format, read_matrix
from submax.readers.graph_openings import NAMED_BY_SUFFIX, OPENINGS, after_comments
from submax.readers.graphs.edge_list import read_edge_list
from submax.readers.options import ReadOptions
from submax.readers.pair_column import read_pair_column
from submax.readers.source import SAMPLE_BYTES, FilePath, Source
from submax.readers.text.dialect import Dialect
from submax.readers.text.layout import find_layout
from submax.support.registry import Registry

READERS: Registry[Callable[[Source, ReadOptions], Graph]] = Registry(
    "graph format",
    "submax.readers",
    {
        "mtx": "graphs.matrix_market:read_matrix_market",
        "gset": "graphs.gset_metis:read_gset",
        "metis": "graphs.gset_metis:read_metis",
        "dimacs": "graphs.dimacs:read_dimacs",
        "pajek": "graphs.pajek:read_pajek",
        "tntp": "graphs.tntp:read_tntp",
        "gml": "graphs.gml:read_gml",
        "graphml": "graphs.xml_graphs:read_xml_graph",
        "gexf": "graphs.xml_graphs:read_xml_graph",
        "adjlist": "graphs.neighbour_lists:read_adjacency_list",
        "sif": "graphs.neighbour_lists:read_sif",
        "lgl": "graphs.neighbour_lists:read_lgl",
    },
)
FORMATS = ("edgelist", "adjacency", *READERS, "npy", "npz", "parquet")
WITHOUT_DIRECTION = ("gset", "adjlist", "sif")
MAY_LOOK_PLAIN = (*NAMED_BY_SUFFIX, "tgf", "hgr")
ATTRIBUTE_DICT = rb"[\s,;]\{('.*)?\}[ \t]*(\r|\n|\Z)"  # networkx ends each edge's line with one

FIRST_WORDS = (b"c", b"p", b"version", b"graph", b"from", b"tail")  # of the openings that begin with a letter


def read_graph(path: FilePath, **options: Any) -> Graph:
    """Read a graph from a file.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        **options: Those below. What is left out is detected, and a guess gets a notice in the `report`.
        input_format: "edgelist", "adjacency", "mtx", "gset", "metis", "dimacs", "pajek", "tntp", "gml",
            "graphml", "gexf", "adjlist", "sif", "lgl", "npy", "npz" or "parquet".
        columns: The two ends of an edge list, by name or by position from 1, as in "3,5" or ["from", "to"].
        directed: Whether edges are arcs, whatever the file says. If neither says, they are not.
        unweighted: Give every edge weight 1.
        weight_column: The column of the weights, by name or by position from 1, or the attribute's name.
        duplicates: The weight of a repeated pair: "max" (the default), "min", "sum", "first" or "last".
        lengths: The weights are lengths, so the least of a repeated pair counts. An objective with the metric
            "shortest-path" sees to this itself, by reading the file again.
        encoding: Of text, such as "utf-8", "utf-16" or "cp1252".
        sheet: The name of a sheet of an Excel workbook. By default the first.
        delimiter: The character between cells, or "tab" or "space".
        header: Whether the first row holds names.
        decimal_comma: Read 1,250 as one and a quarter.
        thousands: The mark between groups of digits, where the file leaves it open.
    """
    return load_graph(path, ReadOptions.of(options))


def load_graph(path: FilePath, options: ReadOptions, edges_are_arcs: bool = False) -> Graph:
    if options.lengths:
        options = options.but(duplicates=options.duplicates or "min")
    source = options.open(path)
    graph = graph_in(source, options, options.format_among(FORMATS) or marked_format(source), edges_are_arcs)
    with_lengths = None if options.lengths else partial(_read_again, os.path.abspath(path), options)
    return replace(graph, read_column=partial(read_pair_column, path, options), with_lengths=with_lengths)


def _read_again(path: str, options: ReadOptions) -> Graph:
    if not os.path.isfile(path):
        raise InputError(
            "The graph's file cannot be read again for its lengths. Pass lengths=True to read_graph."
        )
    return load_graph(path, options.but(lengths=True))


def marked_format(source: Source) -> str | None:
    """The format that the file's first words, or failing those its name, give away."""
    if kind := binary_format(source):
        return kind
    if source.suffix not in MAY_LOOK_PLAIN and _is_plain(source):
        return None
    from submax.readers.graphs import neighbour_lists, unsupported

    unsupported.refuse_binary(source)
    opening = source.opening
    if re.match(rb"(?i)\s*%+\s*MatrixMarket", opening):
        return "mtx"
    opening = after_comments(opening)
    if kind := unsupported.format_opened(opening, OPENINGS, FIRST_WORDS):
        return kind
    unsupported.refuse_marked(source, opening)
    if source.suffix in NAMED_BY_SUFFIX:
        return source.suffix
    listed = neighbour_lists.listed_format(source)
    has_dicts = b"{" in opening and re.search(ATTRIBUTE_DICT, opening[:2000])
    return "edgelist" if has_dicts and not listed else listed


def _is_plain(source: Source) -> bool:
    """Whether the file opens with rows of numbers, below any header or comments. Most large ones do."""
    opening = source.data[:SAMPLE_BYTES]
    comments = re.match(rb"(?:[#%][^\r\n]*\s+)*+(?:\w+(?:,\w+)+\s)?", opening)
    top, rows = (opening[: comments.end()], opening[comments.end() :]) if comments else (b"", opening)
    is_marked = b"matrixmarket" in top.lower() or b"# GMT" in top
    return not is_marked and not rows.translate(None, b"0123456789 \t\r\n,;.+-eE")


def counted_format(source: Source) -> str | None:
    """Gset and METIS files are all numbers, and begin with a line of counts."""
    rows = Dialect().sample(source.text, 0)
    first = rows[0].cells if rows else []
    if not 2 <= len(first) <= 4 or not all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in first):
        return None
    nodes, edges = map(int, first[:2])
    is_even = all(len(row.cells) == len(first) for row in rows)
    if is_even and (not any(count <= len(source.text) <= 40 * count + 9999 for count in (nodes, edges))):
        return None
    from submax.readers.graphs.gset_metis import recognise

    return recognise(source, rows, is_even)


def graph_in(
    source: Source,
    options: ReadOptions,
    kind: str | None,
    edges_are_arcs: bool = False,
    width_remedy: str = "",
) -> Graph:
    layout_options = (options.header, options.delimiter, options.weight_column, options.columns)
    if kind is None and not _is_plain(source):
        from submax.readers.graphs.unsupported import refuse_unmarked

        refuse_unmarked(source)
    if kind is None and all(each is None for each in layout_options):
        kind = counted_format(source)
    if options.columns is not None and kind not in (None, "edgelist", "parquet"):
        raise source.error(f"{kind} has no columns to choose the ends from. Leave out --columns.")
    if kind in ("npy", "npz"):
        return graph_of_array(source, read_matrix(source), options, edges_are_arcs)
    source.report.facts["format"] = kind or "edgelist"
    if kind == "parquet":
        from submax.readers.graphs.parquet_edges import read_parquet_edges

        return read_parquet_edges(source, options, edges_are_arcs)
    if kind and kind in READERS:
        if options.weight_column is not None and kind not in ("gml", "graphml", "gexf", "tntp"):
            raise source.error(f"a {kind} file has no columns to choose from. Leave out --weight-column.")
        if edges_are_arcs and kind in WITHOUT_DIRECTION:
            options = options.but(directed=True)
        return READERS[kind](source, options)
    return _delimited_graph(source, options, kind, edges_are_arcs, width_remedy)


def _delimited_graph(
    source: Source, options: ReadOptions, kind: str | None, edges_are_arcs: bool, width_remedy: str
) -> Graph:
    opening = source.text[:2000]
    has_dicts = b"{" in opening and re.search(ATTRIBUTE_DICT, opening)
    if has_dicts or (b"(" in opening and not _is_plain(source)):
        from submax.readers.graphs.python_literals import keep_weights, quote_tuples

        options = keep_weights(source, options) if has_dicts else options
        quote_tuples(source)
    layout = find_layout(source, options, edges=True)
    is_even = all(len(row.cells) == layout.width for row in layout.rows)
    if kind is None and (not is_even or "title_rows_dropped" in source.report.facts):
        from submax.readers.graphs.neighbour_lists import refuse_unmarked_lists

        refuse_unmarked_lists(source, layout.dialect)
    if kind == "adjacency" or (kind is None and layout.width > 2 and options.columns is None):
        from submax.readers.graphs.adjacency import is_adjacency, read_adjacency

        if kind == "adjacency" or is_adjacency(layout):
            return read_adjacency(layout, options)
    return read_edge_list(layout, options, edges_are_arcs, width_remedy)


def graph_of_array(source: Source, matrix: Any, options: ReadOptions, edges_are_arcs: bool = False) -> Graph:
    with source.naming_errors():
        return from_array(
            matrix,
            source.report,
            options.directed,
            edges_are_arcs,
            options.unweighted,
            options.duplicates,
            options.lengths,
        )
