"""Greedy."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, Case, Guarantee
from submax.oracle.queries import Gains, Steps
from submax.support.arrays import Floats, Items


def greedy(problem: Problem) -> Steps[Items]:
    """Ask for every gain, take the best item, and repeat. Stop early when no gain is positive.

    Ratio 1 − 1/e on monotone objectives (Nemhauser, Wolsey and Fisher 1978).
    """
    return (yield from greedy_among(problem, problem.candidates))


def greedy_among(problem: Problem, candidates: Items) -> Steps[Items]:
    state = problem.state()
    for _ in range(min(problem.k, len(candidates))):
        gains: Floats = yield Gains(state, candidates)
        best = int(np.argmax(gains))
        if gains[best] <= 0:
            break
        state.add(candidates[best])
        candidates = np.delete(candidates, best)
    return problem.added(state)


def greedy_guarantee(case: Case, settings: Mapping[str, Any]) -> Guarantee | None:
    return Guarantee(GREEDY_RATIO) if case.monotone else None


GREEDY = Algorithm(
    greedy,
    greedy_guarantee,
    ratio="1 − 1/e",
    rounds="k",
    queries="nk",
    paper="Nemhauser, Wolsey, Fisher 1978",
    monotone_only=True,
    is_greedy=True,
)
