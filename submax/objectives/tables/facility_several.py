"""`served_by`: each row counts its few best chosen items, and not only one."""

from functools import cache, cached_property
from typing import Any, Self

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.task import Numerics
from submax.data.rows import full_rows, stacked, submatrix, transposed
from submax.facility.several import SeveralFacilities
from submax.families.base import Family
from submax.kernels.states.maximum import BestFew
from submax.objectives.base import Objective
from submax.objectives.protocols import Surrogate
from submax.objectives.tables.facility_surrogates import FacilitySurrogates
from submax.similarity.base import EVERYTHING, Similarity
from submax.similarity.features import FeatureSimilarity
from submax.similarity.search.nearest import band_height, nearest_members
from submax.support.arrays import Floats, Items, SparseRows, as_items
from submax.support.cores import slices, spread
from submax.support.memory import require_room

BYTES_A_PAIR = 48  # with the copies that the bound and polish make
MOST_PAIRS = 1e8
THINNED_PAIRS = 2e7


class FacilitySeveral(FacilitySurrogates):
    """With `served_by` 1, every method here passes to the plain formula."""

    _given_costs: Floats | None = None  # for each point, of its few nearest given rows, ascending
    _floors: Floats | None = None  # the same as weighted similarities

    def take_given_rows(self, similarity: FeatureSimilarity, values: Any) -> None:
        others = similarity.with_items(values)
        self._given_costs = nearest_members(others, as_items(np.arange(others.items)), self.served_by).costs
        weights = 1 if self.demand.weights is None else self.demand.weights[:, None]
        self._floors = weights * (similarity.unserved - self._given_costs)

    def define(self, similarity: Similarity | SparseRows) -> None:
        super().define(similarity)
        if self.served_by > 1:
            vars(self).pop("_rows", None)
            self.ceiling *= self.served_by
            if isinstance(similarity, Similarity):
                # The kernel's similarities are differences from the largest cost, and round as that does.
                slack = 1e-12 * self.ceiling
                self.numerics = Numerics(slack=slack, usual_slack=slack / 1000)
                self.query_cost = similarity.points

    def fold_given(self) -> None:
        if self.served_by == 1:
            super().fold_given()

    def without_baseline(self) -> Self | None:
        if self.served_by == 1 or self._floors is None:
            return super().without_baseline()
        twin = self.twin()
        twin._given_costs = twin._floors = None
        return twin

    @cached_property
    def _rows(self) -> SparseRows:
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            return similarity
        require_room(24 * similarity.points * self.n, "--served-by", "Pass --neighbors, or fewer rows.")
        matrix = np.empty((self.n, similarity.points))

        def fill(band: slice) -> None:
            matrix[band] = similarity.block(EVERYTHING, band).T * self.instance.weights

        spread(fill, slices(self.n, band_height(similarity, similarity.points)), True, "comparing rows")
        return full_rows(matrix)

    def _floors_of(self, points: int) -> Floats:
        return np.zeros((points, self.served_by)) if self._floors is None else self._floors

    @property
    def family(self) -> Family:
        if self.served_by == 1:
            return super().family
        rows = self._rows
        return SeveralFacilities(
            rows, cache(lambda: transposed(rows)), self._floors_of(rows.width), self.offset
        )

    @property
    def entries(self) -> float:
        return super().entries if self.served_by == 1 else self.n * self.query_cost

    @property
    def offset(self) -> float:
        return self.served_by * super().offset

    def net_value(self, items: Items) -> float:
        if self.served_by == 1:
            return super().net_value(items)
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            floors = full_rows(self._floors_of(similarity.width).T)
            by_point = transposed(stacked([submatrix(similarity, items), floors]))
            return float(by_point.heaviest(self.served_by).values().sum())
        costs = nearest_members(similarity, items, self.served_by).costs
        if self._given_costs is not None:
            costs = np.sort(np.hstack([costs, self._given_costs]), axis=1)[:, : self.served_by]
        return 0.0 - float(self.instance.weights @ costs.sum(1))

    def gains_in_order(self, items: Items) -> Floats:
        if self.served_by == 1:
            return super().gains_in_order(items)
        if isinstance(self.similarity, SparseRows):
            return Objective.gains_in_order(self, items)
        # Only the chosen items' pairs are needed, which fit where all do not.
        rows = full_rows(self.similarity.block(EVERYTHING, items).T * self.instance.weights)
        return BestFew(rows, self._floors_of(rows.width)).sequence_gains(as_items(np.arange(len(items))))

    def narrow_to(self, items: Items) -> None:
        if self._floors is not None and self._given_costs is not None:
            assert isinstance(self.similarity, Similarity)
            points = self.similarity.points_among(items)
            self._floors, self._given_costs = self._floors[points], self._given_costs[points]
        super().narrow_to(items)

    @property
    def can_scan(self) -> bool:  # type: ignore[override]
        if self.served_by == 1 or isinstance(self.similarity, SparseRows):
            return True
        return self.n * self.similarity.points <= max(min(self.memory / BYTES_A_PAIR, MOST_PAIRS), 1e4)

    def surrogate(self, allowed: Allowed, auto_seconds: float | None = None) -> Surrogate | None:
        """Polish stays on it, since swaps on the whole table are for one member to a point."""
        if self.served_by == 1:
            return super().surrogate(allowed, auto_seconds)
        found = None if self.sample is None else self.sampled(allowed, self.sample, allowed.room)
        seen = self if found is None else found.objective
        assert isinstance(seen, FacilitySeveral)
        neighbors = self.neighbors
        if neighbors is None and not seen.can_scan:
            assert isinstance(seen.similarity, Similarity)
            neighbors = max(int(min(THINNED_PAIRS, self.memory / BYTES_A_PAIR) / seen.similarity.points), 1)
        if neighbors is not None and neighbors < self.n:
            return self._thinned(found, neighbors)._replace(method="neighbors")
        return found and found._replace(method="sample")

    def forecast(self, is_auto: bool, k: int) -> str | None:
        return super().forecast(is_auto, k) if self.served_by == 1 else None
