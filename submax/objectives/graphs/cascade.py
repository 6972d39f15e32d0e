"""Influence under independent cascade."""

import math
from collections.abc import Hashable, Iterable
from copy import copy
from typing import Any

import numpy as np

from submax.bounds.confidence import highest_mean
from submax.constraints.allowed import Allowed
from submax.data.graph_sources import as_graph
from submax.data.rows import transposed
from submax.kernels.passes.reachable import reverse_reachable
from submax.objectives.base import StandIn
from submax.objectives.graphs.weights import take_weights
from submax.objectives.instances import instance_stream
from submax.objectives.shapes import CoverageObjective
from submax.support.arrays import Floats, SparseRows, as_items
from submax.support.cores import slices, spread
from submax.support.memory import require_room
from submax.support.ticks import counted
from submax.support.validation import number_in, whole_number

PILOT = 200
FEWEST_DEFAULT_SETS, DEFAULT_ENTRIES = 100_000, 1e7


class Cascade(CoverageObjective):
    """The expected number of nodes reached, if each newly reached node wins each neighbour by chance.

    The spread is estimated from reverse-reachable sets (Borgs et al. 2014). Algorithms see one sample, and
    values come from another, so they are not flattered.

    Args:
        graph: A networkx graph, an adjacency matrix, an array or DataFrame of edges, or a `Graph`.
        probability: That a node wins a neighbour. By default 1/in-degree.
        simulations: How many sets each sample has. By default it goes by the graph.
        directed: Overrules what the data say. An array of edges is otherwise undirected.
        instance_seed: Of what is random in the objective, which `seed` never changes.
        weights: How much each node counts: an array in the nodes' order, or a dict or Series by id.
        given: The ids of items that you have already. They count in the value, but not towards k.
        scores: A number for each item, in the same forms as `weights`. Those of S are added to the value.
        score_weight: What the scores are multiplied by. By default 1.
    """

    name = "cascade"
    summary = "expected spread under independent cascade"
    reads = "graph"
    options = ("probability", "simulations", "instance_seed", "weights", "scores", "score_weight")

    weights: Floats | None = None

    def __init__(
        self,
        graph: Any,
        *,
        probability: float | None = None,
        simulations: int | None = None,
        directed: bool | None = None,
        instance_seed: int = 0,
        weights: Any = None,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
    ) -> None:
        graph = as_graph(graph, directed)
        self._incoming = transposed(graph.rows.unweighted()) if graph.directed else graph.rows
        self._chance = -1 if probability is None else number_in("--probability", probability, 0, 1, "[]")
        self._seed = instance_seed
        super().__init__(
            graph.labels, graph.report.copy(), probability=probability, instance_seed=instance_seed
        )
        self.weights = take_weights(self, weights, graph.labels)
        mean_size = len(self._draw("pilot", PILOT).columns) / PILOT
        if simulations is None:
            simulations = max(
                PILOT, int(min(max(FEWEST_DEFAULT_SETS, 10 * self.n), DEFAULT_ENTRIES / mean_size))
            )
        self.simulations = self.parameters["simulations"] = whole_number("--simulations", simulations, 2)
        require_room(self.simulations * (24 * mean_size + 48), "This sample", "Lower --simulations.")
        self._sample("fresh cascades")
        self.take_extras(given, scores, score_weight)

    @property
    def _total(self) -> float:
        return self.n if self.weights is None else float(self.weights.sum())

    def _draw(self, purpose: str, count: int) -> SparseRows:
        """A row for each node, with the sets that hold it."""
        random = instance_stream(self._seed, purpose)
        if self.weights is None:
            roots = as_items(random.integers(self.n, size=count))
        else:
            roots = as_items(random.choice(self.n, count, p=self.weights / self._total))
        parts = slices(count, max(count // 16, 10_000))
        seeds = random.integers(2**63, size=len(parts)).tolist()
        with counted("sampling cascades", count) as advance:
            drawn = spread(
                lambda at: reverse_reachable(
                    self._incoming, self._chance, roots[parts[at]], seeds[at], advance
                ),
                range(len(parts)),
            )
        starts = np.cumsum(np.concatenate([[0], *(np.diff(each) for each, _ in drawn)]))
        return transposed(SparseRows(starts, np.concatenate([nodes for _, nodes in drawn]), None, self.n))

    def _sample(self, purpose: str) -> None:
        self.define(
            self._draw(purpose, self.simulations), np.full(self.simulations, self._total / self.simulations)
        )
        self.integral, self._purpose = False, purpose

    def standard_error(self, value: float) -> float | None:
        if self._purpose == "cascades":
            return None
        # A sample that is all hits or all misses is no proof of certainty. Agresti and Coull add two of each.
        least = 2 / (self.simulations + 4)
        share = min(max(value / self._total, least), 1 - least)
        return self._total * math.sqrt(share * (1 - share) / (self.simulations - 1))

    def highest_value(self, estimate: float) -> float:
        """The 99.9% upper limit on the spread of a set that was fixed before the sample was drawn.

        Args:
            estimate: The set's value in the sample, or more.
        """
        return self._total * highest_mean(estimate / self._total, self.simulations)

    def stand_in(self, allowed: Allowed, patience: float | None = None) -> StandIn | None:
        if self._purpose == "cascades":
            return None
        twin = copy(self)
        twin._sample("cascades")
        return StandIn(twin, as_items(np.arange(self.n)))
