"""ParSSP."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.rand_batch import PrefixTest, rand_batch
from submax.algorithms.steps.search import falling
from submax.algorithms.steps.selection import Selection
from submax.errors import UsageError
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items

# The paper's 1/(1 + √(k + 1)) for a k-system. Maximums for groups and for the size are a matroid, so k is 1.
MATROID_PROBABILITY = 1 / (1 + math.sqrt(2))


def par_ssp(problem: Problem, *, epsilon: float = 0.1, bisect: bool = False) -> Steps[Items]:
    """Extend one set by RandBatch at falling thresholds, adding each batch with probability 1/2.

    Ratio 1/4 − O(ε) in expectation (Cui et al. 2023), given here as (1 − ε)⁵/4 since ε is used directly.
    Under quotas the probability is 0.414, and its square takes the place of 1/4.
    """
    probability, costs = 1 / 2, None
    if not problem.allowed.is_plain:
        if problem.allowed.tracker().owed:
            raise UsageError(
                "par-ssp keeps a group's maximum, but cannot meet a minimum. "
                "Make the minimums 0, or use auto, lazy-greedy, greedy or exact."
            )
        probability, costs = MATROID_PROBABILITY, np.ones(problem.allowed.n)
    selection = yield from Selection.start(problem)
    largest, best = selection.largest_bound(), selection.leader()
    if largest <= 0:
        return as_items()
    most_damage_cuts = math.ceil((math.log(epsilon / problem.k, 1 - epsilon) + 2) / epsilon**2)
    test = PrefixTest(epsilon, bisect)
    for threshold in falling(largest, epsilon * largest / problem.k, epsilon):
        yield from rand_batch(problem, selection, threshold, test, most_damage_cuts, probability, costs)
    return (yield from problem.best_of([selection.members(), best]))


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee:
    ratio = MATROID_PROBABILITY**2 if case.has_quotas else 1 / 4
    return Guarantee((1 - settings["epsilon"]) ** 5 * ratio, "in expectation")


PAR_SSP = Algorithm(
    par_ssp,
    guarantee,
    ratio="1/4 − ε",
    rounds="log² n",
    queries="nk log² n",
    paper="Cui et al. 2023",
    reconstructed=True,
    takes=("quotas",),
)
