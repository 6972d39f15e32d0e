"""ThreshSeq: add many items whose gain reaches a threshold, in few rounds, monotone or not."""

import math
from typing import NamedTuple

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import SequenceGains, Steps
from submax.support.arrays import Floats, Items, as_items


class Extension(NamedTuple):
    kept: Items  # the added items but for those whose gain was negative
    gain: float  # a lower bound on what `kept` adds


def iteration_limit(n: int, epsilon: float, delta: float) -> int:
    return math.ceil(4 * (2 / epsilon * math.log(n) + math.log(n / delta)))


def success_probability(n: int, k: int, epsilon: float, delta: float, calls: int) -> float:
    """That no call runs out of iterations. Each adds an item, so with enough of them none can."""
    return 1.0 if k <= iteration_limit(n, epsilon, delta) else 1 - calls * delta / n


def longest_good_prefix(gains: Floats, threshold: float, epsilon: float) -> int:
    """The largest i such that all but an ε share of the first i gains reach the threshold."""
    failures = np.cumsum(gains < threshold)
    good = np.flatnonzero(failures <= epsilon * np.arange(1, len(gains) + 1))
    # The first item passed the filter, so only rounding can make it fail here.
    return int(good[-1]) + 1 if len(good) else 1


def thresh_seq(
    problem: Problem, selection: Selection, threshold: float, epsilon: float, delta: float
) -> Steps[Extension]:
    """Filter, shuffle, and add the longest prefix that mostly passes, until full or nothing passes.

    Chen and Kuhnle 2024, Algorithm 2: the selection is its A, and the result its A′. Then
    f(A′) ≥ (1 − ε)τ|A|, and if A is not full no item's gain reaches τ. Departures that change no
    outcome: the filter is lazy, and a sequence of one item needs no round.
    """
    kept, gain = [as_items()], 0.0
    candidates = None
    for _ in range(iteration_limit(problem.n, epsilon, delta)):
        if selection.room == 0:
            break
        candidates = yield from selection.passing(threshold, candidates)
        if len(candidates) == 0:
            break
        sequence = problem.random.choice(candidates, min(selection.room, len(candidates)), replace=False)
        gains = selection.bounds[sequence]
        if len(sequence) > 1:
            gains = yield SequenceGains(selection.state, sequence)
        length = longest_good_prefix(gains, threshold, epsilon)
        selection.add(sequence[:length])
        harmless = gains[:length] >= 0
        kept.append(sequence[:length][harmless])
        gain += float(gains[:length][harmless].sum())
    return Extension(np.concatenate(kept), gain)
