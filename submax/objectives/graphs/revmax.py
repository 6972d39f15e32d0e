"""Revenue maximisation in the concave graph model of Hartline, Mirrokni and Sundararajan."""

from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np

from submax.data.graph_sources import as_graph
from submax.objectives.extras import SCORE_OPTIONS, take_extras
from submax.objectives.instances import WEIGHT_OPTIONS, instance_stream, reweighted
from submax.objectives.shapes import ConcaveObjective
from submax.support.validation import number_in


class RevMax(ConcaveObjective):
    """The sum over nodes outside S of (the weight that reaches them from S) ** alpha.

    Args:
        graph: A networkx graph, an adjacency matrix, an array or DataFrame of edges, or a `Graph`.
        alpha: The exponent, above 0 and at most 1; 0.5 by default. "random" gives each node its own, uniform
            on (0, 1).
        directed: Overrules what the data say. An array of edges is otherwise undirected.
        random_weights: (low, high), to replace the weights by uniform random ones.
        instance_seed: Of what is random in the objective, which `seed` never changes.
        given: Ids that you have already. They count in every value, but not towards k.
        scores: What each chosen item adds besides: an array in the items' order, or a dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
    """

    name = "revmax"
    summary = "sum over nodes outside S of (weight from S)^alpha"
    reads = "graph"
    options = ("alpha", *WEIGHT_OPTIONS, *SCORE_OPTIONS)
    monotone = False
    default_alpha = 0.5

    def __init__(
        self,
        graph: Any,
        *,
        alpha: float | Literal["random"] | None = None,
        directed: bool | None = None,
        random_weights: tuple[float, float] | None = None,
        instance_seed: int = 0,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
    ) -> None:
        graph, parameters = reweighted(as_graph(graph, directed), random_weights, instance_seed)
        if alpha == "random":
            exponents = 1 - instance_stream(instance_seed, "exponents").random(graph.nodes)
            parameters["instance_seed"] = instance_seed
        else:
            alpha = number_in("--alpha", self.default_alpha if alpha is None else alpha, 0, 1, "(]")
            exponents = np.full(graph.nodes, alpha)
        super().__init__(graph.labels, graph.report, alpha=alpha, **parameters)
        self.define(graph.rows, exponents, outside_only=not self.monotone)
        take_extras(self, given, scores, score_weight)


class RevMaxMonotone(RevMax):
    """The sum over all nodes of (the weight that reaches them from S) ** alpha.

    Args:
        graph: A networkx graph, an adjacency matrix, an array or DataFrame of edges, or a `Graph`.
        alpha: The exponent, above 0 and at most 1; 0.9 by default. "random" gives each node its own, uniform
            on (0, 1).
        directed: Overrules what the data say. An array of edges is otherwise undirected.
        random_weights: (low, high), to replace the weights by uniform random ones.
        instance_seed: Of what is random in the objective, which `seed` never changes.
        given: Ids that you have already. They count in every value, but not towards k.
        scores: What each chosen item adds besides: an array in the items' order, or a dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
    """

    name = "revmax-monotone"
    summary = "sum over all nodes of (weight from S)^alpha"
    monotone = True
    default_alpha = 0.9
