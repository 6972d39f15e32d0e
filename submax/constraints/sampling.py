"""Random candidates that suit a budget and quotas, where a plain sample would lack them."""

import numpy as np

from submax.constraints.allowed import Allowed
from submax.support.arrays import Items, as_items


def needed_in_sample(allowed: Allowed, shuffled: Items, size: int, room: int) -> Items:
    """Of the `shuffled` candidates: an allowed set, some of each group, and `room` of the cheapest."""
    limits = allowed.limits
    if limits is None or allowed.is_plain:
        return shuffled[:room]
    by_group = shuffled[np.argsort(limits.groups[shuffled], kind="stable")]
    groups = limits.groups[by_group]
    ranks = np.arange(len(groups)) - np.searchsorted(groups, groups)
    wanted = np.maximum(2 * limits.least, np.minimum(2 * limits.most, size // (4 * len(limits.least))))
    parts = [allowed.first_set(), allowed.tracker().admit(shuffled)[:room], by_group[ranks < wanted[groups]]]
    if limits.has_budget:
        parts.append(shuffled[np.argsort(limits.costs[shuffled], kind="stable")[:room]])
    return as_items(np.concatenate(parts))


def peers(allowed: Allowed, members: Items, random: np.random.Generator) -> Items:
    """Ascending candidates whose groups and costs are spread much as the members' are."""
    limits = allowed.limits
    candidates = allowed.candidates
    members = np.setdiff1d(members, allowed.included)
    if limits is None or len(members) == 0:
        return candidates
    edges = np.quantile(limits.costs[members], [0.5, 0.9, 1])
    kinds = limits.groups.astype(np.int64) * (len(edges) + 1) + np.searchsorted(edges, limits.costs)
    held = np.bincount(kinds[members], minlength=kinds.max() + 1)
    rates = held / np.maximum(np.bincount(kinds[candidates], minlength=len(held)), 1)
    # The kinds that are scarcest, and hold a quarter of the members, are taken whole.
    chances = rates[kinds[candidates]] / np.quantile(rates[kinds[members]], 0.75)
    return as_items(candidates[random.random(len(candidates)) < chances])
