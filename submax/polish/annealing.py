"""One run of simulated annealing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.kernels.search.constrained_walk import ConstrainedWalk
from submax.kernels.search.walk import Walk
from submax.kernels.states.state import State
from submax.polish.neighbourhood import Neighbourhood
from submax.support.arrays import Floats, Items, flags_of


@dataclass(frozen=True)
class AnnealingTuning:
    """Temperatures are shares of what a cheap move costs. A sweep tries every movable item once."""

    # Of the runs in turn. A hotter one strays further from the best set, and needs more sweeps to come back.
    first_temperatures: tuple[float, ...] = (0.3, 0.6, 1.0)
    least_sweeps: tuple[float, ...] = (0, 300, 3000)
    last_temperature: float = 0.1  # below it, hill climbing does as well
    last_if_overlapping: float = 0.03  # small shifts go on at temperatures that freeze other moves
    fewest_sweeps: int = 12  # with fewer, heating does more harm than the cooling can mend
    stages: int = 24  # of cooling, if each then has two sweeps
    stage_work: float = 5e6  # at most, so that a stop comes soon
    # The first run starts from the multipliers' likeliest items, if all runs have this many sweeps.
    rounding_sweeps: int = 20
    rounding_share: float = 0.3  # of the work
    rounded_share: float = 0.8  # of the set. The last items often overlap, so greedy chooses those
    # Where items overlap heavily, greedy is further from the best and moves gain less: so much more work.
    overlap_factor: float = 3
    most_overlap_work: float = 3.4e8
    # Where little is left to gain, a quarter of the work does, but no less than this.
    negligible_gap: float = 2e-4
    negligible_gap_work: float = 1e8
    least_descent_work: float = 3e8  # for the last descent, which most often needs far less
    growth: float = 1.7  # of the work from one run to the next, under a time limit


TUNING = AnnealingTuning()


class Schedule(NamedTuple):
    temperature: float  # the first
    work: float
    seed: int


def cheap_move(gains: Floats, prices: float | Floats, size: int) -> float:
    """About what it costs to flip an item whose gain is near its price."""
    costs = np.abs(gains - prices)
    costs = costs[costs > 1e-9 * np.abs(gains).max()]
    if len(costs) == 0:
        return float(np.max(prices))
    rank = min(size // 2, len(costs) // 4)
    return float(np.partition(costs, rank)[rank])


def constrained_walk(
    neighbourhood: Neighbourhood, state: State, allowed: Allowed, seed: int
) -> tuple[Walk, Floats]:
    """A walk from an allowed set, and what each movable item must gain to earn its place."""
    limits = allowed.limits
    movable = neighbourhood.movable
    assert limits is not None
    members = neighbourhood.names[state.members()]
    names = neighbourhood.names[movable]
    tracker = allowed.tracker(members)
    gains = state.gains(movable)
    inside = state.holds(movable)
    costs, groups = limits.costs[names], limits.groups[names]
    has_room = (limits.counts(members) < limits.most)[groups] & (len(members) < allowed.k)
    price = 0.0
    if tracker.budget - tracker.spent < costs.max():
        price = _budget_multiplier(gains, costs, tracker.budget - tracker.spent + float(costs[inside].sum()))
    # Where there is no room, an item must also beat the weakest member of its group.
    weakest = np.full(len(limits.most), np.inf)
    np.minimum.at(weakest, groups[inside], (gains - price * costs)[inside])
    prices = price * costs + np.where(has_room | np.isinf(weakest[groups]), 0, weakest[groups])
    links = neighbourhood.links, neighbourhood.backlinks
    walk = ConstrainedWalk(state, movable, *links, tracker, names, gains, neighbourhood.moves, price, seed)
    return walk, prices


def _budget_multiplier(gains: Floats, costs: Floats, budget: float) -> float:
    """The gain for cost at which the budget runs out, if it goes to the best buys first."""
    paid = np.flatnonzero((costs > 0) & (gains > 0))
    densities = gains[paid] / costs[paid]
    order = np.argsort(-densities, kind="stable")
    last = np.searchsorted(np.cumsum(costs[paid][order]), budget, "right")
    return float(densities[order[last]]) if last < len(order) else 0.0


def anneal(
    neighbourhood: Neighbourhood,
    state: State,
    allowed: Allowed,
    exact_size: bool,
    price: float,
    schedule: Schedule,
    goes_on: Callable[[Walk], bool],
) -> Walk:
    """Cool from the state's set, and end by hill climbing. `goes_on` is asked between stages."""
    movable = neighbourhood.movable
    prices: float | Floats = price
    if allowed.is_plain:
        links = neighbourhood.links, neighbourhood.backlinks
        walk = Walk(state, movable, *links, allowed.k, exact_size, neighbourhood.moves, price, schedule.seed)
    else:
        walk, prices = constrained_walk(neighbourhood, state, allowed, schedule.seed)
    sweep = neighbourhood.sweep_work(state.size)
    sweeps = schedule.work / sweep
    is_heated = sweeps >= TUNING.fewest_sweeps
    if is_heated and (unit := cheap_move(state.gains(movable), prices, state.size)) > 0:
        work = schedule.work - min(6 * sweep, schedule.work / 4)
        stages = int(max(min(sweeps / 2, TUNING.stages), work / TUNING.stage_work))
        last = TUNING.last_if_overlapping if neighbourhood.is_overlapping else TUNING.last_temperature
        for temperature in unit * np.linspace(schedule.temperature**0.5, last**0.5, stages) ** 2:
            walk.sweep(temperature, work / stages)
            if not goes_on(walk):
                return walk
    value, checked = state.value, walk.work
    while True:
        walk.climb(min(TUNING.stage_work, 2 * sweep, max(schedule.work - walk.work, 0)))
        if not goes_on(walk) or walk.work >= schedule.work:
            return walk
        if walk.work > checked + 4 * sweep:
            if state.value <= value:
                return walk
            value, checked = state.value, walk.work


def rounded(neighbourhood: Neighbourhood, likeliest: Items, task: Task[Formula]) -> State:
    """The multipliers' likeliest items, less those that would add little to the ones before them."""
    allowed = task.allowed
    state = neighbourhood.state_with(likeliest[:0])
    places = neighbourhood.places(likeliest)
    places = places[flags_of(neighbourhood.movable, state.n)[places]]
    most_steps = 50 * len(neighbourhood.movable)
    if allowed.is_plain:
        state.extend(places[: int(TUNING.rounded_share * allowed.room)])
        allowed.grow(state, neighbourhood.movable, most_steps)
        return state
    # The limits speak of the objective's items, which the neighbourhood may number otherwise.
    admitted = allowed.tracker().admit(neighbourhood.names[places])
    own = task.state(admitted[: int(TUNING.rounded_share * len(admitted))])
    allowed.grow(own, neighbourhood.names[neighbourhood.movable], most_steps)
    return neighbourhood.state_with(own.members())
