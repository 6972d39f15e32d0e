"""Dropping the items that a set does not need to reach its target."""

import numpy as np

from submax.oracle.oracle import Tally
from submax.oracle.queries import Gains, Steps
from submax.solve.state import SolveState
from submax.support.arrays import Items, as_items


def offer_trimmed(run: SolveState, items: Items, net_value: float, tally: Tally) -> None:
    """`items` is an allowed set, with the included items first and the least useful last."""
    bracket = run.bracket
    bracket.offer(items, net_value)
    if net_value < bracket.goal.net_value:
        return
    if bracket.scans:
        kept = run.oracle.run(_needed(run, items, net_value), tally)
        bracket.offer(kept, run.task.objective.net_value(kept))
    else:
        _offer_shortest_prefix(run, items)


def _needed(run: SolveState, items: Items, net_value: float) -> Steps[Items]:
    """The dearest goes first, and then the one that adds least. What a member adds only rises meanwhile."""
    bracket = run.bracket
    objective, allowed = run.task
    goal = bracket.goal.net_value
    limits = allowed.limits
    state = run.task.state(items)
    members = items[len(allowed.included) :]
    losses = yield Gains(state, members)
    costs = np.ones(len(members)) if bracket.prices is None else bracket.prices.costs[members]
    surplus = None if limits is None else limits.counts(items) - limits.least
    doubt = (
        0
        if objective.numerics.integral
        else 2 * objective.numerics.slack + objective.numerics.precision * abs(net_value)
    )
    is_kept = np.ones(allowed.n, bool)
    for at in np.lexsort((losses, -costs)).tolist():
        item, loss = int(members[at]), losses[at]
        if loss > net_value - goal + doubt:
            continue
        if limits is not None and surplus is not None and surplus[limits.groups[item]] == 0:
            continue
        if state.size < len(items):
            (loss,) = yield Gains(state, as_items([item]))
        is_kept[item] = False
        left = net_value - loss
        if abs(left - goal) < doubt:
            left = objective.net_value(items[is_kept[items]])
        if left < goal:
            is_kept[item] = True
            continue
        state.remove(item)
        net_value = left
        if limits is not None and surplus is not None:
            surplus[limits.groups[item]] -= 1
    return items[is_kept[items]]


def _offer_shortest_prefix(run: SolveState, items: Items) -> None:
    """By the formula alone, for an objective whose kernel is too costly."""
    objective, allowed = run.task
    shortest, longest = len(allowed.included), len(items)
    while shortest < longest:
        run.monitor.tick()
        size = (shortest + longest) // 2
        prefix = allowed.completed(items[:size])
        net_value = objective.net_value(prefix)
        if net_value >= run.bracket.goal.net_value:
            run.bracket.offer(prefix, net_value)
            longest = size
        else:
            shortest = size + 1
