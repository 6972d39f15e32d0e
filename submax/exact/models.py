"""Mixed-integer linear models of the objectives that have one."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from submax.bounds.cliques import induced
from submax.data.rows import rows_from_matrix, submatrix, used_columns
from submax.objectives.base import Objective
from submax.objectives.shapes import CoverageObjective, PairwiseTerms
from submax.objectives.tables.facility_location import FacilityLocation
from submax.support.arrays import Floats, Items, SparseRows, as_items

MOST_ENTRIES = 5e6


class Model(NamedTuple):
    """Maximise `worth` · v over v in [0, 1], where `matrix` v ≤ `limits`.

    The first variables are whole, and say which items are chosen.
    """

    worth: Floats
    matrix: Any
    limits: Floats


def model_of(objective: Objective, items: Items) -> Model | None:
    """On the ascending `items` alone. None if there is no linear model, or it would be too large."""
    terms: PairwiseTerms | None = getattr(objective, "terms", None)
    if terms is not None:
        terms = induced(terms, items)
        return _pairwise(terms) if len(terms.pairs.columns) < MOST_ENTRIES else None
    if isinstance(objective, CoverageObjective):
        return _coverage(objective, items)
    if isinstance(objective, FacilityLocation):
        if isinstance(objective.similarity, SparseRows):
            return _facilities(submatrix(objective.similarity, items))
        if objective.similarity.points * len(items) < MOST_ENTRIES:
            return _facilities(
                rows_from_matrix(objective.similarity.block(slice(None), items).T, "The similarity")
            )
    return None


def _ones(rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def _pairwise(terms: PairwiseTerms) -> Model:
    """A pair's variable is at least x + y − 1."""
    pairs = terms.pairs
    once = np.flatnonzero(pairs.owners() < pairs.columns)
    numbers, shape = np.arange(len(once)), (len(once), pairs.height)
    ends = _ones(numbers, pairs.owners()[once], shape) + _ones(numbers, pairs.columns[once], shape)
    worth = np.concatenate([terms.linear, -terms.scale * pairs.values()[once]])
    return Model(worth, sparse.hstack([ends, -sparse.eye_array(len(once))]), np.ones(len(once)))


def _coverage(objective: CoverageObjective, items: Items) -> Model | None:
    """An element's variable is at most the number of its chosen sets."""
    used, _ = used_columns(objective.sets, items, with_own=False)
    sets = submatrix(objective.sets, items, used)
    if len(sets.columns) > MOST_ENTRIES:
        return None
    linear = np.zeros(len(items)) if objective.linear is None else objective.linear[items]
    worth = np.ones(sets.width) if objective.worth is None else objective.worth[used]
    matrix = sparse.hstack(
        [-_ones(sets.columns, sets.owners(), (sets.width, sets.height)), sparse.eye_array(sets.width)]
    )
    return Model(np.concatenate([linear, worth]), matrix, np.zeros(sets.width))


def _facilities(rows: SparseRows) -> Model | None:
    """A variable for each similarity: at most its item's, and at most 1 in all for a point."""
    count = len(rows.columns)
    if count > MOST_ENTRIES:
        return None
    numbers = as_items(np.arange(count))
    served = sparse.hstack(
        [sparse.csr_array((rows.width, rows.height)), _ones(rows.columns, numbers, (rows.width, count))]
    )
    opened = sparse.hstack([-_ones(numbers, rows.owners(), (count, rows.height)), sparse.eye_array(count)])
    worth = np.concatenate([np.zeros(rows.height), rows.values()])
    return Model(worth, sparse.vstack([served, opened]), np.append(np.ones(rows.width), np.zeros(count)))
