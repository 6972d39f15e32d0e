"""Bounds that need nothing but submodularity."""

import math

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula
from submax.kernels.states.state import State
from submax.support.arrays import Floats, top_sum


def largest_gains(state: State, allowed: Allowed, ceilings: Floats) -> tuple[float, int]:
    """The most that an allowed set's gains given the state add up to, and how many gains were asked for.

    No gain exceeds its entry in `ceilings`, so most need no asking. Added to the state's value, the sum
    bounds every set that adds k candidates to the state, or if the objective is monotone, to a part of it.
    """
    candidates = allowed.candidates
    k = allowed.room
    outside = ~state.holds(candidates) & (ceilings > 0)
    if not allowed.is_plain:
        profits = np.zeros(len(candidates))
        profits[outside] = state.gains(candidates[outside])
        return allowed.most_added(profits), int(outside.sum())
    candidates, ceilings = candidates[outside], ceilings[outside]
    first = ceilings >= (np.partition(ceilings, -4 * k)[-4 * k] if 0 < 4 * k < len(ceilings) else 0)
    gains = state.gains(candidates[first])
    if 0 < k <= len(gains):
        gains = np.append(gains, state.gains(candidates[~first & (ceilings > np.partition(gains, -k)[-k])]))
    return top_sum(gains, k), len(gains)


def net_ceiling(objective: Formula) -> float:
    """No set has a greater net value. Taking off a large offset rounds."""
    rounding = 4 * math.ulp(objective.ceiling) if objective.offset else 0
    return objective.ceiling - objective.offset + rounding


def rounded_safely(objective: Formula, bound: float, slack: float) -> float:
    """Allow for the rounding errors behind a bound, and use that whole values have no fraction."""
    bound += abs(bound) * objective.numerics.precision + slack
    return float(math.floor(bound)) if objective.numerics.integral else bound
