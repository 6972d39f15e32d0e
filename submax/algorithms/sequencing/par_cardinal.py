"""ParCardinal."""

import math

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, Guarantee
from submax.algorithms.steps.rand_batch import PrefixTest, rand_batch
from submax.algorithms.steps.sampling import random_parts, repeated
from submax.algorithms.steps.search import falling
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items

RATIO = 3 - 2 * math.sqrt(2)
KEPT_SHARE = math.sqrt(2) - 1


def par_cardinal(problem: Problem, *, epsilon: float = 0.1, bisect: bool = False) -> Steps[Items]:
    """Keep a random share of the items. On those, run RandBatch many times at every threshold at once.

    Ratio 0.172 − ε in expectation (Amanatidis et al. 2021, reconstructed). `bisect` is their second version.
    """
    empty = yield from Selection.start(problem)
    largest, best = empty.largest_bound(), empty.leader()
    if largest <= 0:
        return as_items()
    empty.forbid(random_parts(problem, problem.candidates, 1 - KEPT_SHARE, 1)[0])
    test = PrefixTest(epsilon, bisect)

    def at_threshold(branch: Problem, threshold: float) -> Steps[Items]:
        return (yield from rand_batch(branch, empty.copy(), threshold, test, epsilon**-2)).kept

    thresholds = falling(RATIO * largest, RATIO * largest / problem.k, epsilon)
    found = yield problem.fork(at_threshold, repeated(thresholds, math.ceil(math.log(1 / epsilon) / epsilon)))
    return (yield from problem.best_of([*found, best]))


PAR_CARDINAL = Algorithm(
    par_cardinal,
    lambda case, settings: Guarantee(RATIO - settings["epsilon"], "in expectation"),
    ratio="0.172 − ε",
    rounds="log n",
    queries="nk log n log k",
    paper="Amanatidis et al. 2021",
    reconstructed=True,
)
