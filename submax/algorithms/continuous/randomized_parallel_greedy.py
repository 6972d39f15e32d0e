"""Randomized-Parallel-Greedy."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, no_guarantee
from submax.algorithms.steps.sampling import SAMPLES, random_parts, random_sequences
from submax.algorithms.steps.search import geometric
from submax.algorithms.steps.selection import Selection
from submax.errors import UsageError
from submax.oracle.queries import PrefixValues, Steps
from submax.support.arrays import Items


def randomized_parallel_greedy(
    problem: Problem, *, epsilon: float = 0.048, samples: int = SAMPLES
) -> Steps[Items]:
    """Sample the items that reach a falling threshold, at the highest rate that keeps the mean gain near it.

    Ratio 1 − 1/e − O(ε) in expectation, for large k and exact means (Chekuri and Quanrud 2019). With sampled
    means it guarantees nothing. The rates tried are 1 − ε apart, down to one item a sample.
    """
    if epsilon >= 1 / 2:
        raise UsageError(f"randomized-parallel-greedy needs an --epsilon below 1/2, not {epsilon}.")
    selection = yield from Selection.start(problem)
    largest, level = selection.largest_bound(), selection.headroom()
    budget = (1 - 2 * epsilon) * problem.k
    while budget > 1e-9 and level >= largest / math.e > 0:
        threshold = (1 - epsilon) * level / problem.k
        pool = selection.worth_asking(threshold)
        while budget > 1e-9 and len(pool := (yield from selection.passing(threshold, pool))):
            rate = yield from highest_rate(
                problem, selection, pool, budget, (1 - epsilon) * threshold, epsilon, samples
            )
            selection.add(problem.random.permutation(random_parts(problem, pool, rate, 1)[0]))
            budget -= rate * len(pool)
        level *= 1 - epsilon
    return selection.members()[: problem.k]


def highest_rate(
    problem: Problem,
    selection: Selection,
    pool: Items,
    budget: float,
    least_gain: float,
    epsilon: float,
    samples: int,
) -> Steps[float]:
    """A sample at a lower rate is a prefix of the one at a higher rate, so one sequence serves all."""
    highest = min(1, budget / len(pool))
    rates = np.array(geometric(min(1 / len(pool), highest), highest, 1 / (1 - epsilon)))
    if len(rates) == 1:
        return highest
    shares = np.diff(rates, prepend=0, append=1)
    sizes = problem.random.multinomial(len(pool), shares, samples)[:, :-1].cumsum(1)
    values = yield PrefixValues(
        selection.state, random_sequences(problem, pool, max(sizes.max(), 1), samples), sizes
    )
    return float(rates[values.sum(0) >= least_gain * sizes.sum(0)].max(initial=rates[0]))


RANDOMIZED_PARALLEL_GREEDY = Algorithm(
    randomized_parallel_greedy,
    no_guarantee,
    ratio="1 − 1/e − ε",
    rounds="log n",
    queries="nk² log n",
    paper="Chekuri, Quanrud 2019",
    monotone_only=True,
)
