"""Putting the members of one set in greedy's order, by their costs."""

import numpy as np

from submax.data.rows import full_rows
from submax.facility.instance import FacilityInstance
from submax.kernels.search.lazy import LazyGreedy
from submax.kernels.states.maximum import SparseMaximum
from submax.support.arrays import Items, as_items
from submax.support.memo import remembered

MOST_ENTRIES = 2e7
MOST_LARGE_ENTRIES = 1e6


def in_greedy_order(instance: FacilityInstance, first: Items, members: Items) -> Items:
    """`first`, and then the other members. On a large table their gains are judged on some of the points."""
    key = np.concatenate([first, as_items([-1]), np.sort(members)])
    return remembered(
        instance.orders, key, lambda: _ordered(instance, first, np.setdiff1d(members, first)), 4
    )


def _ordered(instance: FacilityInstance, first: Items, others: Items) -> Items:
    similarity = instance.similarity
    members = as_items(np.concatenate([first, others]))
    most = max(MOST_LARGE_ENTRIES, 4 * len(members) ** 2) if instance.is_large else MOST_ENTRIES
    if len(others) < 2 or len(members) ** 2 > MOST_ENTRIES:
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
    state = SparseMaximum(rows, rows)
    everyone = as_items(np.arange(len(members)))
    state.extend(start)
    LazyGreedy(state, everyone, state.gains(everyone), -np.inf).advance(len(members), 2**62)
    return members[state.members()]
