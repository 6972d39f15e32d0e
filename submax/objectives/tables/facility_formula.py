"""Facility location's formula and kernel, on a dense similarity or a sparse one."""

from copy import copy
from functools import cached_property
from typing import Any, Self

from submax.constraints.task import Numerics
from submax.data.rows import column_leaders, submatrix, transposed
from submax.facility.family import DenseFacilities, SparseFacilities
from submax.facility.instance import FacilityInstance
from submax.facility.tuning import BOUND
from submax.families.base import Family
from submax.objectives.protocols import FoldsGiven, HasBaseline, HasLoss
from submax.objectives.tables.base import TableObjective
from submax.similarity.base import Similarity
from submax.similarity.demand import Demand, Demanded
from submax.similarity.quantised import QuantisedMatrix, quantisation_step
from submax.support.arrays import Floats, Items, SparseRows, all_whole


class FacilityFormula(TableObjective, HasLoss, FoldsGiven, HasBaseline):
    similarity: Similarity | SparseRows  # the rows are the items', and list the points served
    demand = Demand()
    memory: float
    neighbors: int | None = None
    served_by = 1
    _rows_baseline: Floats | None = None  # from the given rows alone

    def fold_given(self) -> None:
        """They set each row's baseline, and so cost nothing later on, however many they are."""
        items = self.given
        if isinstance(self.similarity, Similarity) and len(items):
            before = FacilityInstance(self.similarity, Demand(self.demand.weights, self._rows_baseline))
            self.demand = Demand(self.demand.weights, before.costs(items))
            self.folds_given = True
            self.define(self.similarity)

    def without_baseline(self) -> Self | None:
        if self.demand.baseline is None:
            return None
        twin = copy(self)
        twin.demand = Demand(self.demand.weights)
        twin.define(self.similarity)
        return twin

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
        step = quantisation_step(seen)
        is_integral = seen.whole and step <= 1
        slack = 0.0 if is_integral or not seen.top else seen.points * (seen.quick_error + step)
        # Where tiles are worked out anew, two of them may round one entry differently.
        is_recomputed = QuantisedMatrix.size(seen) > self.memory or bool(self.sample or self.neighbors)
        self.numerics = Numerics(
            integral=is_integral,
            slack=slack,
            usual_slack=seen.points * step if slack else 0.0,
            gain_slack=2 * slack * is_recomputed,
        )
        self.query_cost = similarity.points / 8
        self.ceiling = self.instance.total_weight * similarity.top

    @cached_property
    def quantised(self) -> QuantisedMatrix:
        self.instance.similarity.require_all_pairs("This run")
        # After a run on a surrogate the matrix is read too seldom to hold it.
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
            return SparseFacilities(self.similarity, lambda: self.by_point)
        return DenseFacilities(self.instance, lambda: self.quantised, self.memory)

    @property
    def entries(self) -> float:
        if isinstance(self.similarity, SparseRows):
            return super().entries
        pairs = self.n * self.similarity.points
        return min(pairs, 50_000 + pairs / 16, BOUND.most_entries)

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
        return 0.0 - self.instance.total(items)

    def evaluate(self, items: Items) -> float:
        return max(self.offset + self.net_value(items), 0.0)

    def gains_in_order(self, items: Items) -> Floats:
        if isinstance(self.similarity, SparseRows):
            return super().gains_in_order(items)
        return self.instance.savings(items)

    def narrow_to(self, items: Items) -> None:
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            self.define(submatrix(similarity, items))
        else:
            self.demand = self.demand.of(similarity.points_among(items))
            self.define(similarity.restricted(items))
