"""The subproblems on which swaps are tried: some promising items, and some or all points."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.sampling import peers
from submax.data.rows import submatrix
from submax.facility.candidates import distant_items, evenly_around, pool_around
from submax.facility.graph import holds_costs, neighbour_graph, search_probes, side_by_side
from submax.facility.near import Clients, Pairs, estimate_pairs, near_pairs
from submax.facility.ranking import in_greedy_order
from submax.facility.sampling import Sample, chances_at, rate_for
from submax.facility.source import RowSource, Subproblem
from submax.facility.tuning import GRAPH, SEARCH
from submax.similarity.search.trees import has_few_dimensions
from submax.similarity.size import pair_work
from submax.support.arrays import Floats, Items, SparseRows, as_items
from submax.support.cores import slices

Improve = Callable[[Subproblem, Items], Items]


class Subproblems(ABC):
    """All sets that come in or go out are of the items' numbers."""

    is_large = False
    cheap_rounds = 1  # of swaps, before there is a bound

    @property
    def large_gain(self) -> float:
        """For which even a dear round is followed by another."""
        return SEARCH.large_gain

    def for_first_descent(self) -> "Subproblems":
        return self

    @abstractmethod
    def around(
        self, members: Items, favoured: Items, effort: float, valued: Items | None = None
    ) -> Subproblem:
        """A bound has `favoured` some items, the best first. A like set that is `valued` spares a pass."""

    @abstractmethod
    def topped_up(self, members: Items, random: np.random.Generator) -> Items: ...

    @abstractmethod
    def batches(self, members: Items, items: Items) -> list[Items]:
        """The items in parts whose pairs fit. None, where trying them all would take too long."""

    @abstractmethod
    def with_items(self, members: Items, items: Items) -> Subproblem:
        """One that prices every single swap of a member for one of these items exactly."""

    def coarsely_improved(self, members: Items, improve: Improve) -> Items:
        return members

    def ordered(self, members: Items) -> Items:
        """As they will be shown, where a second pass for the final gains would be felt."""
        return members


class SparseSubproblems(Subproblems):
    """Where the similarities are sparse to begin with."""

    def __init__(self, rows: SparseRows, allowed: Allowed) -> None:
        items = allowed.choosable()
        self._allowed = allowed
        self._pairs = Pairs(items, submatrix(rows, items), 0)

    def topped_up(self, members: Items, random: np.random.Generator) -> Items:
        return self._allowed.topped_up(members, random)

    def around(
        self, members: Items, favoured: Items, effort: float, valued: Items | None = None
    ) -> Subproblem:
        pairs = self._pairs
        if len(favoured) == 0:
            return Subproblem(pairs, self._allowed.among(pairs.items))
        fitting = effort * SEARCH.pairs / pairs.savings.mean_length()
        size = int(max(fitting, SEARCH.fewest_candidates_a_member * len(members)))
        return self.with_items(members, favoured[:size])

    def batches(self, members: Items, items: Items) -> list[Items]:
        return [items]

    def with_items(self, members: Items, items: Items) -> Subproblem:
        pairs = self._pairs.among(as_items(np.union1d(items, members)))
        return Subproblem(pairs, self._allowed.among(pairs.items))


class NearSubproblems(Subproblems):
    """Of the pairs that are near. On a large table the points are a sample."""

    def __init__(self, source: RowSource, seed: int, samples: bool = False) -> None:
        self.source = source
        self.is_large = source.is_large or samples
        self._seed = seed
        self._has_graph = source.has_graph
        self._k = source.k
        self._entry_cost = source.instance.similarity.entry_cost
        if (
            self.is_large
            and source.is_in_memory
            and source.k
            and not (source.has_graph or source.instance.is_network)
        ):
            clients = self._client_count(1)
            pairs = clients * self._pool_size(clients, 1) + 6 * source.k * source.point_count
            self.cheap_rounds = int(SEARCH.cheap_work / (pairs * pair_work(self._entry_cost)))

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng([self._seed, 2])

    @property
    def large_gain(self) -> float:
        instance = self.source.instance
        if instance.is_network or (self.source.is_in_memory and has_few_dimensions(instance.similarity)):
            return SEARCH.flat_gain
        return GRAPH.enough_gain if self.source.has_graph else SEARCH.large_gain

    def for_first_descent(self) -> Subproblems:
        is_dear = self.source.is_sizeable and not self.is_large
        return NearSubproblems(self.source, self._seed, samples=True) if is_dear else self

    def topped_up(self, members: Items, random: np.random.Generator) -> Items:
        source = self.source
        return source.numbers(source.allowed.topped_up(source.places(members), random))

    def ordered(self, members: Items) -> Items:
        source = self.source
        if not (self.is_large or source.instance.is_tiny) or source.instance.is_network:
            return members
        return source.numbers(
            in_greedy_order(source.instance, source.allowed.included, source.places(members))
        )

    def coarsely_improved(self, members: Items, improve: Improve) -> Items:
        """On a very large array, find the rough places of the members on a sample alone."""
        self._follow(members)
        source = self.source
        count = self._client_count(1)
        if not source.is_in_memory or source.has_graph or source.point_count <= 4 * count:
            return members
        random = self._random
        weights = source.instance.weights
        chances = chances_at(rate_for(count, weights), weights)
        for _ in range(SEARCH.coarse_rounds):
            sample = Sample.of(weights, chances, random.random(len(weights)))
            among = source.items[random.random(len(source.items)) < count / len(source.items)]
            size = self._pool_size(count, 0.5)
            pool = [self._central(members, sample, among, size), self._central_peers(members, sample, size)]
            members = improve(self._subproblem(members, sample, pool), members)
            self._follow(members)
        return members

    def around(
        self, members: Items, favoured: Items, effort: float, valued: Items | None = None
    ) -> Subproblem:
        self._follow(members)
        source = self.source
        valued = members if valued is None else valued
        if len(favoured) == 0 and (complete := source.complete_graph(valued)):
            return source.graph_subproblem(complete)
        if self._has_graph and (graph := self._graph(valued)) is not None:
            return graph
        cheap = min(SEARCH.cheap_share * source.point_count, SEARCH.most_clients_a_member * self._k)
        count = self._client_count(effort, cheap)
        size = self._pool_size(count, effort)
        if self.is_large:
            favoured = favoured[: size // 2]
            sample = source.sample(valued, count, np.concatenate([members, favoured]))
        else:
            weights = np.ascontiguousarray(source.instance.weights)
            sample = Sample(as_items(np.arange(count)), weights, np.ones(count))
        members = source.places(members)
        pool = [source.places(favoured[:size])]
        if source.has_graph:
            each = int(effort * GRAPH.most_items_a_member)
            pool.append(evenly_around(source.instance, valued, source.items, each, self._random))
            pool.append(self._distant(source.instance.costs(valued)[sample.points], sample))
        elif len(source.items) <= size:
            pool.append(source.items)
        elif self.is_large or len(favoured) == 0:
            pool.append(self._central(members, sample, source.items, size - len(pool[0])))
            pool.append(self._distant(source.instance.costs(source.places(valued))[sample.points], sample))
            pool.append(self._best_rewarded(size // 4))
            pool.append(self._central_peers(members, sample, size))
        return self._subproblem(members, sample, pool)

    def _graph(self, valued: Items) -> Subproblem | None:
        """For the first round, unless it hides too much. Later ones have caps from the set itself."""
        self._has_graph = False
        instance = self.source.instance
        graph = neighbour_graph(instance, self.source.allowed)
        if holds_costs(instance, graph.clients, valued):
            return self.source.graph_subproblem(graph)
        instance.graphs.clear()
        return None

    def batches(self, members: Items, items: Items) -> list[Items]:
        if self.is_large or len(items) == 0:
            return []
        if self.source.instance.is_tiny:
            return [items]
        similarity = self.source.instance.similarity
        density = estimate_pairs(similarity, self._all_clients(members), items, members).density
        pairs_an_item = 1 + density * self.source.point_count
        finding_work = self.source.point_count * len(items) * pair_work(self._entry_cost)
        if pairs_an_item * len(items) > SEARCH.most_descent_pairs or finding_work > SEARCH.most_descent_work:
            return []
        return [items[part] for part in slices(len(items), int(SEARCH.batch_pairs / pairs_an_item))]

    def with_items(self, members: Items, items: Items) -> Subproblem:
        if complete := self.source.complete_graph(members):
            return self.source.graph_subproblem(complete)
        instance = self.source.instance
        items = as_items(np.union1d(items, members))
        clients = self._all_clients(members)
        return self.source.subproblem(
            near_pairs(instance.similarity, clients, items, members, bonus=instance.bonus)
        )

    def _all_clients(self, members: Items) -> Clients:
        """One swap leaves every point its nearest member, or its second nearest."""
        instance = self.source.instance
        return instance.clients(instance.nearest(np.sort(members)).costs[:, 1], -np.inf)

    def _follow(self, members: Items) -> None:
        """Under a budget, good sets may be far smaller than the largest."""
        if not self.source.allowed.is_plain:
            self._k = max(len(members), 1)

    def _client_count(self, effort: float, at_least: float = 0) -> int:
        source = self.source
        if not self.is_large:
            return source.point_count
        wanted = effort * max(SEARCH.clients_a_member * self._k, SEARCH.fewest_clients, at_least)
        most = max(SEARCH.most_client_entries / self._entry_cost, GRAPH.most_items_a_member * self._k)
        return int(min(source.sample_size(min(wanted, most)), source.point_count))

    def _pool_size(self, clients: int, effort: float) -> int:
        k = self._k
        held = min(effort * SEARCH.pairs, SEARCH.most_pairs) / (clients * min(SEARCH.cap_rank / k, 1))
        found = effort * SEARCH.work / (clients * pair_work(self._entry_cost))
        if not self.is_large:
            return int(max(min(held, found), SEARCH.fewest_candidates_a_member * k, 30))
        fewest = SEARCH.fewest_candidates_a_member * k * effort**0.5
        most = SEARCH.most_candidates_a_member * k * effort**0.5
        return int(max(np.clip(min(found, 2 * held), fewest, most), min(held, 200), 12))

    def _central(self, members: Items, sample: Sample, among: Items, size: int) -> Items:
        return pool_around(
            self.source.instance, members, sample.points, sample.weights, among, size, self._random
        )

    def _central_peers(self, members: Items, sample: Sample, size: int) -> Items:
        """Under a budget or quotas, among the items that could take the members' places."""
        allowed = self.source.allowed
        items = self.source.items
        among = items if allowed.is_plain else peers(allowed, members, self._random)
        return as_items() if 2 * len(among) > len(items) else self._central(members, sample, among, size)

    def _distant(self, costs: Floats, sample: Sample) -> Items:
        """Greedy on all pairs has seen every row, so a small table needs only one batch."""
        source = self.source
        batches = SEARCH.most_seed_batches if self.is_large else 1
        return distant_items(
            source.instance, sample, costs, source.items, self._k + 10, batches, self._random
        )

    def _best_rewarded(self, count: int) -> Items:
        items = self.source.items
        bonus = self.source.instance.bonus_of(items)
        return as_items() if bonus is None else items[np.argpartition(-bonus, count)[:count]]

    def _subproblem(self, members: Items, sample: Sample, pool: list[Items]) -> Subproblem:
        instance = self.source.instance
        if self.is_large:
            costs = instance.roughly_nearest(members, SEARCH.cap_rank, sample.points)
        else:
            costs = instance.nearest(np.sort(members)).costs
        net_value = instance.bonus_sum(members) - float((sample.weights * costs[:, 0]).sum())
        clients = instance.clients(costs[:, SEARCH.cap_rank - 1], net_value, sample.points, sample.weights)
        items = as_items(np.union1d(np.concatenate(pool), members))
        similarity = instance.similarity
        probes = None
        if len(members) >= GRAPH.fewest_probed_members:
            probes = search_probes(instance, clients, items, members, len(members))
        clients, probes = side_by_side(instance, clients, probes)
        return self.source.subproblem(
            near_pairs(similarity, clients, items, members, bonus=instance.bonus, probes=probes)
        )
