"""The joblib thread pool, for kernels that release the GIL."""

import sys
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from submax.support.cores import at_most
from submax.support.ticks import Team

T = TypeVar("T")

# A call on the pool costs about 10 ms, and the first one 0.15 s more, to import joblib.
LEAST_SECONDS = (0.6, 0.15)
# Threads that return to Python more often than this mostly wait for each other.
LEAST_STEP_SECONDS = 3e-4

_inside = threading.local()


def pays_off(seconds: float, jobs: int, steps: float = 0) -> bool:
    """Whether work of this many seconds on one thread, and steps of Python, should go to the pool."""
    if jobs == 1 or getattr(_inside, "pool", False):
        return False
    return seconds > LEAST_SECONDS["joblib" in sys.modules] + steps * LEAST_STEP_SECONDS


def run_all(tasks: Sequence[Callable[[], T]], jobs: int) -> list[T]:
    from joblib import Parallel, delayed

    team = Team()
    results: dict[int, T] = {}

    def run(at: int) -> None:
        _inside.pool = True
        with team.joined(), at_most(1):
            if not team.failures:
                results[at] = tasks[at]()
        team.raise_failure()

    if len(tasks) < 2:
        return [task() for task in tasks]
    pool = Parallel(min(jobs, len(tasks)), backend="threading", batch_size=1, pre_dispatch="all")
    with team.joined():
        pool(delayed(run)(at) for at in range(len(tasks)))
    team.raise_failure()
    return [results[at] for at in range(len(tasks))]
