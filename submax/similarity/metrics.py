"""From a table and the name of a metric to a similarity."""

import math
from typing import Any

import numpy as np

from submax.data.rows import is_sparse
from submax.data.table import Table
from submax.errors import UsageError
from submax.similarity.base import Similarity
from submax.similarity.diameter import largest_distance
from submax.similarity.features import Cosine, Euclidean, Rbf
from submax.similarity.given import GivenSimilarity
from submax.support.arrays import Floats
from submax.support.memory import require_room
from submax.support.validation import check_scale, number_in, one_of

METRICS = ("euclidean", "cosine", "rbf", "similarity", "distance")
GIVEN = ("similarity", "distance")
MOST_HURRIED_WORK = 5e11  # multiplications, for the largest distance


def checked_metric(metric: str, gamma: float | None, takes_gamma: tuple[str, ...] = ("rbf",)) -> float | None:
    one_of("metric", metric, METRICS)
    if gamma is not None and metric not in takes_gamma:
        raise UsageError(
            f"--gamma does not apply to the metric {metric}. Leave it out, or pass --metric rbf."
        )
    return None if gamma is None else number_in("--gamma", gamma, 0, math.inf)


def features_of(table: Table) -> Any:
    """Dense unless the table is sparse and large, since dense products are much faster."""
    values = table.values
    entries = math.prod(values.shape)
    if is_sparse(values) and (entries > 30 * values.nnz and entries > 1e6):
        return values
    require_room(20 * entries, "Comparing the rows", "Use fewer rows or columns.")
    return values.toarray() if is_sparse(values) else values


def given_matrix(table: Table, metric: str, signed: bool = False) -> Floats:
    if not signed:
        table.require_non_negative(
            f"A {metric} cannot be negative. If the rows are features, choose another --metric."
        )
    values = table.values
    require_room(
        12 * math.prod(values.shape), "The matrix", "Pass the features, or a sparse similarity matrix."
    )
    return np.array(values.toarray() if is_sparse(values) else values, float, order="C")


def similarity_of(table: Table, metric: str, gamma: float | None, hurried: bool = False) -> Similarity:
    """`hurried` settles for an upper bound on the largest distance where finding it would take minutes."""
    similarity: Similarity
    if metric in GIVEN:
        if metric == "distance" and is_sparse(table.values):
            table.report.note("an entry that the sparse matrix leaves out counts as a distance of 0.")
        matrix = given_matrix(table, metric)
        largest = float(matrix.max())
        similarity = GivenSimilarity(
            matrix if metric == "similarity" else np.subtract(largest, matrix, out=matrix)
        )
        if metric == "distance":
            similarity.parameters["largest_distance"] = largest
    elif metric == "cosine":
        similarity = Cosine(features_of(table))
    elif metric == "rbf":
        similarity = Rbf(features_of(table), gamma)
    else:
        similarity = Euclidean(features_of(table))
        reach, exact = largest_distance(similarity, MOST_HURRIED_WORK if hurried else math.inf)
        similarity.set_reach(reach)
        if not exact:
            table.report.note(
                f"the largest distance would take too long to find, so D is {similarity.top:.6g}, an upper "
                "bound on it. That adds a constant to the value, and changes no choice."
            )
    check_scale(similarity.top, similarity.points * similarity.items, "numbers")
    return similarity
