"""Where the rows of facility location come from: an array here, or shards."""

import math
from abc import ABC, abstractmethod
from itertools import count
from typing import NamedTuple

import numpy as np

from submax.bounds.shortlist import Shortlist
from submax.constraints.allowed import Allowed
from submax.facility.bound.clients import ClientDraw, ClientSample, Margins
from submax.facility.graph import complete_graph, suits_graph, taken_graph
from submax.facility.instance import FacilityInstance
from submax.facility.near import Clients, NeighbourGraph, Pairs, estimate_pairs, near_pairs
from submax.facility.sampling import Sample, SampleDraw, chances_at, rate_for
from submax.facility.tuning import BOUND, SEARCH
from submax.passes.chance import stream_of
from submax.similarity.paths import NODE_WORK, PathLengths
from submax.similarity.search.cells import CellNumbers
from submax.similarity.search.trees import has_few_dimensions
from submax.similarity.size import pair_work
from submax.support.arrays import Flags, Floats, Items, as_items

BYTES_A_PAIR = 40
SAMPLE_STREAMS, CLIENT_STREAMS = 11, 12  # apart, since the bound's sample must not be one that swaps saw


class Subproblem(NamedTuple):
    """Pairs whose items are numbers of the source, and the allowed sets of their positions."""

    pairs: Pairs
    allowed: Allowed

    @property
    def shortlist(self) -> Shortlist:
        return Shortlist(self.pairs.items, self.allowed, self.pairs.outside)


class RowSource(ABC):
    """Swaps and the bound work on the rows at hand, and ask here for the three steps that need all rows.

    Such a step may change the rows at hand. So an item has a lasting *number*, and a *place* among those.
    """

    instance: FacilityInstance  # of the rows at hand, weighted so as to stand for all
    multiplicity: Floats | float  # how many rows each of those stands for
    allowed: Allowed  # of places
    items: Items  # the places that may be members, ascending
    is_large: bool  # whether to do without a pass over all pairs
    is_in_memory: bool  # so that one more pass costs no reading
    is_sizeable = True  # whether to find a first set without one
    has_graph = False  # whether a graph of neighbours holds the problem
    most_pairs: float  # that there is room for

    def __init__(self, k: int, point_count: int, item_count: int, seed: int) -> None:
        self.k = k
        self.point_count = point_count
        self.item_count = item_count
        self._seed = seed
        self._draws = count(1)

    @abstractmethod
    def places(self, numbers: Items) -> Items:
        """Of those of the items that are at hand."""

    @abstractmethod
    def numbers(self, places: Items) -> Items: ...

    @abstractmethod
    def sample(self, members: Items, size: int, kept: Items) -> Sample:
        """Run `sample_draw` on all points. Then the items that could replace these members are at hand.

        So are the `kept` ones, if they were before. Both are numbers.
        """

    @abstractmethod
    def clients(self, members: Items, work: float) -> ClientSample:
        """Run `client_draw` on all points. The members are numbers."""

    @abstractmethod
    def pairs_with_all(
        self, clients: Clients, members: Items, is_proxy: Flags | None, most: float
    ) -> Subproblem:
        """About `most` pairs, and ceilings on what all other items save. The members are places."""

    def is_sample_too_small(self, members: Items, work: float) -> bool:
        """Whether the bound should rather have all points as clients, which needs them at hand."""
        return False

    def take_graph(self) -> NeighbourGraph | None:
        """The graph of neighbours, if the search has left it. It is then forgotten."""
        return None

    def complete_graph(self, members: Items) -> NeighbourGraph | None:
        """All pairs, if they are few, and precise enough to tell sets like this one apart."""
        return None

    def sample_size(self, wanted: float) -> float:
        """As many of these rows as there is room for."""
        return wanted

    def subproblem(self, pairs: Pairs) -> Subproblem:
        """Of pairs whose items are places."""
        return Subproblem(pairs._replace(items=self.numbers(pairs.items)), self.allowed.among(pairs.items))

    def graph_subproblem(self, graph: NeighbourGraph) -> Subproblem:
        return self.subproblem(graph.pairs._replace(bonus=self.instance.bonus_of(graph.pairs.items)))

    def lowest_pairs(
        self,
        clients: Clients,
        items: Items,
        members: Items,
        is_proxy: Flags | None,
        most: float,
        probes: CellNumbers | None = None,
    ) -> Subproblem:
        """With some items at hand. No saving is understated."""
        instance = self.instance
        lists_all = not self.allowed.is_plain
        return self.subproblem(
            near_pairs(
                instance.similarity,
                clients,
                items,
                members,
                most=most,
                lowest=True,
                is_proxy=is_proxy,
                bonus=instance.bonus,
                lists_all=lists_all,
                probes=probes,
            )
        )

    @property
    def pass_work(self) -> float:
        """The default for `pairs_with_all`."""
        similarity = self.instance.similarity
        if isinstance(similarity, PathLengths):
            return BOUND.pass_work + BOUND.network_searches * similarity.network.nodes * NODE_WORK
        client_work = self.item_count * pair_work(similarity.entry_cost)
        return BOUND.pass_work + BOUND.pass_clients * client_work

    def sample_draw(self, members: Items, size: float) -> SampleDraw:
        """For about `size` points. The members are places."""
        stream = stream_of(self._seed, SAMPLE_STREAMS, next(self._draws))
        instance = self.instance
        rates = np.zeros(len(members) + 1)
        if size >= self.point_count:
            return SampleDraw(stream, math.inf, 0, rates)
        least = min(SEARCH.least_cluster_clients, size / (4 * len(members) + 1))
        rates[:-1] = least / np.maximum(instance.served(members), 1e-100 * instance.total_weight or 1)
        weight_rate = rate_for(size / 2, instance.weights, self.multiplicity)
        cost_rate = rate_for(size / 2, instance.weights * instance.costs(members), self.multiplicity)
        return SampleDraw(stream, weight_rate, cost_rate, rates)

    def client_draw(self, members: Items, work: float) -> ClientDraw:
        """For as many clients as this work can compare with all items. The members are ascending places."""
        instance = self.instance
        similarity = instance.similarity
        costs = instance.nearest(members).costs
        margins = Margins.of(costs[:, 0])
        # Twice the loss, which is only an estimate.
        net_value = instance.bonus_sum(members) - 2 * float(instance.weights @ costs[:, 0])
        everyone = instance.clients(margins.caps(costs), net_value)
        multiplicity = np.broadcast_to(self.multiplicity, similarity.points)[everyone.points]
        client_work = (
            estimate_pairs(similarity, everyone, self.items, members).work(similarity) * self.item_count
        )
        size = self._draw_count(work / client_work, float(multiplicity.sum()))
        rate = rate_for(size, everyone.weights * everyone.caps, multiplicity)
        # Serving itself, a drawn point flatters a set by points/draws of them. Barred, it costs two.
        # In few dimensions its neighbours would serve it as well.
        is_barred = similarity.is_own_points and not has_few_dimensions(similarity)
        own_count = self.k if is_barred and 3 * size < self.point_count else 0
        masses = everyone.weights * everyone.caps / multiplicity
        light = masses[chances_at(rate, masses) < 1]
        own_mass = _largest(light, own_count * len(masses) // self.point_count)
        stream = stream_of(self._seed, CLIENT_STREAMS, next(self._draws))
        return ClientDraw(stream, rate, margins, net_value, own_count, own_mass)

    def _draw_count(self, affordable: float, points: float) -> float:
        """Infinite for all points, where nearly all would be drawn anyway."""
        if affordable >= 0.75 * points and self.sample_size(points) >= points:
            return math.inf
        return self.sample_size(min(max(affordable, BOUND.fewest_draws), BOUND.most_draws))


def _largest(values: Floats, rank: int) -> float:
    """Counting from 0, and 0 if there are too few."""
    return float(np.partition(values, -1 - rank)[-1 - rank]) if rank < len(values) else 0.0


class ArraySource(RowSource):
    """All rows are at hand, and an item's number is its place."""

    multiplicity = 1.0
    is_in_memory = True

    def __init__(self, instance: FacilityInstance, allowed: Allowed, memory: float, seed: int) -> None:
        self.instance = instance
        self.allowed = allowed
        self.items = allowed.choosable()
        similarity = instance.similarity
        self.has_graph = suits_graph(instance, allowed)
        self.is_large = instance.is_large or self.has_graph
        self.is_sizeable = self.is_large or instance.is_sizeable
        self.most_pairs = max(memory / BYTES_A_PAIR, BOUND.easy_pairs)
        if instance.is_network:
            self.most_pairs = min(self.most_pairs, BOUND.most_network_pairs)
        super().__init__(allowed.k, similarity.points, len(self.items), seed)

    def places(self, numbers: Items) -> Items:
        return numbers

    def numbers(self, places: Items) -> Items:
        return places

    def sample(self, members: Items, size: int, kept: Items) -> Sample:
        return self.sample_draw(members, size)(
            self.instance, members, np.arange(self.point_count), self.instance.spatial_order
        )

    def clients(self, members: Items, work: float) -> ClientSample:
        members = np.sort(members)
        draw = self.client_draw(members, work)
        return draw.sample_of(
            draw(self.instance, members, np.arange(self.point_count), self.instance.spatial_order)
        )

    def is_sample_too_small(self, members: Items, work: float) -> bool:
        """Or else all pairs cost so little more that they are worth it."""
        similarity = self.instance.similarity
        some = as_items(np.arange(0, self.point_count, self.point_count // 331 + 1))
        caps = self.instance.find_nearest(members, 2, some, quick=True).costs[:, 1]
        clients = Clients(some, np.ones(len(some)), caps)
        estimate = estimate_pairs(similarity, clients, self.items, members, self.point_count)
        affordable = work / (estimate.work(similarity) * self.item_count)
        draws = min(max(affordable, BOUND.fewest_draws), BOUND.most_draws)
        is_too_few = draws < BOUND.fewest_draws_a_member * len(members)
        return is_too_few or BOUND.all_pairs_factor * affordable > self.point_count

    def take_graph(self) -> NeighbourGraph | None:
        return taken_graph(self.instance, self.allowed)

    def complete_graph(self, members: Items) -> NeighbourGraph | None:
        return complete_graph(self.instance, self.allowed, members)

    def pairs_with_all(
        self, clients: Clients, members: Items, is_proxy: Flags | None, most: float
    ) -> Subproblem:
        return self.lowest_pairs(clients, self.items, members, is_proxy, most)
