"""SieveStreaming++."""

import math

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, Guarantee
from submax.kernels.states.state import State
from submax.oracle.queries import Gains, Steps
from submax.support.arrays import Items, as_items


def sieve_streaming(problem: Problem, *, epsilon: float = 0.1) -> Steps[Items]:
    """One pass over the items. Each threshold (1 + ε)ⁱ has a set, which takes every item that reaches it.

    Ratio 1/2 − ε on monotone objectives (Kazemi, Mitrovic, Zadimoghaddam, Lattanzi and Karbasi 2019). A set
    is dropped once its threshold is below the best value so far over 2k. The items' own gains depend on no
    choice, so all are asked for in the first round; each is used only when its item arrives.
    """
    singles = yield from problem.singleton_gains()
    growth = math.log1p(epsilon)
    sieves: dict[int, State] = {}
    values: dict[int, float] = {}
    best = as_items()
    best_value = largest = 0.0
    full = problem.state().size + problem.k
    for at, single in enumerate(singles.tolist()):
        if (largest := max(largest, single)) == 0:
            continue
        lowest = math.ceil(math.log(max(best_value, largest) / (2 * problem.k)) / growth) - 1
        levels = range(lowest, math.floor(math.log(largest) / growth) + 1)
        if next(iter(sieves), None) != lowest or len(sieves) != len(levels):
            sieves = {level: sieves.get(level) or problem.state() for level in levels}
        asked = [
            level
            for level, sieve in sieves.items()
            if sieve.size < full and (single >= math.exp(level * growth) or not problem.is_lazy)
        ]
        item = problem.candidates[at : at + 1]
        answers = (yield [Gains(sieves[level], item) for level in asked]) if asked else []
        for level, (gain,) in zip(asked, answers, strict=True):
            if gain >= math.exp(level * growth):
                sieves[level].extend(item)
                values[level] = values.get(level, 0.0) + gain
                if values[level] > best_value:
                    best, best_value = problem.added(sieves[level]), values[level]
    return best


SIEVE_STREAMING = Algorithm(
    sieve_streaming,
    lambda case, settings: Guarantee(1 / 2 - settings["epsilon"]),
    ratio="1/2 − ε",
    rounds="n",
    queries="n log k",
    paper="Kazemi et al. 2019",
    monotone_only=True,
)
