"""Log-determinant: diverse items."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from submax.constraints.task import Numerics
from submax.data.matrices import MATRIX_METRICS
from submax.data.preparation.prepare import prepare
from submax.data.table import Table
from submax.errors import InputError, UsageError
from submax.families.base import Family
from submax.families.log_det import Determinant, covariance_of, log_det_gains
from submax.objectives.extras import take_extras
from submax.objectives.protocols import Advises
from submax.objectives.tables.base import RELEVANCE_OPTIONS, TABLE_OPTIONS, TableObjective
from submax.objectives.tables.source import keeps_settings
from submax.similarity.base import EVERYTHING, Similarity
from submax.similarity.features import FeatureSimilarity, Rbf
from submax.similarity.given import GivenSimilarity
from submax.similarity.kernels import Conditioned, Kernel
from submax.similarity.metrics import METRICS, checked_metric, given_matrix, space_of
from submax.support.arrays import Floats, Items
from submax.support.cholesky import cholesky_diagonal
from submax.support.cores import slices, spread
from submax.support.memory import allowance, require_room

BAND = 256  # rows of a given matrix, between two ticks


class LogDet(TableObjective, Advises):
    """log det(I + K_S), for the RBF kernel K = exp(−gamma distance²).

    Args:
        data: An array, a DataFrame, a sparse matrix or a `Table`, with a row for each item.
        metric: "rbf" or "euclidean"; "cosine" scales rows to length 1 first; "distance" takes `data` as the
            distances, and "similarity" as K itself.
        gamma: The γ in exp(−γ distance²). By default 1/γ is the sum of the columns' variances.
        memory: Hold no larger matrix than this, in bytes or as "2G". By default half of what is free.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Give each column mean 0 and variance 1.
        sample: Let algorithms see only this many random rows. The value is still the whole table's.
        instance_seed: Of what is random in the objective, which `seed` never changes.
        given: Ids that you have already. They count in every value, but not towards k.
        given_rows: The same, as the rows of another table.
        scores: What each chosen item adds besides: a column's name, an array in the items' order, or a
            dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
        query: A table like `data`. Each item's score is its greatest similarity to a row, under the metric.
    """

    name = "log-det"
    summary = "log det(I + K_S), for an RBF kernel K"
    options = ("metric", "gamma", "memory", "given_rows", *TABLE_OPTIONS, *RELEVANCE_OPTIONS)
    numerics = Numerics(precision=1e-9)

    kernel: Kernel
    _given_value = 0.0

    @keeps_settings
    def __init__(
        self,
        data: Any,
        *,
        metric: str = "rbf",
        gamma: float | None = None,
        memory: float | str | None = None,
        missing: str | None = None,
        standardize: bool = False,
        sample: int | None = None,
        instance_seed: int = 0,
        given: Iterable[Hashable] | None = None,
        given_rows: Any = None,
        scores: Any = None,
        score_weight: float | None = None,
        query: Any = None,
    ) -> None:
        gamma = checked_metric(metric, gamma, tuple(each for each in METRICS if each != "similarity"))
        if metric == "haversine":
            raise UsageError(
                "log-det needs a kernel, which great-circle distances do not give. Use --metric rbf."
            )
        self.memory = allowance(memory)
        tables = prepare(
            data, metric, missing, standardize, scores=scores, given_rows=given_rows, query=query
        )
        self.take_tables(tables, metric=metric, missing=missing, standardize=standardize)
        self.take_sample_size(sample, instance_seed)
        table = tables.rows
        kernel: Similarity
        if metric in MATRIX_METRICS:
            kernel = given_kernel(table, metric, gamma)
        else:
            kernel = Rbf(space_of(table, metric == "cosine", tables.compared), gamma)
        self.kernel = kernel
        self.parameters.update(kernel.parameters)
        if isinstance(kernel, Rbf) and tables.given_rows:
            self._condition_on(kernel, tables.given_rows.values)
        self.take_relevance(tables, metric, score_weight, kernel if metric == "rbf" else None)
        take_extras(self, given, None, score_weight)

    def _condition_on(self, kernel: FeatureSimilarity, values: Any) -> None:
        """The determinant is that of the given rows, times that of the kernel less what they explain."""
        from scipy.linalg import solve_triangular

        count = values.shape[0]
        what = f"log-det with {count:,} given rows"
        require_room(8 * count * (self.n + 2 * count), what, "Give fewer rows.", self.memory)
        lower = np.linalg.cholesky(np.eye(count) + kernel.on(values).block(EVERYTHING, EVERYTHING))
        across = kernel.with_items(values)
        factor = np.empty((count, self.n))

        def fill(band: slice) -> None:
            factor[:, band] = solve_triangular(lower, across.block(band, EVERYTHING).T, lower=True)

        spread(fill, slices(self.n, 4 * BAND), blas=True, name="comparing rows")
        self.kernel = Conditioned(kernel, factor)
        self._given_value = 2 * float(np.log(lower.diagonal()).sum())

    @cached_property
    def variances(self) -> Floats:
        if isinstance(self.kernel, Conditioned):
            return np.maximum(1 - self.kernel.explained(), 0)
        return self.kernel.diagonal() if isinstance(self.kernel, GivenSimilarity) else np.ones(self.n)

    def check_size(self, k: int) -> None:
        rows = min(self.sample or self.n, self.n)
        self.can_scan = rows == self.n or 20 * self.n * k < min(self.memory, 1e9)
        require_room(20 * rows * k, f"log-det with k = {k:,}", "Lower k, or pass --sample.", self.memory)

    @property
    def family(self) -> Family:
        return Determinant(self.kernel, self.variances)

    @property
    def entries(self) -> float:
        return 30 * self.n

    @property
    def offset(self) -> float:
        return self._given_value

    def net_value(self, items: Items) -> float:
        return float(self.gains_in_order(np.sort(items)).sum())

    def evaluate(self, items: Items) -> float:
        return self.offset + self.net_value(items)

    def gains_in_order(self, items: Items) -> Floats:
        require_room(24 * len(items) ** 2, "log-det of this set", "Use a smaller set.")
        return log_det_gains(covariance_of(self.kernel, items))

    def narrow_to(self, items: Items) -> None:
        vars(self).pop("variances", None)
        self.kernel = self.kernel.restricted(items)


def given_kernel(table: Table, metric: str, gamma: float | None) -> GivenSimilarity:
    """A kernel may have negative entries, but no negative eigenvalue, or log-det is not monotone."""
    matrix = given_matrix(table, metric, signed=metric == "similarity")
    if matrix.shape[0] != matrix.shape[1] or _symmetrize(matrix) > 1e-6:
        raise InputError(f"log-det needs a square, symmetric {metric} matrix. Pass one, or the features.")
    bands = slices(len(matrix), BAND)
    if metric == "distance":
        squares = np.square(matrix, out=matrix)
        gamma = rate = gamma or 2 / (float(squares.mean()) or 2)
        spread(lambda band: np.exp(-rate * squares[band], out=matrix[band]), bands, name="making the kernel")
    shifted = np.empty_like(matrix)
    spread(lambda band: np.copyto(shifted[band], matrix[band]), bands)
    shifted[np.diag_indices_from(matrix)] += min(1e-6 * (matrix.max() or 1), 0.5)
    try:
        cholesky_diagonal(shifted, "checking the kernel")
    except np.linalg.LinAlgError:
        remedy = "Raise --gamma" if metric == "distance" else "Add to its diagonal"
        raise InputError(
            f"The kernel matrix is not positive semidefinite. {remedy}, or pass the features."
        ) from None
    kernel = GivenSimilarity(matrix)
    kernel.parameters.update({"gamma": gamma} if gamma else {})
    return kernel


def _symmetrize(matrix: Floats) -> float:
    """Average it with its transpose, in place. Return their largest difference, over the largest entry."""

    def average(band: slice) -> tuple[float, float]:
        rows = matrix[band, : band.stop]
        columns = matrix[: band.stop, band].T
        found = np.abs(rows - columns).max(), max(np.abs(rows).max(), np.abs(columns).max())
        rows[:] = columns[:] = (rows + columns) / 2
        return found

    difference, largest = np.max(spread(average, slices(len(matrix), BAND), name="making the kernel"), axis=0)
    return float(difference / (largest or 1))
