"""Adaptive-Sequencing."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.guessing import with_guesses
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import PrefixGains, Steps
from submax.support.arrays import Items


def adaptive_sequencing(problem: Problem, *, epsilon: float = 0.1, bisect: bool = False) -> Steps[Items]:
    """Shuffle the items that reach a threshold, and add the shortest prefix that rules out an ε share.

    Ratio (1 − 1/e − 3ε/2)/(1 + ε) in expectation (Breuer, Balkanski and Singer 2020, Algorithm 3); the
    divisor is the price of guessing the optimum.
    """

    def attempt(branch: Problem, selection: Selection, guess: float) -> Steps[float]:
        value = 0.0
        for _ in range(math.ceil(1 / epsilon)):
            if selection.room == 0 or value >= guess:
                break
            threshold = (1 - epsilon) * (guess - value) / problem.k
            pool = yield from selection.passing(threshold)
            while len(pool) and (room := selection.room):
                pool = branch.random.permutation(pool)
                gains, length = selection.bounds[pool], 0
                for row in (yield PrefixGains(selection.state, pool, min(room, len(pool)))):
                    value += gains[length]
                    gains, length = row, length + 1
                    if np.count_nonzero(gains >= threshold) <= (1 - epsilon) * len(pool):
                        break
                selection.add(pool[:length])
                selection.learn(pool[length:], gains[length:])
                pool = pool[gains >= threshold]
        return value

    return (yield from with_guesses(problem, attempt, epsilon, bisect))


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee | None:
    epsilon = settings["epsilon"]
    ratio = (GREEDY_RATIO - 1.5 * epsilon) / (1 + epsilon)
    return None if settings["bisect"] else Guarantee(ratio, "in expectation")


ADAPTIVE_SEQUENCING = Algorithm(
    adaptive_sequencing,
    guarantee,
    ratio="1 − 1/e − 5ε/2",
    rounds="log n",
    queries="nk log k",
    paper="Breuer, Balkanski, Singer 2020",
    monotone_only=True,
)
