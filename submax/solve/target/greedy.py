"""Greedy by gain for cost, on the value capped at the target (Wolsey 1982)."""

import math
from contextlib import suppress

import numpy as np

from submax.algorithms.greedy.plain import greedy
from submax.constraints.allowed import Allowed
from submax.constraints.task import Task
from submax.errors import SubmaxError
from submax.kernels.states.state import State
from submax.objectives.base import Objective
from submax.objectives.protocols import Surrogate, advice, is_cheap, surrogate_of
from submax.oracle.monitor import Stopped
from submax.oracle.queries import Gains, GreedyRun, Steps
from submax.solve.target.quest import Quest
from submax.solve.target.trim import offer_trimmed
from submax.support.arrays import Items
from submax.support.cores import using

FIRST_SIZE, GROWTH = 32, 3  # of greedy's set on a stand-in


def grow(quest: Quest) -> None:
    """A stand-in is made for a size, and knows nothing of the target. So there the size grows in steps."""
    known, settings, (objective, allowed) = quest.known, quest.settings, quest.task
    auto_seconds = (settings.time_limit or math.inf) if settings.algorithm.polishes else None
    size, found = len(quest.best) + FIRST_SIZE, None
    while not quest.is_reached:
        small = allowed.within(k=size)
        assert small is not None
        if found is None or len(found.items) < min(GROWTH * small.k, allowed.n):
            found = surrogate_of(objective, small, auto_seconds)
        quest.scans = found is None
        if found is None:
            _grow_on_task(quest)
            break
        advice(objective).check_size(small.k)
        known.method = found.method
        _grow_on_surrogate(quest, found, small)
        if size >= allowed.k:
            break
        size *= GROWTH
    if not quest.is_reached and allowed.k == len(allowed.choosable()):
        # The gains that are left may be too small for the kernel, or unknown to the stand-in.
        everything = allowed.topped_up(allowed.completed(quest.grown))
        if (net_value := objective.net_value(everything)) >= quest.goal.net_value:
            offer_trimmed(quest, everything, net_value, known.tally)
        elif len(everything) == allowed.k:
            raise quest.goal.beyond_all(quest.task, net_value)


def _grow_on_task(quest: Quest) -> None:
    known, (objective, allowed) = quest.known, quest.task
    known.oracle.query_cost = objective.query_cost if is_cheap(objective) else known.oracle.query_cost
    size, state = _size_that_fits(objective, allowed.k), quest.task.state()
    try:
        # The kernel's gains may overstate the formula's by their rounding, and then it goes on.
        while (missing := quest.goal.net_value - objective.net_value(state.members())) > 0:
            before = state.size
            known.oracle.run(_steps(quest, allowed, state, size, missing), known.tally)
            if state.size == before:
                break
    finally:
        _offer(quest, state.members())
    if not quest.is_reached and state.size == size < allowed.k:
        advice(objective).check_size(min(2 * size + 1, allowed.k))
    _trim(quest)


def _grow_on_surrogate(quest: Quest, found: Surrogate, small: Allowed) -> None:
    known, work = quest.known, Task(found.objective, small.among(found.items))
    known.oracle.query_cost, state = found.objective.query_cost, work.state()
    try:
        known.oracle.run(_steps(quest, work.allowed, state, small.k, math.inf), known.tally)
    finally:
        _offer(quest, found.items[state.members()])
    _trim(quest)


def _offer(quest: Quest, items: Items) -> None:
    """Even if the run was stopped, unless a user's function would have to be evaluated for it."""
    quest.grown, items = items, quest.task.allowed.completed(items)
    with using(quest.settings.jobs), suppress(Stopped):
        quest.offer(items, quest.task.objective.net_value(items))


def _trim(quest: Quest) -> None:
    items = quest.task.allowed.completed(quest.grown)
    offer_trimmed(quest, items, quest.task.objective.net_value(items), quest.known.tally)


def _size_that_fits(objective: Objective, size: int) -> int:
    """In memory. The target may need far fewer items than are allowed."""
    while size:
        with suppress(SubmaxError):
            advice(objective).check_size(size)
            break
        size //= 2
    return size


def _steps(quest: Quest, allowed: Allowed, state: State, size: int, missing: float) -> Steps[None]:
    """Add items until their gains make up what is missing, or none is left that gains and fits."""
    prices = allowed.limits.prices() if allowed.limits and quest.prices else None
    tracker = allowed.tracker(state.members())
    items = allowed.candidates[tracker.addable(allowed.candidates)]
    is_lazy = quest.settings.algorithm.steps is not greedy
    while len(items) and state.size < size and missing > 0:
        gains = yield Gains(state, items)
        if is_lazy:
            yield GreedyRun(state, items, gains, size, 0.0, tracker, prices, missing)
            return
        best = int(np.argmax(gains if prices is None else np.minimum(gains, missing) / prices[items]))
        if gains[best] <= 0:
            return
        state.add(items[best])
        tracker.extend(items[best : best + 1])
        items, missing = items[tracker.addable(items)], missing - gains[best]
