"""From the flags for costs, groups and quotas to their values."""

import os
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from submax.constraints.spec import ConstraintSpec
from submax.data.by_id import Column, group_name, numbers_by_id
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.names import position_of
from submax.data.shards.base import Shards
from submax.data.table import Table
from submax.errors import InputError, excerpt
from submax.kernels.text.scanner import MISSING_WORDS
from submax.support.arrays import Matrix

if TYPE_CHECKING:
    from submax.data.shards.columns import ShardColumn

BY_ITEM = ("costs", "groups")


class LimitReader:
    """It works in two steps, since a column must leave the table before the objective is built on that."""

    def __init__(self, flags: Mapping[str, Any], encoding: str | None) -> None:
        self.flags, self.encoding = flags, encoding
        self.notices: list[str] = []
        self._cells: dict[str, Matrix] = {}
        self._rows: Labels | None = None
        self._in_shards: dict[str, ShardColumn] = {}

    def take_columns(self, items: Any, others: Mapping[str, Table]) -> tuple[Any, dict[str, Table]]:
        """The table of the items, and those that are compared with it, less the columns that were named."""
        self._rows, rest = items.labels, dict(others)
        for name in BY_ITEM:
            if isinstance(items, Shards):
                items, rest = self._take_from_shards(name, items, rest)
            elif name in self.flags and items.has_column(wanted := self.flags[name]):
                before = items
                self._cells[name], items = items.column(wanted, f"--{name}")
                if name == "groups":
                    self._cells[name] = _as_written(self._cells[name], before, wanted)
                rest = {key: _narrowed(each, before, items, wanted) for key, each in rest.items()}
        return items, rest

    def _take_from_shards(
        self, name: str, shards: Any, others: dict[str, Table]
    ) -> tuple[Any, dict[str, Table]]:
        from submax.data.shards.columns import ShardColumn

        if name not in self.flags or not shards.head.has_column(wanted := self.flags[name]):
            return shards, others
        self._in_shards[name], rest = ShardColumn.taken_from(shards, wanted, f"--{name}")
        return rest, {key: _narrowed(each, shards.head, rest.head, wanted) for key, each in others.items()}

    def constraints(self, labels: Labels) -> ConstraintSpec:
        """`labels` are the objective's, which lack any rows that were dropped for their gaps."""
        found = {**self.flags, **self._in_shards}
        if "costs" in found and "costs" not in self._in_shards:
            found["costs"] = numbers_by_id(self._cells_of("costs", labels), labels, "--costs")[0]
        if "groups" in found and "groups" not in self._in_shards:
            found["groups"] = [group_name(cell) for cell in self._cells_of("groups", labels).tolist()]
            self.notices += _doubtful_groups(found["groups"])
        if "quotas" in found:
            from submax.readers.text.quotas import read_quotas

            column = self._in_shards.get("groups")
            groups = found["groups"] if column is None else map(group_name, column.distinct_cells())
            found["quotas"], notices = read_quotas(found["quotas"], groups, self.encoding)
            self.notices += notices
        return ConstraintSpec(**found)

    def named(self) -> dict[str, str]:
        """For a result's parameters."""
        return {name: self.flags[name] for name in BY_ITEM if name in self.flags}

    def _cells_of(self, name: str, labels: Labels) -> Matrix:
        rows, cells = self._rows or labels, self._cells.get(name)
        if cells is None:
            from submax.readers.text.id_values import ColumnOrFile

            file = ColumnOrFile(self.flags[name], self.encoding, signed=False)
            if self._rows is None and file.name != "-" and not os.path.exists(file.name):
                raise InputError(
                    f"--{name} names {excerpt(file.name)}, which is no file. Only a table with a row for "
                    "each item has such a column, so name a file with an id and a value on each row."
                )
            cells = file.cells_for(rows, f"--{name}", name == "costs")
            self.notices += file.notices
        return Column(self.flags[name], rows, cells).cells_for(labels, f"--{name}", name == "costs")


def _narrowed(other: Table, before: Table, after: Table, wanted: str) -> Table:
    """`other` without the feature that `after` has lost: by its name, or by its place if either has none."""
    width = before.values.shape[1]
    if after.values.shape[1] == width:
        return other
    if any(before.names or ()) and any(other.names or ()):
        lost = [name for name in before.names or () if name not in (after.names or ())]
        wanted = next((name for name in lost if name in (other.names or ())), "")
    elif other.values.shape[1] != width:
        return other
    return other.column(wanted, "")[1] if wanted and other.has_column(wanted) else other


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
