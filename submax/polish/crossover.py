"""Partition crossover: the better of two sets region by region, as each is good in other places."""

import numpy as np

from submax.data.rows import column_leaders, submatrix
from submax.support.arrays import Floats, Items, SparseRows, as_items

MOST_IMBALANCE = 12  # between the numbers of members taken in and given up, on the way to none


def crossover(savings: SparseRows, bonus: Floats | None, one: Items, other: Items) -> Items:
    """A set as large as `one` and of no less value. Both are rows of `savings`."""
    size = savings.height
    servers, before = _served(savings, one)
    new_servers, after = _served(savings, other)
    change = np.zeros(size + 1, int)  # the last entry stands for no server
    change[other] += 1
    change[one] -= 1
    # A point ties its two servers together, unless one of them is in both sets.
    tied = (change[servers] != 0) & (change[new_servers] != 0)
    regions = _components(size + 1, servers[tied], new_servers[tied])
    deciding = np.where(change[servers] != 0, servers, new_servers)
    gains = np.bincount(regions[deciding], after - before, size + 1).astype(float)
    if bonus is not None:
        gains += np.bincount(regions[:size], change[:size] * bonus, size + 1)
    differing = np.unique(regions[change != 0])
    growth = np.bincount(regions, change, size + 1).astype(int)
    is_taken = np.isin(regions, differing[_balanced_best(gains[differing], growth[differing].tolist())])
    kept = one[(change[one] == 0) | ~is_taken[one]]
    taken = other[(change[other] > 0) & is_taken[other]]
    return as_items(np.concatenate([kept, taken]))


def _served(savings: SparseRows, members: Items) -> tuple[Items, Floats]:
    """Each point's best member, and its saving."""
    places, best = column_leaders(submatrix(savings, members))
    return as_items(np.append(members, savings.height)[places]), best


def _components(size: int, tails: Items, heads: Items) -> Items:
    """For each node, the least one that it is connected to."""
    labels = as_items(np.arange(size))
    while np.any(labels[tails] != labels[heads]):
        least = np.minimum(labels[tails], labels[heads])
        np.minimum.at(labels, np.concatenate([labels[tails], labels[heads]]), np.tile(least, 2))
        while np.any(labels[labels] != labels):
            labels = labels[labels]
    return labels


def _balanced_best(gains: Floats, growth: list[int]) -> list[int]:
    """The regions of greatest total gain whose growths cancel out, by dynamic programming."""
    places = np.arange(2 * MOST_IMBALANCE + 1)
    best = np.where(places == MOST_IMBALANCE, 0, -np.inf)
    takes = []
    for gain, step in zip(gains, growth, strict=True):
        sources = places - step
        is_possible = (sources >= 0) & (sources < len(places))
        taking = np.where(is_possible, best.take(sources, mode="clip") + gain, -np.inf)
        takes.append(taking > best)
        best = np.maximum(best, taking)
    taken = []
    place = MOST_IMBALANCE
    for region in reversed(range(len(gains))):
        if takes[region][place]:
            taken.append(region)
            place -= growth[region]
    return taken
