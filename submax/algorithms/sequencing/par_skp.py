"""ParSKP."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.rand_batch import PrefixTest, rand_batch
from submax.algorithms.steps.sampling import repeated
from submax.algorithms.steps.search import falling
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.unconstrained import unconstrained_subset
from submax.oracle.queries import Gains, Steps
from submax.support.arrays import Floats, Items, as_items


def par_skp(
    problem: Problem, *, epsilon: float = 0.1, bisect: bool = False, unconstrained: str = "random"
) -> Steps[Items]:
    """Many times at every threshold at once, build two disjoint sets by RandBatch, and a subset of the first.

    Ratio 1/8 − ε in expectation, with an unconstrained step of ratio 1/2 (Cui et al. 2023, reconstructed).
    Each set is also tried with its best further item. Under a budget the thresholds are on gain for cost,
    and the items that cost next to nothing are left to the unconstrained step.
    """
    empty = yield from Selection.start(problem)
    largest = empty.largest_bound()
    if largest <= 0:
        return as_items()
    allowed, best = problem.allowed, empty.leader()
    costs, negligible = (None, as_items()) if allowed.is_plain else _costs_and_negligible(problem, epsilon)
    empty.forbid(negligible)
    test = PrefixTest(epsilon, bisect)

    def further(selection: Selection) -> Steps[Items]:
        if costs is None:
            item, gain = (yield from selection.best()) if selection.room else (0, 0)
            return as_items([item] if gain > 0 else [])
        fitting = problem.candidates[allowed.tracker(selection.members()).addable(problem.candidates)]
        gains = yield Gains(selection.state, fitting)
        return as_items([fitting[np.argmax(gains)]] if gains.max(initial=0) > 0 else [])

    def subset(branch: Problem, items: Items) -> Steps[Items]:
        if costs is not None and not allowed.allows(np.concatenate([allowed.included, items])):
            return as_items()
        return (yield from unconstrained_subset(branch, items, unconstrained, epsilon))

    def at_threshold(branch: Problem, threshold: float) -> Steps[list[Items]]:
        found, first = [], as_items()
        for turn in range(2):
            selection = empty.copy()
            selection.forbid(first)
            built, _ = yield from rand_batch(branch, selection, threshold, test, epsilon**-2, 1, costs)
            first = first if turn else built
            found.append(np.append(built, (yield from further(selection))))
        return [*found, (yield from subset(branch, np.append(first, negligible)))]

    thresholds = falling(largest / 4, largest / (4 * problem.k), epsilon)
    found = yield problem.fork(at_threshold, repeated(thresholds, math.ceil(math.log(epsilon, 1 - epsilon))))
    if costs is not None:
        found.append([best, (yield from subset(problem, negligible))])
    return (yield from problem.best_of([items for sets in found for items in sets]))


def _costs_and_negligible(problem: Problem, epsilon: float) -> tuple[Floats, Items]:
    """The costs in a unit that makes the budget k, and the items that cost at most ε/n of the budget.

    If those are more than k, none is set apart, and each counts as costing that much.
    """
    limits, tracker = problem.allowed.limits, problem.allowed.tracker()
    assert limits is not None
    costs, least = (
        limits.costs * (problem.k / max(tracker.budget - tracker.spent, 1)),
        epsilon * problem.k / problem.n,
    )
    negligible = problem.candidates[costs[problem.candidates] <= least]
    return np.maximum(costs, least), negligible if len(negligible) <= problem.k else as_items()


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee | None:
    holds = settings["unconstrained"] == "double-greedy" and not (case.has_budget and case.size_binds)
    return Guarantee(1 / 8 - settings["epsilon"], "in expectation") if holds else None


PAR_SKP = Algorithm(
    par_skp,
    guarantee,
    ratio="1/8 − ε",
    rounds="log n",
    queries="nk log² n",
    paper="Cui et al. 2023",
    reconstructed=True,
    takes=("budget",),
)
