"""Revenue maximisation in the concave graph model of Hartline, Mirrokni and Sundararajan."""

from typing import Any, Literal

import numpy as np

from submax.data.graph_sources import as_graph
from submax.objectives.instances import WEIGHT_OPTIONS, instance_stream, reweighted
from submax.objectives.shapes import ConcaveObjective
from submax.support.validation import number_in


class RevMax(ConcaveObjective):
    """The sum over nodes outside S of (the weight that reaches them from S) ** alpha.

    `alpha="random"` gives each node its own exponent, uniform on (0, 1).
    """

    name = "revmax"
    summary = "sum over nodes outside S of (weight from S)^alpha"
    reads = "graph"
    options = ("alpha", *WEIGHT_OPTIONS)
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


class RevMaxMonotone(RevMax):
    """The sum over all nodes of (the weight that reaches them from S) ** alpha."""

    name = "revmax-monotone"
    summary = "sum over all nodes of (weight from S)^alpha"
    monotone = True
    default_alpha = 0.9
