"""The rows of a table, and the sites that may cover them within a radius."""

import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from submax.data.assignment import Assignment
from submax.data.by_id import Listed, cells_by_id, source_of
from submax.data.labels import Labels
from submax.data.matrices import as_matrix
from submax.data.preparation.matching import with_features_of
from submax.data.preparation.places import coordinates, note_places, place_columns
from submax.data.report import Report
from submax.data.rows import is_sparse
from submax.data.table import Table
from submax.data.table_sources import as_table
from submax.errors import InputError, UsageError
from submax.objectives.graphs.within import Cosine, Distances, Euclidean, Haversine, Tabled, nearest_within
from submax.similarity.metrics import given_matrix
from submax.support.arrays import Flags, Floats, Items, Matrix, Offsets, as_items, flags_of
from submax.support.memory import require_room
from submax.support.validation import number_in, one_of

FEATURE_METRICS = {"euclidean": Euclidean, "haversine": Haversine, "cosine": Cosine}
LARGEST_FEATURE = 1e140  # so that sums of squares neither overflow nor, at its inverse, vanish


class Catchments:
    """The sites are the items, and after them the given rows. `weights` and `scores` are still unchecked."""

    labels: Labels  # of the items
    row_labels: Labels
    report: Report
    distances: Distances
    weights: Matrix | None
    scores: Matrix | None
    given_count = 0
    _extract: Callable[[Offsets], bytes] | None = None
    _origin: Offsets | None = None

    def __init__(
        self,
        data: Any,
        radius: float,
        metric: str,
        *,
        weights: Any,
        scores: Any,
        candidates: Any,
        given_rows: Any,
        missing: str | None,
        standardize: bool,
    ) -> None:
        self.radius = number_in("--radius", radius, 0, math.inf, "[)")
        self.metric = one_of("metric for --radius", metric, (*FEATURE_METRICS, "distance"))
        self._missing = missing
        if metric == "haversine" and standardize:
            raise UsageError("--standardize does not apply to latitude and longitude. Leave it out.")
        if metric != "distance":
            self._of_features(data, weights, scores, candidates, given_rows, standardize)
        elif standardize or missing:
            raise UsageError("--standardize and --missing are for features, not for a distance matrix.")
        elif candidates is not None or given_rows is not None:
            raise UsageError(
                "--candidates and --given-rows are for features. A matrix's columns are the candidates, "
                "and --given names those that you have."
            )
        else:
            self._of_matrix(as_matrix(data, metric, True), weights, scores)
        self.report.facts.update(points=len(self.row_labels), items=len(self.labels))

    def _of_matrix(self, table: Table, weights: Any, scores: Any) -> None:
        self.weights, rest = _cells(weights, table, "--weights", table.column_ids is None)
        self.row_labels, self.labels, self.report = rest.labels, rest.column_labels(), rest.report
        self.scores = None if scores is None else cells_by_id(scores, self.labels, "--scores", None, True)[0]
        if is_sparse(rest.values):
            self.report.note("an entry that the sparse matrix leaves out counts as a distance of 0.")
        self.distances = Tabled(given_matrix(rest, "distance"))
        del self.report.facts["features"]
        if len(self.labels) == len(self.row_labels):
            self._extract, self._origin = rest.extract, rest.origin

    def _of_features(
        self, data: Any, weights: Any, scores: Any, candidates: Any, given_rows: Any, standardize: bool
    ) -> None:
        if isinstance(data, Table) and data.refusal:
            raise InputError(data.refusal)
        weights, table = _cells(weights, as_table(data), "--weights")
        if candidates is None:
            scores, table = _cells(scores, table, "--scores")
        else:
            if isinstance(scores, str | Listed) and source_of(scores) in (table.names or ()):
                table = table.column(source_of(scores), "--scores")[1]
            scores, candidates = _cells(scores, as_table(candidates), "--scores")
        table = self._prepared(table)
        note_places(table, self.metric)
        items = (
            table
            if candidates is None
            else self._prepared(with_features_of(table, candidates, "--candidates"))
        )
        given = (
            []
            if given_rows is None
            else [self._prepared(with_features_of(table, given_rows, "--given-rows"))]
        )
        self.weights, self.scores = _kept(weights, table), _kept(scores, items)
        self.row_labels, self.labels, self.report = table.labels, items.labels, table.report
        self._extract, self._origin = items.extract, items.origin
        self.given_count = sum(len(each.labels) for each in given)
        for other in items, *given:
            self.report.notices += [each for each in other.report.notices if each not in self.report.notices]
        self.distances = FEATURE_METRICS[self.metric](*_vectors(table, [items, *given], standardize))

    def _prepared(self, table: Table) -> Table:
        if self.metric == "haversine":
            return coordinates(place_columns(table).prepared(self._missing, False))[1]
        table = table.prepared(self._missing, False)
        largest = max(map(abs, table.extremes))
        if self.metric == "euclidean" and largest and not 1 / LARGEST_FEATURE < largest < LARGEST_FEATURE:
            where, value = table.first_where(lambda values: abs(values) >= largest)
            raise InputError(f"{where}: the value {value:g} is too extreme to square. Rescale the features.")
        return table

    def __getstate__(self) -> dict[str, Any]:
        # Workers have no use for the input file.
        return {**vars(self), "_extract": None}

    @property
    def _given_rows(self) -> Items:
        return as_items(len(self.labels) + np.arange(self.given_count))

    def covered_already(self) -> Flags:
        """The rows within the radius of a given row."""
        count = len(self.row_labels)
        rows, points = self.distances.within(self.radius, self._given_rows, as_items(np.arange(count)))
        return flags_of(points[rows.columns], count)

    def assign(self, given: Items, chosen: Items) -> Assignment:
        """Of two that are as near, what was there already keeps the row."""
        count, sites = len(self.row_labels), np.concatenate([self._given_rows, given, chosen])
        nearest, distances = nearest_within(self.distances, self.radius, sites, count)
        items = np.concatenate([given, chosen])
        ids: dict[int, Hashable] = dict(zip(items.tolist(), self.labels.take(items), strict=True))
        served = self.row_labels.take(as_items(np.arange(count)))
        return Assignment(served, [ids.get(site) for site in nearest.tolist()], distances)

    def places(self) -> tuple[Floats, Floats] | None:
        distances = self.distances
        if not isinstance(distances, Euclidean) or self.metric == "cosine":
            return None
        if is_sparse(distances.points) or distances.points.shape[1] != 2:
            return None
        axes = [1, 0] if self.metric == "haversine" else [0, 1]
        return distances.points[:, axes], distances.sites[: len(self.labels), axes]

    def input_rows(self, items: Items) -> bytes | None:
        if self._extract is None:
            return None
        return self._extract(items.astype(np.int64) if self._origin is None else self._origin[items])


def _cells(given: Any, table: Table, flag: str, may_be_column: bool = True) -> tuple[Matrix | None, Table]:
    if given is None:
        return None, table
    cells, rest = cells_by_id(given, table.labels, flag, table if may_be_column else None, numeric=True)
    return cells, rest or table


def _kept(cells: Matrix | None, table: Table) -> Matrix | None:
    """Less those of the rows that were dropped for their gaps."""
    return cells if cells is None or table.origin is None else cells[table.origin]


def _vectors(table: Table, sites: list[Table], standardize: bool) -> tuple[Any, Any]:
    """Copies of the sites' and the points' features, on the scale of the points."""
    is_shared = sites == [table]
    if is_sparse(table.values):
        from scipy import sparse

        if standardize:
            raise UsageError(
                "--standardize would fill a sparse matrix. Leave it out, or save the matrix dense."
            )
        points = table.values.astype(float, copy=True)
        parts = [sparse.csr_array(each.values, dtype=float) for each in sites]
        return points if is_shared else sparse.vstack(parts, format="csr"), points
    entries = sum(math.prod(each.values.shape) for each in (table, *sites))
    require_room(24 * entries, "Comparing the rows", "Use fewer rows or columns.")
    points = np.array(table.values, float, order="C")
    blocks = [each.values.toarray() if is_sparse(each.values) else each.values for each in sites]
    others = points if is_shared else np.concatenate(blocks, dtype=float)
    if not standardize:
        return others, points
    table.report.facts["standardized"] = True
    means, spreads = points.mean(0), np.where(np.ptp(points, axis=0) > 0, points.std(0), 1)
    return (others - means) / spreads, (points - means) / spreads
