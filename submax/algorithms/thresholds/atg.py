"""AdaptiveThresholdGreedy."""

import math
from typing import NamedTuple

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.sampling import SAMPLES
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.thresh_seq import Extension, success_probability
from submax.algorithms.steps.threshold_steps import threshold_step_of
from submax.algorithms.steps.unconstrained import FACTORS, unconstrained_subset
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items


class Constants(NamedTuple):
    error: float  # the paper's ε′
    depth: float  # its c: thresholds end at 1/(ck) of a lower bound on the optimum
    levels: int
    failure: float

    @classmethod
    def of(cls, k: int, epsilon: float, delta: float, strict: bool) -> "Constants":
        error = GREEDY_RATIO * epsilon / 8 if strict else epsilon
        levels = math.ceil(math.log(epsilon / (8 * k), 1 - error)) + 1
        return cls(error, 8 / epsilon, levels, min(delta, 1 / (2 * levels)) if strict else delta)


def atg(
    problem: Problem,
    *,
    epsilon: float = 0.1,
    delta: float = 0.1,
    strict: bool = False,
    unconstrained: str = "random",
    threshold_step: str = "threshseq",
    bisect: bool = False,
    samples: int = SAMPLES,
) -> Steps[Items]:
    """IteratedGreedy with each greedy run replaced by ThreshSeq at falling thresholds.

    Ratio (1 − 2/(c(1 − ε′)))/(α + 2/β) in expectation, with c = 8/ε, β = 1 − exp(−(1 − ε′)²) and an
    unconstrained step of ratio 1/α (Chen and Kuhnle 2024, Algorithm 4). As in their §5.2, ε′ = ε unless
    `strict`. The thresholds end at 1/(ck) of the best value so far, not of the best singleton's: the
    proof needs only that it is at most the optimum.
    """
    constants = Constants.of(problem.k, epsilon, delta, strict)
    extend = threshold_step_of(
        threshold_step, problem, constants.error, constants.failure, samples, bisect, strict, 2
    )
    first = yield from Selection.start(problem)
    second = first.copy()
    largest = first.largest_bound()
    if largest <= 0:
        return as_items()

    def descend(selection: Selection, known_value: float) -> Steps[Extension]:
        kept, value = [as_items()], 0.0
        for level in range(constants.levels):
            threshold = largest * (1 - constants.error) ** level
            added = yield from extend(problem, selection, threshold)
            kept.append(added.kept)
            value += added.gain
            if selection.room == 0 or threshold * constants.depth * problem.k <= max(value, known_value):
                break
        return Extension(np.concatenate(kept), value)

    first_kept, first_value = yield from descend(first, largest)
    second.forbid(first.members())
    second_kept, _ = yield from descend(second, first_value)
    subset = yield from unconstrained_subset(problem, first.members(), unconstrained, epsilon, samples)
    return (yield from problem.best_of([first_kept, second_kept, subset]))


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee:
    error, depth, levels, failure = Constants.of(
        case.k, settings["epsilon"], settings["delta"], settings["strict"]
    )
    reach = 1 - math.exp(-((1 - error) ** 2))
    ratio = (1 - 2 / (depth * (1 - error))) / (FACTORS[settings["unconstrained"]] + 2 / reach)
    return Guarantee(ratio, "in expectation", success_probability(case.n, case.k, error, failure, 2 * levels))


ATG = Algorithm(
    atg,
    guarantee,
    ratio="0.139 − ε or 0.193 − ε",
    rounds="log n log k",
    queries="n log k",
    paper="Chen, Kuhnle 2024",
    adds_batches=True,
)
