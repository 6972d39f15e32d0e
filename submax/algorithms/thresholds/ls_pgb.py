"""LinearSeq, followed by ParallelGreedyBoost."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, Guarantee
from submax.algorithms.steps.search import geometric_sizes
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import PrefixValues, SetGains, Steps
from submax.support.arrays import Flags, Floats, Items, Offsets, as_items

ETA = 0.21
LINEAR_RATIO = 1 / (4 + 4 * ETA * (2 - ETA) / ((1 - ETA) * (1 - 2 * ETA)))


def ls_pgb(problem: Problem, *, epsilon: float = 0.1) -> Steps[Items]:
    """Bracket the optimum with linearly many queries, then add blocks of items at falling thresholds.

    Ratio 1 − 1/e − ε (Chen, Dey and Kuhnle 2021). The paper ends each loop after a fixed count, and may
    fail; here each runs until no item passes. Its proofs also take a block to be a small share of what
    precedes it, which one item after a few is not. So a bad block is added only if the mean gain stays as
    high as the proof needs, and the first threshold is checked against a bound. The ratio then always holds.
    """
    selection = yield from Selection.start(problem)
    largest, ceiling = selection.largest_bound(), selection.headroom()
    if largest <= 0:
        return as_items()
    last, whole_value = yield from linear_seq(problem, selection.copy())
    (value,) = yield SetGains(problem.state(), [last])
    value = max(value, largest)
    # No item adds 1/k of the whole set's value, so the optimum is at most twice that value.
    threshold = min(max(value / LINEAR_RATIO, 2 * whole_value), ceiling) / problem.k
    while threshold >= value / (3 * problem.k) and selection.room:
        threshold *= 1 - epsilon
        yield from add_blocks(problem, selection, threshold, epsilon / 3)
    return selection.members()


def block_values(selection: Selection, sequence: Items, ends: Offsets) -> Steps[Floats]:
    """What the sequence adds up to each end, after a 0 for its start."""
    (values,) = yield PrefixValues(selection.state, sequence[None, : ends[-1]], ends[None])
    return np.append(0, values)


def linear_seq(problem: Problem, selection: Selection) -> Steps[tuple[Items, float]]:
    """Grow a set without limit by items that add 1/k of its value. Return its last k, and its value."""
    k, best = problem.k, int(np.argmax(selection.bounds))
    value, pool = float(selection.bounds[best]), None
    selection.add(as_items([best]))
    while len(pool := (yield from selection.passing(max(value / k, math.ulp(0)), pool))):
        sequence = problem.random.permutation(pool)
        later = np.arange(k, len(pool), max(ETA * k, 1)).astype(np.int64)
        ends = np.unique(np.concatenate([geometric_sizes(min(k, len(pool)), 1 + ETA), later, [len(pool)]]))
        values = yield from block_values(selection, sequence, ends)
        good = np.diff(values) >= (1 - ETA) * (value + values[:-1]) / k * np.diff(ends, prepend=0)
        last = last_block(good, ends, k)
        selection.add(sequence[: ends[last]])
        value += values[last + 1]
    return selection.members()[-k:], value


def last_block(good: Flags, ends: Offsets, k: int) -> int:
    """The last bad block that follows only good ones, or k items of good ones. The end counts as bad."""
    found, run_start = 0, 0
    for at, is_good in enumerate([*good.tolist(), False]):
        if not is_good:
            start = ends[at - 1] if at else 0
            if run_start == 0 or start - run_start >= k:
                found = min(at, len(ends) - 1)
            run_start = ends[min(at, len(ends) - 1)]
    return found


def add_blocks(problem: Problem, selection: Selection, threshold: float, error: float) -> Steps[None]:
    """Filter, shuffle, and add growing blocks up to the first of low mean gain, until nothing passes."""
    pool = selection.worth_asking(threshold)
    while selection.room and len(pool := (yield from selection.passing(threshold, pool))):
        sequence = problem.random.choice(pool, min(selection.room, len(pool)), replace=False)
        ends = np.array(geometric_sizes(len(sequence), 1 + error))
        if len(ends) > 1:
            values = yield from block_values(selection, sequence, ends)
            sequence = sequence[: sound_length(values, ends, threshold, error)]
        selection.add(sequence)


def sound_length(values: Floats, ends: Offsets, threshold: float, error: float) -> int:
    """How many items to add: up to the first bad block, and that too if the mean gain can bear it."""
    bad = np.diff(values) < (1 - error) * threshold * np.diff(ends, prepend=0)
    # The first item passed the filter, so only rounding can make it fail here.
    bad[0] = False
    if not bad.any():
        return int(ends[-1])
    at = int(np.argmax(bad))
    is_affordable = values[at + 1] >= (1 - error) / (1 + error) * threshold * ends[at]
    return int(ends[at] if is_affordable else ends[at - 1])


LS_PGB = Algorithm(
    ls_pgb,
    lambda case, settings: Guarantee(GREEDY_RATIO - settings["epsilon"]),
    ratio="1 − 1/e − ε",
    rounds="log n",
    queries="n",
    paper="Chen, Dey, Kuhnle 2021",
    monotone_only=True,
)
