"""Threshold-Sampling: estimate how many random items can be added before the rest stop passing."""

import math
from typing import NamedTuple

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.steps.sampling import random_sequences, require_reach
from submax.algorithms.steps.search import geometric_sizes
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import GainsAlong, SequenceGains, Steps
from submax.support.arrays import Floats, Items, as_items


class Sampling(NamedTuple):
    error: float  # the paper's ε̂
    iterations: int
    samples: int

    @classmethod
    def of(
        cls, problem: Problem, epsilon: float, delta: float, samples: int, strict: bool, calls: int
    ) -> "Sampling":
        """`strict` takes the printed constants, and refuses them if that many `calls` are out of reach."""
        error = epsilon / 3 if strict else epsilon
        iterations = math.ceil(math.log(2 * problem.n / delta, 1 / (1 - error)))
        if strict:
            sizes = math.ceil(math.log(problem.k) / error) + 1
            samples = 16 * math.ceil(math.log(4 * iterations * sizes / delta) / error**2)
            require_reach(
                samples * min(sizes, problem.k) * min(iterations, problem.k) * calls, samples * problem.k
            )
        return cls(error, iterations, samples)


class Added(NamedTuple):
    items: Items
    gains: Floats  # each given those before it
    pool: Items  # what still passes, if the run stopped because that was little


def threshold_sampling(
    problem: Problem, selection: Selection, threshold: float, sampling: Sampling, least_pool: int = 1
) -> Steps[Added]:
    """Filter, then add a random set of the least size at which the last item passes too seldom.

    Fahrbach, Mirrokni and Zadimoghaddam 2019, as Chen and Kuhnle 2024 print it in Algorithms 5 and 6. One
    random sequence gives a sample for every size. The added items' own gains are asked in the same round.
    """
    items, gains, pool = [as_items()], [np.zeros(0)], None
    for _ in range(sampling.iterations):
        if (room := selection.room) == 0:
            break
        pool = yield from selection.passing(threshold, pool)
        if len(pool) < least_pool:
            return Added(np.concatenate(items), np.concatenate(gains), pool)
        sizes = np.array(geometric_sizes(min(room, len(pool)), 1 + sampling.error))
        sequences = random_sequences(problem, pool, sizes[-1], 1 + sampling.samples * (len(sizes) > 1))
        own = selection.bounds[sequences[0]]
        size = 1
        if len(sizes) > 1:
            own, lasts = yield [
                SequenceGains(selection.state, sequences[0]),
                GainsAlong(selection.state, sequences[1:], sizes - 1),
            ]
            reduced = (lasts >= threshold).mean(0) <= 1 - 1.5 * sampling.error
            size = sizes[np.argmax(reduced) if reduced.any() else -1]
        selection.add(sequences[0, :size])
        items.append(sequences[0, :size])
        gains.append(own[:size])
    return Added(np.concatenate(items), np.concatenate(gains), as_items())
