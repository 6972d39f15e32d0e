"""A user's tables, and taking out of them the columns that are named for a role."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from submax.data.by_id import Column, Listed, is_no_label, source_of
from submax.data.roles.names import position_of
from submax.data.table import Table
from submax.errors import InputError, flag

if TYPE_CHECKING:
    from submax.data.shards.tables import TableShards


@dataclass(frozen=True, eq=False)
class InputTables:
    """`data` has the served rows. They are the items too, unless there are `candidates`."""

    data: "Table | TableShards"
    candidates: Table | None = None
    given_rows: Table | None = None
    query: Table | None = None

    @property
    def items(self) -> "Table | TableShards":
        return self.candidates or self.data

    @property
    def head(self) -> Table:
        """The items' table, or the first rows of their shards."""
        return _head(self.items)

    def present(self) -> dict[str, Any]:
        """By the keywords under which objectives take them."""
        return {name: table for name, table in vars(self).items() if table is not None}

    def take_columns(self, missing: str | None = None, **roles: Any) -> tuple["InputTables", dict[str, Any]]:
        """The tables less the features that these roles name, and the roles with columns in place of names.

        Weights are the served rows'. Any other role is the items', and its column also leaves the tables that
        are compared with those. What names no column, such as an array or a file, stays as it is.
        The rule for `missing` values holds for these columns too.
        """
        tables = self.present()
        found = dict(roles)
        for role, given in roles.items():
            owner = "candidates" if self.candidates and role != "weights" else "data"
            before = tables[owner]
            if not names_column(given, _head(before)):
                continue
            name = source_of(given)
            found[role], after = _take(before, name, role, missing)
            if role != "weights":
                tables = {
                    key: table if key == owner else _narrowed(table, _head(before), _head(after), name)
                    for key, table in tables.items()
                }
            tables[owner] = after
        return replace(self, **tables), found


def _head(source: "Table | TableShards") -> Table:
    return source if isinstance(source, Table) else source.head


def names_column(given: Any, table: Table) -> bool:
    """A text must be a column's name. What a flag names may be a file instead."""
    if isinstance(given, Listed):
        return not isinstance(given, Column) and table.has_column(given.name)
    return isinstance(given, str)


def _take(
    source: "Table | TableShards", name: str, role: str, missing: str | None
) -> tuple[Listed, "Table | TableShards"]:
    if not isinstance(source, Table):
        return source.take_column(name, flag(role))
    cells, rest = source.column(name, flag(role))
    inputs = source.input_columns()
    if role == "groups" and cells.dtype.kind == "f" and inputs.as_ids is not None:
        cells = source.of_own_rows(inputs.as_ids(position_of(inputs.names, name, "", InputError)))
    gaps = np.isnan(cells) if cells.dtype.kind == "f" else np.array([is_no_label(cell) for cell in cells])
    if gaps.any() and missing == "drop":
        rest = replace(rest, lacking=gaps if rest.lacking is None else gaps | rest.lacking)
    elif gaps.any() and missing == "mean" and role != "groups" and cells.dtype.kind == "f" and not gaps.all():
        cells = np.where(gaps, cells[~gaps].mean(), cells)
        rest.report.note(f"{np.count_nonzero(gaps):,} missing {role} are replaced by their mean.")
    return Column(name, source.labels, cells), rest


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
