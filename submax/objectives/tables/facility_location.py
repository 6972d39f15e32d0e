"""Facility location."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from submax.data.labels import Labels
from submax.data.preparation.prepare import SHORTEST_PATH, prepare
from submax.data.report import Report
from submax.data.rows import is_sparse, rows_from_matrix, transposed
from submax.data.table_sources import EUCLIDEAN, metric_for
from submax.facility.instance import FacilityInstance
from submax.objectives.base import Objective
from submax.objectives.extras import take_extras
from submax.objectives.sharded.dispatch import Shardable
from submax.objectives.tables.base import TABLE_OPTIONS
from submax.objectives.tables.facility_assignments import FacilityAssignments
from submax.objectives.tables.facility_several import FacilitySeveral
from submax.objectives.tables.source import keeps_settings
from submax.similarity.demand import Demand
from submax.similarity.features import FeatureSimilarity
from submax.similarity.metrics import METRICS, checked_metric, features_of, similarity_of
from submax.similarity.quantised import QuantisedMatrix
from submax.support.arrays import Floats, SparseRows
from submax.support.memory import allowance, require_room
from submax.support.validation import whole_number


class FacilityLocation(Shardable, FacilityAssignments, FacilitySeveral):
    """The sum, over all rows, of each one's greatest similarity to a member of S.

    On distances that is k-medoids, or the p-median problem. A given matrix may be rectangular: its rows are
    served, and its columns are chosen.

    Args:
        data: An array, a DataFrame, a sparse matrix, a `Table`, `Shards` or a Dask array, with a row for
            each item. With the metric "shortest-path", a graph whose weights are lengths.
        metric: "euclidean", "manhattan", "cosine", "correlation" or "rbf" between rows; "tanimoto" between
            rows of 0 and 1; "haversine" for km between latitudes and longitudes; "shortest-path" from the
            chosen node; or "similarity" or "distance" if `data` is that matrix. By default "euclidean", or
            "tanimoto" for the fingerprints of `read_table`.
        gamma: The γ in exp(−γ distance²). By default 1/γ is the sum of the columns' variances.
        neighbors: Let algorithms see only this many of each row's most similar items.
        memory: Hold no larger matrix than this, in bytes or as "2G". By default half of what is free.
            For shards, about the most that a process holds; by default 1 GB.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Give each column mean 0 and variance 1.
        transpose: The columns are the items, and their names the ids.
        sample: Let algorithms see only this many random rows. The value is still the whole table's.
        instance_seed: Of what is random in the objective, which `seed` never changes.
        weights: How much each served row counts: a column's name, an array, or a dict or Series by id.
        candidates: Another table, whose rows are the items that serve the rows of `data`. On a network, the
            ids of the nodes that may be chosen.
        given: Ids that you have already. They serve rows, but do not count towards k.
        given_rows: The same, as the rows of another table.
        scores: Added for each chosen item: a column's name, an array, or a dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
        query: Another table. The scores are each item's greatest similarity to one of its rows. To find
            items like each of some examples, make those the `data`, and see `served_by`.
        served_by: Each row counts so many of its best chosen items, and not only one. With `candidates` that
            finds items like every one of the rows.
    """

    name = "facility-location"
    takes_networks = True
    summary = "sum over rows of the similarity to the closest member of S"
    options = (
        "metric",
        "gamma",
        "neighbors",
        "memory",
        "weights",
        "candidates",
        "given_rows",
        "scores",
        "score_weight",
        "query",
        "served_by",
        *TABLE_OPTIONS,
    )

    @keeps_settings
    def __init__(
        self,
        data: Any,
        *,
        metric: str = EUCLIDEAN,
        gamma: float | None = None,
        neighbors: int | None = None,
        memory: float | str | None = None,
        missing: str | None = None,
        standardize: bool = False,
        transpose: bool = False,
        sample: int | None = None,
        instance_seed: int = 0,
        weights: Any = None,
        candidates: Any = None,
        given: Iterable[Hashable] | None = None,
        given_rows: Any = None,
        scores: Any = None,
        score_weight: float | None = None,
        query: Any = None,
        served_by: int = 1,
    ) -> None:
        self.served_by = whole_number("--served-by", served_by, 1)
        metric = metric_for(data, metric)
        gamma = checked_metric(metric, gamma, (*METRICS, SHORTEST_PATH))
        given = list(given) if isinstance(given, Iterator) else given
        self.memory = allowance(memory)
        self.neighbors = None if neighbors is None else whole_number("--neighbors", neighbors, 1)
        others = {"candidates": candidates, "given_rows": given_rows, "query": query}
        tables = prepare(
            data,
            metric,
            missing,
            standardize,
            transpose=transpose,
            weights=weights,
            scores=scores,
            serves_rows=True,
            given=given,
            **others,
        )
        self.take_tables(tables, metric=metric, missing=missing, standardize=standardize, neighbors=neighbors)
        if self.served_by > 1:
            self.parameters["served_by"] = self.served_by
            require_room(
                40 * self.served_by * len(tables.rows.labels), "--served-by", "Pass a smaller number."
            )
        self.take_sample_size(sample, instance_seed)
        self._describe(tables, metric)
        self.demand = Demand(tables.weights)
        table = tables.rows
        similarity = None
        if metric == "similarity" and is_sparse(table.values):
            table.require_non_negative("A similarity cannot be negative.")
            self.define(
                _weighted(transposed(rows_from_matrix(table.values, "The similarity matrix")), tables.weights)
            )
        else:
            similarity = similarity_of(table, metric, gamma, tables.candidates, tables.compared, self.memory)
            if self.served_by > 1 or neighbors:
                similarity.require_all_pairs("--neighbors" if neighbors else "--served-by")
            self.parameters.update(similarity.parameters)
            if isinstance(similarity, FeatureSimilarity) and tables.given_rows:
                self._rows_baseline = similarity.least_costs(features_of(tables.given_rows, metric))
                if self.served_by == 1:
                    self.demand = Demand(tables.weights, self._rows_baseline)
                else:
                    self.take_given_rows(similarity, features_of(tables.given_rows, metric))
            self.define(similarity)
            if not (sample or neighbors or self.instance.is_network) and self.served_by == 1:
                is_held = QuantisedMatrix.size(self._demanded()) <= self.memory
                self.report.facts["matrix"] = "held" if is_held else "not held"
        self.take_relevance(tables, metric, score_weight, similarity)
        take_extras(self, given, None, score_weight)

    @classmethod
    def of_instance(cls, instance: FacilityInstance, memory: float) -> "FacilityLocation":
        """For the rows that a pass over shards has brought."""
        made: FacilityLocation = cls.__new__(cls)
        Objective.__init__(made, Labels.counting(instance.similarity.items), Report())
        made.take_sample_size(None, 0)
        made.memory = memory
        made.demand = instance.demand
        made.define(instance.similarity)
        return made


def _weighted(rows: SparseRows, weights: Floats | None) -> SparseRows:
    return rows if weights is None else rows._replace(weights=rows.values() * weights[rows.columns])
