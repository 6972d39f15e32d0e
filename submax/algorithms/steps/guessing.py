"""Running an algorithm that must be told the optimum."""

from collections.abc import Callable

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO
from submax.algorithms.steps.search import geometric, last_true
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items

# Grows the selection, given a guess of the optimum, and returns the value reached.
Attempt = Callable[[Problem, Selection, float], Steps[float]]


def with_guesses(problem: Problem, attempt: Attempt, epsilon: float, bisect: bool = False) -> Steps[Items]:
    """Try guesses 1 + ε apart, from the best singleton gain to the sum of the k best. Keep the best set.

    They run side by side, unless `bisect` searches for the largest of which 1 − 1/e − ε is reached, as in
    Appendix D.9 of Breuer, Balkanski and Singer 2020: fewer queries, more rounds, and less value.
    """
    empty = yield from Selection.start(problem)
    if empty.largest_bound() <= 0:
        return as_items()
    guesses = geometric(empty.largest_bound(), empty.headroom(), 1 + epsilon)
    found: list[tuple[float, Items]] = []

    def run(branch: Problem, guess: float) -> Steps[tuple[float, Items]]:
        selection = empty.copy()
        value = yield from attempt(branch, selection, guess)
        return value, selection.members()

    def reaches(at: int) -> Steps[bool]:
        found.append((yield from run(problem, guesses[at])))
        return found[-1][0] >= (GREEDY_RATIO - epsilon) * guesses[at]

    if not bisect:
        found = yield problem.fork(run, guesses)
    elif not (yield from reaches(len(guesses) - 1)):
        yield from last_true(len(guesses) - 1, reaches)
    return max(found, key=lambda pair: pair[0])[1]
