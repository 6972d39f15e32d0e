"""Adaptive-Nonmonotone-Maximization."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.sampling import SAMPLES, random_parts
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.threshold_sampling import Sampling, threshold_sampling
from submax.oracle.queries import SequenceGains, SetGains, Steps
from submax.support.arrays import Items, as_items


def anm(
    problem: Problem,
    *,
    epsilon: float = 0.1,
    delta: float = 0.1,
    strict: bool = False,
    samples: int = SAMPLES,
) -> Steps[Items]:
    """At every threshold at once, run Threshold-Sampling until under 3k items pass, then try halves of those.

    Ratio 0.039 − ε in expectation, with probability 1 − δ, at the `strict` constants (Fahrbach, Mirrokni and
    Zadimoghaddam 2019). Their repair of 2023 is reconstructed: only items that met the threshold are kept.

    `strict` abandons the first set at 3k, as printed. By default it is finished after the halves are tried,
    which can only raise its value, and reproduces the figure that Chen and Kuhnle report.
    """
    error = epsilon / 6 if strict else epsilon
    branches = math.ceil(2 * math.log(problem.k) / error) + 1
    failure = delta / (2 * branches) if strict else delta
    sampling = Sampling.of(problem, error, failure, samples, strict, branches)
    tries = math.ceil(math.log(1 / failure) / math.log(1 + 4 * error / 3))
    empty = yield from Selection.start(problem)
    largest = empty.largest_bound()
    if largest <= 0:
        return as_items()

    def at_threshold(branch: Problem, threshold: float) -> Steps[list[Items]]:
        selection = empty.copy()
        added = yield from threshold_sampling(
            branch, selection, threshold, sampling, least_pool=3 * problem.k
        )
        found = [added.items[added.gains >= threshold]]
        if len(added.pool):
            halves = random_parts(branch, added.pool, 1 / 2, tries)
            best = halves[np.argmax((yield SetGains(empty.state.copy(), halves)))]
            sequence = branch.random.permutation(best)[: problem.k]
            values = np.cumsum(np.append(0, (yield SequenceGains(empty.state.copy(), sequence))))
            found.append(sequence[: np.argmax(values)])
            if not strict:
                more = yield from threshold_sampling(branch, selection, threshold, sampling)
                found[0] = np.append(found[0], more.items[more.gains >= threshold])
        return found

    thresholds = [(1 + error) ** step * largest / (7 * problem.k) for step in range(branches)]
    found = yield problem.fork(at_threshold, [each for each in thresholds if each <= largest])
    return (yield from problem.best_of([items for sets in found for items in sets]))


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee | None:
    ratio = 0.039 - settings["epsilon"]
    return Guarantee(ratio, "in expectation", 1 - settings["delta"]) if settings["strict"] else None


ANM = Algorithm(
    anm,
    guarantee,
    ratio="0.039 − ε",
    rounds="log n",
    queries="n log k",
    paper="Fahrbach, Mirrokni, Zadimoghaddam 2019",
    reconstructed=True,
)
