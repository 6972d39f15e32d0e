"""The rows of a table, and the sites that may cover them within a radius."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from submax.data.assignment import Assignment
from submax.data.networks.nodes import nodes_of
from submax.data.preparation.prepare import SHORTEST_PATH, Prepared
from submax.data.rows import is_sparse
from submax.data.table import Table
from submax.errors import InputError
from submax.moved import forwarding
from submax.objectives.graphs.along import AlongNetwork
from submax.objectives.graphs.within import Cosine, Distances, Euclidean, Haversine, Tabled
from submax.similarity.metrics import given_matrix
from submax.support.arrays import Flags, Floats, Items, SparseRows, as_items
from submax.support.memory import require_room

__getattr__ = forwarding(__name__, {"Catchments": f"{__name__}:RadiusCover"})

FEATURE_METRICS = {"euclidean": Euclidean, "haversine": Haversine, "cosine": Cosine}
RADIUS_METRICS = (*FEATURE_METRICS, "distance", SHORTEST_PATH)
LARGEST_FEATURE = 1e140  # so that sums of squares neither overflow nor, at its inverse, vanish


class RadiusCover:
    """The sites are the items, and after them the given rows."""

    given_count = 0

    def __init__(self, tables: Prepared, radius: float, metric: str, memory: float | None) -> None:
        self.radius = radius
        self.metric = metric
        self.labels = tables.labels
        self.row_labels = tables.rows.labels
        self.weights = tables.weights
        self.given_count = len(tables.given_rows.labels) if tables.given_rows else 0
        self.distances = _distances(tables, metric)
        self.distances.memory = memory

    @property
    def _given_rows(self) -> Items:
        return as_items(len(self.labels) + np.arange(self.given_count))

    def covered_already(self) -> Flags:
        """The rows within the radius of a given row."""
        count = len(self.row_labels)
        if self.given_count == 0:
            return np.zeros(count, bool)
        return self.distances.nearest(self.radius, self._given_rows, count)[0] >= 0

    def sets_of(self, wanted: Items) -> tuple[SparseRows, Floats | None]:
        """For each item, the elements that it covers; and their weights. Rows that are alike are one."""
        firsts, kinds = self.distances.distinct_points(wanted)
        items = as_items(np.arange(len(self.labels)))
        sets, points = self.distances.within(self.radius, items, wanted[firsts])
        if self.weights is None and len(firsts) == len(wanted):
            return sets, None
        totals = np.zeros(len(self.row_labels))
        totals[wanted[firsts]] = np.bincount(kinds, None if self.weights is None else self.weights[wanted])
        return sets, totals[points]

    def assign(self, given: Items, chosen: Items) -> Assignment:
        """Of two that are as near, what was there already keeps the row."""
        items = np.concatenate([given, chosen])
        sites = np.concatenate([self._given_rows, items])
        nearest, distances = self.distances.nearest(self.radius, sites, len(self.row_labels))
        ids: dict[int, Hashable] = dict(zip(items.tolist(), self.labels.take(items), strict=True))
        return Assignment(self.row_labels.listed(), [ids.get(site) for site in nearest.tolist()], distances)

    def places(self) -> tuple[Floats, Floats] | None:
        distances = self.distances
        if not isinstance(distances, Euclidean) or self.metric == "cosine":
            return None
        if is_sparse(distances.points) or distances.points.shape[1] != 2:
            return None
        axes = [1, 0] if self.metric == "haversine" else [0, 1]
        return distances.points[:, axes], distances.sites[: len(self.labels), axes]


def _distances(tables: Prepared, metric: str) -> Distances:
    if tables.rows.network is not None:
        return AlongNetwork(tables.rows.network, nodes_of(tables.items), nodes_of(tables.rows))
    if metric == "distance":
        if is_sparse(tables.rows.values):
            tables.report.note("an entry that the sparse matrix leaves out counts as a distance of 0.")
        return Tabled(given_matrix(tables.rows, "distance"))
    if metric == "euclidean":
        for table in tables.rows, *tables.others.values():
            _require_squarable(table)
    return FEATURE_METRICS[metric](*_vectors(tables.rows, [tables.items, *tables.compared]))


def _require_squarable(table: Table) -> None:
    largest = max(map(abs, table.extremes))
    if largest and not 1 / LARGEST_FEATURE < largest < LARGEST_FEATURE:
        where, value = table.first_where(lambda values: abs(values) >= largest)
        raise InputError(f"{where}: the value {value:g} is too extreme to square. Rescale the features.")


def _vectors(table: Table, sites: list[Table]) -> tuple[Any, Any]:
    """Copies of the sites' and the points' features, both dense or both sparse."""
    is_shared = sites == [table]
    if is_sparse(table.values):
        from scipy import sparse

        points = table.values.astype(float, copy=True)
        parts = [sparse.csr_array(each.values, dtype=float) for each in sites]
        return points if is_shared else sparse.vstack(parts, format="csr"), points
    entries = sum(math.prod(each.values.shape) for each in (table, *sites))
    require_room(24 * entries, "Comparing the rows", "Use fewer rows or columns.")
    points = np.array(table.values, float, order="C")
    blocks = [each.values.toarray() if is_sparse(each.values) else each.values for each in sites]
    return points if is_shared else np.concatenate(blocks, dtype=float), points
