"""FastInterlaceGreedy and FastInterpolatedGreedy."""

from collections.abc import Sequence

from submax.algorithms.interlacing.turns import (
    PAPER,
    Growth,
    interlace,
    interpolate,
    interpolation_guarantee,
    take,
)
from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, Guarantee
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.threshold_scan import ThresholdScan
from submax.oracle.queries import Steps
from submax.support.arrays import Items


def fast_interlace_greedy(problem: Problem, *, epsilon: float = 0.1) -> Steps[Items]:
    """InterlaceGreedy in which each set takes the next free item that reaches its own falling threshold.

    Ratio 1/4 − ε (Chen, Chen and Kuhnle 2025, reconstructed).
    """
    return (yield from interlace(problem, scans_in_turns(problem.k, epsilon)))


def fast_interpolated_greedy(problem: Problem, *, epsilon: float = 0.1, pools: int = 5) -> Steps[Items]:
    """InterpolatedGreedy in which each copy takes the next free item that reaches its own threshold.

    Ratio 1/e − 2ε in expectation, for `pools` ≥ 2/(eε) (Chen, Chen and Kuhnle 2025, reconstructed).
    """
    return (yield from interpolate(problem, pools, scans_in_turns(problem.k, epsilon)))


def scans_in_turns(k: int, epsilon: float) -> Growth:
    def grow(selections: Sequence[Selection], room: int, largest: float) -> Steps[list[Items]]:
        start = selections[0].size
        live = [ThresholdScan(each, epsilon, epsilon * largest / k) for each in selections]
        for _ in range(room):
            for scan in list(live):
                if (item := (yield from scan.next_item())) is None:
                    live.remove(scan)
                else:
                    take(selections, scan.selection, item)
        return [each.members()[start:] for each in selections]

    return grow


FAST_INTERLACE_GREEDY = Algorithm(
    fast_interlace_greedy,
    lambda case, settings: Guarantee(1 / 4 - settings["epsilon"]),
    ratio="1/4 − ε",
    rounds="n log k",
    queries="n log k",
    paper=PAPER,
    reconstructed=True,
)

FAST_INTERPOLATED_GREEDY = Algorithm(
    fast_interpolated_greedy,
    lambda case, settings: interpolation_guarantee(case.k, settings["pools"], 2 * settings["epsilon"]),
    ratio="1/e − ε",
    rounds="n log k",
    queries="n log k",
    paper=PAPER,
    reconstructed=True,
)
