"""Tables from Python objects: arrays, DataFrames and sparse matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from submax.data.frames import Frame, is_frame
from submax.data.graph import Graph
from submax.data.input_columns import InputColumns, point_columns
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.features import ColumnChoice, FeatureRoles
from submax.data.rows import canonical_csr, is_sparse, real_matrix
from submax.data.shards.base import Shards
from submax.data.table import Table
from submax.errors import InputError
from submax.support.dask_collections import computed


def as_table(data: Any, report: Report | None = None, *, is_matrix: bool = False) -> Table:
    """A flat array is one column. Of a matrix, no column is taken for a counter or a label."""
    if isinstance(data, Table):
        return data
    if isinstance(data, Shards):
        return as_table(data.gathered())
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        raise InputError("Expected a table, not a path. Pass submax.read_table(path).")
    if type(data).__module__.startswith("networkx") or isinstance(data, Graph):
        raise InputError(
            "Expected a table, and this is a graph. For distances along its edges pass "
            'metric="shortest-path"; '
            "or use an objective on graphs."
        )
    data = computed(data)
    if hasattr(data, "to_frame") and len(data.shape) == 1:
        data = data.to_frame()
    if is_frame(data):
        return table_of_frame(Frame(data, report), ColumnChoice(is_matrix=is_matrix))
    if is_sparse(data):
        values = canonical_csr(data, "The table")
    else:
        values = real_matrix(data, "The table", flat_is_column=True)
    return Table(values, Labels.counting(values.shape[0]), report or Report({"format": "array"}))


def table_of_frame(
    frame: Frame, choice: ColumnChoice, columns: Sequence[int] | None = None, is_whole: bool = True
) -> Table:
    """The features and ids among `columns`, by default all. The frame may be only a table's start."""
    report = frame.report
    if not len(frame):
        raise InputError(f"{report.facts.get('file', 'The table')} has no rows. Check its content.")
    roles = FeatureRoles(frame, range(len(frame.names)) if columns is None else columns, choice)
    blocks = [frame.block(at) for at in roles.features]
    origins = [at for at, block in zip(roles.features, blocks, strict=True) for _ in range(block.shape[1])]
    values = np.hstack(blocks, dtype=float)
    if is_whole and not choice.is_matrix:
        values, origins = roles.leave_out_empty(values, origins)
    roles.note_doubts(values)
    labels = _labels(frame, roles.id_column)
    if frame.in_file:
        report.facts["columns_used"] = [frame.title_of(at) for at in roles.features]
    points = point_columns(frame, roles.features)
    frame.forget()
    inputs = InputColumns(
        frame.names, origins, frame.cells, roles.notices, None, points, frame.has_text_names
    )
    return Table(values, labels, report, inputs.feature_names(), inputs=inputs)


def _labels(frame: Frame, id_column: int | None) -> Labels:
    if id_column is not None:
        title = frame.report.facts["id_column"] = frame.title_of(id_column)
        ids = frame.column(id_column).tolist()
        if any(isinstance(each, list | dict | np.ndarray) for each in ids):
            raise frame.error(f"column {title} is a column of lists, not of ids. Name another --id-column.")
        if any(each is None or each != each for each in ids):
            raise frame.error(f"column {title} lacks an id in some row. Name another --id-column.")
        plain = all(type(each) is int and abs(each) < 2**53 for each in ids)
        return Labels.distinct(ids if plain else map(str, ids), f"{frame.where}: column {title}")
    if not frame.in_file:
        _note_unused_ids(frame)
    if frame.index is not None:
        if frame.index.is_unique:
            return Labels.distinct(frame.index.tolist(), "The index")
        frame.report.note("The index holds an id twice, so rows count from 0.")
    return Labels.counting(len(frame))


def _note_unused_ids(frame: Frame) -> None:
    name = next((name for name in frame.names if name.lower() == "id"), None)
    if name is None:
        return
    if frame.index is None:
        frame.report.note(f"column {name} does not give the ids. Rows count from 0.")
    elif frame.index.name is None:
        frame.report.note(f"the ids are the index, not column {name}. To use it, call set_index.")


class Usual(str):
    """The default of a `metric`, which gives way to one that the input implies."""


EUCLIDEAN, RBF = Usual("euclidean"), Usual("rbf")


def metric_for(data: Any, metric: str) -> str:
    if not isinstance(metric, Usual):
        return metric
    facts = data.report.facts if isinstance(data, Table) else {}
    return "tanimoto" if facts.get("format") == "fps" or "fingerprints" in facts else str(metric)
