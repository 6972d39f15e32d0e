"""Objectives in which each point counts its greatest similarity to a member."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from submax.bounds.certificate import Certificate
from submax.bounds.relaxation import Relaxation
from submax.bounds.shortlist import Shortlist
from submax.constraints.task import Formula, Task
from submax.data.rows import submatrix
from submax.exact.model import MOST_ENTRIES, Model, ones_at
from submax.facility.bound.certificate import FacilityCertificate
from submax.facility.bound.prices import Prices
from submax.facility.instance import FacilityInstance
from submax.facility.near import estimate_pairs, near_pairs
from submax.facility.ranking import in_greedy_order
from submax.facility.source import ArraySource
from submax.facility.subproblems import NearSubproblems, SparseSubproblems
from submax.facility.swaps import SwapSearch
from submax.families.base import Family
from submax.kernels.states.maximum import Maximum, SparseMaximum
from submax.kernels.states.state import State
from submax.oracle.monitor import Monitor
from submax.polish.search import Search
from submax.similarity.quantised import QuantisedMatrix
from submax.support.arrays import Floats, Items, SparseRows, as_items


@dataclass(eq=False, repr=False)
class SparseFacilities(Family):
    """`rows` lists the points that each item serves, and `by_point` the items that serve each point."""

    rows: SparseRows
    by_point: Callable[[], SparseRows]  # which only a removal needs

    def state(self) -> State:
        return SparseMaximum(self.rows, self.by_point)

    @property
    def gain_cost(self) -> float:
        return self.rows.mean_length()

    def move_cost(self, size: int) -> float:
        return self.gain_cost**2

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation:
        return Prices(submatrix(self.rows, shortlist.items), 0, good)

    def search(self, task: Task[Formula], monitor: Monitor, seed: int, exact_size: bool) -> Search:
        return SwapSearch(task, SparseSubproblems(self.rows, task.allowed), monitor, seed, exact_size)

    def linear_model(self, items: Items, net_value: float) -> Model | None:
        return _model(submatrix(self.rows, items), 0)


@dataclass(eq=False, repr=False)
class DenseFacilities(Family):
    """Only the kernel needs all pairs. The rest works on costs, and on the pairs that are near."""

    instance: FacilityInstance
    quantised: Callable[[], QuantisedMatrix]  # which takes a pass over all pairs when first asked for
    memory: float
    kernel: Family | None = None  # in place of that matrix alone, for a multiple or with a bonus

    def state(self) -> State:
        return self.kernel.state() if self.kernel else Maximum(self.quantised())

    def adjusted(self, factor: float, bonus: Floats | None) -> Family:
        kernel = super().adjusted(factor, bonus)
        return (
            replace(self, instance=self.instance.adjusted(factor, bonus), kernel=kernel) if factor else kernel
        )

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        """For a sum of which this is a term. Its caps are as deep as the work allows."""
        instance = self.instance
        items = shortlist.items
        members = shortlist.items[good]
        if instance.is_large:
            return None
        for caps in instance.nearest(np.sort(members)).costs.T[::-1]:
            clients = instance.clients(caps, -np.inf)
            pairs = (
                estimate_pairs(instance.similarity, clients, items, members).density * len(items) * len(caps)
            )
            if pairs <= max(work / 50, 1e5):
                near = near_pairs(instance.similarity, clients, items, items, lowest=True)
                return Prices(near.savings, -near.base, good)
        return None

    @property
    def gain_cost(self) -> float:
        return self.instance.similarity.points / 8

    def move_cost(self, size: int) -> float:
        similarity = self.instance.similarity
        if self.quantised().by_item is not None:
            return similarity.points * 4
        return size * (50_000 + similarity.points * similarity.entry_cost / 4)

    def certificate(
        self, task: Task[Formula], good: Items | None, is_polished: bool, seed: int
    ) -> Certificate:
        """The bound is as good as the set that it starts from, so it polishes one for itself if need be."""
        good = task.allowed.first_set() if good is None else good
        asked = 0
        if not is_polished:
            monitor = Monitor(task.allowed.k, good, None, None)
            monitor.settle(good, task.objective.net_value(good))
            search = self.search(task, monitor, seed, False)
            search.begin()
            good = monitor.best
            asked = search.queries
        source = ArraySource(self.instance, task.allowed, self.memory, seed)
        certificate = FacilityCertificate(task, source, good, seed)
        certificate.queries += asked
        return certificate

    def search(self, task: Task[Formula], monitor: Monitor, seed: int, exact_size: bool) -> Search:
        source = ArraySource(self.instance, task.allowed, self.memory, seed)
        return SwapSearch(task, NearSubproblems(source, seed), monitor, seed, exact_size)

    def ranked(self, task: Task[Formula], items: Items, keep_all: bool) -> Items:
        ordered = in_greedy_order(self.instance, task.allowed.included, items)
        if keep_all:
            return ordered
        savings = self.instance.savings(ordered)
        bonus = self.instance.bonus_of(ordered)
        gains = savings if bonus is None else savings + bonus
        # A useless item can go from anywhere. One that does harm may help those after it to look better.
        is_kept = ((savings > 0) | (gains > 0)) & np.logical_or.accumulate(gains[::-1] > 0)[::-1]
        is_kept[: len(task.allowed.included)] = True
        if not task.allowed.is_plain:
            owed = task.allowed.tracker(ordered[is_kept]).admit(ordered[~is_kept], owed_only=True)
            is_kept |= np.isin(ordered, owed)
        return ordered[is_kept]

    def linear_model(self, items: Items, net_value: float) -> Model | None:
        instance, similarity = self.instance, self.instance.similarity
        if similarity.points * len(items) >= MOST_ENTRIES:
            return None
        keys = similarity.keys(similarity.point_side(slice(None)), similarity.item_side(items))
        # The empty set counts too, if bonuses can make it the best.
        worst = (
            instance.baseline
            if instance.bonus is not None
            else np.minimum(similarity.costs_of(keys).max(1), instance.baseline)
        )
        clients = instance.clients(np.array(worst), net_value)
        pairs = near_pairs(similarity, clients, items, items, quick=False)
        model = _model(pairs.savings, -pairs.base)
        if model is not None and instance.bonus is not None:
            model.profits[: len(items)] += instance.bonus[items]
        return model


def _model(rows: SparseRows, constant: float) -> Model | None:
    """A variable for each similarity: at most its item's, and at most 1 in all for a point."""
    from scipy import sparse

    count = len(rows.columns)
    if count > MOST_ENTRIES:
        return None
    numbers = as_items(np.arange(count))
    served = sparse.hstack(
        [sparse.csr_array((rows.width, rows.height)), ones_at(rows.columns, numbers, (rows.width, count))]
    )
    opened = sparse.hstack([-ones_at(numbers, rows.owners(), (count, rows.height)), sparse.eye_array(count)])
    profits = np.concatenate([np.zeros(rows.height), rows.values()])
    return Model(
        profits, sparse.vstack([served, opened]), np.append(np.ones(rows.width), np.zeros(count)), constant
    )
