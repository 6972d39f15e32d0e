"""The rows of a table, and the sites that may cover them within a radius."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from submax.data.assignment import Assignment
from submax.data.networks.nodes import nodes_of
from submax.data.preparation.prepare import SHORTEST_PATH, Prepared
from submax.data.rows import dense, is_sparse
from submax.data.table import Table
from submax.errors import InputError
from submax.moved import forwarding
from submax.objectives.graphs.along import AlongNetwork
from submax.objectives.graphs.pair_search import Distances
from submax.objectives.graphs.within import (
    Correlation,
    Cosine,
    Euclidean,
    Haversine,
    Manhattan,
    Tabled,
    Tanimoto,
)
from submax.similarity.base import EVERYTHING
from submax.similarity.metrics import DISTANCES, IN_MEMORY, given_matrix, space_for
from submax.similarity.space import Rows
from submax.support.arrays import Flags, Floats, Items, SparseRows, as_items
from submax.support.memory import require_room

__getattr__ = forwarding(__name__, {"Catchments": f"{__name__}:RadiusCover"})

FEATURE_METRICS = {
    "euclidean": Euclidean,
    "manhattan": Manhattan,
    "haversine": Haversine,
    "cosine": Cosine,
    "correlation": Correlation,
}
RADIUS_METRICS = (*DISTANCES, SHORTEST_PATH)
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
        if not isinstance(distances, Euclidean) or isinstance(distances, Cosine):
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
    sites = [tables.items, *tables.compared]
    if metric == "tanimoto":
        return Tanimoto(*_bits(tables.rows, sites))
    if metric in ("euclidean", "manhattan"):
        for table in tables.rows, *tables.others.values():
            _require_squarable(table)
    return FEATURE_METRICS[metric](*_vectors(tables.rows, sites, metric not in IN_MEMORY))


def _bits(table: Table, sites: list[Table]) -> tuple[Rows, Rows]:
    points = space_for(table, "tanimoto").rows(EVERYTHING)
    parts = [points if each is table else space_for(each, "tanimoto").rows(EVERYTHING) for each in sites]
    words = np.concatenate([each.vectors for each in parts])
    return Rows(words, np.concatenate([each.squares for each in parts])), points


def _require_squarable(table: Table) -> None:
    largest = max(map(abs, table.extremes))
    if largest and not 1 / LARGEST_FEATURE < largest < LARGEST_FEATURE:
        where, value = table.first_where(lambda values: abs(values) >= largest)
        raise InputError(f"{where}: the value {value:g} is too extreme to square. Rescale the features.")


def _vectors(table: Table, sites: list[Table], takes_sparse: bool) -> tuple[Any, Any]:
    """Copies of the sites' and the points' features, both dense or both sparse."""
    is_shared = sites == [table]
    if is_sparse(table.values) and takes_sparse:
        from scipy import sparse

        points = table.values.astype(float, copy=True)
        parts = [sparse.csr_array(each.values, dtype=float) for each in sites]
        return points if is_shared else sparse.vstack(parts, format="csr"), points
    entries = sum(math.prod(each.values.shape) for each in (table, *sites))
    require_room(24 * entries, "Comparing the rows", "Use fewer rows or columns.")
    points = np.array(dense(table.values), float, order="C")
    if is_shared:
        return points, points
    return np.concatenate([dense(each.values) for each in sites], dtype=float), points
