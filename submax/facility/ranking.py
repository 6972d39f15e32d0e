"""Putting the members of one set in greedy's order, by their costs."""

import numpy as np

from submax.data.rows import full_rows
from submax.facility.instance import FacilityInstance
from submax.kernels.search.lazy import LazyGreedy
from submax.kernels.states.maximum import SparseMaximum
from submax.similarity.paths import PathLengths
from submax.support.arrays import Items, as_items, without
from submax.support.memo import remembered

MOST_ENTRIES = 2e7
MOST_LARGE_ENTRIES = 1e6
MOST_MEMBERS = 4400
MOST_LARGE_MEMBERS = 600
MOST_SEARCHED_NODES = 30_000_000  # of a network, where each member takes a whole search


def in_greedy_order(instance: FacilityInstance, first: Items, members: Items) -> Items:
    """`first`, and then the other members. On a large table their gains are judged on some of the points.

    Of very many only some are ranked, and lead. The rest keep their order.
    """
    key = np.concatenate([first, as_items([-1]), np.sort(members)])

    def ordered() -> Items:
        others = without(members, first)
        most = MOST_LARGE_MEMBERS if instance.is_large or instance.is_sizeable else MOST_MEMBERS
        if isinstance(instance.similarity, PathLengths):
            most = min(most, max(MOST_SEARCHED_NODES // instance.similarity.network.nodes, 2))
        if len(first) >= most:
            return np.concatenate([first, others])
        is_ranked = np.arange(len(others)) % (len(others) // (most - len(first) + 1) + 1) == 0
        return np.concatenate([_ordered(instance, first, np.sort(others[is_ranked])), others[~is_ranked]])

    return remembered(instance.orders, key, ordered, 4)


def _ordered(instance: FacilityInstance, first: Items, others: Items) -> Items:
    similarity = instance.similarity
    members = as_items(np.concatenate([first, others]))
    is_large = instance.is_large or instance.is_sizeable
    most = max(MOST_LARGE_ENTRIES, 4 * len(members) ** 2) if is_large else MOST_ENTRIES
    if len(others) < 2:
        return members
    points = as_items(
        np.arange(0, similarity.points, int(similarity.points * len(members) / min(most, MOST_ENTRIES)) + 1)
    )
    costs = similarity.costs_of(similarity.keys(similarity.point_side(points), similarity.item_side(members)))
    weights = instance.weights[points, None] * (similarity.points / len(points))
    costs = np.minimum(costs, instance.baseline[points, None], out=costs)
    costs *= weights
    bonus = np.zeros(len(members)) if instance.bonus is None else instance.bonus[members]
    start = as_items(np.arange(len(first)) if len(first) else [(costs.sum(0) - bonus).argmin()])
    # The kernel passes over the savings that are negative.
    savings = np.subtract(costs[:, start].min(1, keepdims=True), costs, out=costs).T
    if instance.bonus is not None:
        # Each item alone serves a point that is worth its bonus. Raising all bonuses alike keeps the order.
        savings = np.hstack([savings, np.diag(bonus - bonus.min())])
    rows = full_rows(savings)
    state = SparseMaximum(rows)
    everyone = as_items(np.arange(len(members)))
    state.extend(start)
    LazyGreedy(state, everyone, state.gains(everyone), -np.inf).advance(len(members), 2**62)
    return members[state.members()]
