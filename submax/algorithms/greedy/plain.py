"""Greedy."""

import numpy as np

from submax.algorithms.greedy.limited import greedy_run, greedy_within_limits
from submax.algorithms.problem import Problem
from submax.algorithms.spec import CONSTRAINTS, GREEDY_RATIO, Algorithm, AlgorithmSettings, Case, Guarantee
from submax.oracle.queries import Gains, GreedyRun, Steps
from submax.support.arrays import Items


def greedy(problem: Problem) -> Steps[Items]:
    """Ask for every gain, take the best item, and repeat. Stop early when no gain is positive.

    Ratio 1 − 1/e on monotone objectives (Nemhauser, Wolsey and Fisher 1978).
    """
    return (yield from greedy_within_limits(problem, grow_eagerly))


def greedy_among(problem: Problem, candidates: Items) -> Steps[Items]:
    state = problem.state()
    yield from grow_eagerly(greedy_run(problem, state, candidates, (yield Gains(state, candidates)), None))
    return problem.added(state)


def grow_eagerly(run: GreedyRun) -> Steps[None]:
    """What `GreedyRun` describes, with all gains asked again after every item."""
    state, items, gains, size, floor, tracker, prices, missing = run
    while len(items):
        ratings = gains
        if prices is not None:
            ratings = np.where(gains > 0, np.minimum(gains, missing) / prices[items], gains)
        if tracker is not None and tracker.owed:
            ratings = np.where((gains > floor) | tracker.owing(items), ratings, -np.inf)
        best = int(np.argmax(ratings))
        if gains[best] <= floor and not (tracker is not None and tracker.owed):
            break
        state.add(items[best])
        missing -= gains[best]
        if tracker is None:
            items = np.delete(items, best)
        else:
            tracker.extend(items[best : best + 1])
            items = items[tracker.addable(items)]
        if state.size == size or len(items) == 0 or missing <= 0:
            break
        gains = yield Gains(state, items)


def greedy_guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee | None:
    """No theorem covers a budget together with quotas, or with a k that binds."""
    if not case.monotone or (case.has_budget and (case.has_quotas or case.size_binds)):
        return None
    return Guarantee(0.5 if case.has_budget or case.has_quotas else GREEDY_RATIO)


GREEDY = Algorithm(
    greedy,
    greedy_guarantee,
    ratio="1 − 1/e",
    rounds="k",
    queries="nk",
    paper="Nemhauser, Wolsey, Fisher 1978",
    monotone_only=True,
    is_greedy=True,
    takes=CONSTRAINTS,
)
