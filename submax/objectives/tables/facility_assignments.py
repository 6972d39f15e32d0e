"""Which chosen item serves each row of facility location."""

from collections.abc import Hashable, Iterable

import numpy as np

from submax.data.assignment import Assignment
from submax.data.labels import Labels
from submax.data.preparation.prepare import SHORTEST_PATH, Prepared
from submax.data.rows import column_leaders, is_sparse, submatrix
from submax.facility.instance import FacilityInstance
from submax.objectives.protocols import Advises, Assigns
from submax.objectives.tables.facility_formula import FacilityFormula
from submax.similarity.base import Similarity
from submax.similarity.demand import Demand
from submax.similarity.metrics import GIVEN
from submax.support.arrays import Floats, Items, SparseRows, without


class FacilityAssignments(FacilityFormula, Assigns, Advises):
    _served_labels: Labels | None = None
    _places: tuple[Floats, Floats] | None = None

    def _describe(self, tables: Prepared, metric: str) -> None:
        table = tables.rows
        self._served_labels = table.labels
        if metric not in GIVEN and table.values.shape[1] == 2 and not is_sparse(table.values):
            order = slice(None, None, -1 if metric == "haversine" else 1)
            self._places = table.values[:, order], tables.items.values[:, order]

    def notices_on(self, items: Items) -> list[str]:
        similarity = self.similarity
        if isinstance(similarity, SparseRows) or not similarity.has_gaps:
            return []
        cut_off = np.count_nonzero(self.instance.costs(items)[self.instance.weights > 0] >= similarity.top)
        away = f"and each counts as {similarity.top:.6g} away"
        notice = f"{cut_off:,} rows have no route to a chosen item, {away}."
        if self.parameters.get("metric") == SHORTEST_PATH:
            notice = (
                f"{cut_off:,} nodes have no route from a chosen one, {away}. So reaching a node goes before "
                "any distance. To leave such nodes out, give them no --weights; --assignments lists them."
            )
        return [notice] if cut_off else []

    def _with_given(self, items: Items) -> Items:
        return np.concatenate([items, without(self.given, items)])

    def _nearest(self, items: Items) -> tuple[Items, Floats]:
        """For each row, the place of its nearest among the items and the given, or -1; and the cost."""
        members = self._with_given(items)
        if isinstance(self.similarity, SparseRows):
            slots, best = column_leaders(submatrix(self.similarity, members))
            weights = self.demand.weights
            return slots, -best if weights is None else -best / np.where(weights > 0, weights, 1)
        bare = FacilityInstance(self.similarity, Demand())
        instance = self.instance if self.demand.baseline is None else bare
        slots, costs = instance.slots(members).copy(), instance.costs(members).copy()
        if self._rows_baseline is not None:
            slots[self._rows_baseline < costs] = -1
            costs = np.minimum(costs, self._rows_baseline)
        if self.similarity.has_gaps:
            is_cut_off = costs >= self.similarity.top
            slots[is_cut_off] = -1
            costs[is_cut_off] = np.inf
        return slots, costs

    def served(self, items: Items) -> list[float]:
        if isinstance(self.similarity, Similarity) and not self.similarity.has_gaps and self.served_by == 1:
            return list(self.instance.served(items).tolist())
        totals = np.bincount(self._nearest(items)[0] + 1, self.demand.weights, len(items) + 1)
        return list(totals[1 : len(items) + 1].astype(float).tolist())

    def assign(self, ids: Iterable[Hashable]) -> Assignment:
        """For each served row, the nearest of these items and of the given ones.

        Args:
            ids: Of the items, such as a result's `selected`.
        """
        items = self.labels.find(ids)
        slots, costs = self._nearest(items)
        names = [*self.labels.take(self._with_given(items)), None]
        rows = self.served_labels().listed()
        is_similarity = self.parameters["metric"] == "similarity"
        return Assignment(
            rows, [names[slot] for slot in slots.tolist()], 0.0 - costs if is_similarity else costs
        )

    def served_labels(self) -> Labels:
        """The ids of the served rows."""
        similarity = self.similarity
        count = similarity.width if isinstance(similarity, SparseRows) else similarity.points
        return self._served_labels or Labels.counting(count)

    def places(self) -> tuple[Floats, Floats] | None:
        return self._places

    def row_weights(self) -> Floats | None:
        return self.demand.weights
