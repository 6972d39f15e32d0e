"""What an objective keeps of its tables: to write out chosen rows, and to read a column that a run names."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from submax.data.by_id import source_of
from submax.data.roles.names import position_of
from submax.data.table import Table
from submax.errors import InputError
from submax.objectives.base import Objective
from submax.objectives.protocols import HasColumns, HasInputRows, no_input_rows
from submax.support.arrays import Offsets

if TYPE_CHECKING:
    from submax.data.preparation.inputs import InputTables
    from submax.data.preparation.prepare import Prepared

Constructor = TypeVar("Constructor", bound=Callable[..., None])


@dataclass(eq=False, repr=False)
class TableSource:
    """Copies of the objective share it. A pickle keeps the columns, but not the file or frame."""

    extract: Callable[[Offsets], bytes] | None = None
    origin: Offsets | None = None
    tables: "InputTables | None" = None  # only if the items' columns can be named
    input_tables: "InputTables | None" = None  # the same in any case, but never pickled
    keywords: dict[str, Any] = field(default_factory=dict)  # the constructor's others
    features: frozenset[int] = frozenset()  # the input's columns that the formula reads

    def __getstate__(self) -> dict[str, Any]:
        from submax.data.preparation.pickling import detached

        tables = self.tables
        if tables is not None:
            tables = replace(tables, **{name: detached(each) for name, each in tables.present().items()})
        return {**vars(self), "extract": None, "input_tables": None, "tables": tables}


class OnTables(Objective, HasInputRows, HasColumns):
    """An objective whose items may be the rows of a table. Its `__init__` is one that `keeps_settings`."""

    _source = TableSource()

    def take_tables(self, prepared: "Prepared", **settings: Any) -> None:
        """In place of `Objective.__init__`. The `settings` that are on become parameters."""
        parameters = {name: value for name, value in settings.items() if value}
        parameters.update({role: source_of(column) for role, column in prepared.columns.items()})
        Objective.__init__(self, prepared.labels, prepared.report, **parameters)
        items = prepared.items
        if items.network is not None:
            return
        self._source = source = TableSource(input_tables=prepared.inputs)
        if len(items.labels) == self.n:
            source.extract, source.origin = items.extract, items.origin
        if prepared.inputs and _has_titles(prepared.inputs.head):
            source.tables = prepared.inputs
            source.keywords = dict(prepared.columns)
            source.features = frozenset(items.input_columns().origins)

    def input_rows(self, ids: Iterable[Hashable]) -> bytes:
        if self._source.extract is None:
            raise no_input_rows()
        return self._source.extract(self._positions(ids))

    def input_positions(self, ids: Iterable[Hashable]) -> Offsets | None:
        return None if self._source is OnTables._source else self._positions(ids)

    def input_table(self, served: bool) -> Table | None:
        tables = self._source.tables or self._source.input_tables
        table = tables and (tables.data if served else tables.items)
        return table if isinstance(table, Table) else None

    def _positions(self, ids: Iterable[Hashable]) -> Offsets:
        rows = self.labels.find(ids).astype(np.int64)
        return rows if self._source.origin is None else self._source.origin[rows]

    def has_column(self, name: str) -> bool:
        tables = self._source.tables
        return tables is not None and tables.head.has_column(name)

    def take_columns(self, names: Mapping[str, str]) -> tuple[Objective, dict[str, Any]]:
        source = self._source
        if source.tables is None:
            return self, {}
        tables, columns = source.tables.take_columns(source.keywords.get("missing"), **names)
        titles = tables.head.input_columns().names
        places = (position_of(titles, name, "", InputError) for name in names.values())
        if source.features.isdisjoint(places) and tables.head.lacking is source.tables.head.lacking:
            twin = copy(self)
            twin.report = self.report.revised(source.tables.head.report, tables.head.report)
            return twin, columns
        # With a feature or some rows fewer, it is another formula.
        constructor: Any = type(self)
        given = self.labels.take(self.given) or None
        return constructor(**tables.present(), **source.keywords, given=given), columns


def keeps_settings(construct: Constructor) -> Constructor:
    """Records the plain keywords, such as `metric`, for `OnTables.take_columns`."""

    @wraps(construct)
    def keeping(self: OnTables, data: Any, **keywords: Any) -> None:
        construct(self, data, **keywords)
        if (tables := self._source.tables) is not None:
            settings = {name: each for name, each in keywords.items() if name not in (*vars(tables), "given")}
            self._source.keywords = settings | self._source.keywords

    return cast(Constructor, keeping)


def _has_titles(table: Table) -> bool:
    return bool(table.names or table.inputs)
