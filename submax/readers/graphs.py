"""Reading a graph file."""

from typing import Any

from submax.data.graph import Graph
from submax.readers.edge_list import read_edge_list
from submax.readers.layout import find_layout
from submax.readers.options import ReadOptions
from submax.readers.source import FilePath, Source


def read_graph(path: FilePath, **options: Any) -> Graph:
    """Read a graph from a file, or from standard input for "-". The options are the reading flags."""
    return load_graph(path, ReadOptions(**options))


def load_graph(path: FilePath, options: ReadOptions, edges_are_arcs: bool = False) -> Graph:
    source = Source(path, options.encoding)
    source.report.facts["format"] = "edgelist"
    return read_edge_list(find_layout(source, options), options, edges_are_arcs)
