"""One step of influence, as in the FAST paper."""

from typing import Any

import numpy as np

from submax.data.graph_sources import as_graph
from submax.data.rows import submatrix
from submax.families.base import Family
from submax.families.coverage import ChanceCoverage
from submax.objectives.base import ShapedObjective
from submax.support.arrays import Items, SparseRows
from submax.support.validation import number_in


class Influence(ShapedObjective):
    """The expected number of nodes reached, if each member wins each neighbour by chance.

    Args:
        graph: A networkx graph, an adjacency matrix, an array or DataFrame of edges, or a `Graph`.
        probability: That a member wins a neighbour.
        directed: Overrules what the data say. An array of edges is otherwise undirected.
    """

    name = "influence"
    summary = "S, plus the expected number of neighbours that it wins"
    reads = "graph"
    options = ("probability",)

    def __init__(self, graph: Any, *, probability: float = 0.01, directed: bool | None = None) -> None:
        graph = as_graph(graph, directed)
        self.probability = number_in("--probability", probability, 0, 1, "[]")
        super().__init__(graph.labels, graph.report, probability=self.probability)
        self.arcs: SparseRows = graph.rows.unweighted()
        in_degrees = self.arcs.column_sums() if graph.directed else self.arcs.lengths()
        self.missed = (1 - self.probability) ** np.arange(in_degrees.max(initial=0) + 1.0)
        self.query_cost = self.family.gain_cost

    @property
    def family(self) -> Family:
        return ChanceCoverage(self.arcs, self.probability, self.missed)

    def evaluate(self, items: Items) -> float:
        attempts = submatrix(self.arcs, items).column_sums()
        attempts[items] = 0
        return len(items) + float((1 - (1 - self.probability) ** attempts[attempts > 0]).sum())
