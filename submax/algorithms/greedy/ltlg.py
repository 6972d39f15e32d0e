"""Lazier-than-lazy greedy."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, Guarantee
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items


def ltlg(problem: Problem, *, epsilon: float = 0.1) -> Steps[Items]:
    """k times, take the best of a sample of (n/k) ln(1/ε) items. Ask first about the one that led before.

    Ratio 1 − 1/e − ε in expectation (Mirzasoleiman et al. 2015, as in Appendix D.10 of Breuer, Balkanski
    and Singer 2020). The old gains start as the singleton gains, which cost one round.
    """
    selection = yield from Selection.start(problem)
    size = math.ceil(problem.n / problem.k * math.log(1 / epsilon))
    left = problem.candidates.copy()
    for _ in range(problem.k):
        places = problem.random.choice(len(left), min(size, len(left)), replace=False, shuffle=False)
        item, gain = yield from selection.best(np.sort(left[places]))
        if gain > 0:
            selection.add(as_items([item]))
            left[places[left[places] == item]] = left[-1]
            left = left[:-1]
    return selection.members()


LTLG = Algorithm(
    ltlg,
    lambda case, settings: Guarantee(GREEDY_RATIO - settings["epsilon"], "in expectation"),
    ratio="1 − 1/e − ε",
    rounds="k",
    queries="n log(1/ε)",
    paper="Mirzasoleiman et al. 2015",
    monotone_only=True,
)
