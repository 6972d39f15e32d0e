"""Sets of elements, of which some are to be chosen."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from submax.data.frame_ids import coded_ids
from submax.data.frames import Frame, is_frame
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.pair_column import ColumnReader
from submax.data.roles.pairs import pair_columns
from submax.data.roles.view import TableView
from submax.data.rows import is_sparse, rows_from_matrix, rows_from_pairs
from submax.errors import InputError, excerpt
from submax.support.arrays import Floats, Items, SparseRows, as_items

OWN_COSTS = "input"  # the name of the costs that a file of sets has


@dataclass(frozen=True, eq=False)
class SetSystem:
    labels: Labels
    rows: SparseRows
    report: Report
    elements: Labels | None = None  # the ids of the columns of `rows`
    read_column: ColumnReader | None = None
    costs: Floats | None = None  # of the sets, if the file has them

    def __post_init__(self) -> None:
        rows = self.rows
        self.report.facts.update(sets=rows.height, elements=rows.width, memberships=len(rows.columns))


def as_set_system(data: Any) -> SetSystem:
    """From a frame of pairs, a matrix whose rows are the sets, or a list or dict of collections."""
    if isinstance(data, SetSystem):
        return data
    if is_frame(data):
        return sets_of_frame(Frame(data))
    if hasattr(data, "iloc"):
        data = dict(zip(Labels.distinct(data.index, "The index").ids, data, strict=True))
    if is_sparse(data) or hasattr(data, "__array__"):
        rows = rows_from_matrix(data, "The matrix of sets")
        labels, elements = Labels.counting(rows.height), Labels.counting(rows.width)
        return SetSystem(labels, rows, Report({"format": "matrix"}), elements)
    if isinstance(data, str) or not isinstance(data, Iterable):
        raise InputError(f"Expected a graph, a matrix or a list of sets, not {excerpt(data)}.")
    sets = dict(data) if isinstance(data, Mapping) else dict(enumerate(data))
    return _of_collections(sets, Report({"format": "sets"}))


def _of_collections(sets: Mapping[Hashable, Any], report: Report) -> SetSystem:
    for name, one in sets.items():
        if isinstance(one, str | bytes):
            raise InputError(
                f"The set {excerpt(name)} is the text {excerpt(one)}, and must be a collection of "
                "elements. Put it in a list, or split it."
            )
    elements: dict[Hashable, int] = {}
    try:
        members = [[elements.setdefault(each, len(elements)) for each in one] for one in sets.values()]
    except TypeError as error:
        raise InputError(f"Each set must be a collection of hashable elements: {error}.") from None
    owners = as_items(np.repeat(np.arange(len(sets)), [len(one) for one in members] or 0))
    columns = as_items([element for one in members for element in one])
    rows = rows_from_pairs(owners, columns, None, (len(sets), len(elements))).rows
    return SetSystem(Labels.distinct(sets, "The dict"), rows, report, Labels.distinct(elements, "A set"))


def sets_of_frame(frame: Frame) -> SetSystem:
    """Pairs, or else a matrix with a column for each element, and perhaps a first one of ids."""
    columns = list(range(len(frame.names)))
    if len(frame) and (found := pair_columns(frame, columns)):
        return sets_of_frame_pairs(frame, found)
    labels = Labels.counting(len(frame)) if frame.index is None else Labels.distinct(frame.index, "The index")
    if len(columns) > 1 and not frame.is_numeric(0) and frame.is_distinct(0):
        labels = coded_ids(frame, 0)[0]
        columns = columns[1:]
    for at in columns:
        if not frame.is_numeric(at) or frame.column(at).ndim > 1:
            raise frame.error(
                f"column {frame.title_of(at)} does not hold numbers, as in a matrix of sets. "
                "For pairs, name two columns item and element; for a graph, source and target."
            )
    matrix = np.column_stack([frame.column(at) for at in columns] or [np.empty((len(frame), 0))])
    names = frame.names if frame.index is None else frame.data.columns.tolist()
    ids = [names[at] for at in columns]
    elements = Labels.distinct(ids, "The header") if len(set(ids)) == len(ids) else None
    frame.report.facts["format"] = "matrix"
    return SetSystem(labels, rows_from_matrix(matrix, "The matrix of sets"), frame.report, elements)


def sets_of_frame_pairs(frame: Frame, columns: tuple[int, int]) -> SetSystem:
    """The second column may hold a list of elements in each row."""
    frame.report.facts["format"] = "pairs"
    labels, codes = coded_ids(frame, columns[0])
    cells = frame.column(columns[1])
    if not any(
        isinstance(cell, Collection) and not isinstance(cell, str | bytes | tuple) for cell in cells[:50]
    ):
        return sets_of_pairs(frame, columns, (labels, codes), coded_ids(frame, columns[1]))
    sets: dict[Hashable, list[Any]] = {each: [] for each in labels.listed()}
    for item, cell in zip(labels.take(codes), cells.tolist(), strict=True):
        is_list = isinstance(cell, Collection) and not isinstance(cell, str | bytes)
        sets[item] += list(cell) if is_list else [] if cell is None else [cell]
    return _of_collections(sets, frame.report)


def sets_of_pairs(
    view: TableView, columns: tuple[int, int], items: tuple[Labels, Items], elements: tuple[Labels, Items]
) -> SetSystem:
    """`items` and `elements` each have the ids, and every row's place among them."""
    report = view.report
    height = len(items[1])
    grouped = rows_from_pairs(items[1], elements[1], None, (len(items[0]), len(elements[0])))
    used = list(map(view.title_of, columns))
    report.facts.update(rows=height, columns_used=used, duplicates_merged=grouped.repeats)
    listed = [cell for cell in view.sampled(columns[1]) if set(cell) & set(",;| ")]
    if listed and len(items[0]) == height:
        report.note(
            f"each item has one row, and {excerpt(listed[0])} counts as one element. "
            "If it lists several, give each a row of its own."
        )
    return SetSystem(items[0], grouped.rows, report, elements[0])
