"""The continuous algorithm of Ene and Nguyen."""

import numpy as np

from submax.algorithms.continuous.multilinear import Multilinear, pipage_rounded
from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, no_guarantee
from submax.algorithms.steps.sampling import SAMPLES
from submax.algorithms.steps.search import geometric, last_true
from submax.algorithms.steps.selection import Selection
from submax.errors import UsageError
from submax.oracle.queries import SetGains, Steps
from submax.support.arrays import Floats, Items, as_items, items_where


def ene_nguyen(problem: Problem, *, epsilon: float = 0.1, samples: int = SAMPLES) -> Steps[Items]:
    """For every guess of the optimum at once, raise the coordinates whose slope reaches a falling threshold.

    Ratio 1/e − O(ε) in expectation (Ene and Nguyen 2020). The constant is not stated, so no guarantee is
    given. The rounding is reconstructed.
    """
    if epsilon >= 1 / 3:
        raise UsageError(f"ene-nguyen needs an --epsilon below 1/3, not {epsilon}.")
    empty = yield from Selection.start(problem)
    largest = empty.largest_bound()
    if largest <= 0:
        return as_items()

    def with_guess(branch: Problem, guess: float) -> Steps[tuple[float, Floats]]:
        ascent, value = Ascent(Multilinear(branch, samples), empty.bounds.copy(), epsilon), 0.0
        for phase in range(1, int(1 / epsilon + 1e-9) + 1):
            threshold = (((1 - epsilon) ** phase - 2 * epsilon) * guess - value) / problem.k
            yield from ascent.phase(threshold, epsilon * phase * problem.k, 1 - (1 - epsilon) ** phase)
            (value,) = yield from ascent.extension.values(ascent.kept)
        return value, ascent.kept

    found = yield problem.fork(with_guess, (yield from guesses(problem, empty, epsilon)))
    return pipage_rounded(problem, max(found, key=lambda pair: pair[0])[1])


def guesses(problem: Problem, empty: Selection, epsilon: float) -> Steps[list[float]]:
    """1 + ε apart between the value of the k best singletons and the sum of their gains.

    That is all that the proof needs. A guess that is too high, though, stops later and does better in
    practice, so they go on doubling up to the paper's k times the best gain.
    """
    largest, ceiling = empty.largest_bound(), empty.headroom()
    leaders = as_items(np.argsort(-empty.bounds, kind="stable")[: problem.k])
    (reached,) = yield SetGains(empty.state, [leaders])
    possible = geometric(max(largest, reached), ceiling, 1 + epsilon)
    return possible + geometric(ceiling, problem.k * largest, 2)[1:]


class Ascent:
    """`working` is the paper's z and `kept` its x. `slopes` are its h, or older and higher."""

    def __init__(self, extension: Multilinear, slopes: Floats, epsilon: float) -> None:
        self.extension, self.slopes, self.epsilon = extension, slopes, epsilon
        self.working: Floats = np.zeros(len(slopes))
        self.kept: Floats = self.working
        self.fresh = np.ones(len(slopes), bool)

    def slopes_at(self, point: Floats, items: Items) -> Steps[Floats]:
        return (1 - point[items]) * (yield from self.extension.partials(point, items))

    def phase(self, threshold: float, budget: float, ceiling: float) -> Steps[None]:
        start, lowest = self.working.copy(), self.epsilon * threshold
        while threshold > max(lowest, 0) and (left := budget - self.working.sum()) > 1e-9:
            may_rise = (self.working <= ceiling) & (self.working - start < self.epsilon * (1 - start))
            stale = items_where(may_rise & ~self.fresh & (self.slopes >= threshold))
            if len(stale):
                self.slopes[stale], self.fresh[stale] = (yield from self.slopes_at(self.working, stale)), True
            rising = items_where(may_rise & (self.slopes >= threshold))
            if len(rising):
                yield from self.rise(rising, threshold, left)
            else:
                threshold *= 1 - self.epsilon

    def rise(self, items: Items, threshold: float, left: float) -> Steps[None]:
        """Go on until an ε share of the items have fallen below the threshold, or at most by ε²."""
        most = min(self.epsilon**2, left / (1 - self.working[items]).sum())
        steps = [*np.arange(self.epsilon**3, most * (1 - 1e-9), self.epsilon**3), most]
        slopes: dict[int, Floats] = {-1: self.slopes[items]}

        def most_stay(at: int) -> Steps[bool]:
            slopes[at] = yield from self.slopes_at(raised(self.working, items, steps[at]), items)
            return bool(np.count_nonzero(slopes[at] >= threshold) >= (1 - self.epsilon) * len(items))

        # The longest step is the usual one, so it is tried first.
        end = before = len(steps) - 1
        if not (yield from most_stay(end)):
            before = yield from last_true(end, most_stay)
            end = before + 1
        gaining, alike = items[slopes[before] > 0], self.kept is self.working
        self.working = raised(self.working, items, steps[end])
        self.fresh[:] = False
        self.slopes[items], self.fresh[items] = slopes[end], True
        if alike and len(gaining) == len(items):
            self.kept = self.working
            return
        self.kept = raised(self.kept, gaining, steps[end])
        working_value, kept_value = yield from self.extension.values(self.working, self.kept)
        if working_value > kept_value:
            self.kept = self.working


def raised(point: Floats, items: Items, step: float) -> Floats:
    higher = point.copy()
    higher[items] += step * (1 - point[items])
    return higher


ENE_NGUYEN = Algorithm(
    ene_nguyen,
    no_guarantee,
    ratio="1/e − ε",
    rounds="log n",
    queries="nk² log² n",
    paper="Ene, Nguyen 2020",
    reconstructed=True,
)
