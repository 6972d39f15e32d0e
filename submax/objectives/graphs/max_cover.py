"""Maximum coverage."""

from typing import Any

import numpy as np

from submax.data.frames import Frame, is_frame
from submax.data.graph import Graph
from submax.data.graph_sources import as_graph, is_networkx
from submax.data.roles.pairs import lists_edges
from submax.data.rows import rows_from_pairs
from submax.data.set_system import as_set_system
from submax.errors import UsageError
from submax.objectives.shapes import CoverageObjective


class MaxCover(CoverageObjective):
    """The number of nodes with a neighbour in S, or of elements in a chosen set.

    Args:
        data: A graph, a matrix whose rows are the sets, a list or dict of sets, or a DataFrame of pairs
            with columns such as item and element.
        closed: Whether a chosen node covers itself too.
        directed: Says that `data` is a graph, and whether its edges are arcs.
    """

    name = "max-cover"
    summary = "nodes with a neighbour in S, or elements in a chosen set"
    reads = "graph or sets"
    options = ("closed",)

    def __init__(self, data: Any, *, closed: bool = False, directed: bool | None = None) -> None:
        is_graph = isinstance(data, Graph) or is_networkx(data) or directed is not None
        is_graph = is_graph or (is_frame(data) and lists_edges(Frame(data)))
        system = as_graph(data, directed) if is_graph else as_set_system(data)
        super().__init__(system.labels, system.report, closed=closed)
        sets = system.rows
        if closed:
            if not is_graph and (sets.height != sets.width or system.report.facts["format"] != "matrix"):
                raise UsageError("--closed applies to graphs, and this input is a list of sets.")
            nodes = np.arange(self.n, dtype=np.int32)
            tails, heads = np.concatenate([sets.owners(), nodes]), np.concatenate([sets.columns, nodes])
            sets = rows_from_pairs(tails, heads, None, (self.n, self.n)).rows
        self.define(sets)
