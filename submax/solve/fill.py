"""What `--fill` adds once no item gains anything: those that would be useful if the others were not there."""

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.protocols import surrogate_of, without_baseline
from submax.solve.state import SolveState
from submax.support.arrays import Items, as_items, flags_of, items_where
from submax.support.cores import using

MOST_RESTARTS = 8  # since each asks for every gain


def fill_usefully(run: SolveState) -> None:
    """The set must be in order. Its value cannot fall, as the objective is monotone."""
    objective, allowed = run.work
    monitor = run.monitor
    if not objective.monotone:
        return
    fixed = max(len(allowed.included), run.own_size if run.unpolished is None else 0)
    gaining = items_where(objective.gains_in_order(monitor.best) > 0)
    kept = monitor.best[: max(fixed, gaining.max(initial=-1) + 1)]
    if len(kept) < len(monitor.best):
        monitor.best = _padded(run, kept)


def fill_unless_stopped(run: SolveState) -> None:
    """For the stages of the answer, which nothing else would stop."""
    monitor = run.monitor
    if monitor.stop_reason is None:
        with monitor.noting_stops(), using(run.settings.jobs, monitor.tick):
            fill_usefully(run)


def _padded(run: SolveState, chosen: Items) -> Items:
    """Greedy goes on without what was given, and then again and again without what it has chosen."""
    objective, allowed = run.work
    bare = without_baseline(objective)
    held = chosen if bare else chosen[:0]
    for _ in range(MOST_RESTARTS):
        spare = allowed.candidates[~flags_of(chosen, allowed.n)[allowed.candidates]]
        size = len(held) + allowed.k - len(chosen)
        barred = items_where(~flags_of(np.concatenate([held, spare]), allowed.n))
        added = _greedy(run, Task(bare or objective, Allowed(allowed.n, size, held, barred, spare)))
        chosen = np.concatenate([chosen, added])
        if len(chosen) == allowed.k or len(added) == len(held) == 0:
            break
        held = as_items()
    return allowed.topped_up(chosen)


def _greedy(run: SolveState, task: Task[Objective]) -> Items:
    found = surrogate_of(task.objective, task.allowed, run.settings.auto_seconds)
    work = task if found is None else Task(found.objective, task.allowed.among(found.items))
    state = work.state()
    run.nested_queries += work.allowed.grow(state, work.allowed.candidates)
    added = state.members()[len(work.allowed.included) :]
    return added if found is None else found.items[added]
