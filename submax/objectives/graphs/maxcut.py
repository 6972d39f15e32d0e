"""Maximum cut."""

from typing import Any

import numpy as np

from submax.data.graph_sources import as_graph
from submax.data.rows import submatrix
from submax.objectives.instances import WEIGHT_OPTIONS, reweighted
from submax.objectives.shapes import PairwiseObjective
from submax.support.arrays import Items, flags_of


class MaxCut(PairwiseObjective):
    """The weight of the edges from S to the rest.

    Args:
        graph: A networkx graph, an adjacency matrix, an array or DataFrame of edges, or a `Graph`.
        directed: Overrules what the data say. An array of edges is otherwise undirected.
        random_weights: (low, high), to replace the weights by uniform random ones.
        instance_seed: Of what is random in the objective, which `seed` never changes.
    """

    name = "maxcut"
    summary = "weight of the edges from S to the rest"
    reads = "graph"
    options = WEIGHT_OPTIONS
    monotone = False

    def __init__(
        self,
        graph: Any,
        *,
        directed: bool | None = None,
        random_weights: tuple[float, float] | None = None,
        instance_seed: int = 0,
    ) -> None:
        self.graph, parameters = reweighted(as_graph(graph, directed), random_weights, instance_seed)
        super().__init__(self.graph.labels, self.graph.report, **parameters)
        self.define(self.graph.rows.row_sums(), *self.graph.pair_weights())
        self.ceiling = float(self.terms.linear.sum()) / (1 if self.graph.directed else 2)

    def evaluate(self, items: Items) -> float:
        leaving = submatrix(self.graph.rows, items)
        crosses = ~flags_of(items, self.n).take(leaving.columns)
        return float(np.count_nonzero(crosses) if leaving.weights is None else leaving.weights[crosses].sum())
