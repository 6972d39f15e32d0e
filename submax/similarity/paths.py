"""Distances along a network that is too large to hold all its pairs."""

from collections.abc import Callable, Iterator
from copy import copy
from typing import NamedTuple, Self, TypeVar

import numpy as np

from submax.data.networks.network import CHUNK_PAIRS, Network, Routes
from submax.errors import UsageError
from submax.similarity.given import Numbered
from submax.support.arrays import Floats, Index, Items, Matrix, all_whole, as_items, flags_of

T = TypeVar("T")

NODE_WORK = 80  # of settling one in a search
MOST_HELD_PAIRS = 5e7
MOST_MATRIX_WORK = 1e11
BYTES_A_PAIR = 16  # with the quantised copy
ROUNDING = 1e-12  # between the sums of one path's lengths from its two ends


class InOrder(NamedTuple):
    """Of some members, each given those before it."""

    savings: Floats
    largest_lowered: Floats  # the largest cost that each lowers
    slots: Items  # for each point
    costs: Floats  # of each point's few nearest


def is_worth_holding(network: Network, points: int, items: int, memory: float) -> bool:
    work = min(points, items) * network.nodes * NODE_WORK
    return points * items <= min(MOST_HELD_PAIRS, memory / BYTES_A_PAIR) and work <= MOST_MATRIX_WORK


def longest_route(network: Network, points: Items, items: Items) -> tuple[float, bool]:
    """A bound on it, by way of a hub. Or, if some may lack a route, the penalty for that; and which it is."""
    lengths = network.rows.values()
    hub = network.hub()
    longest = float(network.nearest(hub, True)[0][items].max() + network.nearest(hub)[0][points].max())
    if longest == np.inf or network.is_zone[hub[0]]:
        return 2 * len(points) * float(lengths.sum() or 1), True
    return longest if all_whole(lengths) else longest * (1 + 1e-9), False


class PathLengths(Numbered):
    """`top` less the length of the shortest path from an item to a point.

    A tile of keys takes a whole search for each row or column. So passes use the searches here instead.
    """

    has_loss = True
    symmetric = False

    def __init__(self, network: Network, point_nodes: Items, item_nodes: Items) -> None:
        super().__init__()
        self.network = network
        self._take_nodes(point_nodes, item_nodes)
        self.whole = all_whole(network.rows.values())
        self.top, self.has_gaps = longest_route(network, point_nodes, item_nodes)
        self.parameters["largest_distance"] = self.top

    def _take_nodes(self, point_nodes: Items, item_nodes: Items) -> None:
        self.point_nodes, self.item_nodes = point_nodes, item_nodes
        self.points, self.items = len(point_nodes), len(item_nodes)
        self.is_own_points = np.array_equal(point_nodes, item_nodes)

    @property
    def is_metric(self) -> bool:
        """Whether the triangle inequality holds, either way round."""
        return not (self.network.is_directed or self.network.is_zone.any())

    def points_among(self, items: Items) -> Index:
        return items if self.is_own_points else slice(None)

    def restricted(self, items: Items) -> Self:
        part = copy(self)
        part._take_nodes(self.point_nodes[self.points_among(items)], self.item_nodes[items])
        return part

    def keys(self, points: Items, items: Items, lowest: bool = False) -> Matrix:
        (targets, rows), (sources, columns) = (
            np.unique(nodes, return_inverse=True)
            for nodes in (self.point_nodes[points], self.item_nodes[items])
        )
        matrix = self.network.matrix(sources, targets)[np.ix_(rows, columns)]
        return self._lowest(matrix) if lowest else matrix

    def _lowest(self, lengths: Floats) -> Floats:
        return lengths if self.whole else lengths * (1 - ROUNDING)

    def require_all_pairs(self, purpose: str) -> None:
        tiles = 1 + max(self.points, self.items) // 1024
        if min(self.points, self.items) * tiles * self.network.nodes * NODE_WORK > MOST_MATRIX_WORK:
            raise UsageError(
                f"{purpose} needs the distances of all pairs, and this network has too many. "
                "Name fewer nodes with --candidates or --weights."
            )

    def in_order(
        self, members: Items, depth: int, weights: Floats | float, baseline: Floats | float
    ) -> InOrder:
        nodes, points = self.network.nodes, self.point_nodes
        lows = np.full((depth, nodes), self.top)
        slots = np.zeros(nodes, np.int32)
        by_node = np.zeros((2, nodes))
        by_node[0, points], by_node[1, points] = weights, baseline
        found = self.network.searcher().lower(self.item_nodes[members], lows, slots, *by_node)
        return InOrder(*found, slots[points], np.ascontiguousarray(lows[:, points].T))

    def nearest(self, members: Items, depth: int) -> tuple[Items, Floats]:
        """For each point, the position of its nearest member, and the costs of its few nearest."""
        if depth == 1:
            lengths, slots = self.network.nearest(self.item_nodes[members])
            return slots[self.point_nodes], self.costs_of(lengths[self.point_nodes, None])
        # In a random order each node is lowered only a few times.
        order = as_items(np.random.default_rng(0).permutation(len(members)))
        found = self.in_order(members[order], depth, 0, 0)
        return np.append(order, np.int32(0))[found.slots], found.costs

    def near(
        self, points: Items, limits: Floats, items: Items, lowest: bool, take: Callable[[Iterator[Routes]], T]
    ) -> list[T]:
        """As `Network.routes`, from these items to these points."""

        def take_lowest(chunks: Iterator[Routes]) -> T:
            return take(routes._replace(lengths=self._lowest(routes.lengths)) for routes in chunks)

        nodes = self.item_nodes[items], self.point_nodes[points]
        return self.network.routes(*nodes, limits, take_lowest if lowest else take)

    def mean_reach(self, points: Items, limits: Floats, items: Items) -> tuple[float, float]:
        """How many nodes, and how many of the items, lie below a point's limit. From a few of the points."""
        network = self.network
        some = np.random.default_rng(0).permutation(len(points))
        every_node = as_items(np.arange(network.nodes))
        starts, nodes, _ = network.searcher(True).within(
            self.point_nodes[points[some]], limits[some], every_node, network.nodes, None, 4 * CHUNK_PAIRS
        )
        count = len(starts) - 1
        return len(nodes) / count, np.count_nonzero(
            flags_of(self.item_nodes[items], network.nodes)[nodes]
        ) / count
