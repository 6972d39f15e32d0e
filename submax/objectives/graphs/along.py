"""Which nodes lie within a radius of which sites, along a network."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from submax.data.networks.network import Network, Routes
from submax.data.rows import rows_from_pairs
from submax.objectives.graphs.pair_search import TUNING, Distances, NearPairs, require_room_for_pairs
from submax.support.arrays import Floats, Items, as_items, joined

ROUNDING = 1e-12  # so that a path of 0.1 and 0.2 lies within 0.3, from whichever end it is summed


class AlongNetwork(Distances):
    def __init__(self, network: Network, site_nodes: Items, point_nodes: Items) -> None:
        self.network = network
        self.site_nodes = site_nodes
        self.point_nodes = point_nodes

    def _within(self, radius: float, sites: Items, points: Items) -> NearPairs:
        sources, targets = self.site_nodes[sites], self.point_nodes[points]
        limit = _limit_for(radius)
        some = sources[:: len(sources) // (TUNING.probed_sites // 4) + 1]
        counts = self.network.routes(
            some, targets, limit, lambda chunks: sum(len(each.lengths) for each in chunks)
        )
        require_room_for_pairs(sum(counts) * len(sources) / len(some), self.memory)

        def ends(chunks: Iterator[Routes]) -> list[tuple[Items, Items]]:
            return [routes[:2] for routes in chunks]

        found = chain(*self.network.routes(sources, targets, limit, ends))
        tails, heads = joined(list(found))
        return NearPairs(rows_from_pairs(tails, heads, None, (len(sites), len(points))).rows, points)

    def nearest(self, radius: float, sites: Items, count: int) -> tuple[Items, Floats]:
        lengths, slots = (each[self.point_nodes] for each in self.network.nearest(self.site_nodes[sites]))
        is_near = lengths < _limit_for(radius)
        nearest = np.where(is_near, slots, -1)
        return as_items(np.append(sites, -1)[nearest]), np.where(is_near, lengths, np.inf)


def _limit_for(radius: float) -> float:
    return float(np.nextafter(radius * (1 + ROUNDING), np.inf))
