"""IteratedGreedy."""

import math

import numpy as np

from submax.algorithms.greedy.plain import greedy_among
from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.unconstrained import FACTORS, unconstrained_subset
from submax.oracle.queries import Steps
from submax.support.arrays import Items


def iterated_greedy(problem: Problem, *, unconstrained: str = "random") -> Steps[Items]:
    """Run greedy, then again on the items left, then the unconstrained step on the first set. Keep the best.

    Ratio (e − 1)/(e(2 + α) − α) in expectation, for an unconstrained step of ratio 1/α (Gupta et al. 2010;
    Chen and Kuhnle 2024, Algorithm 8 and Theorem 17). Unlike the pseudocode it takes no gain of zero or less.
    """
    first = yield from greedy_among(problem, problem.candidates)
    second = yield from greedy_among(problem, np.setdiff1d(problem.candidates, first, assume_unique=True))
    subset = yield from unconstrained_subset(problem, first, unconstrained)
    return (yield from problem.best_of([first, second, subset]))


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee:
    if case.monotone:
        return Guarantee(GREEDY_RATIO)
    factor = FACTORS[settings["unconstrained"]]
    return Guarantee((math.e - 1) / (math.e * (2 + factor) - factor), "in expectation")


ITERATED_GREEDY = Algorithm(
    iterated_greedy,
    guarantee,
    ratio="0.139 or 0.193",
    rounds="2k",
    queries="2nk",
    paper="Gupta et al. 2010",
)
