"""From the flags for costs, groups and quotas to their values."""

import os
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from submax.constraints.spec import ConstraintSpec
from submax.data.by_id import Column, cells_by_id, group_name, numbers_by_id
from submax.data.labels import Labels
from submax.data.set_system import OWN_COSTS
from submax.errors import InputError, excerpt
from submax.kernels.text.scanner import MISSING_WORDS
from submax.objectives.base import Objective
from submax.objectives.protocols import take_columns
from submax.readers.options import side_options

if TYPE_CHECKING:
    from submax.data.preparation.inputs import InputTables


class LimitReader:
    """It works in two steps, since a column must leave the table before the objective is built on that."""

    def __init__(self, flags: Mapping[str, Any], input_flags: Mapping[str, Any]) -> None:
        self.flags = flags
        self.encoding = input_flags.get("encoding")
        self._missing = input_flags.get("missing")
        self.notices: list[str] = []
        self._rows: Labels | None = None  # of the items' table, if there is one
        self._sources: dict[str, Any] = {}
        for role, name in self.named().items():
            from submax.readers.text.id_values import ColumnOrFile

            self._sources[role] = ColumnOrFile(name, side_options(input_flags), signed=False)

    def named(self) -> dict[str, str]:
        """For a result's parameters."""
        return {role: self.flags[role] for role in ("costs", "groups") if role in self.flags}

    def take_columns(self, tables: "InputTables") -> "InputTables":
        self._rows = tables.items.labels
        tables, self._sources = tables.take_columns(self._missing, **self._sources)
        return tables

    def constraints(self, objective: Objective) -> ConstraintSpec:
        """Its labels lack any rows that were dropped for their gaps."""
        labels = objective.labels
        if self.flags.get("costs") == OWN_COSTS and self._rows is None and not os.path.isfile(OWN_COSTS):
            self._sources["costs"] = take_columns(objective, ConstraintSpec(OWN_COSTS))[1].costs
            if isinstance(self._sources["costs"], str):
                raise InputError("--costs input takes the costs of an OR-Library file. Name a file of costs.")
        found = {**self.flags, **self._sources}
        in_shards = {role for role, source in self._sources.items() if hasattr(source, "shards")}
        if "costs" in found.keys() - in_shards:
            found["costs"] = numbers_by_id(self._column("costs", labels), labels, "--costs")
        if "groups" in found.keys() - in_shards:
            cells = cells_by_id(self._column("groups", labels), labels, "--groups")
            found["groups"] = [group_name(cell) for cell in cells.tolist()]
            self.notices += _doubtful_groups(found["groups"])
        if "quotas" in found:
            from submax.readers.text.quotas import read_quotas

            groups = found["groups"]
            names = map(group_name, groups.distinct_cells()) if "groups" in in_shards else groups
            found["quotas"], notices = read_quotas(found["quotas"], names, self.encoding)
            self.notices += notices
        return ConstraintSpec(**found)

    def _column(self, role: str, labels: Labels) -> Column:
        source = self._sources[role]
        if isinstance(source, Column):
            return source
        if self._rows is None and source.name != "-" and not os.path.exists(source.name):
            raise InputError(
                f"--{role} names {excerpt(source.name)}, which is no file. Only a built-in objective on a "
                "table can take it from a column, so name a file with an id and a value on each row."
            )
        column = Column.of(source, self._rows or labels, f"--{role}", numeric=role == "costs")
        self.notices += source.notices
        return column


def _doubtful_groups(groups: list[Any]) -> list[str]:
    """NA may be a gap, or North America."""
    return [
        f"{excerpt(name)} is taken as a group, of {count:,} items. If it means that they have none, label "
        "them or pass them to --exclude."
        for name, count in Counter(groups).items()
        if isinstance(name, str) and name and name.lower().encode(errors="replace") in MISSING_WORDS
    ]
