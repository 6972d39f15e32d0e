"""Choosing the bound's clients and their caps, and finding the pairs below those."""

from collections.abc import Callable
from functools import cached_property
from time import perf_counter
from typing import NamedTuple

import numpy as np

from submax.facility.bound.clients import ClientSample, Margins
from submax.facility.bound.missed import MissedPairs, checks_within, misses_much
from submax.facility.candidates import pool_around, spread_among
from submax.facility.graph import side_by_side
from submax.facility.near import Clients, PairEstimate, estimate_pairs, probes_for
from submax.facility.source import RowSource, Subproblem
from submax.facility.tuning import BOUND
from submax.similarity.search.cells import CellNumbers
from submax.similarity.search.trees import has_few_dimensions
from submax.support.arrays import Flags, Floats, Items, as_items


class Start(NamedTuple):
    """What the certificate knows when it asks for pairs."""

    good: Items
    value: float
    is_warm: bool  # from the bound for a smaller k
    tries_complete: bool  # whether to begin on the graph of all pairs, if the table is tiny
    favoured: Callable[[int], Items]  # about so many of the items that earlier prices liked, as places
    prices_for: Callable[[Clients, Subproblem, int], Floats]  # after so many steps


class FoundPairs(NamedTuple):
    clients: Clients
    subproblem: Subproblem
    sample: ClientSample | None  # if the clients stand for other points too
    missed: MissedPairs | None  # if they were compared with only some of the items


class PairFinder:
    def __init__(self, source: RowSource, seed: int) -> None:
        self.source = source
        self._seed = seed
        self._pass_work = source.pass_work
        self._work_a_second = 7.5e8  # until a pass has been timed

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng([self._seed, 1])

    @property
    def _flat_factor(self) -> int:
        """In few dimensions neighbouring items save almost the same, so that a pilot must be exact."""
        is_flat = self.source.is_large and has_few_dimensions(self.source.instance.similarity)
        return BOUND.flat_factor if is_flat else 1

    def fit_in(self, seconds: float) -> None:
        self._pass_work = min(self._pass_work, 0.5 * seconds * self._work_a_second)

    def grow_into(self, seconds: float) -> bool:
        """Whether this time allows a pass that is much larger than the last. If so, the next one is."""
        pass_work = 0.6 * seconds * self._work_a_second
        if pass_work <= 1.5 * self._pass_work:
            return False
        self._pass_work = pass_work
        return True

    def find(self, start: Start, work: float) -> FoundPairs:
        """For a descent of this much work."""
        return self._pairs_of_graph(start) or self._pairs_of_pass(start, work)

    def _pairs_of_graph(self, start: Start) -> FoundPairs | None:
        """Those that the search has found, unless they miss much and all pairs are affordable."""
        source = self.source
        complete = source.complete_graph(start.good) if start.tries_complete else None
        graph = complete or source.take_graph()
        if graph is None:
            return None
        clients, _, probes = graph
        if probes is not None:
            similarity = source.instance.similarity
            estimate = estimate_pairs(similarity, clients, source.items, np.sort(start.good))
            if self._can_prove(clients, estimate) and misses_much(
                similarity, clients, source.items, probes, self._random
            ):
                return None
        return FoundPairs(clients, source.graph_subproblem(graph), None, self._missed(clients, probes))

    def _pairs_of_pass(self, start: Start, work: float) -> FoundPairs:
        source = self.source
        wanted = self._pass_work / BOUND.work_a_pair if source.is_large else work / BOUND.fewest_steps
        takes_all = source.is_large and source.is_sample_too_small(start.good, self._pass_work)
        wanted = max(wanted, BOUND.easy_pairs, takes_all * BOUND.pairs_a_client * source.point_count)
        most = min(wanted, source.most_pairs, BOUND.most_pairs)
        if start.is_warm and not source.is_large:
            most = min(most, BOUND.warm_pairs)
        sample = source.clients(start.good, self._pass_work) if source.is_large and not takes_all else None
        members = np.sort(source.places(start.good))
        clients = self._all_clients(start, members, most) if sample is None else sample.clients
        is_proxy = None if sample is None else sample.is_proxy
        similarity = source.instance.similarity
        estimate = estimate_pairs(similarity, clients, source.items, members)
        all_pairs = len(clients.points) * source.item_count
        probes = None
        if takes_all and not self._can_prove(clients, estimate):
            probes = probes_for(
                similarity, clients, source.items, members, self._pass_work / source.point_count
            )
        if is_proxy is None or not is_proxy.any():
            clients, probes = side_by_side(source.instance, clients, probes)
        if estimate.density * all_pairs > most:
            size = int(most / 3 / (estimate.density * len(clients.points))) // 2 + 1
            size = min(size * self._flat_factor, len(source.items))
            clients = self._with_piloted_caps(start, clients, members, is_proxy, probes, size)
        started = perf_counter()
        if probes is None:
            subproblem = source.pairs_with_all(clients, members, is_proxy, most)
            self._work_a_second = estimate.work(similarity) * all_pairs / (perf_counter() - started)
        else:
            subproblem = source.lowest_pairs(clients, source.items, members, None, most, probes)
        drawn = sample if sample is not None and sample.draws else None
        return FoundPairs(clients, subproblem, drawn, self._missed(clients, probes))

    def _can_prove(self, clients: Clients, estimate: PairEstimate) -> bool:
        """Whether all pairs of these clients cost little more than the pass may."""
        source = self.source
        work = estimate.work(source.instance.similarity) * len(clients.points) * source.item_count
        return work <= BOUND.all_pairs_factor * self._pass_work

    def _all_clients(self, start: Start, members: Items, most: float) -> Clients:
        """With the deepest caps that leave few pairs, as the best set may differ much from the good one."""
        source = self.source
        instance = self.source.instance
        if source.is_large:
            costs = instance.roughly_nearest(members, 2)
            margins = Margins.of(costs[:, 0])
            # A member's own row costs nothing, and under another set as much as any.
            np.maximum(costs[:, 0], margins.far, out=costs[:, 0])
            return instance.clients(margins.caps(costs), start.value)
        all_pairs = source.point_count * source.item_count
        for caps in instance.nearest(members).costs.T[:0:-1]:
            clients = instance.clients(caps, start.value)
            if all_pairs <= BOUND.easy_pairs / 6:
                break
            if (
                estimate_pairs(instance.similarity, clients, source.items, members).density * all_pairs
                <= most / 6
            ):
                break
        return clients

    def _with_piloted_caps(
        self,
        start: Start,
        clients: Clients,
        members: Items,
        is_proxy: Flags | None,
        probes: CellNumbers | None,
        size: int,
    ) -> Clients:
        """Too many pairs are near. Prices that suit some of the items show how far the caps can fall."""
        source = self.source
        instance = source.instance
        some = source.items[:: len(source.items) // BOUND.pilot_items + 1]
        central = pool_around(instance, members, clients.points, clients.weights, some, size, self._random)
        spread_out = spread_among(instance, clients.points, some, size, self._random)
        pool = np.unique(np.concatenate([members, central, spread_out, start.favoured(size)]))
        pilot = source.lowest_pairs(clients, as_items(pool), members, is_proxy, np.inf, probes)
        steps = BOUND.warm_steps if start.is_warm else BOUND.fewest_steps * self._flat_factor
        return clients._replace(caps=clients.caps - start.prices_for(clients, pilot, steps) / clients.weights)

    def _missed(self, clients: Clients, probes: CellNumbers | None) -> MissedPairs | None:
        """`probes` are the cells that each client was compared with; None for all."""
        if probes is None:
            return None
        source = self.source
        similarity = source.instance.similarity
        draws = checks_within(similarity, source.item_count, self._pass_work)
        return MissedPairs.of(similarity, clients, source.items, probes, draws, self._random)
