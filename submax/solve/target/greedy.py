"""Greedy by gain for cost, on the value capped at the target (Wolsey 1982)."""

import math
from contextlib import suppress

from submax.algorithms.greedy.plain import greedy, grow_eagerly
from submax.constraints.allowed import Allowed
from submax.constraints.task import Task
from submax.errors import SubmaxError
from submax.kernels.states.state import State
from submax.objectives.base import Objective
from submax.objectives.protocols import Surrogate, advice, is_cheap, surrogate_of
from submax.oracle.monitor import Stopped
from submax.oracle.queries import Gains, GreedyRun, Steps
from submax.solve.state import SolveState
from submax.solve.target.trim import offer_trimmed
from submax.solve.target.tuning import TUNING
from submax.support.arrays import Items
from submax.support.cores import using


def grow(run: SolveState) -> None:
    """A surrogate is made for a size, and knows nothing of the target. So there the size grows in steps."""
    bracket = run.bracket
    objective, allowed = run.task
    size = len(bracket.best) + TUNING.first_size
    found = None
    while not bracket.is_reached:
        small = allowed.within(k=size)
        assert small is not None
        if found is None or len(found.items) < min(TUNING.growth * small.k, allowed.n):
            found = surrogate_of(objective, small, run.settings.auto_seconds)
        bracket.scans = found is None
        if found is None:
            _grow_on_task(run)
            break
        advice(objective).check_size(small.k)
        run.method = found.method
        bracket.is_large = found.starts_only and found.method == "sample"
        _grow_on_surrogate(run, found, small)
        if size >= allowed.k:
            break
        size *= TUNING.growth
    if not bracket.is_reached and allowed.k == len(allowed.choosable()):
        # The gains that are left may be too small for the kernel, or unknown to the surrogate.
        everything = allowed.topped_up(allowed.completed(bracket.grown))
        if (net_value := objective.net_value(everything)) >= bracket.goal.net_value:
            offer_trimmed(run, everything, net_value, run.tally)
        elif len(everything) == allowed.k:
            raise bracket.goal.beyond_all(run.task, net_value)


def _grow_on_task(run: SolveState) -> None:
    objective, allowed = run.task
    if is_cheap(objective):
        run.oracle.query_cost = objective.query_cost
    size = _size_that_fits(objective, allowed.k)
    state = run.task.state()
    try:
        # The kernel's gains may overstate the formula's by their rounding, and then it goes on.
        while (missing := run.bracket.goal.net_value - objective.net_value(state.members())) > 0:
            before = state.size
            run.oracle.run(_steps(run, allowed, state, size, missing), run.tally)
            if state.size == before:
                break
    finally:
        _offer(run, state.members())
        if run.trace is not None:
            run.trace.take_rounds(run)
    if not run.bracket.is_reached and state.size == size < allowed.k:
        advice(objective).check_size(min(2 * size + 1, allowed.k))
    _trim(run)


def _grow_on_surrogate(run: SolveState, found: Surrogate, small: Allowed) -> None:
    work = Task(found.objective, small.among(found.items))
    run.oracle.query_cost = found.objective.query_cost
    state = work.state()
    try:
        run.oracle.run(_steps(run, work.allowed, state, small.k, math.inf), run.tally)
    finally:
        _offer(run, found.items[state.members()])
    _trim(run)


def _offer(run: SolveState, items: Items) -> None:
    """Even if the run was stopped, unless a user's function would have to be evaluated for it."""
    run.bracket.grown = items
    items = run.task.allowed.completed(items)
    with using(run.settings.jobs), suppress(Stopped):
        run.bracket.offer(items, run.task.objective.net_value(items))


def _trim(run: SolveState) -> None:
    items = run.task.allowed.completed(run.bracket.grown)
    offer_trimmed(run, items, run.task.objective.net_value(items), run.tally)


def _size_that_fits(objective: Objective, size: int) -> int:
    """In memory. The target may need far fewer items than are allowed."""
    while size:
        with suppress(SubmaxError):
            advice(objective).check_size(size)
            break
        size //= 2
    return size


def _steps(run: SolveState, allowed: Allowed, state: State, size: int, missing: float) -> Steps[None]:
    """Add items until their gains make up what is missing, or none is left that gains and fits."""
    prices = allowed.limits.prices() if allowed.limits and run.bracket.prices else None
    tracker = allowed.tracker(state.members())
    items = allowed.candidates[tracker.addable(allowed.candidates)]
    is_lazy = run.settings.algorithm.steps is not greedy and run.objective.submodular
    if len(items) and state.size < size and missing > 0:
        steps = GreedyRun(state, items, (yield Gains(state, items)), size, 0.0, tracker, prices, missing)
        if is_lazy:
            yield steps
        else:
            yield from grow_eagerly(steps)
