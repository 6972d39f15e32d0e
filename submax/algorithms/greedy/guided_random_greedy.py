"""Guided RandomGreedy."""

import numpy as np

from submax.algorithms.greedy.random_greedy import add_at_rank
from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, Guarantee
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Gains, GreedyRun, SetGains, Steps
from submax.support.arrays import Floats, Items, flags_of

RATIO = 0.385
GUIDED_SHARE = 0.372


def guided_random_greedy(problem: Problem, *, epsilon: float = 0.01) -> Steps[Items]:
    """Find a local optimum. Run RandomGreedy, avoiding that set for the first 0.372k steps. Keep the better.

    Ratio 0.385 − ε in expectation (Chen, Nath, Peng and Kuhnle 2024; Tukan, Mualem and Feldman 2024).
    The local search starts from greedy's set: only its time depends on the start, not the ratio.
    """
    selection = yield from Selection.start(problem)
    local = yield from local_optimum(problem, selection.bounds[problem.candidates], epsilon)
    allowed = problem.candidates[~flags_of(local, len(selection.bounds))[problem.candidates]]
    for step in range(problem.k):
        among = selection.free(allowed if step < int(GUIDED_SHARE * problem.k) else None)
        yield from add_at_rank(selection, among, int(problem.random.integers(problem.k)))
    return (yield from problem.best_of([local, selection.members()]))


def local_optimum(problem: Problem, singleton_gains: Floats, epsilon: float) -> Steps[Items]:
    """Swap the worst member for the best outsider, either perhaps a dummy, while that gains ε f(Z)/k."""
    state, empty, items = problem.state(), problem.state(), problem.candidates
    yield GreedyRun(state, items, singleton_gains, state.size + problem.k)
    while True:
        members = problem.added(state)
        gains, (value,) = yield [Gains(state, items), SetGains(empty, [members])]
        inside = state.holds(items)
        best, worst = np.argmax(np.where(inside, -np.inf, gains)), np.argmin(np.where(inside, gains, np.inf))
        adding = not inside[best] and gains[best] > 0
        dropping = inside[worst] and (len(members) == problem.k or gains[worst] < 0)
        if gains[best] * adding - gains[worst] * dropping <= max(epsilon * value / problem.k, 0):
            return members
        if dropping:
            state.remove(items[worst])
        if adding:
            state.add(items[best])


GUIDED_RANDOM_GREEDY = Algorithm(
    guided_random_greedy,
    lambda case, settings: Guarantee(RATIO - settings["epsilon"], "in expectation"),
    ratio="0.385 − ε",
    rounds="k/ε",
    queries="nk/ε",
    paper="Chen, Nath, Peng, Kuhnle 2024",
)
