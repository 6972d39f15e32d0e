"""ParSKP, with every item of unit cost."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, Case, Guarantee
from submax.algorithms.steps.rand_batch import PrefixTest, rand_batch
from submax.algorithms.steps.sampling import repeated
from submax.algorithms.steps.search import falling
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.unconstrained import unconstrained_subset
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items


def par_skp(
    problem: Problem, *, epsilon: float = 0.1, bisect: bool = False, unconstrained: str = "random"
) -> Steps[Items]:
    """Many times at every threshold at once, build two disjoint sets by RandBatch, and a subset of the first.

    Ratio 1/8 − ε in expectation, with an unconstrained step of ratio 1/2 (Cui et al. 2023, reconstructed).
    Each set is also tried with its best further item.
    """
    empty = yield from Selection.start(problem)
    largest = empty.largest_bound()
    if largest <= 0:
        return as_items()

    def at_threshold(branch: Problem, threshold: float) -> Steps[list[Items]]:
        found, first = [], as_items()
        for turn in range(2):
            selection = empty.copy()
            selection.forbid(first)
            built, _ = yield from rand_batch(
                branch, selection, threshold, PrefixTest(epsilon, bisect), epsilon**-2
            )
            first = first if turn else built
            item, gain = (yield from selection.best()) if selection.size < problem.k else (0, 0)
            found.append(np.append(built, as_items([item] if gain > 0 else [])))
        return [*found, (yield from unconstrained_subset(branch, first, unconstrained, epsilon))]

    thresholds = falling(largest / 4, largest / (4 * problem.k), epsilon)
    found = yield problem.fork(at_threshold, repeated(thresholds, math.ceil(math.log(epsilon, 1 - epsilon))))
    return (yield from problem.best_of([items for sets in found for items in sets]))


def guarantee(case: Case, settings: Mapping[str, Any]) -> Guarantee | None:
    holds = settings["unconstrained"] == "double-greedy"
    return Guarantee(1 / 8 - settings["epsilon"], "in expectation") if holds else None


PAR_SKP = Algorithm(
    par_skp,
    guarantee,
    ratio="1/8 − ε",
    rounds="log n",
    queries="nk log² n",
    paper="Cui et al. 2023",
    reconstructed=True,
)
