"""Random subsets for estimates, and the limit on how many a theorem may ask for."""

from submax.algorithms.problem import Problem
from submax.arrays import Items
from submax.errors import UsageError
from submax.kernels.shuffling import draw_sequences

SAMPLES = 100
MOST_STRICT_QUERIES = 1e10


def random_sequences(problem: Problem, pool: Items, length: int, count: int) -> Items:
    """A row of `length` distinct members of the pool for each of `count` samples."""
    return draw_sequences(pool, problem.random.random((count, length)))


def random_subsets(problem: Problem, pool: Items, size: int, count: int) -> Items:
    """Uniform subsets, a row each. A pool that is no larger than `size` has only one."""
    return random_sequences(problem, pool, min(size, len(pool)), count if size < len(pool) else 1)


def require_reach(queries: float) -> None:
    """Refuse at once a strict run that could not end."""
    if queries > MOST_STRICT_QUERIES:
        raise UsageError(
            f"With the theorem's constants this run would take about {queries:.0e} queries. "
            "Leave out --strict, or raise --epsilon."
        )
