"""The smaller problems that algorithms get in place of facility location's own."""

from functools import cached_property
from typing import Self

import numpy as np

from submax.constraints.allowed import Allowed
from submax.data.rows import transposed
from submax.facility.capping import capped
from submax.facility.graph import neighbour_graph, suits_graph
from submax.facility.near import Pairs
from submax.facility.source import ArraySource
from submax.facility.subproblems import NearSubproblems
from submax.facility.tuning import START
from submax.objectives.instances import instance_stream
from submax.objectives.protocols import Advises, Surrogate
from submax.objectives.tables.facility_formula import FacilityFormula
from submax.objectives.tables.forecast import Forecaster
from submax.similarity.base import Similarity
from submax.similarity.paths import PathLengths
from submax.similarity.search.neighbors import compares_all_pairs, nearest
from submax.similarity.size import pair_work
from submax.support.arrays import SparseRows, as_items


class FacilitySurrogates(FacilityFormula, Advises):
    plain_method = "all pairs"

    def surrogate(self, allowed: Allowed, auto_seconds: float | None = None) -> Surrogate | None:
        """Algorithms may get a smaller problem. Polish and the bound can afford the whole one."""
        found = super().surrogate(allowed)
        method = "sample"
        if isinstance(self.similarity, PathLengths) and not (self.sample or self.neighbors):
            found = Surrogate(self._on_network(allowed), as_items(np.arange(self.n)))
        elif (
            auto_seconds is not None and not (self.sample or self.neighbors) and self._outlasts(auto_seconds)
        ):
            found = self._quick_start(allowed)
            method = found.method or method if found else method
        if self.neighbors is not None and self.neighbors < self.n:
            found = self._thinned(found, self.neighbors)
            method = "neighbors"
        if found is None:
            twin = self._capped(allowed)
            everyone = as_items(np.arange(self.n))
            return None if twin is None else Surrogate(twin, everyone, starts_only=True, is_faithful=True)
        assert isinstance(found.objective, FacilitySurrogates)
        twin = found.objective._capped(allowed.among(found.items))
        return found._replace(objective=twin or found.objective, starts_only=True, method=method)

    def _quick_start(self, allowed: Allowed) -> Surrogate | None:
        """The graph of neighbours for many members, a sample for few, and a sample's graph in between."""
        if suits_graph(self.instance, allowed):
            similarity = self.instance.similarity
            valuing_work = similarity.points * allowed.k * pair_work(similarity.entry_cost)
            return Surrogate(
                self._on_graph(allowed),
                as_items(np.arange(self.n)),
                method="neighbors",
                is_dear_to_leave=valuing_work > START.most_valuing_work,
            )
        size = max(START.rows_a_member * allowed.k, START.fewest_rows)
        if size <= START.most_rows or allowed.has_budget:
            size = min(size, START.most_rows)
            return self.sampled(allowed, size, min(allowed.room, size))
        found = self.sampled(allowed, START.graph_rows_a_member * allowed.k, allowed.room)
        if found is None:
            return None
        assert isinstance(found.objective, FacilitySurrogates)
        return found._replace(objective=found.objective._on_graph(allowed.among(found.items)))

    def _on_graph(self, allowed: Allowed) -> Self:
        """What each item saves its neighbours, below their caps."""
        return self._on_pairs(neighbour_graph(self.instance, allowed).pairs)

    def _on_network(self, allowed: Allowed) -> Self:
        """What some items save some points, beside a random set. No algorithm could ask about all."""
        if allowed.k == 0:
            return self._on_pairs(
                Pairs(as_items(), SparseRows(np.zeros(1, np.int64), as_items(), np.zeros(0), 1), 0)
            )
        subproblems = NearSubproblems(ArraySource(self.instance, allowed, self.memory, 0), 0)
        members = allowed.topped_up(allowed.first_set(), instance_stream(self._instance_seed, "sample"))
        return self._on_pairs(subproblems.around(members, members[:0], START.network_effort).pairs)

    def _on_pairs(self, pairs: Pairs) -> Self:
        lengths = np.zeros(self.n + 1, np.int64)
        lengths[pairs.items + 1] = pairs.savings.lengths()
        twin = self.twin()
        twin.ceiling = np.inf
        twin.define(pairs.savings._replace(starts=np.cumsum(lengths)))
        return twin

    def _capped(self, allowed: Allowed) -> Self | None:
        """Without the distances that dwarf all others, if there are such."""
        if isinstance(self.similarity, SparseRows | PathLengths):
            return None
        if (lowered := capped(self.similarity, self.instance.weights, allowed)) is None:
            return None
        twin = self.twin()
        twin.define(lowered)
        return twin

    def _outlasts(self, auto_seconds: float) -> bool:
        """Whether greedy on all pairs is too slow, or might leave a time limit with nothing to show."""
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            return False
        work = (
            similarity.points * self.n * (START.pair_work + START.multiplication_work * similarity.entry_cost)
        )
        return (
            self.instance.is_large
            or self.instance.is_sizeable
            or (work > 1e9 * auto_seconds / 2 and self.n > 2 * START.fewest_rows)
        )

    @cached_property
    def _forecaster(self) -> Forecaster:
        assert isinstance(self.similarity, Similarity)
        return Forecaster(self.similarity)

    def forecast(self, is_auto: bool, k: int) -> str | None:
        has_neighbors = self.neighbors is not None and self.neighbors < self.n
        if isinstance(self.similarity, SparseRows | PathLengths) or (
            is_auto and not (self.sample or self.neighbors)
        ):
            return None
        if has_neighbors and not compares_all_pairs(self.similarity, self.neighbors or 1):
            return None
        return self._forecaster.facility_location(self.sample, has_neighbors, self.memory, k)

    def _thinned(self, sampled: Surrogate | None, neighbors: int) -> Surrogate:
        twin = sampled.objective if sampled else self.twin()
        assert isinstance(twin, FacilityFormula)
        twin.neighbors = None
        twin.ceiling = np.inf
        if isinstance(twin.similarity, SparseRows):
            twin.define(transposed(twin.by_point.heaviest(neighbors)))
        else:
            twin.define(transposed(nearest(twin._demanded(), neighbors, self.memory)))
        return sampled or Surrogate(twin, as_items(np.arange(self.n)))
