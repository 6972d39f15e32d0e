"""The best set under profits, within a size, quotas and a budget. Every Lagrangian bound ends in this."""

from typing import NamedTuple

import numpy as np

from submax.constraints.limits import Limits
from submax.support.arrays import Floats, Items, Offsets, as_items, items_where

MOST_PRICE_STEPS = 40  # a guard against rounding; about a dozen suffice
PROBED = 2000  # items, whose profits spare a long list most of its sorting


class Best(NamedTuple):
    """No allowed set has more profit than `total`. With a budget, that may count a part of an item."""

    total: float
    chosen: Items
    cutoff: float | Floats  # a set with an item whose profit is d below its cutoff has a total d less


class Room(NamedTuple):
    """What is left for the candidates, and the group and cost of each."""

    size: int
    budget: float
    least: Offsets
    most: Offsets
    groups: Items
    costs: Floats

    @classmethod
    def beside(cls, members: Items, size: int, limits: Limits, candidates: Items) -> "Room":
        held = limits.counts(members)
        budget = limits.budget - float(limits.costs[members].sum())
        least, most = np.maximum(limits.least - held, 0), limits.most - held
        return cls(size, budget, least, most, limits.groups[candidates], limits.costs[candidates])


def best_in(room: Room, profits: Floats) -> Best:
    """Of the candidates, by position. The budget gets a price, and the lowest total at any price holds."""
    dear = _best_in_groups(room, profits)
    if room.costs[dear.chosen].sum() <= room.budget:
        return dear

    def priced(price: float) -> tuple[Best, float, float]:
        """The best at this price, and the line that its set draws: its profit, and its unspent budget."""
        best = _best_in_groups(room, profits - price * room.costs)
        line = float(profits[best.chosen].sum()), room.budget - float(room.costs[best.chosen].sum())
        return Best(line[0] + price * line[1], best.chosen, best.cutoff + price * room.costs), *line

    # The total is convex in the price. Try where a dear and a cheap set's lines cross, until none is above.
    high_profit, overspent = dear.total, room.budget - float(room.costs[dear.chosen].sum())
    cheap = _best_in_groups(room, -room.costs).chosen
    low_profit, unspent = float(profits[cheap].sum()), room.budget - float(room.costs[cheap].sum())
    lowest = dear
    for _ in range(MOST_PRICE_STEPS if unspent >= 0 else 0):
        price = max((high_profit - low_profit) / (unspent - overspent), 0)
        best, profit, left = priced(price)
        lowest = best if best.total <= lowest.total else lowest
        if best.total <= low_profit + price * unspent + 1e-12 * abs(best.total):
            break
        if left < 0:
            high_profit, overspent = profit, left
        else:
            low_profit = profit
            unspent = left
            cheap = best.chosen
    return lowest._replace(chosen=cheap)


def _in_reach(room: Room, profits: Floats, items: Items) -> Items:
    """Without those that enough probed items of their own group beat to fill it."""
    probed = items[:: len(items) // PROBED]
    probed = probed[np.lexsort((-profits[probed], room.groups[probed]))]
    starts = np.searchsorted(room.groups[probed], np.arange(len(room.least) + 1))
    lasts = starts[:-1] + np.clip(room.most, 1, max(room.size, 1)) - 1
    floors = np.where(lasts < starts[1:], profits[probed.take(lasts, mode="clip")], -np.inf)
    return items[profits[items] >= floors[room.groups[items]]]


def _best_in_groups(room: Room, profits: Floats) -> Best:
    """Each group's best for its least, and then the best of the rest that have a place."""
    if len(room.least) == 1 and room.least[0] == 0:
        forced, optional = as_items(), items_where(profits > 0)
        places = min(room.size, int(room.most[0]))
    else:
        useful = items_where((profits > 0) | (room.least > 0)[room.groups])
        if len(useful) > 2 * PROBED:
            useful = _in_reach(room, profits, useful)
        order = useful[np.lexsort((-profits[useful], room.groups[useful]))]
        groups = room.groups[order]
        ranks = np.arange(len(order)) - np.searchsorted(groups, np.arange(len(room.least)))[groups]
        is_forced = ranks < room.least[groups]
        forced = as_items(order[is_forced])
        optional = order[~is_forced & (ranks < room.most[groups]) & (profits[order] > 0)]
        places = max(room.size - len(forced), 0)
    if len(optional) > places:
        optional = optional[np.argpartition(-profits[optional], places)[:places]]
    chosen = as_items(np.concatenate([forced, optional]))
    # An outsider takes a free place, or that of the weakest optional member, or one in its own group.
    anywhere = 0.0 if len(optional) < places else float(profits[optional].min(initial=np.inf))
    cutoffs = np.where(
        np.bincount(room.groups[chosen], minlength=len(room.least)) < room.most, anywhere, np.inf
    )
    np.minimum.at(cutoffs, room.groups[chosen], profits[chosen])
    return Best(float(profits[chosen].sum()), chosen, cutoffs[room.groups])
