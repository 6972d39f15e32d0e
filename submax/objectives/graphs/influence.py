"""One step of influence, as in the FAST paper."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from submax.data.graph_sources import as_graph
from submax.data.rows import submatrix
from submax.families.base import Family
from submax.families.coverage import ChanceCoverage
from submax.moved import renamed
from submax.objectives.base import ShapedObjective
from submax.objectives.extras import take_extras
from submax.objectives.graphs.weights import take_weights
from submax.support.arrays import Floats, Items, SparseRows
from submax.support.validation import number_in


class Influence(ShapedObjective):
    """The expected number of nodes reached, if each member wins each neighbour by chance.

    Args:
        graph: A networkx graph, an adjacency matrix, an array or DataFrame of edges, or a `Graph`.
        probability: That a member wins a neighbour.
        directed: Overrules what the data say. An array of edges is otherwise undirected.
        weights: How much each node counts: an array in the nodes' order, or a dict or Series by id.
        given: The ids of items that you have already. They count in the value, but not towards k.
        scores: A number for each item, in the same forms as `weights`. Those of S are added to the value.
        score_weight: What the scores are multiplied by. By default 1.
    """

    name = "influence"
    summary = "S, plus the expected number of neighbours that it wins"
    reads = "graph"
    options = ("probability", "weights", "scores", "score_weight")

    weights: Floats | None = None

    def __init__(
        self,
        graph: Any,
        *,
        probability: float = 0.01,
        directed: bool | None = None,
        weights: Any = None,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
    ) -> None:
        data = graph
        graph = as_graph(data, directed)
        self.probability = number_in("--probability", probability, 0, 1, "[]")
        super().__init__(graph.labels, graph.report.copy(), probability=self.probability)
        self.weights = take_weights(self, weights, graph.labels, data)
        self.arcs: SparseRows = graph.rows.unweighted()
        in_degrees = self.arcs.column_sums() if graph.directed else self.arcs.lengths()
        self.missed = (1 - self.probability) ** np.arange(in_degrees.max(initial=0) + 1.0)
        self.query_cost = self.family.gain_cost
        take_extras(self, given, scores, score_weight)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(renamed(state, worth="weights"))

    @property
    def family(self) -> Family:
        return ChanceCoverage(self.arcs, self.probability, self.missed, self.weights)

    def evaluate(self, items: Items) -> float:
        attempts = submatrix(self.arcs, items).column_sums()
        attempts[items] = 0
        chances = 1 - (1 - self.probability) ** attempts[attempts > 0]
        if self.weights is None:
            return len(items) + float(chances.sum())
        return float(self.weights[items].sum() + (self.weights[attempts > 0] * chances).sum())
