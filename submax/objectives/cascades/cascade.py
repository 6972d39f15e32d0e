"""Influence under independent cascade, or linear thresholds."""

import math
from collections.abc import Hashable, Iterable
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from submax.bounds.confidence import highest_mean
from submax.constraints.allowed import Allowed
from submax.data.graph_sources import as_graph
from submax.families.base import Family
from submax.objectives.base import ShapedObjective
from submax.objectives.cascades.diffusion import MODELS, Diffusion, incoming_arcs
from submax.objectives.cascades.growth import Growth, StoppingRule
from submax.objectives.cascades.sampled import SampledSpread
from submax.objectives.cascades.tuning import TUNING
from submax.objectives.cascades.valuing import Valuer
from submax.objectives.extras import take_extras
from submax.objectives.graphs.weights import take_weights
from submax.objectives.protocols import Estimated, HasSurrogate, Surrogate
from submax.support.arrays import Floats, Items, as_items
from submax.support.memory import require_room
from submax.support.validation import number_in, one_of, whole_number


class Cascade(ShapedObjective, Estimated, HasSurrogate):
    """The expected number of nodes reached, if each newly reached node wins each neighbour by chance.

    The spread is estimated from reverse-reachable sets. Algorithms see one sample, which grows until it is
    accurate enough. Values come from another, so they have no selection bias.

    Args:
        graph: A networkx graph, an adjacency matrix, an array or DataFrame of edges, or a `Graph`.
        probability: That a node wins a neighbour. By default 1/in-degree.
        edge_probabilities: Whether the edges' weights are those probabilities.
        model: "ic" for independent cascade. "lt" for linear thresholds, where the probabilities are the
            arcs' weights, and those into one node add up to 1 at most.
        accuracy: The share of the certified ratio that sampling may cost. By default 0.025, as far as a few
            seconds allow.
        simulations: A fixed number of sets for each sample. With `accuracy`, the most that algorithms see.
        directed: Overrules what the data say. An array of edges is otherwise undirected.
        instance_seed: Of what is random in the objective, which `seed` never changes.
        weights: How much each node counts: an array in the nodes' order, or a dict or Series by id.
        given: The ids of items that you have already. They count in the value, but not towards k.
        scores: A number for each item, in the same forms as `weights`. Those of S are added to the value.
        score_weight: What the scores are multiplied by. By default 1.
    """

    name = "cascade"
    summary = "expected spread under independent cascade or linear thresholds"
    reads = "graph"
    options = (
        *("probability", "edge_probabilities", "model", "accuracy", "simulations", "instance_seed"),
        *("weights", "scores", "score_weight"),
    )

    weights: Floats | None = None

    def __init__(
        self,
        graph: Any,
        *,
        probability: float | None = None,
        edge_probabilities: bool = False,
        model: str = "ic",
        accuracy: float | None = None,
        simulations: int | None = None,
        directed: bool | None = None,
        instance_seed: int = 0,
        weights: Any = None,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
    ) -> None:
        data = graph
        graph = as_graph(data, directed)
        model = one_of("model", model, MODELS)
        chance = None if probability is None else number_in("--probability", probability, 0, 1, "[]")
        super().__init__(
            graph.labels, graph.report.copy(), probability=probability, instance_seed=instance_seed
        )
        if edge_probabilities:
            self.parameters["edge_probabilities"] = True
        if model != "ic":
            self.parameters["model"] = model
        if graph.rows.weights is not None and not edge_probabilities:
            self.report.note(
                "the weights are ignored by cascade. If they are chances, pass --edge-probabilities."
            )
        self.weights = take_weights(self, weights, graph.labels, data)
        incoming = incoming_arcs(graph, chance, bool(edge_probabilities), model)
        self._start(Diffusion.of(incoming, chance, model, self.weights, instance_seed), accuracy, simulations)
        take_extras(self, given, scores, score_weight)

    def _start(self, diffusion: Diffusion, accuracy: float | None, simulations: int | None) -> None:
        self._diffusion = diffusion
        self.ceiling = self.n if self.weights is None else float(self.weights.sum())
        self._asked = None if accuracy is None else number_in("--accuracy", accuracy, 0.001, 1, "[)")
        self._is_fixed = simulations is not None and accuracy is None
        self._most_sets = math.inf if simulations is None else whole_number("--simulations", simulations, 2)
        self._pilot = diffusion.draw("pilot", 0, TUNING.pilot_sets, as_items(), 1000)
        self._mean_size = self._pilot.visits / TUNING.pilot_sets
        visits = TUNING.asked_value_visits if self._asked else TUNING.value_visits
        self._valuer = Valuer(diffusion, self._mean_size, self._accuracy / TUNING.errors_in_accuracy, visits)
        by_graph = min(max(TUNING.fewest_fixed_sets, 10 * self.n), TUNING.value_visits / self._mean_size)
        self.simulations = self.parameters["simulations"] = int(
            simulations or max(TUNING.pilot_sets, by_graph)
        )
        if self._is_fixed:
            require_room(
                self.simulations * (24 * self._mean_size + 48), "This sample", "Lower --simulations."
            )
            # Drawn now, under the status line and the time limit of building.
            vars(self)["_fresh"] = self._whole_sample("fresh cascades")
        else:
            self.parameters["accuracy"] = self._accuracy

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "_incoming" in state:  # Earlier releases pickled a sample of a fixed size.
            chance = None if state["_chance"] < 0 else state["_chance"]
            diffusion = Diffusion.of(
                state["_incoming"].unweighted(), chance, "ic", self.weights, state["_seed"]
            )
            del vars(self)["_incoming"]
            self._start(diffusion, None, self.simulations)

    @property
    def _accuracy(self) -> float:
        return self._asked or TUNING.accuracy

    def for_sums(self) -> Self:
        """All values come from one sample, which a kernel can hold."""
        twin = copy(self)
        twin._is_fixed = True
        return self if self._is_fixed else twin

    def _whole_sample(self, purpose: str) -> SampledSpread:
        sample = self._diffusion.draw(purpose, 0, self.simulations, as_items(), self._mean_size)
        return SampledSpread(self, sample, self.ceiling)

    @cached_property
    def _fresh(self) -> SampledSpread:
        return self._whole_sample("fresh cascades")

    @property
    def family(self) -> Family:
        return self._fresh.family

    @property
    def entries(self) -> float:
        return self.n + self.simulations * self._mean_size

    def evaluate(self, items: Items) -> float:
        if self._is_fixed:
            return self._fresh.evaluate(items)
        hits, size = self._valuer.tally(items)
        return self.ceiling * hits / size

    def gains_in_order(self, items: Items) -> Floats:
        if self._is_fixed:
            return self._fresh.gains_in_order(items)
        return self.ceiling * self._valuer.shares_in_order(items)

    def standard_error(self, value: float) -> float | None:
        tallies = [] if self._is_fixed else list(self._valuer.tallies.values())
        sizes = [size for hits, size in tallies if self.ceiling * hits / size == value]
        return self._error(value, min(sizes, default=self.simulations))

    def error_of(self, items: Items, value: float) -> float | None:
        return self._error(value, self.simulations if self._is_fixed else self._valuer.tally(items).size)

    def _error(self, value: float, size: int) -> float:
        # A sample that is all hits or all misses is no proof of certainty. Agresti and Coull add two of each.
        least = 2 / (size + 4)
        share = min(max(value / self.ceiling, least), 1 - least)
        return self.ceiling * math.sqrt(share * (1 - share) / (size - 1))

    def highest_value(self, estimate: float) -> float:
        """The 99.9% upper limit on the spread of a set that was fixed before the sample was drawn.

        Args:
            estimate: The set's value in a sample of `simulations` sets, or more.
        """
        return self.ceiling * highest_mean(estimate / self.ceiling, self.simulations)

    def surrogate(self, allowed: Allowed, auto_seconds: float | None = None) -> Surrogate | None:
        everyone = as_items(np.arange(self.n))
        if self._is_fixed:
            return Surrogate(self._whole_sample("cascades"), everyone)

        seconds = math.inf if auto_seconds is None else auto_seconds / 2
        accuracy = self._asked or (TUNING.timed_accuracy if seconds < math.inf else TUNING.accuracy)
        visits = math.inf if self._asked or seconds < math.inf else TUNING.growth_visits
        rule = StoppingRule(accuracy, visits, self._most_sets, seconds)
        growth = Growth(self, self._diffusion, allowed, rule)
        found = growth.grown(self._pilot, with_sentinels=auto_seconds is not None)
        found.has_default_accuracy = self._asked is None
        notice = f"The sample stopped growing at an accuracy of about {growth.accuracy:.2g}. " + (
            "Allow it more time, memory or --simulations." if self._asked else "Pass --accuracy to go on."
        )
        return Surrogate(found, everyone, notices=(notice,) * (growth.accuracy > 1.2 * self._accuracy))
