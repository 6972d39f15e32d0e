"""Trying every set that could beat the best known."""

import math

import numpy as np

from submax.kernels.states.state import State
from submax.oracle.queries import Gains, Steps
from submax.support.arrays import Floats, Items

MOST_SETS = 3e7


def is_tiny(candidates: int, room: int) -> bool:
    total = 0
    for size in range(min(room, candidates) + 1):
        total += math.comb(candidates, size)
        if total > MOST_SETS:
            return False
    return True


def enumerated(
    state: State, candidates: Items, room: int, to_beat: float, exact: bool
) -> Steps[Items | None]:
    """The best extension of the state, if it gains more than `to_beat`. With `exact` it fills the room.

    Depth first, best gain first. A branch is cut where even its largest gains together fall short.
    """
    best = None
    pending: list[tuple[State, float, Items, Floats | None, int]] = [(state, 0.0, candidates, None, room)]
    while pending:
        state, value, items, gains, room = pending.pop()
        if gains is None:
            if value > to_beat and not (exact and room):
                best, to_beat = state.members(), value
            if room == 0:
                continue
            asked: Floats = yield Gains(state, items)
            order = np.argsort(-asked, kind="stable")[: len(items) if exact else np.count_nonzero(asked > 0)]
            items, gains = items[order], asked[order]
        if len(items) < (room if exact else 1) or value + gains[:room].sum() <= to_beat:
            continue
        grown = state.copy()
        grown.add(items[0])
        pending += [
            (state, value, items[1:], gains[1:], room),
            (grown, value + gains[0], items[1:], None, room - 1),
        ]
    return best
