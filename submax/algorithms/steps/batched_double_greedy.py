"""Double greedy that settles many items a round."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.steps.sampling import random_parts
from submax.algorithms.steps.search import geometric, last_true
from submax.oracle.queries import Gains, GainsAfter, MeanGainsAfter, SetGains, Steps
from submax.support.arrays import Floats, Items


class BatchedDoubleGreedy:
    """Ratio 1/2 − ε with exact means (Chen, Feldman and Karbasi 2019, reconstructed).

    `state` holds the paper's X, and its Y is that with the `undecided` items. Step sizes are found by
    bisection, which takes more rounds than trying all at once, and far fewer queries.
    """

    def __init__(self, problem: Problem, items: Items, epsilon: float, samples: int) -> None:
        self.problem, self.epsilon, self.samples = problem, epsilon, samples
        self.state, self.undecided = problem.state(), items

    def run(self) -> Steps[Items]:
        if len(self.undecided):
            yield from self.start()
        for _ in range(math.ceil(math.log(1 / self.epsilon) / self.epsilon)):
            if len(self.undecided):
                yield from self.step()
        gains = yield Gains(self.state, self.undecided)
        self.state.extend(self.undecided[gains > 0])
        return self.problem.added(self.state)

    def draw(self, into: Floats | float, out: Floats | float, count: int) -> tuple[list[Items], list[Items]]:
        """For each sample, the undecided items that go into X, and those that stay in Y."""
        draws = self.problem.random.random((count, len(self.undecided)))
        joining = [self.undecided[row < into] for row in draws]
        staying = [self.undecided[row <= 1 - out] for row in draws]
        return joining, staying

    def estimates(self, into: Floats | float, out: Floats | float) -> Steps[tuple[Floats, Floats]]:
        """After such a step, each item's mean gain from joining X, and from leaving Y."""
        joining, staying = yield [
            MeanGainsAfter(self.state, sets, self.undecided) for sets in self.draw(into, out, self.samples)
        ]
        return joining, -staying

    def settle(self, into: Floats | float, out: Floats | float) -> None:
        (joined,), (stayed,) = self.draw(into, out, 1)
        self.state.extend(joined)
        self.undecided = stayed[~self.state.holds(stayed)]

    def start(self) -> Steps[None]:
        halves = random_parts(self.problem, self.undecided, 1 / 2, self.samples)
        typical = (yield SetGains(self.state, halves)).mean()
        sizes = [*np.arange(self.epsilon, 1 / 2, self.epsilon), 1 / 2]

        def gap_is_wide(at: int) -> Steps[bool]:
            joining, leaving = yield from self.estimates(sizes[at], sizes[at])
            return bool((joining + leaving).sum() > 30 * typical)

        size = sizes[(yield from last_true(len(sizes) - 1, gap_is_wide)) + 1]
        self.settle(size, size)

    def step(self) -> Steps[None]:
        joining, staying = yield GainsAfter(self.state, [self.undecided[:0], self.undecided], self.undecided)
        joining_part, leaving_part = np.maximum(joining, 0), np.maximum(-staying, 0)
        odds = joining_part / np.where(joining_part > 0, joining_part + leaving_part, 1)
        slope = (odds * joining - (1 - odds) * staying).sum()
        least_slope = slope - 2 * self.epsilon * (joining - staying).sum()
        sizes = geometric(min(self.epsilon**2 / math.log(1 / self.epsilon), 1), 1, 1 + self.epsilon)

        def holds_up(at: int) -> Steps[bool]:
            after_joining, after_leaving = yield from self.estimates(sizes[at] * odds, sizes[at] * (1 - odds))
            return bool((odds * after_joining + (1 - odds) * after_leaving).sum() >= least_slope)

        size = sizes[(yield from last_true(len(sizes) - 1, holds_up)) + 1]
        self.settle(size * odds, size * (1 - odds))
