"""Maximum cut."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from submax.data.graph_sources import as_graph
from submax.data.rows import submatrix
from submax.objectives.extras import SCORE_OPTIONS, take_extras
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
        given: Ids that you have already. They count in every value, but not towards k.
        scores: What each chosen item adds besides: an array in the items' order, or a dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
    """

    name = "maxcut"
    summary = "weight of the edges from S to the rest"
    reads = "graph"
    options = (*WEIGHT_OPTIONS, *SCORE_OPTIONS)
    monotone = False

    def __init__(
        self,
        graph: Any,
        *,
        directed: bool | None = None,
        random_weights: tuple[float, float] | None = None,
        instance_seed: int = 0,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
    ) -> None:
        self.graph, parameters = reweighted(as_graph(graph, directed), random_weights, instance_seed)
        super().__init__(self.graph.labels, self.graph.report, **parameters)
        self.define(self.graph.rows.row_sums(), *self.graph.pair_weights())
        self.ceiling = float(self.terms.linear.sum()) / (1 if self.graph.directed else 2)
        take_extras(self, given, scores, score_weight)

    def evaluate(self, items: Items) -> float:
        leaving = submatrix(self.graph.rows, items)
        crosses = ~flags_of(items, self.n).take(leaving.columns)
        return float(np.count_nonzero(crosses) if leaving.weights is None else leaving.weights[crosses].sum())
