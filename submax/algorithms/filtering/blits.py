"""BLITS."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.sampling import SAMPLES, random_sequences, require_reach
from submax.algorithms.steps.search import geometric
from submax.algorithms.steps.selection import Selection
from submax.kernels.states.state import State
from submax.oracle.queries import MeanGainsAfter, SetGains, Steps
from submax.support.arrays import Floats, Items, as_items, flags_of

DUMMY = -1


def blits(
    problem: Problem, *, epsilon: float = 0.1, strict: bool = False, samples: int = SAMPLES, blocks: int = 10
) -> Steps[Items]:
    """For every guess of the optimum at once, sieve the items until a random block is good, and add one.

    Ratio 1/(2e) − ε in expectation, at `strict` numbers of blocks and samples (Balkanski, Breuer and Singer
    2018). The defaults are those of their experiments.
    """
    blocks = min(problem.k, strict_blocks(problem.n, epsilon) if strict else blocks)
    if strict:
        estimates = problem.n * blocks * (1 + math.log(problem.k) / epsilon)
        samples = math.ceil(
            (20 * (problem.k + blocks) / epsilon) ** 2 * math.log(2 * problem.n * estimates) / 2
        )
        require_reach(samples * estimates, samples * problem.k)
    largest = (yield from Selection.start(problem)).largest_bound()
    if largest <= 0:
        return as_items()

    def with_guess(branch: Problem, guess: float) -> Steps[tuple[float, Items]]:
        state, value = branch.state(), 0.0
        for block in range(blocks):
            target = (1 - epsilon / 2) * ((1 - 1 / blocks) ** block * (1 - epsilon / 2) * guess - value) / 2
            added = yield from sieve(branch, state, blocks, target, epsilon, samples)
            value += (yield SetGains(state, [added]))[0]
            state.extend(added)
        return value, branch.added(state)

    found = yield problem.fork(with_guess, geometric(largest, problem.k * largest, 1 + epsilon))
    return as_items(max([(0, as_items()), *found], key=lambda pair: pair[0])[1])


def sieve(
    problem: Problem, state: State, blocks: int, target: float, epsilon: float, samples: int
) -> Steps[Items]:
    """A random block of the items that survive, less those whose mean gain is negative."""
    k, size = problem.k, problem.k // blocks
    pool = problem.candidates[~state.holds(problem.candidates)]
    while len(pool):
        padded = np.append(pool, np.full(max(k - len(pool), 0), DUMMY, np.int32))
        fresh, *sampled = (row[row != DUMMY] for row in random_sequences(problem, padded, size, samples + 1))
        means: Floats = yield MeanGainsAfter(state, sampled, pool)
        harmless = flags_of(pool[means >= 0], state.n)
        survivors = pool[means >= (1 + epsilon / 4) * target / k]
        if len(pool) <= k or len(survivors) == len(pool):
            return as_items(fresh[harmless[fresh]])
        if (yield SetGains(state, [row[harmless[row]] for row in sampled])).mean() >= target / blocks:
            return as_items(fresh[harmless[fresh]])
        pool = survivors
    return pool


def strict_blocks(n: int, epsilon: float) -> int:
    return math.ceil(20 / epsilon * math.log(max(n, 2), 1 + epsilon / 2))


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee | None:
    holds = settings["strict"] and case.k >= strict_blocks(case.n, settings["epsilon"])
    return Guarantee(1 / (2 * math.e) - settings["epsilon"], "in expectation") if holds else None


BLITS = Algorithm(
    blits,
    guarantee,
    ratio="1/(2e) − ε",
    rounds="log² n",
    queries="nk² log³ n",
    paper="Balkanski, Breuer, Singer 2018",
)
