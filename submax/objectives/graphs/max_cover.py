"""Maximum coverage."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from copy import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from submax.constraints.task import Numerics
from submax.data.assignment import Assignment
from submax.data.by_id import Column
from submax.data.frames import Frame, is_frame
from submax.data.graph import Graph
from submax.data.graph_sources import as_graph, is_networkx
from submax.data.labels import Labels
from submax.data.roles.pairs import lists_edges
from submax.data.rows import rows_from_pairs
from submax.data.set_system import OWN_COSTS, SetSystem, as_set_system
from submax.data.table import Table
from submax.errors import UsageError, flag
from submax.moved import renamed
from submax.objectives.base import Objective
from submax.objectives.extras import take_extras
from submax.objectives.graphs.weights import take_element_weights, take_weights
from submax.objectives.protocols import Assigns, Covers, HasBaseline
from submax.objectives.shapes import CoverageObjective
from submax.objectives.sharded.dispatch import Shardable
from submax.objectives.tables.source import OnTables, keeps_settings
from submax.support.arrays import Floats, Items, all_whole, as_items, items_where
from submax.support.memory import allowance
from submax.support.validation import one_of

if TYPE_CHECKING:
    from submax.objectives.graphs.radius import RadiusCover


class MaxCover(Shardable, OnTables, CoverageObjective, Assigns, HasBaseline, Covers):
    """The number of nodes with a neighbour in S, of elements in a chosen set, or of rows near a chosen one.

    Args:
        data: A graph, a matrix whose rows are the sets, a list or dict of sets, or a DataFrame of pairs
            with columns such as item and element. With `radius`, an array, a DataFrame or a `Table`.
        closed: Whether a chosen node covers itself too.
        directed: Says that `data` is a graph, and whether its edges are arcs.
        weights: How much each node, element or row counts: a dict or Series by id, an array, or a
            column by name. Beside pairs it weighs the element, and beside edges the second end. An
            array follows the nodes or rows, or the elements' numbers.
        radius: An item covers the rows of the table that are this far from it, or nearer.
        metric: For `radius`: "euclidean" (the default), "manhattan", "correlation", "tanimoto", "haversine"
            in km, or "cosine" for 1 − max(0, cos); "shortest-path" if `data` is a graph; or "distance" if
            `data` is that matrix, whose columns are then the items.
        candidates: A table with the same features, whose rows are the items instead.
        given_rows: Another such table, of sites that you have already. What they cover counts in the value.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Give each column of `data` mean 0 and variance 1, and scale the other tables alike.
        given: The ids of items that you have already. They count in the value, but not towards k.
        scores: A number for each item, in the same forms as `weights`. Those of S are added to the value.
        score_weight: What the scores are multiplied by. By default 1.
        memory: For the pairs within `radius`, in bytes or as "2G"; by default what is free. For `Shards`,
            about the most that a process holds; by default 1 GB.
    """

    name = "max-cover"
    summary = "nodes with a neighbour in S, elements in a chosen set, or rows within a radius"
    reads = "graph or sets"
    takes_networks = True
    options = (
        *("closed", "weights", "scores", "score_weight", "memory"),
        *("radius", "metric", "candidates", "given_rows", "missing", "standardize"),
    )

    _cover: "RadiusCover | None" = None
    _covered_already = 0.0
    _own_costs: Floats | None = None

    @keeps_settings
    def __init__(
        self,
        data: Any,
        *,
        closed: bool = False,
        directed: bool | None = None,
        weights: Any = None,
        radius: float | None = None,
        metric: str | None = None,
        candidates: Any = None,
        given_rows: Any = None,
        missing: str | None = None,
        standardize: bool = False,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
        memory: float | str | None = None,
    ) -> None:
        memory = None if memory is None else allowance(memory)
        for_tables = {"candidates": candidates, "given_rows": given_rows, "missing": missing}
        if radius is None:
            for name, value in {"metric": metric, "standardize": standardize or None, **for_tables}.items():
                if value is not None:
                    raise UsageError(f"{flag(name)} is for max-cover on a table. Pass --radius too.")
            self._of_sets(data, closed, directed, weights)
            take_extras(self, given, scores, score_weight)
            return
        if closed or directed is not None or isinstance(data, SetSystem):
            raise UsageError(
                "--radius is for a table, and --closed and --directed for graphs. Pass one kind."
            )
        given = list(given) if isinstance(given, Iterator) else given
        from submax.data.preparation.prepare import prepare
        from submax.data.table_sources import EUCLIDEAN, metric_for
        from submax.objectives.graphs.radius import RADIUS_METRICS, RadiusCover
        from submax.similarity.metrics import checked_radius

        metric = metric_for(data, EUCLIDEAN if metric is None else metric)
        one_of("metric for --radius", metric, RADIUS_METRICS)
        radius = checked_radius(metric, radius)
        tables = prepare(
            data,
            metric,
            standardize=standardize,
            weights=weights,
            scores=scores,
            serves_rows=True,
            given=given,
            needs_routes=False,
            **for_tables,
        )
        self.take_tables(tables, metric=metric, missing=missing, standardize=standardize)
        self._of_table(RadiusCover(tables, radius, metric, memory))
        take_extras(self, given, tables.columns.get("scores"), score_weight)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(renamed(state, _catchments="_cover"))
        # An earlier release left out what was covered already.
        self._set_ceiling()

    def _set_ceiling(self) -> None:
        weights = self.element_weights
        self.ceiling = self._covered_already + float(self.sets.width if weights is None else weights.sum())

    def _of_sets(self, data: Any, closed: bool, directed: bool | None, weights: Any) -> None:
        if isinstance(data, Table):
            raise UsageError("max-cover on a table needs to know how far an item reaches. Pass --radius.")
        is_graph = isinstance(data, Graph) or is_networkx(data) or directed is not None
        is_graph = is_graph or (is_frame(data) and lists_edges(Frame(data)))
        system = as_graph(data, directed) if is_graph else as_set_system(data)
        super().__init__(system.labels, system.report.copy(), closed=closed)
        sets = system.rows
        if closed:
            if not is_graph and (sets.height != sets.width or system.report.facts["format"] != "matrix"):
                raise UsageError("--closed applies to graphs, and this input is a list of sets.")
            nodes = np.arange(self.n, dtype=np.int32)
            tails, heads = np.concatenate([sets.owners(), nodes]), np.concatenate([sets.columns, nodes])
            sets = rows_from_pairs(tails, heads, None, (self.n, self.n)).rows
        if isinstance(system, SetSystem):
            self._own_costs = system.costs
            self.define(sets, take_element_weights(self, weights, system, data))
        else:
            self.define(sets, take_weights(self, weights, system.labels, data))

    def _of_table(self, cover: "RadiusCover") -> None:
        """Rows that weigh nothing, or are covered already, are no elements."""
        weights = np.ones(len(cover.row_labels)) if cover.weights is None else cover.weights
        is_covered = cover.covered_already()
        self.define(*cover.sets_of(items_where((weights > 0) & ~is_covered)))
        self.numerics = Numerics(integral=all_whole(cover.weights))
        self._cover = cover
        self._covered_already = float(weights[is_covered].sum())
        self._set_ceiling()
        self.parameters["radius"] = cover.radius
        self.report.facts.update(points=len(weights), pairs=len(self.sets.columns))

    def take_columns(self, names: Mapping[str, str]) -> tuple[Objective, dict[str, Any]]:
        if self._own_costs is not None and names.get("costs") == OWN_COSTS:
            return self, {"costs": Column(OWN_COSTS, self.labels, self._own_costs)}
        return super().take_columns(names)

    @property
    def offset(self) -> float:
        return self._covered_already

    def net_value(self, items: Items) -> float:
        return super().evaluate(items)

    def evaluate(self, items: Items) -> float:
        return self.offset + self.net_value(items)

    def without_baseline(self) -> Objective | None:
        if self._cover is None or not self._covered_already:
            return None
        twin = copy(self)
        twin.define(*self._cover.sets_of(as_items(np.arange(len(self._cover.row_labels)))))
        twin._covered_already = 0.0
        return twin

    def uncovered(self, items: Items) -> tuple[float, float]:
        return self.ceiling - self.evaluate(items), self.ceiling

    def assign(self, ids: Iterable[Hashable]) -> Assignment:
        """For each row, the nearest chosen or given item within the radius; or None, infinitely far.

        Args:
            ids: Of the chosen items.
        """
        return self._on_table().assign(self.given, self.labels.find(ids))

    def served_labels(self) -> Labels:
        """The ids of the rows."""
        return self._on_table().row_labels

    def _on_table(self) -> "RadiusCover":
        if self._cover is None:
            raise UsageError("--assignments needs max-cover on a table. Pass --radius, or leave it out.")
        return self._cover

    def row_weights(self) -> Floats | None:
        weights = self._cover.weights if self._cover else None
        return None if weights is None else np.asarray(weights, float)

    def places(self) -> tuple[Floats, Floats] | None:
        return self._cover.places() if self._cover else None
