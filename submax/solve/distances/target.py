"""The fewest, or cheapest, centres that leave no row beyond a radius."""

from typing import cast

import numpy as np

from submax.covering.problem import Cover
from submax.covering.solver import greedy_cover
from submax.dispersion.centres import balls
from submax.errors import UsageError
from submax.facility.near import Clients, estimate_pairs
from submax.objectives.tables.worst_distance import KCenter
from submax.solve.answer import describe, value_afresh
from submax.solve.state import Plan, SolveState
from submax.solve.target.bracket import CostBracket
from submax.solve.target.cover import search_and_bound
from submax.solve.target.goal import Goal
from submax.solve.target.plan import describe_target, take_cheapest
from submax.support.arrays import as_items, items_where, positions_in
from submax.support.memory import require_room

BYTES_A_PAIR = 60


def plan_for_radius(run: SolveState) -> Plan:
    settings, allowed = run.settings, run.task.allowed
    assert settings.target is not None
    if settings.target.kind != "loss" or settings.k is not None or not allowed.is_plain:
        raise UsageError(
            "k-center's target is a radius alone. Pass --target-loss, without -k, a budget or quotas."
        )
    # A loss of the largest distance needs no item, and none could be named.
    net_value = max(-settings.target.amount * (1 + 1e-12), -run.objective.offset * (1 - 1e-9))
    amount = settings.target.amount
    run.bracket = CostBracket(
        run.task, settings, Goal(run.objective.offset - amount, net_value, settings.target, amount)
    )
    return Plan([_cover_all], [take_cheapest, value_afresh, describe, describe_target])


def _cover_all(run: SolveState) -> None:
    objective, allowed, bracket = cast(KCenter, run.objective), run.task.allowed, run.bracket
    instance = objective.instance
    if bracket.is_reached:
        return
    radius = min(float(np.nextafter(max(-bracket.goal.net_value, 1e-150), np.inf)), objective.offset)
    points, items = items_where(instance.baseline >= radius), allowed.choosable()
    clients = Clients(points, np.ones(len(points)), np.full(len(points), radius))
    pairs = estimate_pairs(instance.similarity, clients, items, as_items()).density * len(points) * len(items)
    require_room(
        BYTES_A_PAIR * pairs, "The pairs within that radius", "Pass -k instead, or fewer --candidates."
    )
    costs = None if bracket.prices is None else bracket.prices.costs[items].astype(float)
    rows = balls(instance, points, items, items[:: len(items) // 200 + 1], radius)
    cover = Cover.whole(rows, costs)._replace(names=items)
    if cover.left_by(as_items(np.arange(len(items)))).any():
        raise bracket.goal.beyond_all(run.task, objective.net_value(items))
    cover = cover.after(positions_in(items, allowed.included))
    start = np.concatenate([cover.taken, cover.names[greedy_cover(cover)]])
    bracket.offer(start, objective.net_value(start))
    search_and_bound(run, cover)
