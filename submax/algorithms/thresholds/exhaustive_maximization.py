"""Exhaustive-Maximization."""

import math

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.sampling import SAMPLES
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.threshold_sampling import Sampling, threshold_sampling
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items


def exhaustive_maximization(
    problem: Problem,
    *,
    epsilon: float = 0.1,
    delta: float = 0.1,
    strict: bool = False,
    samples: int = SAMPLES,
) -> Steps[Items]:
    """From every first threshold at once, run Threshold-Sampling at thresholds that fall to a quarter of it.

    Ratio 1 − 1/e − ε in expectation, with probability 1 − δ, at the `strict` number of samples (Fahrbach,
    Mirrokni and Zadimoghaddam 2019).
    """
    branches, levels = math.ceil(2 * math.log(problem.k) / epsilon) + 1, math.ceil(math.log(4) / epsilon) + 1
    calls = branches * levels
    sampling = Sampling.of(problem, epsilon, delta / calls if strict else delta, samples, strict, calls)
    empty = yield from Selection.start(problem)
    largest = empty.largest_bound()
    if largest <= 0:
        return as_items()

    def descend(branch: Problem, first: float) -> Steps[Items]:
        selection = empty.copy()
        for level in range(levels):
            yield from threshold_sampling(branch, selection, first * (1 - epsilon) ** level, sampling)
        return selection.members()

    firsts = [(1 + epsilon) ** step * largest / problem.k for step in range(branches)]
    found = yield problem.fork(descend, firsts)
    return (yield from problem.best_of(found))


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee | None:
    ratio = GREEDY_RATIO - settings["epsilon"]
    return Guarantee(ratio, "in expectation", 1 - settings["delta"]) if settings["strict"] else None


EXHAUSTIVE_MAXIMIZATION = Algorithm(
    exhaustive_maximization,
    guarantee,
    ratio="1 − 1/e − ε",
    rounds="log n",
    queries="n log k",
    paper="Fahrbach, Mirrokni, Zadimoghaddam 2019",
    monotone_only=True,
)
