"""Points that are served by chosen items, with what has been worked out about recent sets."""

from copy import copy
from functools import cached_property

import numpy as np

from submax.facility.near import Clients, NeighbourGraph
from submax.facility.tuning import GRAPH
from submax.facility.valuing import savings_in_order
from submax.similarity.base import EVERYTHING, Similarity
from submax.similarity.demand import Demand
from submax.similarity.paths import PathLengths
from submax.similarity.search.cells import probed_nearest, probes_within
from submax.similarity.search.nearest import Nearest, nearest_members
from submax.similarity.search.trees import has_few_dimensions, leaf_order
from submax.similarity.size import is_sizeable, is_small_table, is_tiny_table, pair_work
from submax.support.arrays import Floats, Items, as_items, items_where
from submax.support.cores import slices, spread
from submax.support.memo import remembered


class FacilityInstance:
    """A set's net value is its items' `bonus`, less the weighted cost of serving the points.

    On a large table a pass over all points takes a while, so the last few are remembered.
    """

    def __init__(self, similarity: Similarity, demand: Demand, bonus: Floats | None = None) -> None:
        self.similarity = similarity
        self.demand = demand
        self.bonus = bonus
        self.is_network = isinstance(similarity, PathLengths)  # so that distances come from searches
        weights, baseline = demand
        self.weights: Floats = np.broadcast_to(1.0, similarity.points) if weights is None else weights
        self.baseline: Floats = (
            np.broadcast_to(similarity.unserved, similarity.points) if baseline is None else baseline
        )
        self.total_weight = float(similarity.points if weights is None else weights.sum())
        self._totals: dict[bytes, float] = {}
        self._savings: dict[bytes, Floats] = {}
        self._slots: dict[bytes, Items] = {}
        self._costs: dict[bytes, Floats] = {}
        self._nearest: dict[bytes, Nearest] = {}
        self.orders: dict[bytes, Items] = {}
        self.gaps: dict[bytes, Floats] = {}
        self.graphs: dict[bytes, NeighbourGraph] = {}

    @property
    def is_large(self) -> bool:
        """Whether the default must do without a pass over all pairs. A given matrix has had one."""
        similarity = self.similarity
        is_small = is_small_table(similarity.points, similarity.items, similarity.entry_cost)
        return self.is_network or (similarity.space is not None and not is_small)

    @property
    def is_sizeable(self) -> bool:
        """Whether a first set is better found without such a pass, although polish can afford one."""
        similarity = self.similarity
        return similarity.space is not None and is_sizeable(
            similarity.points, similarity.items, similarity.entry_cost
        )

    @property
    def is_tiny(self) -> bool:
        """Whether one graph of all pairs serves the swaps and the bound."""
        return is_tiny_table(self.similarity.points, self.similarity.items) and not self.is_large

    @cached_property
    def spatial_order(self) -> Items | None:
        """Of the points, in few dimensions. A sample that is spread along it has much less noise."""
        similarity = self.similarity
        return leaf_order(similarity.point_side(EVERYTHING)) if has_few_dimensions(similarity) else None

    def total(self, members: Items) -> float:
        """The cost of serving every point from its nearest member."""
        if len(members) == 0:
            is_bare = self.demand.baseline is None
            return self.total_weight * self.similarity.unserved if is_bare else self._weighed(self.baseline)
        if self.is_network:
            return self._weighed(self.costs(members))
        similarity = self.similarity
        if len(members) == similarity.items and similarity.is_own_points and self.is_large:
            return self._weighed(np.minimum(_own_costs(similarity), self.baseline))
        total = self._totals.get(np.sort(members).tobytes())
        return self._value(members)[1] if total is None else total

    def savings(self, members: Items) -> Floats:
        """What each member saves, given those before it."""
        savings = self._savings.get(members.tobytes()) if len(members) else np.zeros(0)
        return (self._value(members)[0] if savings is None else savings).copy()

    def slots(self, members: Items) -> Items:
        """For each point, the position of the member that serves it, or -1 if a given item is nearer."""
        if len(members) == 0:
            return np.full(self.similarity.points, -1, np.int32)
        if members.tobytes() not in self._slots:
            self._value(members)
        return self._slots[members.tobytes()]

    def known_slots(self, members: Items) -> Items | None:
        """The same, if that set has been valued lately, in whatever order."""
        ascending = np.sort(members)
        for key, slots in list(self._slots.items()):
            valued = np.frombuffer(key, members.dtype)
            if np.array_equal(np.sort(valued), ascending):
                places = np.full(len(members) + 1, -1, np.int32)
                places[np.argsort(valued)] = np.argsort(members)
                return places[slots]
        return None

    def served(self, members: Items) -> Floats:
        """The weight of the points that each member serves."""
        return np.bincount(self.slots(members) + 1, self.demand.weights, len(members) + 1)[1:].astype(float)

    def adjusted(self, factor: float, bonus: Floats | None) -> "FacilityInstance":
        """With each cost multiplied by the factor."""
        if factor != 1:
            return FacilityInstance(
                self.similarity, self.demand._replace(weights=factor * self.weights), bonus
            )
        # What is remembered holds for any bonus, but for the orders.
        twin = copy(self)
        twin.bonus = bonus
        twin.orders = {}
        return twin

    def costs(self, members: Items) -> Floats:
        """Of each point."""
        if len(members) == 0:
            return np.array(self.baseline)
        if self.is_network:
            # One search from all members at once, where their savings take one from each.
            return remembered(
                self._costs, np.sort(members), lambda: self.find_nearest(members, 1).costs[:, 0], 2
            )
        costs = self._costs.get(np.sort(members).tobytes())
        return self._value(members)[2] if costs is None else costs

    def _value(self, members: Items) -> tuple[Floats, float, Floats]:
        savings, nearest = savings_in_order(self.similarity, members, self.weights, self.baseline)
        costs = nearest.costs[:, 0]
        remembered(self._slots, members, lambda: nearest.slots, 2)
        remembered(self._costs, np.sort(members), lambda: costs, 2)
        remembered(self._savings, members, lambda: savings, 4)
        return savings, remembered(self._totals, np.sort(members), lambda: self._weighed(costs), 8), costs

    def nearest(self, members: Items) -> Nearest:
        """For the ascending members, perhaps in single precision."""
        depth = 2 if self.is_large else 4
        return remembered(self._nearest, members, lambda: self.find_nearest(members, depth, quick=True), 1)

    def find_nearest(
        self, members: Items, depth: int, points: Items | None = None, quick: bool = False
    ) -> Nearest:
        """No cost exceeds the point's baseline."""
        nearest = nearest_members(self.similarity, members, depth, points, quick)
        if self.demand.baseline is not None:
            baseline = self.baseline[EVERYTHING if points is None else points, None]
            np.minimum(nearest.costs, baseline, out=nearest.costs)
        return nearest

    def roughly_nearest(self, members: Items, depth: int, points: Items | None = None) -> Floats:
        """The costs of each point's few nearest. Among many members it may miss some, and cost more."""
        similarity = self.similarity
        work = GRAPH.looked_at_members * pair_work(similarity.entry_cost)
        probes = probes_within(similarity, len(members), work)
        if probes is None or len(members) < GRAPH.fewest_probed_members:
            return self.find_nearest(members, depth, points, quick=True).costs
        listed = as_items(np.arange(similarity.points)) if points is None else points
        slots, keys = probed_nearest(similarity, listed, members, depth, probes)
        costs = np.minimum(similarity.costs_of(keys), self.baseline[listed, None], out=keys)
        lacking = items_where(slots[:, -1] < 0)
        costs[lacking] = self.find_nearest(members, depth, listed[lacking], quick=True).costs
        return costs

    def _weighed(self, costs: Floats) -> float:
        return float((costs if self.demand.weights is None else costs * self.weights).sum())

    def bonus_of(self, items: Items) -> Floats | None:
        return None if self.bonus is None else self.bonus[items]

    def bonus_sum(self, members: Items) -> float:
        return 0.0 if self.bonus is None else float(self.bonus[members].sum())

    def clients(
        self, caps: Floats, net_value: float, points: Items | None = None, weights: Floats | None = None
    ) -> Clients:
        """All points or these, less any of no weight.

        A set that pays more at one point than a set of this `net_value` pays in all is no better, whatever it
        pays. So no cap need be higher.
        """
        points = as_items(np.arange(len(caps))) if points is None else points
        weights = self.weights if weights is None else weights
        if self.demand.weights is not None:
            points, weights, caps = points[weights > 0], weights[weights > 0], caps[weights > 0]
        if self.similarity.unserved > 0:
            most = (0 if self.bonus is None else float(np.maximum(self.bonus, 0).sum())) - net_value
            caps = np.minimum(caps, most if self.demand.weights is None else most / weights)
        return Clients(points, np.ascontiguousarray(weights), np.ascontiguousarray(caps))


def _own_costs(similarity: Similarity) -> Floats:
    """Each row is its own nearest, so all rows as members need no pass over all pairs."""

    def diagonal(band: slice) -> Floats:
        keys = similarity.keys(similarity.point_side(band), similarity.item_side(band))
        return similarity.costs_of(keys.diagonal().copy())

    return np.concatenate(spread(diagonal, slices(similarity.points, 128)))
