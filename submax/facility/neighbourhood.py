"""The near pairs around a set, on which swaps can be tried: some promising items, and some or all points."""

from collections.abc import Callable

import numpy as np

from submax.data.rows import submatrix
from submax.facility.candidates import items_nearest, pool_around
from submax.facility.instance import FacilityInstance
from submax.facility.near import Pairs, near_pairs
from submax.support.arrays import Floats, Items, SparseRows, as_items, flags_of, items_where

CAP_RANK = 3  # a client's cap is the cost of the member that is this far down its list
CLIENTS_A_MEMBER, FEWEST_CLIENTS = 200, 20_000
MOST_CLIENT_ENTRIES = 6e7
# At effort 1, a round holds about so many pairs, and takes so many multiplications to find them.
PAIRS, PRODUCTS, MOST_PAIRS = 1.5e6, 4e10, 3e7
POOL_A_MEMBER = (6, 24)
COARSE_ROUNDS, CHEAP_PRODUCTS = 2, 7e10


class Surroundings:
    """`items` are those that may be members, ascending. `order` puts a set as it will be shown.

    Under a budget or quotas, `peers` draws items that could take the places of these members.
    """

    def __init__(
        self,
        instance: FacilityInstance,
        items: Items,
        k: int,
        seed: int,
        order: Callable[[Items], Items],
        peers: Callable[[Items, np.random.Generator], Items] | None = None,
    ) -> None:
        self._peers = peers
        self.instance, self.items, self.k, self._order = instance, items, k, order
        self.is_large = instance.is_large
        self.cheap_rounds = int(CHEAP_PRODUCTS / self._round_products()) if self.is_large and k else 1
        self._random = np.random.default_rng([seed, 2])

    def as_offered(self, members: Items) -> Items:
        """In order already, where a second pass for the final gains would be felt."""
        return self._order(members) if self.is_large else members

    def _client_count(self, effort: float, more: float = 0) -> int:
        similarity = self.instance.similarity
        if not self.is_large:
            return similarity.points
        wanted = effort * max(CLIENTS_A_MEMBER * self.k, FEWEST_CLIENTS, more)
        return int(
            min(wanted, max(MOST_CLIENT_ENTRIES / similarity.entry_cost, 10 * self.k), similarity.points)
        )

    def _round_products(self) -> float:
        similarity, clients = self.instance.similarity, self._client_count(1)
        pairs = clients * self._pool_size(clients, 1) + 6 * self.k * similarity.points
        return pairs * (similarity.entry_cost + 24)

    def approach(self, members: Items, improve: Callable[[Pairs, Items], Items]) -> Items:
        """On a very large table, find the rough places of the members on a sample alone."""
        self._follow(members)
        count, points = self._client_count(1), self.instance.similarity.points
        for _ in range(COARSE_ROUNDS if points > 4 * count else 0):
            sample, weights = self._drawn(np.ones(points), count)
            among = self.items[self._random.random(len(self.items)) < count / len(self.items)]
            size = self._pool_size(count, 0.5)
            pool = pool_around(self.instance, members, sample, weights, among, size, self._random)
            pool = np.concatenate([pool, self._pool_of_peers(members, sample, weights, size)])
            members = improve(self._pairs(members, sample, weights, pool), members)
            self._follow(members)
        return members

    def _follow(self, members: Items) -> None:
        """Under a budget, good sets may be far smaller than the largest."""
        if self._peers is not None:
            self.k = max(len(members), 1)

    def _pool_of_peers(self, members: Items, points: Items, weights: Floats, size: int) -> Items:
        peers = self.items if self._peers is None else self._peers(members, self._random)
        if 2 * len(peers) > len(self.items):
            return as_items()
        return pool_around(self.instance, members, points, weights, peers, size, self._random)

    def around(
        self, members: Items, leads: Items | None, effort: float, valued: Items | None = None
    ) -> Pairs:
        """`leads` are items that a bound favours, the best first. A `valued` set spares a pass."""
        self._follow(members)
        instance, points = self.instance, self.instance.similarity.points
        costs = instance.costs(members if valued is None else valued)
        stakes = costs - min(costs.min(), 0)
        # A few more rows cost little beside a pass over all of them, and tell close rivals apart.
        count = self._client_count(effort, more=min(points / 6, 2000 * self.k))
        sample, weights = as_items(np.arange(points)), np.ascontiguousarray(instance.weights)
        if count < points:
            usual = float((stakes * instance.weights).sum()) / instance.total_weight
            sample, weights = self._drawn(stakes + (usual or 1), count)
        size = self._pool_size(count, effort)
        pool = [as_items() if leads is None else leads[: size // 2 if self.is_large else size]]
        if len(self.items) <= size:
            pool.append(self.items)
        elif len(pool[0]) == 0 or self.is_large:
            pool.append(
                pool_around(instance, members, sample, weights, self.items, size - len(pool[0]), self._random)
            )
            pool += [self._outlying(stakes), self._best_rewarded(size // 4)]
            pool.append(self._pool_of_peers(members, sample, weights, size))
        return self._pairs(members, sample, weights, np.concatenate(pool))

    def _drawn(self, shares: Floats, count: int) -> tuple[Items, Floats]:
        """About `count` points, by chances in proportion to share × weight, and what each then counts for."""
        weighed = shares * self.instance.weights
        chances = np.minimum(weighed * (count / (weighed.sum() or 1)), 1)
        points = np.flatnonzero(self._random.random(len(shares)) < chances)
        return as_items(points), self.instance.weights[points] / chances[points]

    def _outlying(self, stakes: Floats) -> Items:
        """Outliers and small clusters lie near no mean."""
        similarity = self.instance.similarity
        if similarity.space is None or not stakes.any():
            return as_items()
        far = self._drawn(np.square(stakes / stakes.max()), self.k + 10)[0]
        if similarity.is_own_points or len(far) == 0:
            return far[flags_of(self.items, similarity.items)[far]]
        return items_nearest(similarity, [similarity.point_side(far, quick=True)], self.items, 1)

    def _best_rewarded(self, count: int) -> Items:
        bonus = self.instance.bonus_of(self.items)
        return as_items() if bonus is None else self.items[np.argpartition(-bonus, count)[:count]]

    def _pool_size(self, clients: int, effort: float) -> int:
        held = min(effort * PAIRS, MOST_PAIRS) / (clients * min(CAP_RANK / self.k, 1))
        found = effort * PRODUCTS / (clients * (self.instance.similarity.entry_cost + 24))
        if not self.is_large:
            return int(max(min(held, found), POOL_A_MEMBER[0] * self.k, 30))
        fewest, most = (each * self.k * effort**0.5 for each in POOL_A_MEMBER)
        return int(max(np.clip(min(found, 2 * held), fewest, most), min(held, 200), 12))

    def _pairs(self, members: Items, points: Items, weights: Floats, pool: Items) -> Pairs:
        instance = self.instance
        if len(points) == instance.similarity.points and not self.is_large:
            costs = instance.nearest(np.sort(members)).costs
        else:
            costs = instance.served(members, CAP_RANK, points, quick=True).costs
        earned = 0 if instance.bonus is None else float(instance.bonus[members].sum())
        clients = instance.clients(
            costs[:, CAP_RANK - 1], earned - float((weights * costs[:, 0]).sum()), points, weights
        )
        items = as_items(np.union1d(pool, members))
        return near_pairs(instance.similarity, clients, items, members, bonus=instance.bonus)


class GivenPool(Surroundings):
    """The surroundings of any set, where the promising items have been found already."""

    def __init__(self, instance: FacilityInstance, pool: Items) -> None:
        super().__init__(instance, pool, 0, 0, lambda members: members)

    def approach(self, members: Items, improve: Callable[[Pairs, Items], Items]) -> Items:
        return members

    def around(
        self, members: Items, leads: Items | None, effort: float, valued: Items | None = None
    ) -> Pairs:
        points = items_where(self.instance.weights > 0)
        return self._pairs(members, points, self.instance.weights[points], self.items)


class GivenPairs:
    """The surroundings of any set, where the similarities are sparse to begin with."""

    is_large, cheap_rounds = False, 1

    def __init__(self, rows: SparseRows, items: Items, bonus: Floats | None) -> None:
        self._pairs = Pairs(items, submatrix(rows, items), 0, bonus=None if bonus is None else bonus[items])

    def as_offered(self, members: Items) -> Items:
        return members

    def approach(self, members: Items, improve: Callable[[Pairs, Items], Items]) -> Items:
        return members

    def around(
        self, members: Items, leads: Items | None, effort: float, valued: Items | None = None
    ) -> Pairs:
        if leads is None or len(leads) == 0:
            return self._pairs
        size = max(effort * PAIRS / self._pairs.savings.mean_length(), POOL_A_MEMBER[0] * len(members))
        return self._pairs.among(as_items(np.union1d(leads[: int(size)], members)))
