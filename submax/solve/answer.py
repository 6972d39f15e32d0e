"""The stages that turn the search's best set into the answer. They run however the search ended."""

import numpy as np

from submax.objectives.extras import gains_of_chosen
from submax.solve.known import SolveState
from submax.solve.settings import Settings


def rank(known: SolveState, settings: Settings) -> None:
    """Put a set that polish has changed in order of falling gain, so that every prefix is a good set."""
    monitor = known.monitor
    if known.unpolished is None or monitor.best is known.unpolished:
        return
    keeps_all = settings.fill or bool(known.work.allowed.needed().any())
    monitor.best = known.work.objective.family.ranked(known.work, monitor.best, keeps_all)


def value_afresh(known: SolveState, settings: Settings) -> None:
    """From the task's own formula."""
    objective = known.task.objective
    # A run that was stopped early may not have met the groups' minimums.
    known.chosen = known.task.allowed.completed(known.in_task(known.monitor.best))
    known.net_value = objective.net_value(known.chosen)
    if known.unpolished is not None:
        known.unpolished_net_value = objective.net_value(known.in_task(known.unpolished))
        # What is better on a stand-in may be worse in truth.
        if known.net_value < known.unpolished_net_value:
            known.chosen, known.net_value = known.in_task(known.unpolished), known.unpolished_net_value
    gains = gains_of_chosen(objective, known.selected)
    known.gains = np.where(np.isnan(gains), np.array(None), gains).tolist()
