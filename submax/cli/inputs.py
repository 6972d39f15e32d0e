"""Loading what a command names, and telling the user how it was read."""

from collections.abc import Iterable, Mapping
from typing import Any

import click

from submax.cli.loading import load_objective
from submax.cli.progress import StatusLine
from submax.cli.streams import divert_prints
from submax.cli.text import say
from submax.errors import UsageError
from submax.objectives.base import Objective
from submax.readers.text.id_list import read_id_list
from submax.support.arrays import as_items
from submax.support.cores import using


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


def load_inputs(
    name: str, path: str, flags: Mapping[str, Any], notices: Notices, *id_files: str | None
) -> tuple[Objective, list[list[Any]]]:
    """The objective, and the ids in each of the files, none for a file that is not given."""
    if [path, flags.get("genres"), *id_files].count("-") > 1:
        raise UsageError("Standard input can be read only once. Put the other input in a file.")
    if ":" in name:
        divert_prints()
    with StatusLine(f"reading {path}", notices.quiet), using(click.get_current_context().params.get("jobs")):
        objective = load_objective(name, path, flags)
    notices.add(objective.report.notices)
    id_lists = []
    for file in id_files:
        items, noted = (
            read_id_list(file, objective.labels, flags.get("encoding")) if file else (as_items(), [])
        )
        notices.add(noted)
        id_lists.append(objective.labels.take(items))
    return objective, id_lists
