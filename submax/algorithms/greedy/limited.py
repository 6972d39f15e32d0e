"""Greedy within a budget and quotas, for the plain and the lazy way of taking its steps."""

from collections.abc import Callable

import numpy as np

from submax.algorithms.problem import Problem
from submax.kernels.states.state import State
from submax.oracle.queries import Gains, GreedyRun, SequenceGains, Steps
from submax.support.arrays import Floats, Items

Grow = Callable[[GreedyRun], Steps[None]]


def greedy_run(
    problem: Problem, state: State, items: Items, gains: Floats, prices: Floats | None
) -> GreedyRun:
    allowed = problem.allowed
    tracker = None if allowed.is_plain else allowed.tracker(state.members())
    return GreedyRun(state, items, gains, allowed.k, tracker=tracker, prices=prices)


def greedy_within_limits(problem: Problem, grow: Grow) -> Steps[Items]:
    """With quotas it takes the best item that leaves the minimums within reach (El Halabi et al. 2020).

    With a budget it is Greedy+Max (Yaroslavtsev, Zhou and Avdiukhin 2020). Where places may run out before
    the budget does, greedy by gain alone competes.
    """
    allowed, alone = problem.allowed, (yield from problem.singleton_gains())
    state = problem.state()
    yield from grow(greedy_run(problem, state, problem.candidates, alone, allowed.prices()))
    by_price = problem.added(state)
    if not allowed.has_budget:
        return by_price
    start = None if allowed.tracker().owed else (yield from _better_start(problem, by_price, alone))
    if start is not None:
        state = problem.state(start)
        fitting = problem.candidates[allowed.tracker(start).addable(problem.candidates)]
        yield from grow(greedy_run(problem, state, fitting, (yield Gains(state, fitting)), allowed.prices()))
        by_price = problem.added(state)
    if not (allowed.size_binds or allowed.has_quotas):
        return by_price
    state = problem.state()
    yield from grow(greedy_run(problem, state, problem.candidates, alone, None))
    by_gain = problem.added(state)
    first, second = yield [SequenceGains(problem.state(), items) for items in (by_price, by_gain)]
    return by_gain if second.sum() > first.sum() else by_price


def _better_start(problem: Problem, path: Items, alone: Floats) -> Steps[Items | None]:
    """The best prefix of greedy's path with one more item that fits, if that beats the whole path."""
    state, tracker = problem.state(), problem.allowed.tracker()
    steps: Floats = yield SequenceGains(state, path)
    values = np.append(0, np.cumsum(steps))
    best, to_beat = None, values[-1]
    # An old gain is an upper bound, so few are asked for again.
    items, bounds, largest = problem.candidates, alone.copy(), alone.max(initial=0)
    size, held = -1, 0
    # Values rise along the path, so the prefixes that no one item can lift far enough are passed over.
    while (size := max(size + 1, int(values.searchsorted(to_beat - largest, "right")))) < len(path):
        state.extend(path[held:size])
        tracker.extend(path[held:size])
        fits, held = tracker.addable(items), size
        items, bounds = items[fits], bounds[fits]
        possible = np.flatnonzero(values[size] + bounds > to_beat)
        if size and len(possible):
            bounds[possible] = yield Gains(state, items[possible])
        largest = bounds.max(initial=0)
        if values[size] + largest > to_beat:
            best, to_beat = np.append(path[:size], items[np.argmax(bounds)]), values[size] + largest
    return best
