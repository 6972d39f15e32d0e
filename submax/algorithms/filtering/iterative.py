"""Iterative-Filtering and Amortized-Filtering."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.guessing import with_guesses
from submax.algorithms.steps.sampling import SAMPLES, random_subsets, require_reach
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Gains, MeanGainsAfter, SetGains, Steps
from submax.support.arrays import Floats, Items

EPOCHS = 20  # divided by ε


def iterative_filtering(
    problem: Problem,
    *,
    epsilon: float = 0.1,
    delta: float = 0.1,
    strict: bool = False,
    samples: int = SAMPLES,
    blocks: int = 20,
    bisect: bool = False,
) -> Steps[Items]:
    """Drop the items that add little to a random block, until a random block is good. Add one, and repeat.

    Ratio 1 − 1/e − ε with probability 1 − δ, at `strict` numbers of blocks and samples (Balkanski,
    Rubinstein and Singer 2019, Algorithms 1, 2, 4 and 5). It adds the best sampled block, as their footnote
    allows, and goes on after a short block until the set is full.
    """
    return filtering(problem, 0, epsilon, delta, strict, samples, blocks, bisect)


def amortized_filtering(
    problem: Problem,
    *,
    epsilon: float = 0.1,
    delta: float = 0.1,
    strict: bool = False,
    samples: int = SAMPLES,
    blocks: int = 20,
    bisect: bool = False,
) -> Steps[Items]:
    """Iterative-Filtering in which dropped items stay out until ε/20 of the gap to the optimum is closed.

    The same ratio in fewer rounds (Balkanski, Rubinstein and Singer 2019, Algorithms 3 and 7). One good
    block closes that much unless there are over 20/ε blocks, so with fewer the two hardly differ.
    """
    return filtering(problem, epsilon / EPOCHS, epsilon, delta, strict, samples, blocks, bisect)


def strict_blocks(n: int, epsilon: float) -> int:
    return math.ceil(40 * math.log(max(n, 2)) / epsilon**2)


def filtering(
    problem: Problem,
    epoch_share: float,
    epsilon: float,
    delta: float,
    strict: bool,
    samples: int,
    blocks: int,
    bisect: bool,
) -> Steps[Items]:
    blocks = min(problem.k, strict_blocks(problem.n, epsilon) if strict else blocks)
    spacing = epsilon / EPOCHS if strict else epsilon
    if strict:
        # Hoeffding's bound, for errors of ε/20 of a block's or an item's share of the optimum.
        estimates = problem.n * blocks * (1 + math.log(problem.k) / spacing)
        samples = math.ceil(((problem.k + blocks) / spacing) ** 2 * math.log(2 * estimates / delta) / 2)
        require_reach(samples * estimates, samples * problem.k)
    size = math.ceil(problem.k / blocks)

    def attempt(branch: Problem, selection: Selection, guess: float) -> Steps[float]:
        value, epoch_end = 0.0, 0.0
        while room := selection.room:
            if value >= epoch_end:
                pool, epoch_end = selection.free(), value + epoch_share * (guess - value)
            share = (1 - epsilon) * (guess - value) / problem.k
            pool, block, gain = yield from filter_pool(
                branch, selection, pool, min(size, room), share, epsilon, samples
            )
            if gain <= 0:
                break
            selection.add(block)
            pool, value = selection.free(pool), value + gain
            epoch_end = epoch_end if len(pool) else value
        return value

    return (yield from with_guesses(problem, attempt, spacing, bisect))


def filter_pool(
    problem: Problem, selection: Selection, pool: Items, size: int, share: float, epsilon: float, samples: int
) -> Steps[tuple[Items, Items, float]]:
    """Filter until a random block gains `share` an item. Return the pool, its best block, and that gain."""
    state, threshold = selection.state, (1 + epsilon / 2) * share
    while len(pool):
        blocks = random_subsets(problem, pool, size, samples)
        gains: Floats = yield SetGains(state, blocks)
        best = int(np.argmax(gains))
        if gains.mean() < share * size and len(pool) > size:
            possible = selection.worth_asking(threshold, pool)
            stale = selection.stale(possible)
            means, present = yield [MeanGainsAfter(state, blocks, possible), Gains(state, stale)]
            selection.learn(stale, present)
            survivors = possible[means >= threshold]
            # The estimates may disagree and drop nothing.
            if len(survivors) < len(pool):
                pool = survivors
                continue
        return pool, blocks[best], float(gains[best])
    return pool, pool, 0.0


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee | None:
    epsilon = settings["epsilon"]
    if settings["strict"] and not settings["bisect"] and case.k >= strict_blocks(case.n, epsilon):
        return Guarantee(GREEDY_RATIO - epsilon, "with probability", 1 - settings["delta"])
    return None


ITERATIVE_FILTERING = Algorithm(
    iterative_filtering,
    guarantee,
    ratio="1 − 1/e − ε",
    rounds="log² n",
    queries="nk² log³ n",
    paper="Balkanski, Rubinstein, Singer 2019",
    monotone_only=True,
)

AMORTIZED_FILTERING = ITERATIVE_FILTERING._replace(
    steps=amortized_filtering, rounds="log n", queries="nk² log² n"
)
