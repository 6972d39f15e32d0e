"""Trying every set that could beat the best known."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.best import Room, best_in
from submax.constraints.limits import Limits
from submax.kernels.states.state import State
from submax.oracle.queries import Gains, Steps
from submax.support.arrays import Floats, Items, as_items


@dataclass(frozen=True)
class ExactTuning:
    """Estimates of work choose between enumeration and HiGHS, and no clock does, so that a run repeats."""

    most_sets: float = 3e7  # that are enumerated without a time limit
    entry_work: float = 2  # of a gain, for each entry that it reads
    branch_work: float = 4e4  # of Python, for a set that has room left
    solver_start_work: float = 6e8  # of a new process that imports SciPy
    solver_entry_work: float = 5e4  # for each entry of the model


TUNING = ExactTuning()

# A set, what it has gained, the items left to add, their gains once they are known, and how many may be.
Branch = tuple[State, float, Items, Floats | None, int]


def count_sets(candidates: int, room: int) -> float:
    """How many have at most `room` items, or infinity if that is more than can be tried."""
    total = 0
    for size in range(min(room, candidates) + 1):
        total += math.comb(candidates, size)
        if total > TUNING.most_sets:
            return math.inf
    return total


def is_tiny(candidates: int, room: int) -> bool:
    return count_sets(candidates, room) <= TUNING.most_sets


def is_quicker(candidates: int, room: int, query_cost: float, model_entries: int) -> bool:
    """Whether trying all sets, with no branch cut, should end before HiGHS does on a model of this size."""
    # Every set takes a gain. Those that have room left take a state and a round too.
    gains = count_sets(candidates, room) * TUNING.entry_work * (query_cost + 1)
    branches = count_sets(candidates, room - 1) * (TUNING.branch_work + 4 * TUNING.entry_work * query_cost)
    return gains + branches <= TUNING.solver_start_work + TUNING.solver_entry_work * model_entries


def enumerated(
    state: State,
    candidates: Items,
    allowed: Allowed,
    exact_size: bool,
    to_beat: float,
    offer: Callable[[Items], float],
    slack: float,
    is_submodular: bool,
) -> Steps[None]:
    """Offer each allowed extension of the state that may gain over `to_beat`. With `exact_size`, full ones.

    Depth first, best gain first. A branch is cut where even its largest gains together fall short,
    which without `is_submodular` says something only of the last place.
    A sum of gains may be `slack` from the truth, so `offer` judges, and returns `to_beat` anew.
    """
    limits = None if allowed.is_plain else allowed.limits
    pending: list[Branch] = [(state, 0.0, candidates, None, allowed.room)]
    while pending:
        state, value, items, gains, room = pending.pop()
        if gains is None:
            is_owed = exact_size and room > 0
            if limits is not None:
                tracker = allowed.tracker(state.members())
                items = items[tracker.addable(items)]
                is_owed = tracker.owed > 0
            if value + slack > to_beat and not is_owed:
                to_beat = offer(state.members())
            if room == 0 or len(items) == 0:
                continue
            asked: Floats = yield Gains(state, items)
            useful = len(items) if is_owed or not is_submodular else np.count_nonzero(asked > -slack)
            order = np.argsort(-asked, kind="stable")[:useful]
            items, gains = items[order], asked[order]
        most = gains[:room].sum() if exact_size else np.maximum(gains[:room], 0).sum()
        if len(items) < (room if exact_size else 1):
            continue
        if is_submodular or room == 1:
            if value + most + slack <= to_beat:
                continue
            if (
                limits is not None
                and value + _most_within(limits, state, items, gains, room) + slack <= to_beat
            ):
                continue
        grown = state.copy()
        grown.add(items[0])
        pending += [
            (state, value, items[1:], gains[1:], room),
            (grown, value + gains[0], items[1:], None, room - 1),
        ]


def _most_within(limits: Limits, state: State, items: Items, gains: Floats, room: int) -> float:
    """The most that the gains add up to, for items that make the state an allowed set."""
    left = Room.beside(state.members(), room, limits, items)
    return -math.inf if (limits.counts(items) < left.least).any() else best_in(left, gains).total


def allowed_additions(allowed: Allowed) -> Iterator[tuple[int, ...]]:
    """Each set of candidates that makes the included items an allowed set."""
    limits = allowed.limits
    items = allowed.candidates
    if allowed.is_plain or limits is None:
        for size in range(allowed.room + 1):
            yield from combinations(items.tolist(), size)
        return
    # The dearest come first, so the cheap ones that the tracker reserves for the minimums are still to come.
    pending = [(as_items(), items[np.argsort(-limits.costs[items], kind="stable")], True)]
    while pending:
        added, items, is_new = pending.pop()
        if is_new:
            tracker = allowed.tracker(added)
            items = items[tracker.addable(items)]
            if tracker.owed == 0:
                yield tuple(sorted(added.tolist()))
        within_reach = limits.counts(np.concatenate([allowed.included, added, items]))
        if len(items) and (within_reach >= limits.least).all():
            pending += [(added, items[1:], False), (np.append(added, items[:1]), items[1:], True)]
