"""Farthest-first, for the objectives whose state gives each item's distance from the set as its gain."""

from typing import Any

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm
from submax.oracle.queries import EagerRun, Gains, GreedyRun, Steps
from submax.support.arrays import Floats, Items, items_where

USELESS = -0.5  # below every distance, and above the gain of an item that must not be taken


def farthest_first(problem: Problem, state: Any = None) -> Steps[Items]:
    """Take the item that is farthest from the set, again and again (Gonzalez 1985).

    Distances only fall. So the farthest few hundred can be taken among themselves, as long as they stay
    farther than the next was, and only then are all compared with the new members at once.
    A caller that hands in the `state` to grow still has the set if the run is stopped.
    """
    state = problem.state() if state is None else state
    allowed = problem.allowed
    tracker = None if allowed.is_plain else allowed.tracker()
    items = problem.candidates
    if state.is_eager and tracker is None:
        yield EagerRun(state, items, allowed.k)
        items = items[:0]
    while len(items) and state.size < allowed.k:
        floor = USELESS
        if state.is_flat:
            batch, items = items[: state.batch], items[state.batch :]
            gains = yield Gains(state, batch)
        else:
            gains = yield Gains(state, items)
            is_open = (gains > USELESS) & ~state.holds(items)
            is_open &= True if tracker is None else tracker.addable(items)
            items, gains = items[is_open], gains[is_open]
            leading, floor = _leading(gains, state.batch)
            batch, gains = items[leading], gains[leading]
        state.focus(batch)
        yield GreedyRun(state, batch, gains, allowed.k, floor, tracker)
    added: Items = state.members()[len(allowed.included) :]
    return added


def _leading(gains: Floats, count: int) -> tuple[Items | slice, float]:
    """The positions of so many of the largest, and a floor that no other gain exceeds by more than a tie."""
    if len(gains) <= count:
        return slice(None), USELESS
    floor = float(np.nextafter(np.partition(gains, -count)[-count], -1))
    leading = items_where(gains > floor)
    return np.sort(leading[np.argsort(-gains[leading], kind="stable")[:count]]), floor


FARTHEST_FIRST = Algorithm(
    farthest_first,
    ratio="1/2 of a distance",
    rounds="k",
    queries="nk",
    paper="Gonzalez 1985",
    takes=("budget", "quotas"),
)
