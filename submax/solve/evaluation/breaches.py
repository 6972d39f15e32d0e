"""Why a set is not allowed."""

from typing import cast

from submax.constraints.task import Task
from submax.errors import excerpt
from submax.objectives.base import Objective
from submax.objectives.extras import given_members
from submax.objectives.protocols import Bottleneck
from submax.support.arrays import Items, flags_of

MOST_GROUPS_NAMED = 5


def breaches(task: Task[Objective], items: Items, k: int | None, cost: float | None) -> list[str]:
    """A phrase for each constraint that the set breaks. It holds the given members, and `k` is the user's."""
    objective, allowed = task
    found = (
        _of_spacing(task, items, k) if isinstance(objective, Bottleneck) and not objective.monotone else []
    )
    if allowed.allows(items):
        return found
    size = len(items) - len(given_members(objective))
    chosen = flags_of(items, objective.n)
    if k is not None and size > k:
        found.append(f"it has {size:,} items, and k is {k:,}")
    for wrong, words in (
        (allowed.included[~chosen[allowed.included]], "lacks the included"),
        (allowed.excluded[chosen[allowed.excluded]], "has the excluded"),
    ):
        if len(wrong):
            more = f" and {len(wrong) - 1:,} more" * (len(wrong) > 1)
            found.append(f"it {words} id {excerpt(objective.labels.take(wrong[:1])[0])}{more}")
    if (limits := allowed.limits) is None:
        return found
    if limits.costs[items].sum() > limits.budget:
        found.append(f"it costs {cost:,.15g}, which is over the budget")
    groups = [
        f"it has {count:,} of the group {excerpt(name)}, "
        + (f"which needs {least:,}" if count < least else f"which may have {most:,}")
        for name, count, least, most in zip(
            limits.names or (), limits.counts(items), limits.least, limits.most, strict=False
        )
        if not least <= count <= most
    ]
    if len(groups) > MOST_GROUPS_NAMED:
        groups[MOST_GROUPS_NAMED - 1 :] = [f"it misses {len(groups) - MOST_GROUPS_NAMED + 1:,} more quotas"]
    return found + groups


def _of_spacing(task: Task[Objective], items: Items, k: int | None) -> list[str]:
    """Fewer items lie farther apart, so max-min's sets must be full, unless a radius limits them."""
    objective, allowed = task
    if (radius := cast(Bottleneck, objective).radius) is not None:
        is_crowded = len(items) + len(objective.given) > 1 and objective.net_value(items) <= radius
        return ["two of its items are within the radius"] if is_crowded else []
    is_bounded = k is not None or allowed.limits is not None
    return (
        [f"it has {len(items):,} items, and needs {allowed.k:,}"]
        if is_bounded and len(items) < allowed.k
        else []
    )
