"""Random subsets for estimates, and the limit on how many a theorem may ask for."""

from submax.algorithms.problem import Problem
from submax.errors import UsageError
from submax.kernels.shuffling import draw_sequences
from submax.support.arrays import Items

SAMPLES = 100  # the default of --samples
# Beyond these a run could not end, or would not fit in memory.
MOST_STRICT_QUERIES = 1e10
MOST_SAMPLED_AT_ONCE = 5e7
MOST_BRANCHES = 100_000


def random_sequences(problem: Problem, pool: Items, length: int, count: int) -> Items:
    """A row of `length` distinct members of the pool for each of `count` samples."""
    return draw_sequences(pool, problem.random.random((count, length)))


def random_subsets(problem: Problem, pool: Items, size: int, count: int) -> Items:
    """Uniform subsets, a row each. A pool that is no larger than `size` has only one."""
    return random_sequences(problem, pool, min(size, len(pool)), count if size < len(pool) else 1)


def random_parts(problem: Problem, pool: Items, probability: float, count: int) -> list[Items]:
    """Subsets that hold each member of the pool with this probability."""
    return [pool[problem.random.random(len(pool)) < probability] for _ in range(count)]


def require_reach(queries: float, sampled_at_once: float = 0) -> None:
    """Refuse at once a strict run that could not end."""
    if queries > MOST_STRICT_QUERIES or sampled_at_once > MOST_SAMPLED_AT_ONCE:
        raise UsageError(
            f"With the theorem's constants this run would take about {queries:.0e} queries. "
            "Leave out --strict, or raise --epsilon."
        )


def repeated(thresholds: list[float], times: int) -> list[float]:
    """Each threshold that many times, unless the branches would not fit in memory."""
    if (branches := len(thresholds) * times) > MOST_BRANCHES:
        raise UsageError(f"This run would take {branches:,} branches. Raise --epsilon.")
    return thresholds * times
