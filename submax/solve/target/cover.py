"""A target on coverage, solved as the covering problem that it is."""

import math
from itertools import count

import numpy as np

from submax.covering.problem import Cover
from submax.covering.solver import CoverSolver, default_cover_work
from submax.families.coverage import Coverage
from submax.objectives.protocols import is_cheap
from submax.solve.state import SolveState
from submax.support.arrays import Items, as_items, flags_of
from submax.support.effort import BOUND_SHARE


def cover_of(run: SolveState) -> Cover | None:
    """None unless the objective is a sum of covered weights, and only the target limits a set."""
    objective, allowed = run.task
    limits = allowed.limits
    is_limited = (
        allowed.has_budget or allowed.has_quotas or (run.settings.k is not None and allowed.size_binds)
    )
    if not is_cheap(objective) or run.bracket.is_estimate or is_limited or not run.bracket.is_reached:
        return None
    if not isinstance(family := objective.family, Coverage) or family.linear is not None:
        return None
    rows = family.rows.unweighted()
    weights = np.ones(rows.width) if family.weights is None else family.weights
    costs = (
        np.ones(rows.height) if run.bracket.prices is None or limits is None else limits.costs.astype(float)
    )
    cover = Cover(rows, costs, weights, 0, as_items(np.arange(rows.height)))
    items = allowed.choosable()
    is_wanted = ~cover.left_by(items) & (weights > 0)
    slack = objective.net_value(items) - run.bracket.goal.net_value
    cover = cover.narrowed(flags_of(items, rows.height), is_wanted)
    cover = cover._replace(slack=slack if slack >= cover.weights.min(initial=math.inf) else 0.0)
    return cover.after(as_items(np.searchsorted(items, allowed.included)))


def solve_cover(run: SolveState) -> None:
    """For a whole cover it leaves the probes at lower costs nothing to do."""
    if (cover := cover_of(run)) is None:
        return
    bracket = run.bracket
    before = bracket.best
    try:
        search_and_bound(run, cover)
    finally:
        if bracket.best is not before:
            bracket.best = run.task.objective.family.ranked(run.task, bracket.best, False)
    bracket.is_whole_cover = cover.slack == 0


def search_and_bound(run: SolveState, cover: Cover) -> None:
    bracket, settings, monitor = run.bracket, run.settings, run.monitor

    def on_better(items: Items) -> bool:
        if settings.polish or settings.algorithm.closes_gap:
            bracket.offer(items, run.task.objective.net_value(items))
        return bracket.best is items

    solver = CoverSolver(cover, bracket.best, settings.seed, on_better)
    work = default_cover_work(solver.cover)
    try:
        monitor.stage = "proving"
        solver.bound(BOUND_SHARE * work)
        monitor.stage = "polishing"
        if settings.polish:
            solver.improve(work)
        if settings.polish or settings.algorithm.closes_gap:
            solver.close(monitor, settings.algorithm.closes_gap)
        for turn in count(1) if settings.spends_time and cover.slack == 0 else ():
            if not solver.is_open:
                break
            solver.bound(turn * work if turn < 3 else 0)
            solver.improve(2 * work)
    finally:
        bracket.least = max(bracket.least, min(int(solver.least), bracket.cost))
        bracket.has_bound = True
        bracket.bound_queries += solver.multipliers.asked
        run.nested_queries += solver.asked
