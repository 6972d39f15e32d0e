"""The stages that turn the search's best set into the answer. They run however the search ended."""

import numpy as np

from submax.kernels.search.lazy import LazyGreedy
from submax.solve.known import Known
from submax.solve.settings import Settings


def rank(known: Known, settings: Settings) -> None:
    """Put a set that polish has changed in order of falling gain, so that every prefix is a good set."""
    watch = known.watch
    if known.unpolished is None or watch.best is known.unpolished:
        return
    state = known.work.state()
    items = np.sort(watch.best[~state.holds(watch.best)])
    greedy = LazyGreedy(state, items, state.gains(items), -np.inf if settings.fill else 0)
    greedy.advance(state.size + len(items), 2**62)
    watch.best = state.members()


def value_afresh(known: Known, settings: Settings) -> None:
    """From the task's own formula."""
    objective = known.task.objective
    known.chosen = known.in_task(known.watch.best)
    known.value = objective.evaluate(known.chosen)
    if known.unpolished is not None:
        known.unpolished_value = objective.evaluate(known.in_task(known.unpolished))
        # What is better on a stand-in may be worse in truth.
        if known.value < known.unpolished_value:
            known.chosen, known.value = known.in_task(known.unpolished), known.unpolished_value
    gains = objective.gains_in_order(known.chosen)
    known.gains = np.where(np.isnan(gains), np.array(None), gains).tolist()
