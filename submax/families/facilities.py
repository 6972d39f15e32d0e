"""Objectives in which each point is worth its greatest similarity to a member."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from submax.bounds.certificate import Certificate
from submax.bounds.facilities import Prices
from submax.bounds.relaxation import Relaxation
from submax.bounds.serving import ServingCertificate
from submax.bounds.shortlist import Shortlist
from submax.constraints.task import Formula, Task
from submax.data.rows import submatrix
from submax.exact.model import MOST_ENTRIES, Model, ones_at
from submax.families.base import Family
from submax.kernels.states.maximum import Maximum, SparseMaximum
from submax.kernels.states.state import State
from submax.oracle.watch import Watch
from submax.polish.search import Search
from submax.polish.swapping import SwapSearch
from submax.similarity.levels import LevelMatrix
from submax.similarity.near import near_pairs
from submax.similarity.network import Network
from submax.similarity.ranking import in_greedy_order
from submax.similarity.surroundings import GivenPairs, Surroundings
from submax.support.arrays import Items, SparseRows, as_items


@dataclass(eq=False, repr=False)
class SparseFacilities(Family):
    """`rows` lists the points that each item serves, and `by_point` the items that serve each point."""

    rows: SparseRows
    by_point: SparseRows

    def state(self) -> State:
        return SparseMaximum(self.rows, self.by_point)

    @property
    def gain_cost(self) -> float:
        return self.rows.mean_length()

    def move_cost(self, size: int) -> float:
        return self.gain_cost**2

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation:
        return Prices(submatrix(self.rows, shortlist.items), 0, good)

    def search(self, task: Task[Formula], watch: Watch, seed: int, exact_size: bool) -> Search:
        return SwapSearch(task, GivenPairs(self.rows, task.allowed.choosable()), watch, seed)

    def linear_model(self, items: Items, score: float) -> Model | None:
        return _model(submatrix(self.rows, items), 0)


@dataclass(eq=False, repr=False)
class DenseFacilities(Family):
    """Only the kernel needs all pairs. The rest works on costs, and on the pairs that are near."""

    network: Network
    levels: Callable[[], LevelMatrix]  # which take a pass over all pairs when first asked for
    memory: float

    def state(self) -> State:
        return Maximum(self.levels())

    @property
    def gain_cost(self) -> float:
        return self.network.similarity.points / 8

    def move_cost(self, size: int) -> float:
        similarity = self.network.similarity
        if self.levels().by_item is not None:
            return similarity.points * 4
        return size * (50_000 + similarity.points * similarity.entry_cost / 4)

    def certificate(
        self, task: Task[Formula], good: Items | None, is_polished: bool, seed: int
    ) -> Certificate:
        """The bound is as good as the set that it starts from, so it polishes one for itself if need be."""
        good, asked = task.allowed.included if good is None else good, 0
        if not is_polished:
            watch = Watch(task.allowed.k, good, None, None)
            watch.settle(good, task.objective.score(good))
            search = self.search(task, watch, seed, False)
            search.begin()
            good, asked = watch.best, search.queries
        certificate = ServingCertificate(task, self.network, good, self.memory, seed)
        certificate.queries += asked
        return certificate

    def search(self, task: Task[Formula], watch: Watch, seed: int, exact_size: bool) -> Search:
        allowed = task.allowed

        def order(members: Items) -> Items:
            return in_greedy_order(self.network, allowed.included, members)

        return SwapSearch(
            task, Surroundings(self.network, allowed.choosable(), allowed.k, seed, order), watch, seed
        )

    def ranked(self, task: Task[Formula], items: Items, keep_all: bool) -> Items:
        ordered = in_greedy_order(self.network, task.allowed.included, items)
        is_kept = (self.network.savings(ordered) > 0) | keep_all
        is_kept[: len(task.allowed.included)] = True
        return ordered[is_kept]

    def linear_model(self, items: Items, score: float) -> Model | None:
        network, similarity = self.network, self.network.similarity
        if similarity.points * len(items) >= MOST_ENTRIES:
            return None
        keys = similarity.keys(similarity.point_side(slice(None)), similarity.item_side(items))
        clients = network.everyone(network.limited(similarity.costs_of(keys).max(1), -score))
        pairs = near_pairs(similarity, clients, items, items, quick=False)
        return _model(pairs.savings, -pairs.base)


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
    worth = np.concatenate([np.zeros(rows.height), rows.values()])
    return Model(
        worth, sparse.vstack([served, opened]), np.append(np.ones(rows.width), np.zeros(count)), constant
    )
