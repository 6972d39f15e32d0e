"""RandomGreedy and FastRandomGreedy."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Steps
from submax.support.arrays import Floats, Items


def random_greedy(problem: Problem) -> Steps[Items]:
    """k times, add a random one of the k best items. Those without a positive gain count as dummies.

    Ratio 1/e in expectation, and 1 − 1/e if monotone (Buchbinder, Feldman, Naor and Schwartz 2014).
    """
    selection = yield from Selection.start(problem)
    for _ in range(problem.k):
        yield from add_at_rank(selection, selection.free(), int(problem.random.integers(problem.k)))
    return selection.members()


def fast_random_greedy(problem: Problem, *, epsilon: float = 0.1) -> Steps[Items]:
    """RandomGreedy on a sample of the items at each step, where k is large enough for a sample.

    Ratio 1/e − ε in expectation (Buchbinder, Feldman and Schwartz 2017). At ε = 0.1 it is RandomGreedy
    itself for every k below 2,397.
    """
    share = 8 * math.log(2 / epsilon) / (problem.k * epsilon**2)
    if share >= 1:
        return (yield from random_greedy(problem))
    selection = yield from Selection.start(problem)
    size = math.ceil(share * problem.n)
    for _ in range(problem.k):
        sample = np.sort(problem.random.choice(problem.candidates, size, replace=False, shuffle=False))
        rank = int(problem.random.uniform(0, problem.k * size / problem.n))
        yield from add_at_rank(selection, selection.free(sample), rank)
    return selection.members()


def add_at_rank(selection: Selection, among: Items, rank: int) -> Steps[None]:
    """Add the item that this many others precede in gain, unless its own is not positive."""
    gains: Floats = yield from selection.refresh(among)
    if np.count_nonzero(gains > 0) > rank:
        gain = np.partition(gains, -rank - 1)[-rank - 1]
        tied = rank - np.count_nonzero(gains > gain)
        selection.add(among[gains == gain][tied : tied + 1])


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee:
    if "epsilon" in settings:
        return Guarantee(1 / math.e - settings["epsilon"], "in expectation")
    return Guarantee(GREEDY_RATIO if case.monotone else 1 / math.e, "in expectation")


RANDOM_GREEDY = Algorithm(
    random_greedy, guarantee, ratio="1/e", rounds="k", queries="nk", paper="Buchbinder et al. 2014"
)

FAST_RANDOM_GREEDY = Algorithm(
    fast_random_greedy, guarantee, ratio="1/e − ε", rounds="k", queries="n/ε²", paper="Buchbinder et al. 2017"
)
