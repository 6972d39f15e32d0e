"""The joblib thread pool, for kernels that release the GIL."""

import sys
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from submax.support.cores import at_most
from submax.support.ticks import Team

T = TypeVar("T")


@dataclass(frozen=True)
class PoolTuning:
    """How much work is needed for the pool to pay. No answer depends on where it is done."""

    least_work: float = 1.5e8  # a call on the pool costs about 10 ms
    least_first_work: float = 6e8  # and the first one 0.15 s more, to import joblib
    least_step_work: float = 3e5  # threads that return to Python more often mostly wait for each other
    least_shared_work: float = 1.5e5  # that another thread takes off a round; waking it costs a third of that
    least_timed: int = 20  # operations of a query, whose time tells the pace of the next
    import_work: float = 5e7  # what the first branch may spend on imports, which says nothing of the others


TUNING = PoolTuning()

_inside = threading.local()


def pays_off(work: float, jobs: int, steps: float = 0) -> bool:
    """Whether this much work, with so many steps of Python, should go to the pool."""
    if jobs == 1 or getattr(_inside, "pool", False):
        return False
    least = TUNING.least_work if "joblib" in sys.modules else TUNING.least_first_work
    return work > least + steps * TUNING.least_step_work


def is_worth_sharing(work: float) -> bool:
    """Whether to hand this much of a round to the threads that are kept."""
    return work > TUNING.least_shared_work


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
