"""Lazy greedy."""

from submax.algorithms.greedy.limited import greedy_within_limits
from submax.algorithms.greedy.plain import greedy_guarantee, grow_eagerly
from submax.algorithms.problem import Problem
from submax.algorithms.spec import CONSTRAINTS, Algorithm
from submax.oracle.queries import GreedyRun, Steps
from submax.support.arrays import Items


def lazy_greedy(problem: Problem) -> Steps[Items]:
    """Greedy's own set, with a gain asked for again only when its old value leads all others.

    Ratio 1 − 1/e on monotone objectives (Minoux 1978). Each such question waits for the one before,
    and so is a round.
    """
    return (yield from greedy_within_limits(problem, grow_lazily if problem.submodular else grow_eagerly))


def grow_lazily(run: GreedyRun) -> Steps[None]:
    yield run


LAZY_GREEDY = Algorithm(
    lazy_greedy,
    greedy_guarantee,
    ratio="1 − 1/e",
    rounds="up to nk",
    queries="n to nk",
    paper="Minoux 1978",
    monotone_only=True,
    is_greedy=True,
    takes=CONSTRAINTS,
)

# These two begin as lazy greedy. `submax.solve` adds the rest.
AUTO = LAZY_GREEDY._replace(
    ratio="1 − 1/e or 0.385 − ε",
    paper="lazy greedy, polish, proof",
    monotone_only=False,
    polishes=True,
    adapts=True,
)
EXACT = AUTO._replace(
    ratio="1",
    rounds="exponential",
    queries="exponential",
    paper="auto, then HiGHS or enumeration",
    adapts=False,
    closes_gap=True,
)
