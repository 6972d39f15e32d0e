"""A graph without self-loops or repeated edges."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.pair_column import ColumnReader
from submax.data.rows import rows_from_pairs
from submax.errors import InputError, excerpt
from submax.kernels.passes.adjacency import RULES, survey
from submax.support.arrays import Flags, Floats, Items, SparseRows
from submax.support.validation import check_scale, one_of

NEGATIVE_WEIGHT = "With a negative weight the objective is not submodular."


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A graph without self-loops or repeated edges, as `read_graph` gives it.

    Attributes:
        labels: The nodes' ids.
        rows: Each node's outgoing arcs, with their weights. An undirected edge is an arc each way.
        directed: Whether the edges are arcs.
        report: How the input was understood: its `facts`, and `notices` of what was guessed or changed.
        read_column: Reads a further column of the file, if there is one, for `weights`.
        is_zone: The nodes that no route may pass through, if there are any.
        with_lengths: Reads the file again with lengths as its weights, unless it was read so.
        nodes: The number of nodes.
        edges: The number of edges, or of arcs.
    """

    labels: Labels
    rows: SparseRows
    directed: bool
    report: Report
    read_column: ColumnReader | None = None
    is_zone: Flags | None = None
    with_lengths: "Callable[[], Graph] | None" = None

    def __post_init__(self) -> None:
        weights = self.rows.weights
        if weights is not None and len(weights):
            check_scale(float(weights.max()), len(weights), "weights")
        self.report.facts.update(
            nodes=self.nodes, edges=self.edges, directed=self.directed, weighted=weights is not None
        )

    @property
    def nodes(self) -> int:
        return len(self.labels)

    @property
    def edges(self) -> int:
        return len(self.rows.columns) // (1 if self.directed else 2)

    def __repr__(self) -> str:
        return f"<Graph of {self.nodes:,} nodes and {self.edges:,} {'arcs' if self.directed else 'edges'}>"

    def pair_weights(self) -> tuple[SparseRows, float]:
        """Symmetric rows, and a factor that turns their entries into the weight of both arcs of a pair."""
        if not self.directed:
            return self.rows, 2.0
        rows = self.rows
        shape = (self.nodes, self.nodes)
        both = rows_from_pairs(rows.owners(), rows.columns, rows.values(), shape, mirror=True, repeats="sum")
        return both.rows, 1.0

    def with_random_weights(self, low: float, high: float, random: "np.random.Generator") -> "Graph":
        tails, heads = self.rows.owners().astype(np.int64), self.rows.columns.astype(np.int64)
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        # Drawn in the order of the nodes, so that the order of a file's lines has no say.
        edges, edge_of = np.unique(tails * self.nodes + heads, return_inverse=True)
        weights = random.uniform(low, high, len(edges))[edge_of]
        return replace(self, rows=self.rows._replace(weights=weights), report=self.report.copy())


def edge_weight(tail: object, head: object, weight: Any) -> float:
    try:
        number = float(weight)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if not 0 <= number < np.inf:
        reason = NEGATIVE_WEIGHT if number < 0 else "A weight must be a finite number."
        edge = f"from {excerpt(tail)} to {excerpt(head)}"
        raise InputError(f"The edge {edge} has the weight {excerpt(weight)}. {reason} Correct or drop it.")
    return number


def numbered(ends: Any) -> tuple[Any, Any]:
    """The ascending ids, and each end's place among them. Small ids are spared a sort, which cannot stop."""
    if len(ends) == 0 or ends.min() < 0 or ends.max() > 4 * len(ends):
        return np.unique(ends, return_inverse=True)
    used = np.zeros(ends.max() + 1, bool)
    used[ends] = True
    return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[ends]


def mixed_edges(
    tails: Items, heads: Items, weights: Floats | None, arcs: Flags
) -> tuple[Items, Items, Floats | None]:
    """Beside any arc, an undirected edge becomes an arc each way."""
    if arcs.all() or not arcs.any():
        return tails, heads, weights
    back = ~arcs & (tails != heads)
    weights = None if weights is None else np.concatenate([weights, weights[back]])
    return np.concatenate([tails, heads[back]]), np.concatenate([heads, tails[back]]), weights


def build_graph(
    labels: Labels,
    tails: Items,
    heads: Items,
    weights: Floats | None,
    report: Report,
    *,
    directed: bool,
    duplicates: str | None = None,
) -> Graph:
    """Drop self-loops and merge repeats. Arcs that all have an equal reverse are an undirected graph."""
    rule = one_of("rule for duplicates", duplicates or "max", RULES)
    if weights is None and rule == "sum":
        weights = np.ones(len(tails))
    shape = (len(labels), len(labels))
    grouped = rows_from_pairs(
        tails, heads, weights, shape, mirror=not directed, keep_loops=False, repeats=rule
    )
    rows = grouped.rows
    if grouped.conflicts and duplicates is None:
        report.note(
            f"{grouped.conflicts:,} repeated pairs differ in weight, and the largest counts. "
            f"{'Choose' if directed else 'If edges are one-way, pass --directed. Else choose'} "
            "with --duplicates max|min|sum|first|last."
        )
    if rows.weights is not None and np.all(rows.weights == 1):
        rows = rows.unweighted()
    report.facts.update(self_loops_dropped=grouped.loops, duplicates_merged=grouped.repeats)
    return Graph(labels, rows, directed and not survey(rows.starts, rows.columns, rows.weights)[0], report)
