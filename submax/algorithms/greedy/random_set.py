"""A random set."""

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, no_guarantee
from submax.oracle.queries import Steps
from submax.support.arrays import Items


def random_set(problem: Problem) -> Steps[Items]:
    """Take k items uniformly at random, without a query. It shows what the other algorithms add."""
    yield []
    return problem.random.choice(problem.candidates, problem.k, replace=False)


RANDOM = Algorithm(random_set, no_guarantee, ratio="none", rounds="0", queries="0", paper="baseline")
