"""The algorithm that `auto` takes for a user's function."""

from dataclasses import dataclass

from submax.constraints.task import Task
from submax.objectives.base import Objective


@dataclass(frozen=True)
class ChoiceTuning:
    """A step is the time of one evaluation, in which every worker makes one."""

    many_workers: int = 4  # with fewer, the algorithm of fewest queries ends soonest
    few_steps: int = 20  # batch-greedy seldom ends in fewer, so up to here greedy is better
    # Under limits, lazy greedy takes about so many steps, and so many rounds of all gains.
    lazy_steps: int = 60
    lazy_rounds: int = 5


TUNING = ChoiceTuning()


def automatic_choice(task: Task[Objective], workers: int) -> tuple[str, str]:
    """The algorithm that should end soonest, and why. With few workers it is the one of fewest queries."""
    n, k = len(task.allowed.candidates), task.allowed.room
    steps = -(-n // workers)  # for all gains
    has_many = workers >= TUNING.many_workers
    at_once = f"{workers:,} evaluation{'s' * (workers > 1)} can run at once."
    if not task.allowed.is_plain:
        lazy_steps = TUNING.lazy_steps + TUNING.lazy_rounds * steps
        name = "greedy" if has_many and k * steps <= lazy_steps else "lazy-greedy"
        return name, f"auto chose {name}: it takes a budget and quotas, and {at_once}"
    if not task.objective.monotone:
        name = "iterated-greedy" if has_many and k * steps <= 2 else "batch-greedy"
    elif has_many and (k <= 2 or k * steps <= TUNING.few_steps):
        name = "greedy"
    else:
        name = "lazy-greedy" if workers == 1 or k <= 2 else "batch-greedy"
    kind = "monotone" if task.objective.monotone else "not declared --monotone"
    return name, f"auto chose {name}: the function is {kind}, k is {k:,}, and {at_once}"


def choice_for_target(task: Task[Objective], workers: int) -> tuple[str, str]:
    """How many items it will take is not known. So all gains are asked for only if that takes few steps."""
    is_quick = workers >= TUNING.many_workers and len(task.allowed.candidates) <= 2 * workers
    name = "greedy" if is_quick else "lazy-greedy"
    return name, f"auto chose {name}: there is a target, and {workers:,} evaluations can run at once."
