"""Facility location."""

from functools import cached_property
from typing import Any

import numpy as np

from submax.constraints.allowed import Allowed
from submax.data.rows import is_sparse, rows_from_matrix, submatrix, transposed
from submax.families.base import Family
from submax.families.facilities import DenseFacilities, SparseFacilities
from submax.objectives.base import StandIn
from submax.objectives.tables.base import TABLE_OPTIONS, TableObjective
from submax.objectives.tables.forecast import Forecaster
from submax.similarity.base import Similarity
from submax.similarity.capping import capped
from submax.similarity.levels import LevelMatrix, level_unit
from submax.similarity.metrics import checked_metric, similarity_of
from submax.similarity.neighbors import nearest
from submax.similarity.network import Network
from submax.similarity.service import serve
from submax.support.arrays import Floats, Items, SparseRows, all_whole, as_items
from submax.support.memory import allowance
from submax.support.validation import whole_number

START_ROWS = (2500, 12_000)  # the least and the most in greedy's sample of a large table
PAIR_SECONDS, PRODUCT_SECONDS = 6e-9, 2e-11


class FacilityLocation(TableObjective):
    """The sum, over all rows, of each one's greatest similarity to a member of S.

    On distances that is k-medoids, or the p-median problem. A given matrix may be rectangular: its rows are
    served, and its columns are chosen.

    Args:
        data: An array, a DataFrame, a sparse matrix or a `Table`, with a row for each item.
        metric: "euclidean", "cosine" or "rbf" between rows; or "similarity" or "distance" if `data` is that
            matrix.
        gamma: The γ in exp(−γ distance²). By default 1/γ is the sum of the columns' variances.
        neighbors: Let algorithms see only this many of each row's most similar items.
        memory: Hold no larger matrix than this, in bytes or as "2G". By default half of what is free.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Give each column mean 0 and variance 1.
        sample: Let algorithms see only this many random rows. The value is still the whole table's.
        instance_seed: Of what is random in the objective, which `seed` never changes.
    """

    name = "facility-location"
    summary = "sum over rows of the similarity to the closest member of S"
    plain_method = "all pairs"
    options = ("metric", "gamma", "neighbors", "memory", *TABLE_OPTIONS)

    similarity: Similarity | SparseRows  # the rows are the items', and list the points served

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
    ) -> None:
        gamma, self.memory = checked_metric(metric, gamma), allowance(memory)
        self.neighbors = None if neighbors is None else whole_number("--neighbors", neighbors, 1)
        table = self.open_table(
            data, metric, missing, standardize, sample, instance_seed, metric == "distance"
        )
        self.parameters.update({"neighbors": neighbors} if neighbors else {})
        if metric == "similarity" and is_sparse(table.values):
            table.require_non_negative("A similarity cannot be negative.")
            self.define(transposed(rows_from_matrix(table.values, "The similarity matrix")))
            return
        similarity = similarity_of(table, metric, gamma)
        self.parameters.update(similarity.parameters)
        self.define(similarity)
        if not (sample or neighbors):
            self.report.facts["matrix"] = (
                "held" if LevelMatrix.size(similarity) <= self.memory else "not held"
            )

    def define(self, similarity: Similarity | SparseRows) -> None:
        for name in "levels", "by_point", "network":
            vars(self).pop(name, None)
        if isinstance(similarity, SparseRows):
            self.similarity = similarity._replace(weights=similarity.values())
            self.integral, self.slack = all_whole(similarity.weights), 0.0
            self.query_cost = 1 + len(similarity.columns) / self.n
            return
        self.similarity, unit = similarity, level_unit(similarity)
        self.integral = similarity.whole and unit <= 1
        self.slack = (
            0.0
            if self.integral or not similarity.top
            else similarity.points * (similarity.quick_error + unit)
        )
        self.query_cost, self.ceiling = similarity.points / 8, similarity.points * similarity.top
        # Where tiles are worked out anew, two of them may round one entry differently.
        self.gain_slack = (
            2
            * self.slack
            * (LevelMatrix.size(similarity) > self.memory or bool(self.sample or self.neighbors))
        )

    @cached_property
    def levels(self) -> LevelMatrix:
        assert isinstance(self.similarity, Similarity)
        # After a run on a stand-in the matrix is read too seldom to hold it.
        return LevelMatrix(self.similarity, 0 if self.sample or self.neighbors else self.memory)

    @cached_property
    def network(self) -> Network:
        assert isinstance(self.similarity, Similarity)
        return Network(self.similarity)

    def __getstate__(self) -> dict[str, Any]:
        return {name: each for name, each in super().__getstate__().items() if name != "network"}

    @cached_property
    def by_point(self) -> SparseRows:
        assert isinstance(self.similarity, SparseRows)
        return transposed(self.similarity)

    @property
    def family(self) -> Family:
        if isinstance(self.similarity, SparseRows):
            return SparseFacilities(self.similarity, self.by_point)
        return DenseFacilities(self.network, lambda: self.levels, self.memory)

    @property
    def entries(self) -> float:
        if isinstance(self.similarity, SparseRows):
            return super().entries
        pairs = self.n * self.similarity.points
        return min(pairs, 50_000 + pairs / 16, 1.5e7)

    @property
    def offset(self) -> float:
        similarity = self.similarity
        return similarity.points * similarity.unserved if isinstance(similarity, Similarity) else 0.0

    @property
    def has_loss(self) -> bool:
        return isinstance(self.similarity, Similarity) and self.similarity.has_loss

    @property
    def rounding(self) -> float:
        similarity = self.similarity
        return (
            similarity.points * level_unit(similarity)
            if isinstance(similarity, Similarity) and self.slack
            else 0
        )

    def score(self, items: Items) -> float:
        if isinstance(self.similarity, Similarity):
            return 0.0 - self.network.total(items)
        served, best = submatrix(self.similarity, items), np.zeros(self.similarity.width)
        np.maximum.at(best, served.columns, served.values())
        return float(best.sum())

    def evaluate(self, items: Items) -> float:
        return max(self.offset + self.score(items), 0.0)

    def gains_in_order(self, items: Items) -> Floats:
        if isinstance(self.similarity, SparseRows):
            return super().gains_in_order(items)
        return self.network.savings(items)

    def notices_on(self, items: Items) -> list[str]:
        similarity = self.similarity
        if isinstance(similarity, SparseRows) or not similarity.has_gaps:
            return []
        cut_off = np.count_nonzero(serve(similarity, items, 1).costs >= similarity.top)
        notice = (
            f"{cut_off:,} rows have no route to a chosen item, and each counts as {similarity.top:.6g} away."
        )
        return [notice] if cut_off else []

    def narrow_to(self, items: Items) -> None:
        similarity = self.similarity
        self.define(
            submatrix(similarity, items)
            if isinstance(similarity, SparseRows)
            else similarity.restricted(items)
        )

    def stand_in(self, allowed: Allowed, patience: float | None = None) -> StandIn | None:
        """Algorithms may get a smaller problem. Polish and the bound can afford the whole one."""
        found, method = super().stand_in(allowed), "sample"
        if patience is not None and not (self.sample or self.neighbors) and self._outlasts(patience):
            size = int(np.clip(3 * allowed.k, *START_ROWS))
            # Beyond that size greedy would take about every row, and swaps fill the other places as well.
            found = self.sampled(allowed._replace(k=min(allowed.k, size + len(allowed.included))), size)
        if self.neighbors is not None and self.neighbors < self.n:
            found, method = self._thinned(found, self.neighbors), "neighbors"
        twin = found.objective if found else self
        assert isinstance(twin, FacilityLocation)
        if isinstance(twin.similarity, Similarity):
            own = allowed.among(found.items) if found else allowed
            if lowered := capped(twin.similarity, own.included, own.candidates, own.room):
                twin = twin.twin()
                twin.define(lowered)
                items = found.items if found else as_items(np.arange(self.n))
                return StandIn(twin, items, True, is_faithful=not found, method=method if found else None)
        return found and found._replace(starts_only=True, method=method)

    def _outlasts(self, patience: float) -> bool:
        """Whether greedy on all pairs is too slow, or might leave a time limit with nothing to show."""
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            return False
        seconds = similarity.points * self.n * (PAIR_SECONDS + PRODUCT_SECONDS * similarity.entry_cost)
        return self.network.is_large or (seconds > patience / 2 and self.n > 2 * START_ROWS[0])

    @cached_property
    def _forecaster(self) -> Forecaster:
        assert isinstance(self.similarity, Similarity)
        return Forecaster(self.similarity)

    def forecast(self, hurried: bool, k: int) -> str | None:
        has_neighbors = self.neighbors is not None and self.neighbors < self.n
        if isinstance(self.similarity, SparseRows) or (hurried and not (self.sample or self.neighbors)):
            return None
        return self._forecaster.facility_location(self.sample, has_neighbors, self.memory, k)

    def _thinned(self, sampled: StandIn | None, neighbors: int) -> StandIn:
        twin = sampled.objective if sampled else self.twin()
        assert isinstance(twin, FacilityLocation)
        twin.neighbors, twin.gain_slack, twin.ceiling = None, 0, np.inf
        if isinstance(twin.similarity, SparseRows):
            twin.define(transposed(twin.by_point.heaviest(neighbors)))
        else:
            twin.define(transposed(nearest(twin.similarity, neighbors, self.memory)))
        return StandIn(twin, sampled.items if sampled else as_items(np.arange(self.n)))
