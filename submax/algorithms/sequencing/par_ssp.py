"""ParSSP."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, Guarantee
from submax.algorithms.steps.rand_batch import PrefixTest, rand_batch
from submax.algorithms.steps.search import falling
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items


def par_ssp(problem: Problem, *, epsilon: float = 0.1, bisect: bool = False) -> Steps[Items]:
    """Extend one set by RandBatch at falling thresholds, adding each batch with probability 1/2.

    Ratio 1/4 − O(ε) in expectation (Cui et al. 2023), given here as (1 − ε)⁵/4 since ε is used directly.
    """
    selection = yield from Selection.start(problem)
    largest, best = selection.largest_bound(), as_items([np.argmax(selection.bounds)])
    if largest <= 0:
        return as_items()
    most_damage_cuts = math.ceil((math.log(epsilon / problem.k, 1 - epsilon) + 2) / epsilon**2)
    for threshold in falling(largest, epsilon * largest / problem.k, epsilon):
        yield from rand_batch(
            problem, selection, threshold, PrefixTest(epsilon, bisect), most_damage_cuts, 1 / 2
        )
    return (yield from problem.best_of([selection.members(), best]))


PAR_SSP = Algorithm(
    par_ssp,
    lambda case, settings: Guarantee((1 - settings["epsilon"]) ** 5 / 4, "in expectation"),
    ratio="1/4 − ε",
    rounds="log² n",
    queries="nk log² n",
    paper="Cui et al. 2023",
    reconstructed=True,
)
