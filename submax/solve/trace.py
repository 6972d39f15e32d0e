"""`--trace`: each time that the best set improves."""

from time import perf_counter
from typing import Protocol

from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.oracle.history import Moment
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Tally
from submax.support.arrays import as_items


class Traced(Protocol):
    """What is read of a run."""

    monitor: Monitor
    tally: Tally
    work: Task[Objective]

    @property
    def has_surrogate(self) -> bool: ...

    @property
    def polish_queries(self) -> int: ...


class Trace:
    def __init__(self) -> None:
        self._started = perf_counter()
        self._moments: list[Moment] = []

    def take_rounds(self, run: Traced) -> None:
        empty = run.work.objective.evaluate(as_items()) if run.monitor.trusts_states else 0.0
        self._moments += [each._replace(value=empty + each.value) for each in run.tally.history or ()]
        run.tally.history = None

    def after_algorithm(self, run: Traced, counts_states: bool) -> None:
        """Take in its rounds, unless they were on a surrogate, and follow polish from now on."""
        objective = run.work.objective
        if counts_states:
            self.take_rounds(run)
        run.tally.history = None

        def note() -> None:
            self._moments.append(self._now(run, objective.offset + run.monitor.best_value))

        if not run.has_surrogate:
            note()
            run.monitor.on_better = note

    def _now(self, run: Traced, value: float) -> Moment:
        return Moment(run.tally.rounds, run.tally.queries + run.polish_queries, perf_counter(), value)

    def entries(self, run: Traced, value: float) -> list[dict[str, float]]:
        """They end in the answer's value. A better set that the algorithm passed over counts for no more."""
        entries: list[dict[str, float]] = []
        latest = self._started
        for moment in [*self._moments, self._now(run, value)]:
            latest = max(latest, moment.time)
            # A kernel's value may differ from the formula's by its rounding.
            reached = value if moment.value > value - 1e-9 * abs(value) else moment.value
            if reached > (entries[-1]["value"] if entries else -float("inf")):
                seconds = latest - self._started
                entries.append(
                    {"round": moment.rounds, "queries": moment.queries, "seconds": seconds, "value": reached}
                )
        return entries
