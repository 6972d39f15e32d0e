"""The fewest, or cheapest, centres that leave no row beyond a radius."""

from typing import cast

import numpy as np

from submax.covering.problem import Cover
from submax.covering.solver import greedy_cover
from submax.dispersion.balls import balls, pairs_within
from submax.errors import UsageError
from submax.objectives.tables.worst_distance import KCenter
from submax.solve.answer import describe, value_afresh
from submax.solve.close import note_open_gap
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
    if settings.k is not None or not allowed.is_plain:
        raise UsageError("k-center's target is a radius alone. Pass it without -k, a budget or quotas.")
    objective, amount = cast(KCenter, run.objective), settings.target.amount
    # The empty set has the largest distance as its loss, and yet a row needs some centre.
    is_any_enough = amount >= objective.offset and not objective.similarity.has_gaps
    least = -objective.offset if is_any_enough else -min(amount * (1 + 1e-12), objective.offset * (1 - 1e-9))
    run.bracket = CostBracket(
        run.task, settings, Goal(objective.offset - amount, least, settings.target, amount)
    )
    if is_any_enough and len(run.bracket.best) == 0 and objective.instance.demand.baseline is None:
        _take_cheapest_centre(run)
    return Plan([_cover_all], [take_cheapest, value_afresh, describe, describe_target])


def _take_cheapest_centre(run: SolveState) -> None:
    bracket, items = run.bracket, run.task.allowed.choosable()
    if len(items) == 0:
        raise bracket.goal.beyond_all(run.task, bracket.net_value)
    at = 0 if bracket.prices is None else int(np.argmin(bracket.prices.costs[items]))
    bracket.best = items[at : at + 1]
    bracket.net_value = run.objective.net_value(bracket.best)
    bracket.least = bracket.cost


def _cover_all(run: SolveState) -> None:
    objective, allowed, bracket = cast(KCenter, run.objective), run.task.allowed, run.bracket
    instance = objective.instance
    if bracket.is_reached:
        return
    radius = min(float(np.nextafter(max(-bracket.goal.net_value, 1e-150), np.inf)), objective.offset)
    points, items = items_where(instance.baseline >= radius), allowed.choosable()
    pairs = pairs_within(instance, points, items, radius)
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
    if run.settings.algorithm.closes_gap and bracket.least < bracket.cost:
        note_open_gap(run)
