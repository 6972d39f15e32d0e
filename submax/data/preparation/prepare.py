"""Preparing the tables of an objective in memory, which is its first step."""

from dataclasses import dataclass, field, replace
from typing import Any

from submax.data.by_id import Column, index_notices, numbers_by_id, require_some_weight, source_of
from submax.data.labels import Labels
from submax.data.matrices import MATRIX_METRICS, as_matrix
from submax.data.preparation.edge_lists import refuse_edge_list
from submax.data.preparation.inputs import InputTables, names_column
from submax.data.preparation.matching import with_features_of
from submax.data.preparation.places import coordinates, note_places, place_columns
from submax.data.preparation.scales import METRICS_OF_DIFFERENCES, note_dominant_feature
from submax.data.report import Report
from submax.data.roles.names import position_of
from submax.data.rows import dense
from submax.data.table import Table
from submax.data.table_sources import as_table
from submax.errors import InputError, UsageError, flag
from submax.support.arrays import Floats

SHORTEST_PATH = "shortest-path"


@dataclass(frozen=True, eq=False)
class Prepared:
    """Tables without gaps, with the same features on the same scale; or a matrix of the served by the items.

    Attributes:
        rows: The served rows.
        labels: The items' ids.
        report: How all the tables were understood.
        weights: One for each served row.
        scores: One for each item.
        inputs: The tables before their gaps and scale were dealt with. None for a matrix.
        columns: The weights and scores, for the rows of those.
    """

    rows: Table
    labels: Labels
    report: Report
    weights: Floats | None
    scores: Floats | None
    columns: dict[str, Column]
    inputs: InputTables | None = None
    others: dict[str, Table] = field(default_factory=dict)

    @property
    def candidates(self) -> Table | None:
        return self.others.get("candidates")

    @property
    def given_rows(self) -> Table | None:
        return self.others.get("given_rows")

    @property
    def query(self) -> Table | None:
        return self.others.get("query")

    @property
    def items(self) -> Table:
        return self.candidates or self.rows

    @property
    def compared(self) -> list[Table]:
        """The tables whose rows are no items, and will be compared with them or with the served rows."""
        return [table for table in (self.given_rows, self.query) if table]


def prepare(
    data: Any,
    metric: str | None,
    missing: str | None,
    standardize: bool,
    *,
    weights: Any = None,
    scores: Any = None,
    candidates: Any = None,
    given_rows: Any = None,
    query: Any = None,
    serves_rows: bool = False,
    transpose: bool = False,
    given: Any = None,
    needs_routes: bool = True,
) -> Prepared:
    """The arguments are an objective's. One that `serves_rows` may lack routes, and gets advice on places."""
    if scores is not None and query is not None:
        raise UsageError("--scores and --query both give the scores. Pass one of them.")
    others = {"candidates": candidates, "given_rows": given_rows, "query": query}
    others = {name: table for name, table in others.items() if table is not None}
    if metric == SHORTEST_PATH:
        asked = {
            **others,
            "missing": missing,
            "standardize": standardize or None,
            "transpose": transpose or None,
        }
        if name := next(
            (name for name, each in asked.items() if each is not None and name != "candidates"), None
        ):
            remedy = "Name those nodes with --given." if name == "given_rows" else "Leave it out."
            raise UsageError(f"{flag(name)} is for features, not for a network. {remedy}")
        return _of_network(data, weights, scores, candidates, given, needs_routes)
    if transpose:
        if name := next(iter(others), None):
            raise UsageError(f"{flag(name)} does not apply to columns as items. Leave it or --transpose out.")
        return _of_columns(data, metric, missing, standardize, weights, scores)
    if metric in MATRIX_METRICS:
        if standardize or missing:
            raise UsageError(f"--standardize and --missing are for features, not for a {metric} matrix.")
        if name := next(iter(others), None):
            raise UsageError(f"{flag(name)} is for features. In a {metric} matrix the columns are the items.")
        return _of_matrix(as_matrix(data, metric, serves_rows and metric == "distance"), weights, scores)

    tables = InputTables(_of_features(data), **{name: _of_features(each) for name, each in others.items()})
    tables, roles = tables.take_columns(missing, weights=weights, scores=scores)
    assert isinstance(tables.data, Table)
    columns = _columns(roles, weights=tables.data.labels, scores=tables.items.labels)
    rows = feature_columns(tables.data, metric, standardize).prepared(missing, standardize)
    if metric == "haversine":
        rows = coordinates(rows)[1]
    rows.report.add_notices(index_notices(rows.report, weights=weights, scores=scores))
    if serves_rows:
        note_places(rows, metric)
    if metric in METRICS_OF_DIFFERENCES:
        note_dominant_feature(rows)
    others = {name: prepare_like(rows, getattr(tables, name), name, metric, missing) for name in others}
    labels = others.get("candidates", rows).labels
    if candidates is not None:
        rows.report.facts.update(points=len(rows.labels), items=len(labels))
    return replace(_with_numbers(rows, labels, columns), inputs=tables, others=others)


def feature_columns(table: Table, metric: str | None, standardize: bool) -> Table:
    """Only those that the metric reads, so that gaps in the others do not matter."""
    if metric != "haversine":
        return table
    if standardize:
        raise UsageError("--standardize would move the places. Leave it out.")
    return place_columns(table)


def prepare_like(first: Table, other: Any, keyword: str, metric: str | None, missing: str | None) -> Table:
    """A second table with the features and the scale of the first, whose report gets its notices."""
    table = with_features_of(first, other, flag(keyword)).prepared(missing, standardize=False)
    if metric == "haversine":
        table = coordinates(table)[1]
    if first.scaling is not None:
        values = dense(table.values)
        table = replace(table, values=first.scaling(values))
    first.report.add_notices(table.report.notices)
    return table


def _of_features(data: Any) -> Table:
    table = as_table(data)
    if table.refusal:
        raise InputError(table.refusal)
    refuse_edge_list(table)
    return table


def _of_columns(
    data: Any, metric: str | None, missing: str | None, standardize: bool, weights: Any, scores: Any
) -> Prepared:
    """Gaps and scale are dealt with first, since they concern the table as it was measured."""
    if metric in (*MATRIX_METRICS, "haversine"):
        raise UsageError(f"--transpose does not apply to the metric {metric}. Leave it out.")
    measured = _of_features(data).prepared(missing, standardize)
    if metric in (None, "linear", *METRICS_OF_DIFFERENCES):
        note_dominant_feature(measured)
    rows = measured.transposed()
    columns = _columns({"weights": weights, "scores": scores}, weights=rows.labels, scores=rows.labels)
    return _with_numbers(rows, rows.labels, columns)


def _of_network(
    data: Any, weights: Any, scores: Any, candidates: Any, given: Any, needs_routes: bool
) -> Prepared:
    """What is given serves too, whether it is a candidate or not."""
    from submax.data.networks.nodes import node_tables

    served, sites, demand = node_tables(data, weights, candidates, given, needs_routes)
    columns = _columns({"weights": demand, "scores": scores}, weights=served.labels, scores=sites.labels)
    return replace(_with_numbers(served, sites.labels, columns), others={"candidates": sites})


def _of_matrix(matrix: Table, weights: Any, scores: Any) -> Prepared:
    # A matrix that was spread out from pairs has no columns but the items.
    if matrix.column_ids is None:
        tables, roles = InputTables(matrix).take_columns(weights=weights)
        assert isinstance(tables.data, Table)
        matrix = tables.data
        weights = roles["weights"]
    elif matrix.inputs and not matrix.inputs.origins and names_column(weights, matrix):
        at = position_of(matrix.inputs.names, source_of(weights), "--weights", InputError)
        weights = Column(source_of(weights), matrix.labels, matrix.inputs.read(at))
    labels = matrix.column_labels()
    facts = matrix.report.facts
    columns = _columns({"weights": weights, "scores": scores}, weights=matrix.labels, scores=labels)
    facts["points"] = facts["items"]
    facts["items"] = facts.pop("features")
    return _with_numbers(matrix, labels, columns)


def _columns(roles: dict[str, Any], **labels: Labels) -> dict[str, Column]:
    """Arrays and files have an entry for every row, so they are read before --missing drops any."""
    return {
        role: Column.of(given, labels[role], flag(role), numeric=True)
        for role, given in roles.items()
        if given is not None
    }


def _with_numbers(rows: Table, labels: Labels, columns: dict[str, Column]) -> Prepared:
    weights = scores = None
    if "weights" in columns:
        weights = numbers_by_id(columns["weights"], rows.labels, "--weights")
        require_some_weight(weights.sum())
        rows.report.facts["total_weight"] = float(weights.sum())
    if "scores" in columns:
        scores = numbers_by_id(columns["scores"], labels, "--scores", signed=True)
    return Prepared(rows, labels, rows.report, weights, scores, columns)
