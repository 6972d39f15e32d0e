"""Loading what a command names, and telling the user how it was read."""

from collections.abc import Iterable
from typing import Any

from submax.cli.text import say
from submax.objectives.base import Objective
from submax.readers.id_list import read_id_list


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


def ids_in(path: str | None, objective: Objective, notices: Notices) -> list[Any]:
    if path is None:
        return []
    items, noted = read_id_list(path, objective.labels, objective.parameters.get("encoding"))
    notices.add(noted)
    return objective.labels.take(items)
