"""Facility location."""

from functools import cached_property
from typing import Any

import numpy as np

from submax.constraints.allowed import Allowed
from submax.data.rows import is_sparse, rows_from_matrix, submatrix, transposed
from submax.families.base import Family
from submax.families.facilities import DenseFacilities, SparseFacilities
from submax.objectives.base import StandIn
from submax.objectives.tables.base import MOST_SCAN_WORK, TABLE_OPTIONS, TableObjective
from submax.similarity.base import Similarity
from submax.similarity.given import GivenSimilarity
from submax.similarity.levels import LevelMatrix, level_unit
from submax.similarity.metrics import checked_metric, similarity_of
from submax.similarity.neighbors import nearest
from submax.support.arrays import Floats, Items, SparseRows, all_whole, as_items
from submax.support.memory import allowance
from submax.support.validation import whole_number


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
        table = self.open_table(data, metric, missing, standardize, sample, instance_seed)
        self.parameters.update({"neighbors": neighbors} if neighbors else {})
        if metric == "similarity" and is_sparse(table.values):
            table.require_non_negative("A similarity cannot be negative.")
            self.define(transposed(rows_from_matrix(table.values, "The similarity matrix")))
            return
        similarity = similarity_of(table, metric, gamma, hurried=sample is not None)
        self.parameters.update(similarity.parameters)
        self.define(similarity)
        if not (sample or neighbors):
            self.report.facts["matrix"] = (
                "held" if LevelMatrix.size(similarity) <= self.memory else "not held"
            )

    def define(self, similarity: Similarity | SparseRows) -> None:
        for name in "levels", "by_point":
            vars(self).pop(name, None)
        if isinstance(similarity, SparseRows):
            self.similarity = similarity._replace(weights=similarity.values())
            self.integral, self.slack = all_whole(similarity.weights), 0.0
            self.query_cost = 1 + len(similarity.columns) / self.n
            self.can_scan = True
            return
        self.similarity, unit = similarity, level_unit(similarity)
        self.integral = isinstance(similarity, GivenSimilarity) and similarity.whole and unit <= 1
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
        work = similarity.points * similarity.items * similarity.entry_cost
        self.can_scan = work < MOST_SCAN_WORK or not self.sample

    @cached_property
    def levels(self) -> LevelMatrix:
        assert isinstance(self.similarity, Similarity)
        # After a run on a stand-in only the bound reads the matrix, and too seldom to hold it.
        return LevelMatrix(self.similarity, 0 if self.sample or self.neighbors else self.memory)

    @cached_property
    def by_point(self) -> SparseRows:
        assert isinstance(self.similarity, SparseRows)
        return transposed(self.similarity)

    @property
    def family(self) -> Family:
        if isinstance(self.similarity, SparseRows):
            return SparseFacilities(self.similarity, self.by_point)
        return DenseFacilities(self.similarity, lambda: self.levels, self.memory)

    @property
    def entries(self) -> float:
        if isinstance(self.similarity, SparseRows):
            return super().entries
        pairs = self.n * self.similarity.points
        return min(pairs, 50_000 + pairs / 16)

    def evaluate(self, items: Items) -> float:
        if len(items) == 0:
            return 0.0
        if isinstance(self.similarity, Similarity):
            return float(sum(self.similarity.over_points(np.sort(items), lambda tile: tile.max(1).sum())))
        served, best = submatrix(self.similarity, items), np.zeros(self.similarity.width)
        np.maximum.at(best, served.columns, served.values())
        return float(best.sum())

    def gains_in_order(self, items: Items) -> Floats:
        if isinstance(self.similarity, SparseRows) or len(items) == 0:
            return super().gains_in_order(items)
        steps = self.similarity.over_points(
            items, lambda tile: np.diff(np.maximum.accumulate(tile, 1).sum(0), prepend=0)
        )
        return sum(steps, np.zeros(len(items)))

    def narrow_to(self, items: Items) -> None:
        similarity = self.similarity
        self.define(
            submatrix(similarity, items)
            if isinstance(similarity, SparseRows)
            else similarity.restricted(items)
        )

    def stand_in(self, allowed: Allowed) -> StandIn | None:
        sampled = super().stand_in(allowed)
        if self.neighbors is None or self.neighbors >= self.n:
            return sampled
        twin = sampled.objective if sampled else self.twin()
        assert isinstance(twin, FacilityLocation)
        twin.neighbors, twin.gain_slack, twin.ceiling = None, 0, np.inf
        if isinstance(twin.similarity, SparseRows):
            twin.define(transposed(twin.by_point.heaviest(self.neighbors)))
        else:
            twin.define(transposed(nearest(twin.similarity, self.neighbors, self.memory)))
        return StandIn(twin, sampled.items if sampled else as_items(np.arange(self.n)))
