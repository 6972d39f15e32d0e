"""Facility location."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.task import Numerics
from submax.data.assignment import Assignment
from submax.data.labels import Labels
from submax.data.preparation.prepare import Prepared, prepare
from submax.data.report import Report
from submax.data.rows import column_leaders, is_sparse, rows_from_matrix, submatrix, transposed
from submax.facility.capping import capped
from submax.facility.family import DenseFacilities, SparseFacilities
from submax.facility.instance import FacilityInstance
from submax.families.base import Family
from submax.objectives.base import Objective
from submax.objectives.extras import take_extras, take_scores
from submax.objectives.protocols import Advises, Assigns, FoldsGiven, HasLoss, Surrogate
from submax.objectives.sharded.dispatch import Shardable
from submax.objectives.tables.base import TABLE_OPTIONS, TableObjective
from submax.objectives.tables.forecast import Forecaster
from submax.objectives.tables.source import keeps_settings
from submax.similarity.base import Similarity
from submax.similarity.demand import Demand, Demanded
from submax.similarity.features import FeatureSimilarity
from submax.similarity.metrics import GIVEN, checked_metric, features_of, similarity_of
from submax.similarity.nearest import nearest_members
from submax.similarity.neighbors import nearest
from submax.similarity.quantised import QuantisedMatrix, quantisation_step
from submax.support.arrays import Floats, Items, SparseRows, all_whole, as_items
from submax.support.cores import slices, spread
from submax.support.memory import allowance
from submax.support.validation import whole_number

START_ROWS = (2500, 12_000)  # the least and the most in greedy's sample of a large table
PAIR_SECONDS, PRODUCT_SECONDS = 6e-9, 2e-11


class FacilityLocation(Shardable, TableObjective, HasLoss, Assigns, FoldsGiven, Advises):
    """The sum, over all rows, of each one's greatest similarity to a member of S.

    On distances that is k-medoids, or the p-median problem. A given matrix may be rectangular: its rows are
    served, and its columns are chosen.

    Args:
        data: An array, a DataFrame, a sparse matrix, a `Table`, `Shards` or a Dask array, with a row for
            each item.
        metric: "euclidean", "cosine" or "rbf" between rows; "haversine" for km between latitudes and
            longitudes; or "similarity" or "distance" if `data` is that matrix.
        gamma: The γ in exp(−γ distance²). By default 1/γ is the sum of the columns' variances.
        neighbors: Let algorithms see only this many of each row's most similar items.
        memory: Hold no larger matrix than this, in bytes or as "2G". By default half of what is free.
            For shards, about the most that a process holds; by default 1 GB.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Give each column mean 0 and variance 1.
        sample: Let algorithms see only this many random rows. The value is still the whole table's.
        instance_seed: Of what is random in the objective, which `seed` never changes.
        weights: How much each served row counts: a column's name, an array, or a dict or Series by id.
        candidates: Another table, whose rows are the items that serve the rows of `data`.
        given: Ids that you have already. They serve rows, but do not count towards k.
        given_rows: The same, as the rows of another table.
        scores: Added for each chosen item: a column's name, an array, or a dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
        query: Another table. The scores are each item's greatest similarity to one of its rows.
    """

    name = "facility-location"
    summary = "sum over rows of the similarity to the closest member of S"
    plain_method = "all pairs"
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
        *TABLE_OPTIONS,
    )

    similarity: Similarity | SparseRows  # the rows are the items', and list the points served
    demand = Demand()
    _rows_baseline: Floats | None = None  # from the given rows alone
    _served_labels: Labels | None = None
    _places: tuple[Floats, Floats] | None = None

    @keeps_settings
    def __init__(
        self,
        data: Any,
        *,
        metric: str = "euclidean",
        gamma: float | None = None,
        neighbors: int | None = None,
        memory: float | str | None = None,
        missing: str | None = None,
        standardize: bool = False,
        sample: int | None = None,
        instance_seed: int = 0,
        weights: Any = None,
        candidates: Any = None,
        given: Iterable[Hashable] | None = None,
        given_rows: Any = None,
        scores: Any = None,
        score_weight: float | None = None,
        query: Any = None,
    ) -> None:
        gamma, self.memory = checked_metric(metric, gamma), allowance(memory)
        self.neighbors = None if neighbors is None else whole_number("--neighbors", neighbors, 1)
        others = {"candidates": candidates, "given_rows": given_rows, "query": query}
        tables = prepare(
            data, metric, missing, standardize, weights=weights, scores=scores, serves_rows=True, **others
        )
        self.take_tables(tables, metric=metric, missing=missing, standardize=standardize, neighbors=neighbors)
        self.take_sample_size(sample, instance_seed)
        self._describe(tables, metric)
        self.demand = Demand(tables.weights)
        table = tables.rows
        scores = tables.scores
        if metric == "similarity" and is_sparse(table.values):
            table.require_non_negative("A similarity cannot be negative.")
            self.define(
                _weighted(transposed(rows_from_matrix(table.values, "The similarity matrix")), tables.weights)
            )
        else:
            similarity = similarity_of(table, metric, gamma, tables.candidates, tables.compared)
            self.parameters.update(similarity.parameters)
            if isinstance(similarity, FeatureSimilarity) and (had := tables.given_rows):
                self.demand = self.demand._replace(baseline=similarity.least_costs(features_of(had, metric)))
                self._rows_baseline = self.demand.baseline
            if isinstance(similarity, FeatureSimilarity) and tables.query:
                scores = similarity.relevance(features_of(tables.query, metric))
            self.define(similarity)
            if not (sample or neighbors):
                is_held = QuantisedMatrix.size(self._demanded()) <= self.memory
                self.report.facts["matrix"] = "held" if is_held else "not held"
        if scores is not None:
            take_scores(self, scores, 1.0 if score_weight is None else score_weight)
        take_extras(self, given, None, score_weight)

    @classmethod
    def of_instance(cls, instance: FacilityInstance, memory: float) -> "FacilityLocation":
        """For the rows that a pass over shards has brought."""
        made: FacilityLocation = cls.__new__(cls)
        Objective.__init__(made, Labels.counting(instance.similarity.items), Report())
        made.memory, made.demand, made.neighbors, made.sample = memory, instance.demand, None, None
        made._instance_seed = 0
        made.define(instance.similarity)
        return made

    def _describe(self, tables: Prepared, metric: str) -> None:
        table = tables.rows
        self._served_labels = table.labels
        if metric not in GIVEN and table.values.shape[1] == 2 and not is_sparse(table.values):
            order = slice(None, None, -1 if metric == "haversine" else 1)
            self._places = table.values[:, order], tables.items.values[:, order]

    def fold_given(self) -> None:
        """They set each row's baseline, and so cost nothing later on, however many they are."""
        items = self.given
        if isinstance(self.similarity, Similarity) and len(items):
            baseline = FacilityInstance(
                self.similarity, self.demand._replace(baseline=self._rows_baseline)
            ).costs(items)
            self.demand, self.folds_given = self.demand._replace(baseline=baseline), True
            self.define(self.similarity)

    def _demanded(self) -> Similarity:
        """What the kernel sees."""
        assert isinstance(self.similarity, Similarity)
        is_plain = self.demand.weights is None and self.demand.baseline is None
        return self.similarity if is_plain else Demanded(self.similarity, self.demand)

    def define(self, similarity: Similarity | SparseRows) -> None:
        for name in "quantised", "by_point", "instance":
            vars(self).pop(name, None)
        if isinstance(similarity, SparseRows):
            self.similarity = similarity._replace(weights=similarity.values())
            self.numerics = Numerics(integral=all_whole(similarity.weights))
            self.query_cost = 1 + len(similarity.columns) / self.n
            return
        self.similarity = similarity
        seen = self._demanded()
        unit = quantisation_step(seen)
        is_integral = seen.whole and unit <= 1
        slack = 0.0 if is_integral or not seen.top else seen.points * (seen.quick_error + unit)
        # Where tiles are worked out anew, two of them may round one entry differently.
        is_recomputed = QuantisedMatrix.size(seen) > self.memory or bool(self.sample or self.neighbors)
        self.numerics = Numerics(
            integral=is_integral,
            slack=slack,
            usual_slack=seen.points * unit if slack else 0.0,
            gain_slack=2 * slack * is_recomputed,
        )
        self.query_cost = similarity.points / 8
        self.ceiling = self.instance.total_weight * similarity.top

    @cached_property
    def quantised(self) -> QuantisedMatrix:
        # After a run on a stand-in the matrix is read too seldom to hold it.
        return QuantisedMatrix(self._demanded(), 0 if self.sample or self.neighbors else self.memory)

    @cached_property
    def instance(self) -> FacilityInstance:
        assert isinstance(self.similarity, Similarity)
        return FacilityInstance(self.similarity, self.demand)

    def __getstate__(self) -> dict[str, Any]:
        return {name: each for name, each in vars(self).items() if name != "instance"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Earlier releases pickled the quantised matrix as `levels`.
        super().__setstate__({"quantised" if name == "levels" else name: state[name] for name in state})

    @cached_property
    def by_point(self) -> SparseRows:
        assert isinstance(self.similarity, SparseRows)
        return transposed(self.similarity)

    @property
    def family(self) -> Family:
        if isinstance(self.similarity, SparseRows):
            return SparseFacilities(self.similarity, self.by_point)
        return DenseFacilities(self.instance, lambda: self.quantised, self.memory)

    @property
    def entries(self) -> float:
        if isinstance(self.similarity, SparseRows):
            return super().entries
        pairs = self.n * self.similarity.points
        return min(pairs, 50_000 + pairs / 16, 1.5e7)

    @property
    def offset(self) -> float:
        similarity = self.similarity
        return self.instance.total_weight * similarity.unserved if isinstance(similarity, Similarity) else 0.0

    @property
    def has_loss(self) -> bool:
        return isinstance(self.similarity, Similarity) and self.similarity.has_loss

    def net_value(self, items: Items) -> float:
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            return float(column_leaders(submatrix(similarity, items))[1].sum())
        is_every_row = (
            isinstance(similarity, FeatureSimilarity) and similarity.is_own_points and len(items) == self.n
        )
        return 0.0 - (
            self._loss_of_all() if is_every_row and self.instance.is_large else self.instance.total(items)
        )

    def _loss_of_all(self) -> float:
        """It needs no pass over all pairs if each row is an item, and so its own nearest."""
        similarity = self.similarity
        assert isinstance(similarity, FeatureSimilarity)

        def own_costs(band: slice) -> Floats:
            keys = similarity.keys(similarity.point_side(band), similarity.item_side(band))
            return similarity.costs_of(keys.diagonal().copy())

        costs = np.concatenate(spread(own_costs, slices(self.n, 128)))
        return float((np.minimum(costs, self.instance.baseline) * self.instance.weights).sum())

    def evaluate(self, items: Items) -> float:
        return max(self.offset + self.net_value(items), 0.0)

    def gains_in_order(self, items: Items) -> Floats:
        if isinstance(self.similarity, SparseRows):
            return super().gains_in_order(items)
        return self.instance.savings(items)

    def notices_on(self, items: Items) -> list[str]:
        similarity = self.similarity
        if isinstance(similarity, SparseRows) or not similarity.has_gaps:
            return []
        cut_off = np.count_nonzero(self.instance.costs(items)[self.instance.weights > 0] >= similarity.top)
        notice = (
            f"{cut_off:,} rows have no route to a chosen item, and each counts as {similarity.top:.6g} away."
        )
        return [notice] if cut_off else []

    def _servers(self, items: Items) -> tuple[Items, Floats]:
        """For each row, the place of its nearest among the items and the given, or -1; and the cost."""
        members = np.concatenate([items, self.given[~np.isin(self.given, items)]])
        if isinstance(self.similarity, SparseRows):
            slots, best = column_leaders(submatrix(self.similarity, members))
            weights = (
                1
                if self.demand.weights is None
                else np.where(self.demand.weights > 0, self.demand.weights, 1)
            )
            return slots, -best / weights
        slots, costs = nearest_members(self.similarity, members, 1)
        costs = costs[:, 0]
        if self._rows_baseline is not None:
            slots[self._rows_baseline < costs] = -1
            costs = np.minimum(costs, self._rows_baseline)
        if self.similarity.has_gaps:
            is_cut_off = costs >= self.similarity.top
            slots[is_cut_off], costs[is_cut_off] = -1, np.inf
        return slots, costs

    def served(self, items: Items) -> list[float]:
        is_plain = isinstance(self.similarity, Similarity) and not self.similarity.has_gaps
        slots = self.instance.slots(items) if is_plain and len(items) else self._servers(items)[0]
        totals = np.bincount(slots + 1, self.demand.weights, len(items) + 1)
        return list(totals[1 : len(items) + 1].astype(float).tolist())

    def assign(self, ids: Iterable[Hashable]) -> Assignment:
        """For each served row, the nearest of these items and of the given ones.

        Args:
            ids: Of the items, such as a result's `selected`.
        """
        items = self.labels.find(ids)
        slots, costs = self._servers(items)
        names = [*self.labels.take(np.concatenate([items, self.given[~np.isin(self.given, items)]])), None]
        rows = (self._served_labels or Labels.counting(len(slots))).take(as_items(np.arange(len(slots))))
        is_similarity = self.parameters["metric"] == "similarity"
        return Assignment(
            rows, [names[seat] for seat in slots.tolist()], 0.0 - costs if is_similarity else costs
        )

    def places(self) -> tuple[Floats, Floats] | None:
        return self._places

    def row_weights(self) -> Floats | None:
        return self.demand.weights

    def narrow_to(self, items: Items) -> None:
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            self.define(submatrix(similarity, items))
        else:
            self.demand = self.demand.of(similarity.points_among(items))
            self.define(similarity.restricted(items))

    def surrogate(self, allowed: Allowed, auto_seconds: float | None = None) -> Surrogate | None:
        """Algorithms may get a smaller problem. Polish and the bound can afford the whole one."""
        found, method = super().surrogate(allowed), "sample"
        if auto_seconds is not None and not (self.sample or self.neighbors) and self._outlasts(auto_seconds):
            size = int(np.clip(3 * allowed.k, *START_ROWS))
            # Beyond that size greedy would take about every row, and swaps fill the other places as well.
            found = self.sampled(allowed, size, min(allowed.room, size))
        if self.neighbors is not None and self.neighbors < self.n:
            found, method = self._thinned(found, self.neighbors), "neighbors"
        twin = found.objective if found else self
        assert isinstance(twin, FacilityLocation)
        if isinstance(twin.similarity, Similarity):
            own = allowed.among(found.items) if found else allowed
            tracker = None if own.is_plain else own.tracker()
            if lowered := capped(
                twin.similarity, twin.instance.weights, own.included, own.candidates, own.room, tracker
            ):
                twin = twin.twin()
                twin.define(lowered)
                if found is None:
                    return Surrogate(twin, as_items(np.arange(self.n)), starts_only=True, is_faithful=True)
                found = found._replace(objective=twin)
        return found and found._replace(starts_only=True, method=method)

    def _outlasts(self, auto_seconds: float) -> bool:
        """Whether greedy on all pairs is too slow, or might leave a time limit with nothing to show."""
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            return False
        seconds = similarity.points * self.n * (PAIR_SECONDS + PRODUCT_SECONDS * similarity.entry_cost)
        return self.instance.is_large or (seconds > auto_seconds / 2 and self.n > 2 * START_ROWS[0])

    @cached_property
    def _forecaster(self) -> Forecaster:
        assert isinstance(self.similarity, Similarity)
        return Forecaster(self.similarity)

    def forecast(self, is_auto: bool, k: int) -> str | None:
        has_neighbors = self.neighbors is not None and self.neighbors < self.n
        if isinstance(self.similarity, SparseRows) or (is_auto and not (self.sample or self.neighbors)):
            return None
        return self._forecaster.facility_location(self.sample, has_neighbors, self.memory, k)

    def _thinned(self, sampled: Surrogate | None, neighbors: int) -> Surrogate:
        twin = sampled.objective if sampled else self.twin()
        assert isinstance(twin, FacilityLocation)
        twin.neighbors = None
        twin.ceiling = np.inf
        if isinstance(twin.similarity, SparseRows):
            twin.define(transposed(twin.by_point.heaviest(neighbors)))
        else:
            twin.define(transposed(nearest(twin._demanded(), neighbors, self.memory)))
        return sampled or Surrogate(twin, as_items(np.arange(self.n)))


def _weighted(rows: SparseRows, weights: Floats | None) -> SparseRows:
    return rows if weights is None else rows._replace(weights=rows.values() * weights[rows.columns])
