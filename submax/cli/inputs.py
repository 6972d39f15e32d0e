"""Loading what a command names, and telling the user how it was read."""

import math
from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import Any, NamedTuple

import click

from submax.cli.limits.flags import limit_files
from submax.cli.limits.reading import LimitReader
from submax.cli.loading import read_for
from submax.cli.options import input_files, is_own_function
from submax.cli.progress import StatusLine
from submax.cli.streams import divert_prints
from submax.cli.text import say
from submax.constraints.spec import ConstraintSpec
from submax.data.labels import Labels
from submax.errors import SubmaxError, UsageError
from submax.objectives.base import Objective
from submax.oracle.monitor import Monitor, Progress, Stopped
from submax.readers.text.id_list import read_id_list
from submax.support.arrays import as_items
from submax.support.cores import using
from submax.support.text import duration
from submax.support.validation import number_in

PACE_SECONDS = 3  # of a run, by which its pace is judged
LEAST_FORECAST_SECONDS = 30


class Notices:
    """Prints each notice once."""

    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.all: list[str] = []

    def add(self, notices: Iterable[str]) -> None:
        for notice in notices:
            if notice not in self.all:
                self.all.append(notice)
                if not self.quiet:
                    say("Notice", notice)

    def forecaster(
        self, name: str, show: Callable[[Progress], None] | None = None
    ) -> Callable[[Progress], None]:
        """It follows a run, and says how long a slow algorithm will take; again if that proves too little.

        This goes by the clock, so it is no notice of the result.
        """
        last = perf_counter()
        spent = 0.0  # on the algorithm itself, and not on sampling or the like
        told = LEAST_FORECAST_SECONDS / 4

        def follow(progress: Progress) -> None:
            nonlocal told, last, spent
            if show is not None:
                show(progress)
            now = perf_counter()
            spent += (now - last) * (progress.stage == "solving")
            last = now
            if self.quiet or progress.stage != "solving" or progress.share is None or spent < PACE_SECONDS:
                return
            if (seconds := spent / progress.share) > 4 * told:
                told = seconds
                say(
                    "Notice",
                    f"At this pace {name} takes about {duration(seconds)}. --time-limit ends it sooner.",
                )

        return follow


class TimeLimit:
    """One that building the objective counts towards. `left` is what remains for the run."""

    def __init__(self, seconds: float | None = None) -> None:
        self.left = None if seconds is None else number_in("--time-limit", seconds, 0, math.inf)

    def build(
        self, name: str, build: Callable[[], Objective], jobs: int | None, status: StatusLine
    ) -> Objective:
        monitor = Monitor(0, as_items(), self.left, status.show_stage)
        status.text = monitor.stage = f"building {name}"
        try:
            with using(jobs, monitor.tick):
                objective = build()
        except Stopped:
            raise self._ran_out(name) from None
        if self.left is not None:
            if (left := monitor.deadline - perf_counter()) <= 0:
                raise self._ran_out(name)
            self.left = left
        return objective

    def _ran_out(self, name: str) -> SubmaxError:
        return SubmaxError(
            f"The time limit of {self.left:g} s ran out while {name} was being built, so nothing was chosen. "
            "Raise --time-limit, or use a smaller input."
        )


class Inputs(NamedTuple):
    objective: Objective
    id_lists: list[list[Any]]  # the ids in each of the files, none for a file that is not given
    excluded: list[Any]
    constraints: ConstraintSpec


def load_inputs(
    name: str,
    path: str,
    flags: Mapping[str, Any],
    notices: Notices,
    *id_files: str | None,
    exclude: str | None = None,
    limit: TimeLimit | None = None,
    limits: Mapping[str, Any] | None = None,
) -> Inputs:
    reader = LimitReader(limits or {}, flags)
    if [path, *input_files(flags), *limit_files(reader.flags), *id_files, exclude].count("-") > 1:
        raise UsageError("Standard input can be read only once. Put the other input in a file.")
    if is_own_function(name):
        divert_prints()
    jobs = click.get_current_context().params.get("jobs")
    # bench takes a list of them.
    jobs = max(jobs) if isinstance(jobs, list) else jobs
    with StatusLine(f"reading {path}", notices.quiet) as status, using(jobs):
        objective = (limit or TimeLimit()).build(name, read_for(name, path, flags, reader), jobs, status)
    notices.add(objective.report.notices)
    if objective.report.facts.get("costs_ignored") and "costs" not in reader.flags:
        notices.add([f"{path} has a cost for each set, which is not used. To use it, pass --costs input."])
    elif "costs" in reader.flags:
        objective.report.facts.pop("costs_ignored", None)
    constraints = reader.constraints(objective)
    objective.parameters.update(reader.named())
    notices.add(reader.notices)

    def ids_in(file: str | None, labels: Labels) -> list[Any]:
        if not file:
            return []
        items, noted = read_id_list(file, labels, flags.get("encoding"))
        notices.add(noted)
        return labels.take(items)

    labels = objective.labels
    id_lists = [ids_in(file, labels) for file in id_files]
    # These may name rows that were dropped, which a run passes over.
    excluded = ids_in(exclude, labels.of_input or labels)
    return Inputs(objective, id_lists, excluded, constraints)
