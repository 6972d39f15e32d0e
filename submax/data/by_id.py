"""A value for each item, such as its weight, cost or group: from a column, an array, a dict or a file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.errors import InputError, UsageError, excerpt
from submax.support.arrays import Floats, Matrix, as_items
from submax.support.dask_collections import computed
from submax.support.validation import check_scale

OnAbsent = Callable[[int], None] | None  # is told how many ids have no value, which then count 0


class Listed(ABC):
    """What a flag names: a column if the table has one of that name, and else a file of ids and values."""

    name: str

    @abstractmethod
    def cells_for(self, labels: Labels, flag: str, numeric: bool, on_absent: OnAbsent = None) -> Matrix: ...


class Column(Listed):
    """A cell for each of a table's rows. An objective may have dropped some of those for their gaps."""

    def __init__(self, name: str, rows: Labels, cells: Matrix) -> None:
        self.name = name
        self.rows = rows
        self.cells = cells

    @classmethod
    def of(cls, given: Any, rows: Labels, flag: str, numeric: bool) -> "Column":
        return cls(source_of(given), rows, cells_by_id(given, rows, flag, numeric))

    def cells_for(self, labels: Labels, flag: str, numeric: bool, on_absent: OnAbsent = None) -> Matrix:
        return self.cells if len(self.rows) == len(labels) else self.cells[self.rows.places_of(labels)]


def cells_by_id(
    given: Any, labels: Labels, flag: str, numeric: bool = False, on_absent: OnAbsent = None
) -> Matrix:
    """A cell for each label. A table's columns have been taken by now: see `InputTables.take_columns`."""
    if isinstance(given, Listed):
        return given.cells_for(labels, flag, numeric, on_absent)
    if isinstance(given, str):
        raise UsageError(f"{flag} names {excerpt(given)}, and the input has no such column. Pass the values.")
    given = computed(given)
    if isinstance(given, Mapping) or (hasattr(given, "iloc") and given.ndim == 1):
        return in_order_of(labels, list(given.items()), flag, on_absent)
    cells = np.asarray(given)
    cells = cells if cells.dtype.kind in "biuf" else np.asarray(given, object)
    cells = labels.own_cells(cells)
    if cells.shape != (len(labels),):
        found = f"{len(cells):,}" if cells.ndim == 1 else f"the shape {cells.shape}"
        raise InputError(
            f"{flag} needs {len(labels):,} values, and has {found}. Give one for each, or a dict."
        )
    return cells


def numbers_by_id(given: Any, labels: Labels, flag: str, signed: bool = False) -> Floats:
    """Finite numbers, and none negative unless `signed`."""
    cells = cells_by_id(given, labels, flag, numeric=True)
    if cells.dtype.kind in "biuf":
        numbers = cells.astype(float)
    else:
        numbers = np.array([float(cell) if isinstance(cell, Real) else np.nan for cell in cells.tolist()])
    for at in np.flatnonzero(~np.isfinite(numbers) | ((numbers < 0) & (not signed)))[:1].tolist():
        cell = cells.tolist()[at]
        wanted = "a finite number" if signed else "a finite number, 0 or more"
        found = "no value" if cell is None or cell != cell else excerpt(cell)
        raise InputError(
            f"{flag} gives the id {excerpt(labels.take(as_items([at]))[0])} {found}. Give it {wanted}."
        )
    check_scale(float(np.abs(numbers).max(initial=0)), len(numbers), f"values of {flag}")
    return numbers


def require_some_weight(total: float) -> None:
    if not total:
        raise InputError("--weights are all 0, so no set is worth anything. Give some a positive weight.")


def in_order_of(
    labels: Labels, pairs: list[tuple[Hashable, Any]], flag: str, on_absent: OnAbsent = None
) -> Matrix:
    cells = np.zeros(len(labels), object)
    seen = np.zeros(len(labels), bool)
    for wanted, cell in pairs:
        if (at := labels.position(wanted)) is None:
            if labels.omits_empty or labels.was_dropped(wanted):
                continue
            raise InputError(f"{flag}: {labels.unknown(wanted)}")
        if seen[at]:
            raise InputError(f"{flag} has the id {excerpt(wanted)} twice. Keep one.")
        cells[at] = cell
        seen[at] = True
    if not seen.all():
        if on_absent is None:
            raise InputError(f"{flag} {left_out(labels, seen)}")
        on_absent(int(np.count_nonzero(~seen)))
    return cells


def left_out(labels: Labels, seen: Matrix) -> str:
    absent = np.flatnonzero(~seen)
    more = f", nor for {len(absent) - 1:,} more" * (len(absent) > 1)
    return (
        f"has no value for the id {excerpt(labels.take(as_items(absent[:1]))[0])}{more}. Give every id one."
    )


def source_of(given: Any) -> str:
    """For a result's parameters."""
    return given if isinstance(given, str) else given.name if isinstance(given, Listed) else "values"


def is_no_label(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    # The NA of pandas refuses to be compared.
    return cell is None or type(cell).__name__ == "NAType" or bool(cell != cell)


def group_name(cell: Any) -> Any:
    """A column of numbers arrives as floats, but its class 3 is no 3.0."""
    cell = cell.item() if isinstance(cell, np.generic) else cell
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def index_notices(report: Report, **given: Any) -> list[str]:
    """An array's rows have lost any index, so a Series that was sorted with them no longer fits them."""
    if report.facts.get("format") != "array":
        return []
    return [
        f"The Series of {role} goes by its index, which is not in the order of the array's rows. "
        "To go by position, pass its to_numpy()."
        for role, each in given.items()
        if hasattr(each, "iloc") and not getattr(each.index, "is_monotonic_increasing", True)
    ]


def spelling_notices(groups: Iterable[Any]) -> list[str]:
    seen: dict[str, str] = {}
    for name in groups:
        if (
            isinstance(name, str)
            and (earlier := seen.setdefault("".join(name.casefold().split()), name)) != name
        ):
            return [
                f"{excerpt(earlier)} and {excerpt(name)} are two groups. If they are one, spell them alike."
            ]
    return []
