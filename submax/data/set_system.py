"""Sets of elements, of which some are to be chosen."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.rows import is_sparse, rows_from_matrix, rows_from_pairs
from submax.errors import InputError, excerpt
from submax.support.arrays import SparseRows, as_items


@dataclass(frozen=True, eq=False)
class SetSystem:
    labels: Labels
    rows: SparseRows
    report: Report

    def __post_init__(self) -> None:
        rows = self.rows
        self.report.facts.update(sets=rows.height, elements=rows.width, memberships=len(rows.columns))


def as_set_system(data: Any) -> SetSystem:
    """From a matrix whose rows are the sets, or from a list or dict of collections of elements."""
    if isinstance(data, SetSystem):
        return data
    if hasattr(data, "iloc") and data.ndim == 1:
        data = dict(zip(Labels.distinct(data.index, "The index").ids, data, strict=True))
    if is_sparse(data) or hasattr(data, "__array__"):
        rows = rows_from_matrix(data, "The matrix of sets")
        names = Labels.distinct(data.index, "The index") if hasattr(data, "iloc") else None
        return SetSystem(names or Labels.counting(rows.height), rows, Report({"format": "matrix"}))
    if isinstance(data, str) or not isinstance(data, Iterable):
        raise InputError(f"Expected a graph, a matrix or a list of sets, not {excerpt(data)}.")
    sets = dict(data) if isinstance(data, Mapping) else dict(enumerate(data))
    elements: dict[Hashable, int] = {}
    try:
        members = [[elements.setdefault(each, len(elements)) for each in one] for one in sets.values()]
    except TypeError as error:
        raise InputError(f"Each set must be a collection of hashable elements: {error}.") from None
    owners = as_items(np.repeat(np.arange(len(sets)), [len(one) for one in members] or 0))
    columns = as_items([element for one in members for element in one])
    rows = rows_from_pairs(owners, columns, None, (len(sets), len(elements))).rows
    return SetSystem(Labels.distinct(sets, "The dict"), rows, Report({"format": "sets"}))
