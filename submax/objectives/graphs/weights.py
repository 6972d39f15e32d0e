"""How much each node, element or row counts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from submax.data.by_id import Listed, numbers_by_id, require_some_weight, source_of
from submax.data.labels import Labels
from submax.data.set_system import SetSystem
from submax.errors import UsageError
from submax.objectives.base import Objective
from submax.support.arrays import Floats


def take_weights(objective: Objective, weights: Any, labels: Labels) -> Floats | None:
    """A weight for each label. The objective's parameters and report tell of them."""
    if weights is None:
        return None
    numbers = numbers_by_id(weights, labels, "--weights")
    require_some_weight(numbers.sum())
    objective.parameters["weights"] = source_of(weights)
    objective.report.facts["total_weight"] = float(numbers.sum())
    return numbers


def take_element_weights(objective: Objective, weights: Any, system: SetSystem) -> Floats | None:
    """Elements are numbered as they are met, so an array goes by their ids instead."""
    elements = system.elements or Labels.counting(system.rows.width)
    has_ids = weights is None or isinstance(weights, str | Listed | Mapping) or hasattr(weights, "iloc")
    if has_ids or system.report.facts.get("format") == "matrix" or np.ndim(weights) != 1:
        return take_weights(objective, weights, elements)
    ids = elements.listed()
    cells = np.asarray(weights)
    if not all(isinstance(each, int | np.integer) for each in ids):
        raise UsageError("The elements have no order for an array of weights. Pass a dict by element.")
    if all(0 <= each < len(cells) for each in ids):
        cells = cells[ids]
    elif len(cells) == len(ids):
        cells = cells[np.argsort(np.argsort(ids))]
    return take_weights(objective, cells, elements)
