"""What the algorithms of Chen, Chen and Kuhnle 2025 share: several sets that grow apart, in turns."""

import math
from collections.abc import Callable, Sequence

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Guarantee
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items

PAPER = "Chen, Chen, Kuhnle 2025"

# Given equal selections, the most items for each, and the best singleton gain: what each one keeps.
Growth = Callable[[Sequence[Selection], int, float], Steps[list[Items]]]


def take(selections: Sequence[Selection], taker: Selection, items: Items) -> None:
    """Add items to one selection, and withhold them from the others."""
    taker.add(items)
    for other in selections:
        other.forbid(items)


def interlace(problem: Problem, grow: Growth) -> Steps[Items]:
    """Grow two disjoint sets, and return the better."""
    empty = yield from Selection.start(problem)
    largest = empty.largest_bound()
    if largest <= 0:
        return as_items()
    return (yield from problem.best_of((yield from grow([empty, empty.copy()], problem.k, largest))))


def interpolate(problem: Problem, pools: int, grow: Growth) -> Steps[Items]:
    """In each of `pools` phases, grow that many disjoint extensions of the set, and keep a random one."""
    pools = min(pools, problem.k)
    kept = yield from Selection.start(problem)
    largest = kept.largest_bound()
    for _ in range(pools if largest > 0 else 0):
        _, gain = yield from kept.best()
        if gain <= 0:
            break
        extensions = yield from grow([kept.copy() for _ in range(pools)], problem.k // pools, largest)
        kept.add(extensions[problem.random.integers(pools)])
    return kept.members()


def interpolation_guarantee(k: int, pools: int, error: float) -> Guarantee:
    """1/e − ε for ℓ ≥ 4/(eε), of the best set of the ℓ⌊k/ℓ⌋ items that the phases have room for."""
    pools = min(pools, k)
    ratio = 1 / math.e - max(error, 4 / (math.e * pools))
    return Guarantee(ratio * pools * (k // pools) / k, "in expectation")
