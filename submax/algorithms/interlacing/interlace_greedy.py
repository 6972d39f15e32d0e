"""InterlaceGreedy and InterpolatedGreedy."""

from collections.abc import Sequence

import numpy as np

from submax.algorithms.interlacing.turns import PAPER, interlace, interpolate, interpolation_guarantee, take
from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, Guarantee
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Fork, Steps
from submax.support.arrays import Items, as_items


def interlace_greedy(problem: Problem) -> Steps[Items]:
    """Two disjoint sets take their best free item in turn. Return the better.

    Ratio 1/4 (Chen, Chen and Kuhnle 2025, reconstructed). A set takes no gain of zero or less.
    """
    return (yield from interlace(problem, best_in_turns))


def interpolated_greedy(problem: Problem, *, pools: int = 5) -> Steps[Items]:
    """ℓ times, let ℓ copies of the set take their best free item in turn, and keep a random copy.

    Ratio 1/e − ε in expectation, for ℓ = `pools` ≥ 4/(eε) (Chen, Chen and Kuhnle 2025, reconstructed).
    """
    return (yield from interpolate(problem, pools, best_in_turns))


def best_in_turns(selections: Sequence[Selection], room: int, _: float) -> Steps[list[Items]]:
    """A set's gains do not depend on the other sets, so a turn of all of them is one round."""
    start = selections[0].size
    for size in range(start, start + room):
        yield Fork([each.refresh(each.free()) for each in selections])
        for each in selections:
            best = int(np.argmax(each.bounds))
            if each.bounds[best] > 0:
                take(selections, each, as_items([best]))
        if all(each.size <= size for each in selections):
            break
    return [each.members()[start:] for each in selections]


INTERLACE_GREEDY = Algorithm(
    interlace_greedy,
    lambda case, settings: Guarantee(1 / 4),
    ratio="1/4",
    rounds="k",
    queries="nk",
    paper=PAPER,
    reconstructed=True,
)

INTERPOLATED_GREEDY = Algorithm(
    interpolated_greedy,
    lambda case, settings: interpolation_guarantee(case.k, settings["pools"], 0),
    ratio="1/e − ε",
    rounds="k",
    queries="nk/ε",
    paper=PAPER,
    reconstructed=True,
)
