"""The unconstrained step: a good subset, of any size, of the given items."""

from submax.algorithms.problem import Problem
from submax.algorithms.steps.sampling import SAMPLES
from submax.oracle.queries import Gains, Steps
from submax.support.arrays import Items

# The step finds 1 / factor of the best subset's value, in expectation.
FACTORS = {"random": 4.0, "double-greedy": 2.0, "batched": 2.0}


def unconstrained_subset(
    problem: Problem, items: Items, method: str, epsilon: float = 0.1, samples: int = SAMPLES
) -> Steps[Items]:
    if method == "random":
        return items[problem.random.random(len(items)) < 0.5]
    if method == "batched":
        from submax.algorithms.steps.batched_double_greedy import BatchedDoubleGreedy

        return (yield from BatchedDoubleGreedy(problem, items, epsilon, samples).run())
    return (yield from double_greedy(problem, items))


def double_greedy(problem: Problem, items: Items) -> Steps[Items]:
    """Settle each item in turn, for a growing set or against a shrinking one, by the odds of the two gains.

    Ratio 1/2 in expectation, at a round an item (Buchbinder, Feldman, Naor and Schwartz 2012).
    """
    growing, shrinking = problem.state(), problem.state(items)
    for at, item in enumerate(items):
        one = items[at : at + 1]
        (gain,), (contribution,) = yield [Gains(growing, one), Gains(shrinking, one)]
        keeping, dropping = max(gain, 0), max(-contribution, 0)
        if problem.random.random() * (keeping + dropping) <= keeping:
            growing.add(item)
        else:
            shrinking.remove(item)
    return problem.added(growing)
