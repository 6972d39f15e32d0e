"""How much each node, element or row counts."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from submax.data.by_id import Column, Listed, numbers_by_id, require_some_weight, source_of
from submax.data.frames import Frame, is_frame
from submax.data.labels import Labels
from submax.data.set_system import SetSystem
from submax.errors import UsageError
from submax.objectives.base import Objective
from submax.support.arrays import Floats


def take_weights(objective: Objective, weights: Any, labels: Labels, data: Any = None) -> Floats | None:
    """A weight for each label. The objective's parameters and report tell of them.

    `data` is the objective's input, of which they may name a column.
    """
    if weights is None:
        return None
    in_column = _in_column(objective, source_of(weights), labels, data) if _is_name(weights) else None
    numbers = numbers_by_id(weights if in_column is None else in_column, labels, "--weights")
    require_some_weight(numbers.sum())
    objective.parameters["weights"] = source_of(weights)
    objective.report.facts["total_weight"] = float(numbers.sum())
    return numbers


def _is_name(weights: Any) -> bool:
    return isinstance(weights, str | Listed) and not isinstance(weights, Column)


def _in_column(objective: Objective, name: str, labels: Labels, data: Any) -> Floats | None:
    from submax.data.roles.pair_weights import column_of_frame, weights_in

    read = partial(column_of_frame, Frame(data)) if is_frame(data) else getattr(data, "read_column", None)
    report = objective.report
    if read is None or (column := read(name, report.facts.get("columns_used", []))) is None:
        return None
    report.notices = [each for each in report.notices if not each.endswith(f"whatever it has in {name!r}.")]
    return weights_in(column, name, labels, report)


def take_element_weights(objective: Objective, weights: Any, system: SetSystem, data: Any) -> Floats | None:
    """Elements are numbered as they are met, so an array goes by their ids instead."""
    elements = system.elements or Labels.counting(system.rows.width)
    has_ids = weights is None or isinstance(weights, str | Listed | Mapping) or hasattr(weights, "iloc")
    if has_ids or system.report.facts.get("format") == "matrix" or np.ndim(weights) != 1:
        return take_weights(objective, weights, elements, data)
    ids = elements.listed()
    cells = np.asarray(weights)
    if not all(isinstance(each, int | np.integer) for each in ids):
        raise UsageError("The elements have no order for an array of weights. Pass a dict by element.")
    if all(0 <= each < len(cells) for each in ids):
        cells = cells[ids]
    elif len(cells) == len(ids):
        cells = cells[np.argsort(np.argsort(ids))]
    return take_weights(objective, cells, elements)
