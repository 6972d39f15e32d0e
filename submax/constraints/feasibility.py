"""Refusing limits that no set can meet, with the group or figure at fault."""

import numpy as np

from submax.constraints.limits import Limits
from submax.errors import excerpt
from submax.support.arrays import Items


def fault_in(limits: Limits, k: int, included: Items, candidates: Items) -> str | None:
    """Why no set is allowed, or None if one is."""
    names = limits.names or []
    held = limits.counts(included)
    sizes = held + limits.counts(candidates)
    for at in np.flatnonzero(sizes < limits.least)[:1]:
        return too_few_in_group(names[at], limits.least[at], sizes[at])
    for at in np.flatnonzero(held > limits.most)[:1]:
        return (
            f"The group {excerpt(names[at])} may have at most {limits.most[at]:,}, and {held[at]:,} of its "
            "items are included. Raise its maximum, or include fewer."
        )
    owed = limits.cheapest_owed(included, candidates)
    if len(included) + len(owed) > k:
        given_members = int(held[-1]) if names else 0
        beside = " with the included items" * (len(included) > given_members)
        needed = len(included) + len(owed) - given_members
        size = k - given_members
        return f"k is {size:,}, and the groups' minimums{beside} need {needed:,}. Raise k, or lower them."
    cheapest = np.concatenate([included, owed])
    if limits.costs[cheapest].sum() > limits.budget:
        what = "the included items cost"
        if len(owed):
            what = "the cheapest set that meets the groups' minimums costs"
        budget, cost = limits.in_money(limits.budget), limits.cost_of(cheapest)
        return f"The budget is {budget:,.15g}, and {what} {cost:,.15g}. Raise the budget."
    return None


def too_few_in_group(name: object, least: int, size: int) -> str:
    return (
        f"The group {excerpt(name)} needs at least {least:,}, and has only {size:,} to choose from. "
        "Lower its minimum, with --quotas."
    )
