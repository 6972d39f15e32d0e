"""Building an objective again, because `maximize` gives one of its table's columns a role."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from submax.constraints.spec import ConstraintSpec
from submax.data.by_id import Column
from submax.data.frames import is_frame
from submax.data.table import Table
from submax.data.table_sources import as_table
from submax.objectives.base import Objective
from submax.objectives.protocols import InShards

Constructor = TypeVar("Constructor", bound=Callable[..., None])

# Outside the objectives, so that no copy or pickle carries the input.
_ARGUMENTS: WeakKeyDictionary[Objective, dict[str, Any]] = WeakKeyDictionary()


def remakable(construct: Constructor) -> Constructor:
    """For the `__init__` of an objective whose items may be the rows of a table."""

    @wraps(construct)
    def remembering(self: Objective, data: Any, **keywords: Any) -> None:
        construct(self, data, **keywords)
        is_of_rows = self.reads == "table" or keywords.get("radius") is not None
        is_matrix = keywords.get("metric") in ("similarity", "distance")
        if is_of_rows and not is_matrix and _has_titles(keywords.get("candidates", data), data):
            # The given ids may have come from an iterator.
            _ARGUMENTS[self] = {**keywords, "data": data, "given": self.labels.take(self.given) or None}

    return cast(Constructor, remembering)


def _has_titles(*tables: Any) -> bool:
    return any(is_frame(each) or (isinstance(each, Table) and (each.names or each.inputs)) for each in tables)


def with_columns_read(objective: Objective, constraints: ConstraintSpec) -> tuple[Objective, ConstraintSpec]:
    """The costs and groups that name a column, read from it; and the objective without those features."""
    named = {
        role: name for role in ("costs", "groups") if isinstance(name := getattr(constraints, role), str)
    }
    if isinstance(objective, InShards):
        return objective.with_columns_read(constraints)
    if not named or objective not in _ARGUMENTS:
        return objective, constraints
    arguments = dict(_ARGUMENTS[objective])
    source = "data" if arguments.get("candidates") is None else "candidates"
    items = as_table(arguments[source])
    columns: dict[str, Any] = {}
    for role, name in named.items():
        cells, items = items.column(name, f"--{role}")
        columns[role] = Column(name, items.labels, cells)
        for other in {"data", "given_rows", "query"} - {source}:
            if _has_titles(arguments.get(other)) and (table := as_table(arguments[other])).has_column(name):
                arguments[other] = table.column(name, f"--{role}")[1]
    return type(objective)(**{**arguments, source: items}), constraints._replace(**columns)
