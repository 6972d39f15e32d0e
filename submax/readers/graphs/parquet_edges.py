"""Graphs in Parquet."""

from submax.data.graph import Graph
from submax.data.graph_frames import EdgeSettings
from submax.data.graph_sources import from_frame
from submax.readers.graphs.edge_list import requested_ends, requested_weight
from submax.readers.options import ReadOptions
from submax.readers.parquet_frame import parquet_frame
from submax.readers.source import Source


def read_parquet_edges(source: Source, options: ReadOptions, edges_are_arcs: bool) -> Graph:
    frame = parquet_frame(source)
    names = frame.names
    ends = requested_ends(source, names, options)
    weight = requested_weight(source, names, options)
    settings = EdgeSettings(
        options.directed,
        edges_are_arcs,
        ends,
        weight,
        options.unweighted,
        options.duplicates,
        options.lengths,
    )
    return from_frame(frame, settings)
