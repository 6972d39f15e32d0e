"""ThresholdGreedy."""

import math

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, Guarantee
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.threshold_scan import ThresholdScan
from submax.oracle.queries import Steps
from submax.support.arrays import Items


def threshold_greedy(problem: Problem, *, epsilon: float = 0.1) -> Steps[Items]:
    """Pass over the items, taking each that reaches a threshold. Lower it by 1 − ε, and pass again.

    Badanidiyuru and Vondrák 2014, as Chen and Kuhnle 2024 print it in Algorithm 7. A full set has ratio
    1 − exp(ε − 1). Their thresholds end near M/k, which proves only 1/2 for a set that is not full.
    """
    selection = yield from Selection.start(problem)
    scan = ThresholdScan(selection, epsilon, (1 - epsilon) * selection.largest_bound() / problem.k)
    while selection.room and (item := (yield from scan.next_item())) is not None:
        selection.add(item)
    return selection.members()


THRESHOLD_GREEDY = Algorithm(
    threshold_greedy,
    lambda case, settings: Guarantee(min(1 / 2, 1 - math.exp(settings["epsilon"] - 1))),
    ratio="1/2",
    rounds="n log k",
    queries="n log k",
    paper="Badanidiyuru, Vondrák 2014",
    monotone_only=True,
)
