"""One run of simulated annealing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.kernels.search.constrained_walk import ConstrainedWalk
from submax.kernels.search.walk import Walk
from submax.kernels.states.state import State
from submax.polish.neighbourhood import Neighbourhood
from submax.support.arrays import Floats, Items

FEWEST_SWEEPS = 12  # with fewer, heating does more harm than the cooling can mend
COLDEST, COLDEST_IF_CROWDED = 0.1, 0.03  # small shifts go on at temperatures that freeze other moves
STAGE_WORK = 5e6


class Schedule(NamedTuple):
    heat: float  # the first temperature, as a share of what a cheap move costs
    work: float
    seed: int


def cheap_move(gains: Floats, prices: float | Floats, size: int) -> float:
    """About what it costs to flip an item that is nearly worth its price."""
    costs = np.abs(gains - prices)
    costs = costs[costs > 1e-9 * np.abs(gains).max()]
    if len(costs) == 0:
        return float(np.max(prices))
    rank = min(size // 2, len(costs) // 4)
    return float(np.partition(costs, rank)[rank])


def constrained_walk(
    neighbourhood: Neighbourhood, state: State, allowed: Allowed, seed: int
) -> tuple[Walk, Floats]:
    """A walk from an allowed set, and what each movable item must gain to be worth its place."""
    limits, movable = allowed.limits, neighbourhood.movable
    assert limits is not None
    members, names = neighbourhood.names[state.members()], neighbourhood.names[movable]
    tracker, gains, inside = allowed.tracker(members), state.gains(movable), state.holds(movable)
    costs, groups = limits.costs[names], limits.groups[names]
    has_room = (limits.counts(members) < limits.most)[groups] & (len(members) < allowed.k)
    price = 0.0
    if tracker.budget - tracker.spent < costs.max():
        price = _price_of_money(gains, costs, tracker.budget - tracker.spent + float(costs[inside].sum()))
    # Where there is no room, an item must also beat the weakest member of its group.
    weakest = np.full(len(limits.most), np.inf)
    np.minimum.at(weakest, groups[inside], (gains - price * costs)[inside])
    prices = price * costs + np.where(has_room | np.isinf(weakest[groups]), 0, weakest[groups])
    links, backlinks = neighbourhood.links, neighbourhood.backlinks
    return ConstrainedWalk(
        state, movable, links, backlinks, tracker, names, gains, neighbourhood.pace, price, seed
    ), prices


def _price_of_money(gains: Floats, costs: Floats, budget: float) -> float:
    """The gain for cost at which the budget runs out, if it goes to the best buys first."""
    paid = np.flatnonzero((costs > 0) & (gains > 0))
    yields = gains[paid] / costs[paid]
    order = np.argsort(-yields, kind="stable")
    last = np.searchsorted(np.cumsum(costs[paid][order]), budget, "right")
    return float(yields[order[last]]) if last < len(order) else 0.0


def anneal(
    neighbourhood: Neighbourhood,
    state: State,
    allowed: Allowed,
    exact: bool,
    price: float,
    schedule: Schedule,
    going: Callable[[Walk], bool],
) -> Walk:
    """Cool from the state's set. `going` is asked between stages whether to go on."""
    prices: float | Floats = price
    if allowed.is_plain:
        walk = Walk(
            state,
            neighbourhood.movable,
            neighbourhood.links,
            neighbourhood.backlinks,
            allowed.k,
            exact,
            neighbourhood.pace,
            price,
            schedule.seed,
        )
    else:
        walk, prices = constrained_walk(neighbourhood, state, allowed, schedule.seed)
    sweep = neighbourhood.sweep_work(state.size)
    sweeps = schedule.work / sweep
    if (
        schedule.heat > COLDEST
        and sweeps >= FEWEST_SWEEPS
        and (unit := cheap_move(state.gains(neighbourhood.movable), prices, state.size)) > 0
    ):
        work = schedule.work - min(6 * sweep, schedule.work / 4)
        stages = int(max(min(sweeps / 2, 24), work / STAGE_WORK))
        coldest = COLDEST_IF_CROWDED if neighbourhood.is_overlapping else COLDEST
        for temperature in unit * np.linspace(schedule.heat**0.5, coldest**0.5, stages) ** 2:
            walk.sweep(temperature, work / stages)
            if not going(walk):
                return walk
    value, checked = state.value, walk.work
    while True:
        walk.climb(min(STAGE_WORK, 2 * sweep, max(schedule.work - walk.work, 0)))
        if not going(walk) or walk.work >= schedule.work:
            return walk
        if walk.work > checked + 4 * sweep:
            if state.value <= value:
                return walk
            value, checked = state.value, walk.work


def rounded(neighbourhood: Neighbourhood, favourites: Items, task: Task[Formula]) -> State:
    """The multipliers' likeliest items, less those that would add little to the ones before them."""
    state, places = neighbourhood.state_with(favourites[:0]), neighbourhood.places(favourites)
    allowed, movable = task.allowed, np.zeros(state.n, bool)
    movable[neighbourhood.movable] = True
    places = places[movable[places]]
    if allowed.is_plain:
        state.extend(places[: int(0.8 * allowed.room)])
        allowed.grow(state, neighbourhood.movable, 50 * len(neighbourhood.movable))
        return state
    # The limits speak of the objective's items, which the landscape may number otherwise.
    admitted = allowed.tracker().admit(neighbourhood.names[places])
    own = task.state(admitted[: int(0.8 * len(admitted))])
    allowed.grow(own, neighbourhood.names[neighbourhood.movable], 50 * len(neighbourhood.movable))
    return neighbourhood.state_with(own.members())
