"""The papers' random instances, drawn from a seed that is not the algorithm's."""

from typing import Any

import numpy as np

from submax.data.graph import Graph
from submax.errors import UsageError
from submax.support.validation import number_in, whole_number

WEIGHT_OPTIONS = ("random_weights", "instance_seed")
STREAMS = ("weights", "exponents", "cascades", "fresh cascades", "sample", "pilot")


def instance_stream(instance_seed: int, purpose: str) -> "np.random.Generator":
    return np.random.default_rng([whole_number("--instance-seed", instance_seed), STREAMS.index(purpose)])


def reweighted(
    graph: Graph, random_weights: tuple[float, float] | None, instance_seed: int
) -> tuple[Graph, dict[str, Any]]:
    """The graph with uniform random weights if they are asked for, and the parameters that say so."""
    if random_weights is None:
        return graph, {}
    if np.shape(random_weights) != (2,):
        raise UsageError(f"--random-weights takes two numbers, LOW,HIGH, not {random_weights!r}.")
    low = number_in("The low end of --random-weights", random_weights[0], 0, np.inf, "[)")
    high = number_in("The high end of --random-weights", random_weights[1], low, np.inf, "[)")
    weighted = graph.with_random_weights(low, high, instance_stream(instance_seed, "weights"))
    return weighted, {"random_weights": [low, high], "instance_seed": instance_seed}
