"""One run of simulated annealing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from submax.constraints.allowed import Allowed
from submax.kernels.search.annealing import Walk
from submax.kernels.states.state import State
from submax.polish.landscape import Landscape
from submax.support.arrays import Items

FEWEST_SWEEPS = 12  # with fewer, heating does more harm than the cooling can mend
COLDEST, COLDEST_IF_CROWDED = 0.1, 0.03  # small shifts go on at temperatures that freeze other moves
STAGE_WORK = 5e6


class Schedule(NamedTuple):
    heat: float  # the first temperature, as a share of what a cheap move costs
    work: float
    seed: int


def cheap_move(state: State, landscape: Landscape, price: float) -> float:
    """About what it costs to flip an item that is nearly worth its price."""
    gains = state.gains(landscape.movable)
    costs = np.abs(gains - price)
    costs = costs[costs > 1e-9 * np.abs(gains).max()]
    if len(costs) == 0:
        return price
    rank = min(state.size // 2, len(costs) // 4)
    return float(np.partition(costs, rank)[rank])


def anneal(
    landscape: Landscape,
    state: State,
    allowed: Allowed,
    exact: bool,
    price: float,
    schedule: Schedule,
    going: Callable[[Walk], bool],
) -> Walk:
    """Cool from the state's set. `going` is asked between stages whether to go on."""
    walk = Walk(
        state,
        landscape.movable,
        landscape.links,
        landscape.backlinks,
        allowed.k,
        exact,
        landscape.pace,
        price,
        schedule.seed,
    )
    sweep = landscape.sweep_work(state.size)
    sweeps = schedule.work / sweep
    if (
        schedule.heat > COLDEST
        and sweeps >= FEWEST_SWEEPS
        and (unit := cheap_move(state, landscape, price)) > 0
    ):
        work = schedule.work - min(6 * sweep, schedule.work / 4)
        stages = int(max(min(sweeps / 2, 24), work / STAGE_WORK))
        coldest = COLDEST_IF_CROWDED if landscape.is_crowded else COLDEST
        for temperature in unit * np.linspace(schedule.heat**0.5, coldest**0.5, stages) ** 2:
            walk.wander(temperature, work / stages)
            if not going(walk):
                return walk
    value, checked = state.value, walk.work
    while True:
        walk.descend(min(STAGE_WORK, 2 * sweep, max(schedule.work - walk.work, 0)))
        if not going(walk) or walk.work >= schedule.work:
            return walk
        if walk.work > checked + 4 * sweep:
            if state.value <= value:
                return walk
            value, checked = state.value, walk.work


def rounded(landscape: Landscape, favourites: Items, allowed: Allowed) -> State:
    """The multipliers' likeliest items, less those that would add little to the ones before them."""
    state, places = landscape.state_with(favourites[:0]), landscape.places(favourites)
    movable = np.zeros(state.n, bool)
    movable[landscape.movable] = True
    state.extend(places[movable[places]][: int(0.8 * allowed.room)])
    allowed.grow(state, landscape.movable, 50 * len(landscape.movable))
    return state
