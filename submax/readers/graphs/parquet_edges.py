"""Graphs in Parquet."""

from submax.data.graph import Graph
from submax.data.graph_frames import Wishes
from submax.data.graph_sources import from_frame
from submax.readers.graphs.edge_list import told_ends, told_weight
from submax.readers.options import ReadOptions
from submax.readers.parquet_frame import parquet_frame
from submax.readers.source import Source


def read_parquet_edges(source: Source, options: ReadOptions, edges_are_arcs: bool) -> Graph:
    frame = parquet_frame(source)
    names = frame.names
    ends, weight = told_ends(source, names, options), told_weight(source, names, options)
    wishes = Wishes(options.directed, edges_are_arcs, ends, weight, options.unweighted, options.duplicates)
    return from_frame(frame, wishes)
