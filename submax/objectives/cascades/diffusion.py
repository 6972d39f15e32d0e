"""How influence spreads, and samples of who would have reached a random node."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from submax.data.graph import Graph
from submax.data.rows import stacked, transposed
from submax.errors import InputError, UsageError, excerpt
from submax.kernels.passes.reachable import Sampler
from submax.objectives.cascades.tuning import TUNING
from submax.objectives.instances import instance_stream
from submax.support.arrays import Floats, Items, Offsets, SparseRows, as_items, flags_of
from submax.support.cores import slices, spread
from submax.support.ticks import counted

MODELS = ("ic", "lt")
ROUNDED_SUM = 1.001  # files give a few digits of 1/in-degree


class Sample(NamedTuple):
    """Reverse-reachable sets (Borgs et al. 2014). Most have one node, and are kept apart."""

    sets: SparseRows
    lone: Items
    visits: int  # of nodes, which is what drawing them took

    @property
    def size(self) -> int:
        return self.sets.height + len(self.lone)

    @classmethod
    def joined(cls, parts: Sequence["Sample"]) -> "Sample":
        if len(parts) == 1:
            return parts[0]
        lone = np.concatenate([part.lone for part in parts])
        return cls(stacked([part.sets for part in parts]), lone, sum(part.visits for part in parts))

    def counts(self, items: Items) -> Offsets:
        """For each item, the sets that hold it and none of those before it."""
        ranks = np.full(self.sets.width, len(items), np.int32)
        ranks[items] = np.arange(len(items))
        is_hit = (ranks < len(items)).take(self.sets.columns)
        firsts = np.full(self.sets.height, len(items), np.int32)
        owners = self.sets.starts.searchsorted(np.flatnonzero(is_hit), "right") - 1
        np.minimum.at(firsts, owners, ranks.take(self.sets.columns[is_hit]))
        return np.bincount(np.concatenate([firsts, ranks.take(self.lone)]), minlength=len(items) + 1)[:-1]

    def by_node(self) -> SparseRows:
        """A row for each node, with all the sets that hold it."""
        lone = SparseRows(np.arange(len(self.lone) + 1), self.lone, None, self.sets.width)
        return transposed(stacked([self.sets, lone]))


class Diffusion(NamedTuple):
    """`Sampler` explains the parts."""

    incoming: SparseRows
    chances: Floats
    one_arc: bool
    shares: Floats | None
    seed: int

    @classmethod
    def of(
        cls, incoming: SparseRows, probability: float | None, model: str, weights: Floats | None, seed: int
    ) -> "Diffusion":
        degrees = incoming.lengths()
        chances = 1 / np.maximum(degrees, 1) if probability is None else np.full(len(degrees), probability)
        if incoming.weights is not None:
            chances[degrees > 0] = np.maximum.reduceat(incoming.weights, incoming.starts[:-1][degrees > 0])
        shares = None if weights is None else np.cumsum(weights)
        return cls(incoming, chances, model == "lt", None if shares is None else shares / shares[-1], seed)

    def draw(
        self,
        purpose: str,
        first: int,
        count: int,
        stops: Items,
        mean_visits: float,
        is_stratified: bool = False,
    ) -> Sample:
        """Stratified roots are spread evenly over the nodes, which spares the sample their noise."""
        seed = int(instance_stream(self.seed, purpose).integers(2**63))
        n = self.incoming.height
        flags = flags_of(stops, n).view(np.uint8)

        def sampled(part: slice) -> Sample:
            sampler = Sampler(self.incoming, self.chances, self.one_arc, self.shares, flags)
            starts, nodes, lone, visits = sampler.draw(
                seed, first + part.start, part.stop - part.start, first, count * is_stratified, advance
            )
            return Sample(SparseRows(starts, nodes, None, n), lone, visits)

        with counted("sampling cascades", count) as advance:
            step = max(count // 16, int(max(TUNING.visits_a_task, n / 4) / mean_visits)) + 1
            return Sample.joined(spread(sampled, slices(count, min(step, TUNING.most_sets_at_once))))


def incoming_arcs(graph: Graph, probability: float | None, has_probabilities: bool, model: str) -> SparseRows:
    """With their probabilities, if those are the weights."""
    if has_probabilities and probability is not None:
        raise UsageError(
            "--probability and --edge-probabilities both give the probabilities. Pass one of them."
        )
    rows = _checked_probabilities(graph) if has_probabilities else graph.rows.unweighted()
    incoming = transposed(rows) if graph.directed else rows
    if model == "lt" and (has_probabilities or probability):
        totals = incoming.row_sums() * (probability or 1)
        if over := int(np.count_nonzero(totals > ROUNDED_SUM)):
            (worst,) = graph.labels.take(as_items([totals.argmax()]))
            others = f" {over - 1:,} more nodes are over that." * (over > 1)
            arcs = " If the lines are arcs, pass --directed." * (has_probabilities and not graph.directed)
            raise _error(
                graph,
                f"the arcs into {excerpt(worst)} weigh {totals.max():g} in all, and --model lt allows 1."
                f"{others} Divide each weight by its target's total, or give none, for equal shares.{arcs}",
            )
    return incoming


def _checked_probabilities(graph: Graph) -> SparseRows:
    rows = graph.rows
    if rows.weights is None:
        if len(rows.columns) == 0:
            return rows
        raise _error(
            graph,
            "--edge-probabilities needs weights, and there are none, or all are 1. Name their column with "
            "--weight-column, or pass --probability.",
        )
    for entry in np.flatnonzero(rows.weights > 1)[:1].tolist():
        tail, head = graph.labels.take(as_items([rows.owners()[entry], rows.columns[entry]]))
        raise _error(
            graph,
            f"the edge from {excerpt(tail)} to {excerpt(head)} has the weight {rows.weights[entry]:g}, "
            "which is no probability. Scale the weights to at most 1, or leave out --edge-probabilities.",
        )
    return rows


def _error(graph: Graph, message: str) -> InputError:
    return InputError(f"{graph.report.facts.get('file', 'The graph')}: {message}")
