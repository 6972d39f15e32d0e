"""Graphs that hold the whole problem: of neighbours, for many members; of all pairs, on a tiny table."""

import math

import numpy as np

from submax.constraints.allowed import Allowed
from submax.data.rows import full_rows
from submax.facility.instance import FacilityInstance
from submax.facility.near import Clients, NeighbourGraph, Pairs, near_pairs, probes_for
from submax.facility.sampling import chances_at, rate_for
from submax.facility.tuning import GRAPH
from submax.similarity.search.cells import TUNING as CELLS
from submax.similarity.search.cells import CellNumbers
from submax.similarity.size import pair_work
from submax.support.arrays import Items, as_items, flags_of
from submax.support.memo import remembered


def suits_graph(instance: FacilityInstance, allowed: Allowed) -> bool:
    """Under a budget the size of a good set is not known beforehand."""
    is_dense = GRAPH.most_items_a_member * allowed.k >= len(allowed.candidates) + len(allowed.included)
    return (
        is_dense
        and (instance.is_large or instance.is_sizeable)
        and allowed.room > 0
        and not allowed.has_budget
    )


def neighbour_graph(instance: FacilityInstance, allowed: Allowed) -> NeighbourGraph:
    """All points, and their pairs with all items that may be chosen."""
    return remembered(instance.graphs, _key(allowed), lambda: _graph(instance, allowed), 1)


def taken_graph(instance: FacilityInstance, allowed: Allowed) -> NeighbourGraph | None:
    """The same if it is remembered, which it then no longer is."""
    return instance.graphs.pop(_key(allowed).tobytes(), None)


def complete_graph(instance: FacilityInstance, allowed: Allowed, members: Items) -> NeighbourGraph | None:
    """Of a tiny table, unless its savings would dwarf what these members cost, and round that away."""
    if not instance.is_tiny:
        return None
    if instance.total(members[:0]) > GRAPH.most_complete_range * abs(instance.total(members)):
        return None
    items = allowed.choosable()
    # No k is negative, so no graph of neighbours has this key.
    return remembered(instance.graphs, as_items(np.append(items, -1)), lambda: _complete(instance, items), 1)


def _complete(instance: FacilityInstance, items: Items) -> NeighbourGraph:
    similarity = instance.similarity
    clients = instance.clients(instance.baseline, -np.inf)
    keys = similarity.keys(similarity.point_side(clients.points), similarity.item_side(items), lowest=True)
    costs = similarity.costs_of(keys.astype(float, copy=False)).T
    savings = full_rows(np.maximum(clients.caps - costs, 0) * clients.weights)
    return NeighbourGraph(clients, Pairs(items, savings, clients.base, is_complete=True), None)


def _key(allowed: Allowed) -> Items:
    return as_items(np.append(allowed.choosable(), allowed.k))


def _graph(instance: FacilityInstance, allowed: Allowed) -> NeighbourGraph:
    """A point's cap is the cost of its fifth or so nearest in a random set like a good one.

    So it has some dozens of neighbours, and more where rows crowd, as members are rarer among those.
    """
    similarity = instance.similarity
    items = allowed.choosable()
    seeds = _seeds(instance, allowed, items)
    rank = int(np.clip(GRAPH.neighbours * len(seeds) / len(items), GRAPH.least_rank, GRAPH.most_rank))
    clients = instance.clients(instance.roughly_nearest(seeds, rank)[:, -1], -np.inf)
    clients, probes = side_by_side(
        instance, clients, search_probes(instance, clients, items, seeds, allowed.k)
    )
    pairs = near_pairs(similarity, clients, items, seeds, lowest=True, lists_all=True, probes=probes)
    return NeighbourGraph(clients, pairs._replace(bonus=None), probes)


def search_probes(
    instance: FacilityInstance, clients: Clients, items: Items, members: Items, k: int
) -> CellNumbers | None:
    """The cells in which a search for k members looks for each client's pairs; None for all."""
    similarity = instance.similarity
    looked_at = min(GRAPH.passes * k, GRAPH.most_cells * math.isqrt(similarity.items))
    work = looked_at * pair_work(similarity.entry_cost)
    return probes_for(similarity, clients, items, members, work, CELLS.kept_probes)


def side_by_side(
    instance: FacilityInstance, clients: Clients, probes: CellNumbers | None
) -> tuple[Clients, CellNumbers | None]:
    """With near clients next to each other, so that an item's pairs share lines of the cache."""
    if len(clients.points) < GRAPH.fewest_sorted_clients:
        return clients, probes
    if probes is not None:
        at = as_items(np.argsort(probes[:, 0], kind="stable"))
        return clients.take(at), probes[at]
    if (order := instance.spatial_order) is None:
        return clients, None
    places = np.full(len(order), -1, np.int32)
    places[clients.points] = np.arange(len(clients.points))
    return clients.take(places[order][places[order] >= 0]), None


def _seeds(instance: FacilityInstance, allowed: Allowed, items: Items) -> Items:
    """Half are drawn evenly, and then half by the costs that those leave, as in k-means‖."""
    similarity = instance.similarity
    random = np.random.default_rng(0)
    count = max(min(allowed.k, len(items) // 2), 1)
    if not similarity.is_own_points:
        return np.sort(random.choice(items, count, replace=False))
    first = np.sort(random.choice(items, count - count // 2, replace=False))
    masses = instance.weights[items] * instance.roughly_nearest(first, 1, items)[:, 0]
    is_drawn = random.random(len(items)) < chances_at(rate_for(count // 2, masses), masses)
    return as_items(items[is_drawn | flags_of(first, similarity.items)[items]])


def holds_costs(instance: FacilityInstance, clients: Clients, members: Items) -> bool:
    """Whether the caps hide little of what these members cost. They hide a far cluster that has none."""
    hidden = np.maximum(instance.costs(members)[clients.points] - clients.caps, 0)
    return float(hidden @ clients.weights) <= GRAPH.most_hidden * instance.total(members)
