"""Graphs in Parquet."""

import io

from submax.data.frames import Frame
from submax.data.graph import Graph
from submax.data.graph_frames import Wishes
from submax.data.graph_sources import from_frame
from submax.readers.graphs.edge_list import told_ends, told_weight
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.support.extras import require
from submax.support.memory import require_room


def read_parquet_edges(source: Source, options: ReadOptions, edges_are_arcs: bool) -> Graph:
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    arrow = require("pyarrow", "parquet", "Reading Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(source.data))
        cells = file.metadata.num_rows * file.metadata.num_columns
        require_room(16 * cells, source.name, "Use a part of it.")
        frame = Frame(file.read(), source.report)
        frame.data.validate(full=True)
        names = frame.names
    except (arrow.ArrowException, OSError, UnicodeError) as error:
        raise source.error(f"this Parquet file is damaged ({error}). Get a fresh copy.") from None
    ends, weight = told_ends(source, names, options), told_weight(source, names, options)
    wishes = Wishes(options.directed, edges_are_arcs, ends, weight, options.unweighted, options.duplicates)
    return from_frame(frame, wishes)
