"""From the flags for costs, groups and quotas to their values."""

import os
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from submax.constraints.spec import ConstraintSpec
from submax.data.by_id import Column, cells_by_id, group_name, numbers_by_id
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.names import position_of
from submax.data.table import Table
from submax.errors import InputError, excerpt
from submax.kernels.text.scanner import MISSING_WORDS
from submax.support.arrays import Matrix

if TYPE_CHECKING:
    from submax.data.preparation.inputs import InputTables


class LimitReader:
    """It works in two steps, since a column must leave the table before the objective is built on that."""

    def __init__(self, flags: Mapping[str, Any], encoding: str | None) -> None:
        self.flags = flags
        self.encoding = encoding
        self.notices: list[str] = []
        self._rows: Labels | None = None  # of the items' table, if there is one
        self._sources: dict[str, Any] = {}
        for role, name in self.named().items():
            from submax.readers.text.id_values import ColumnOrFile

            self._sources[role] = ColumnOrFile(name, encoding, signed=False)

    def named(self) -> dict[str, str]:
        """For a result's parameters."""
        return {role: self.flags[role] for role in ("costs", "groups") if role in self.flags}

    def take_columns(self, tables: "InputTables") -> "InputTables":
        items = tables.items
        self._rows = items.labels
        tables, self._sources = tables.take_columns(**self._sources)
        if isinstance(groups := self._sources.get("groups"), Column) and isinstance(items, Table):
            groups.cells = _as_written(groups.cells, items, groups.name)
        return tables

    def constraints(self, labels: Labels) -> ConstraintSpec:
        """`labels` are the objective's, which lack any rows that were dropped for their gaps."""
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
                f"--{role} names {excerpt(source.name)}, which is no file. Only a table with a row for "
                "each item has such a column, so name a file with an id and a value on each row."
            )
        column = Column.of(source, self._rows or labels, f"--{role}", numeric=role == "costs")
        self.notices += source.notices
        return column


def _as_written(cells: Matrix, table: Table, wanted: str) -> Matrix:
    """Labels that look like numbers are read as ids are, so that 1.1 and 1.10 are two groups."""
    from submax.readers.text.ids import labels_from_texts

    if cells.dtype.kind != "f" or table.inputs is None or table.inputs.texts is None:
        return cells
    at = position_of(table.inputs.names, wanted, "--groups", InputError)
    is_known = ~np.isnan(cells)
    texts, codes = np.unique(np.array(list(table.inputs.texts(at)))[is_known], return_inverse=True)
    labels, places = labels_from_texts(texts.tolist(), Report({}))
    written = np.full(len(cells), None, object)
    written[is_known] = labels.take(places[codes])
    return written


def _doubtful_groups(groups: list[Any]) -> list[str]:
    """NA may be a gap, or North America."""
    return [
        f"{excerpt(name)} is taken as a group, of {count:,} items. If it means that they have none, label "
        "them or pass them to --exclude."
        for name, count in Counter(groups).items()
        if isinstance(name, str) and name and name.lower().encode(errors="replace") in MISSING_WORDS
    ]
