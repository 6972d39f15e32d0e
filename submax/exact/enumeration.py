"""Trying every set that could beat the best known."""

import math
from collections.abc import Callable

import numpy as np

from submax.kernels.states.state import State
from submax.oracle.queries import Gains, Steps
from submax.support.arrays import Floats, Items

MOST_SETS = 3e7
# Rough costs in seconds. They only choose the method, and no clock does, so that a run repeats.
BRANCH_SECONDS, ENTRY_SECONDS = 4e-5, 2e-9
SOLVER_START_SECONDS, SOLVER_ENTRY_SECONDS = 0.6, 5e-5


def count_sets(candidates: int, room: int) -> float:
    """How many have at most `room` items, or infinity if that is more than can be tried."""
    total = 0
    for size in range(min(room, candidates) + 1):
        total += math.comb(candidates, size)
        if total > MOST_SETS:
            return math.inf
    return total


def is_tiny(candidates: int, room: int) -> bool:
    return count_sets(candidates, room) <= MOST_SETS


def is_quicker(candidates: int, room: int, query_cost: float, model_entries: int) -> bool:
    """Whether trying all sets, with no branch cut, should end before HiGHS does on a model of this size."""
    # Every set takes a gain. Those that have room left take a state and a round too.
    gains = count_sets(candidates, room) * ENTRY_SECONDS * (query_cost + 1)
    branches = count_sets(candidates, room - 1) * (BRANCH_SECONDS + 4 * ENTRY_SECONDS * query_cost)
    return gains + branches <= SOLVER_START_SECONDS + SOLVER_ENTRY_SECONDS * model_entries


def enumerated(
    state: State,
    candidates: Items,
    room: int,
    exact: bool,
    to_beat: float,
    offer: Callable[[Items], float],
    slack: float,
) -> Steps[None]:
    """Offer each extension of the state that may gain more than `to_beat`. With `exact` they fill the room.

    Depth first, best gain first. A branch is cut where even its largest gains together fall short.
    A sum of gains may be `slack` from the truth, so `offer` judges, and returns `to_beat` anew.
    """
    pending: list[tuple[State, float, Items, Floats | None, int]] = [(state, 0.0, candidates, None, room)]
    while pending:
        state, value, items, gains, room = pending.pop()
        if gains is None:
            if value + slack > to_beat and not (exact and room):
                to_beat = offer(state.members())
            if room == 0:
                continue
            asked: Floats = yield Gains(state, items)
            useful = len(items) if exact else np.count_nonzero(asked > -slack)
            order = np.argsort(-asked, kind="stable")[:useful]
            items, gains = items[order], asked[order]
        most = gains[:room].sum() if exact else np.maximum(gains[:room], 0).sum()
        if len(items) < (room if exact else 1) or value + most + slack <= to_beat:
            continue
        grown = state.copy()
        grown.add(items[0])
        pending += [
            (state, value, items[1:], gains[1:], room),
            (grown, value + gains[0], items[1:], None, room - 1),
        ]
