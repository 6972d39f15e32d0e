"""Sensor placement on a road network."""

from collections.abc import Hashable, Iterable
from typing import Any

from submax.data.graph_sources import as_graph
from submax.data.rows import submatrix
from submax.objectives.extras import SCORE_OPTIONS, take_extras
from submax.objectives.instances import WEIGHT_OPTIONS, reweighted
from submax.objectives.shapes import PairwiseObjective
from submax.support.arrays import Items, flags_of


class Traffic(PairwiseObjective):
    """The weight of the arcs with an end in S. An undirected edge is an arc each way.

    Args:
        graph: A networkx graph, an adjacency matrix, an array or DataFrame of edges, or a `Graph`.
        random_weights: (low, high), to replace the weights by uniform random ones.
        instance_seed: Of what is random in the objective, which `seed` never changes.
        given: Ids that you have already. They count in every value, but not towards k.
        scores: What each chosen item adds besides: an array in the items' order, or a dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
    """

    name = "traffic"
    summary = "weight of the arcs with an end in S"
    reads = "arcs"
    options = (*WEIGHT_OPTIONS, *SCORE_OPTIONS)

    def __init__(
        self,
        graph: Any,
        *,
        random_weights: tuple[float, float] | None = None,
        instance_seed: int = 0,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
    ) -> None:
        graph, parameters = reweighted(as_graph(graph, edges_are_arcs=True), random_weights, instance_seed)
        super().__init__(graph.labels, graph.report, **parameters)
        pairs, scale = graph.pair_weights()
        self.define(scale * pairs.row_sums(), pairs, scale)
        self.ceiling = float(self.terms.linear.sum()) / 2
        take_extras(self, given, scores, score_weight)

    def evaluate(self, items: Items) -> float:
        touching = submatrix(self.terms.pairs, items)
        # A pair with both ends in S is met from each of them.
        shares = 1 - flags_of(items, self.n)[touching.columns] / 2
        return self.terms.scale * float((touching.values() * shares).sum())
