"""The two bounds that need nothing but submodularity."""

import math

from submax.arrays import Items, top_sum
from submax.kernels.state import State
from submax.objectives.base import Objective


def bound_from(state: State, value: float, candidates: Items, k: int) -> float:
    """`value` plus the k largest gains given the state, which has that value.

    It bounds every set that adds k candidates to the state. If the objective is monotone, it also bounds
    those that add them to a part of the state.
    """
    return value + top_sum(state.gains(candidates[~state.holds(candidates)]), k)


def rounded_safely(objective: Objective, bound: float) -> float:
    """Allow for the rounding errors behind a bound, and use that whole values have no fraction."""
    bound += abs(bound) * objective.precision + objective.slack
    return float(math.floor(bound)) if objective.integral else bound
