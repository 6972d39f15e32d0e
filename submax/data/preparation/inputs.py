"""A user's tables, and taking out of them the columns that are named for a role."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from submax.data.by_id import Column, Listed, source_of
from submax.data.table import Table
from submax.errors import flag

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

    def take_columns(self, **roles: Any) -> tuple["InputTables", dict[str, Any]]:
        """The tables less the features that these roles name, and the roles with columns in place of names.

        Weights are the served rows'. Any other role is the items', and its column also leaves the tables that
        are compared with those. What names no column, such as an array or a file, stays as it is.
        """
        tables = self.present()
        found = dict(roles)
        for role, given in roles.items():
            owner = "candidates" if self.candidates and role != "weights" else "data"
            before = tables[owner]
            if not _names_column(given, _head(before)):
                continue
            name = source_of(given)
            found[role], after = _take(before, name, flag(role))
            if role != "weights":
                tables = {
                    key: table if key == owner else _narrowed(table, _head(before), _head(after), name)
                    for key, table in tables.items()
                }
            tables[owner] = after
        return replace(self, **tables), found


def _head(source: "Table | TableShards") -> Table:
    return source if isinstance(source, Table) else source.head


def _names_column(given: Any, table: Table) -> bool:
    """A text must be a column's name. What a flag names may be a file instead."""
    if isinstance(given, Listed):
        return not isinstance(given, Column) and table.has_column(given.name)
    return isinstance(given, str)


def _take(source: "Table | TableShards", name: str, asked_by: str) -> tuple[Listed, "Table | TableShards"]:
    if not isinstance(source, Table):
        return source.take_column(name, asked_by)
    cells, rest = source.column(name, asked_by)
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
