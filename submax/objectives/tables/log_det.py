"""Log-determinant: diverse items."""

import math
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from submax.constraints.task import Numerics
from submax.data.matrices import MATRIX_METRICS
from submax.data.preparation.prepare import Prepared, prepare
from submax.data.rows import dense
from submax.data.table import Table
from submax.data.table_sources import RBF, metric_for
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
from submax.similarity.given_kernel import given_kernel
from submax.similarity.kernels import Conditioned, Kernel, Linear, Scaled
from submax.similarity.metrics import (
    checked_gamma,
    similarity_of,
    space_of,
)
from submax.similarity.other_spaces import Centred
from submax.similarity.space import Space
from submax.support.arrays import Floats, Items
from submax.support.cores import slices, spread
from submax.support.memory import allowance, require_room
from submax.support.validation import number_in, one_of

RBF_KERNELS = ("rbf", "euclidean", "cosine", "distance")
KERNELS = (*RBF_KERNELS, "linear", "correlation", "tanimoto", "similarity")
MOST_VARIANCE = 1e13  # over the noise
BAND = 256


class LogDet(TableObjective, Advises):
    """log det(I + K_S / noise), for a kernel K. That is diversity, entropy, or Bayesian D-optimal design.

    Args:
        data: An array, a DataFrame, a sparse matrix or a `Table`, with a row for each item.
        metric: The kernel. "rbf", or "euclidean", is exp(−γ distance²), and "distance" the same where `data`
            is the distances. "linear", "correlation" and "tanimoto" are what they say, and with "similarity"
            `data` is K. "cosine" with a `noise` and no `gamma` is the cosine; else it is "rbf" on rows of
            length 1. By default "rbf", or "tanimoto" for the fingerprints of `read_table`.
        noise: The variance of a measurement's error; 1 by default.
        gamma: The γ in exp(−γ distance²). By default 1/γ is the sum of the columns' variances.
        memory: Hold no larger matrix than this, in bytes or as "2G". By default half of what is free.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Give each column mean 0 and variance 1.
        transpose: The columns are the items, and their names the ids.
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
    summary = "log det(I + K_S / noise), for a kernel K"
    options = ("metric", "gamma", "noise", "memory", "given_rows", *TABLE_OPTIONS, *RELEVANCE_OPTIONS)
    numerics = Numerics(precision=1e-9)

    kernel: Kernel
    _given_value = 0.0

    @keeps_settings
    def __init__(
        self,
        data: Any,
        *,
        metric: str = RBF,
        gamma: float | None = None,
        noise: float | None = None,
        memory: float | str | None = None,
        missing: str | None = None,
        standardize: bool = False,
        transpose: bool = False,
        sample: int | None = None,
        instance_seed: int = 0,
        given: Iterable[Hashable] | None = None,
        given_rows: Any = None,
        scores: Any = None,
        score_weight: float | None = None,
        query: Any = None,
    ) -> None:
        metric = metric_for(data, metric)
        if metric == "haversine":
            raise UsageError(
                "log-det needs a kernel, which great-circle distances do not give. Use --metric rbf."
            )
        one_of("metric for log-det", metric, KERNELS)
        gamma = checked_gamma(metric, gamma, RBF_KERNELS)
        precision = 1.0 if noise is None else 1 / number_in("--noise", noise, 1e-100, 1e100)
        self.memory = allowance(memory)
        tables = prepare(
            data,
            metric,
            missing,
            standardize,
            transpose=transpose,
            scores=scores,
            given_rows=given_rows,
            query=query,
        )
        self.take_tables(tables, metric=metric, noise=noise, missing=missing, standardize=standardize)
        self.take_sample_size(sample, instance_seed)
        if metric == "cosine" and noise is None and gamma is None:
            self.report.note(
                "this is the RBF kernel on rows of length 1. For the cosine itself, pass --noise 1."
            )
        is_cosine = metric == "cosine" and noise is not None and gamma is None
        similarity = None
        if is_cosine or metric in ("linear", "correlation"):
            self._take_products(tables, metric, precision)
        else:
            similarity = self._take_similarity(tables, metric, gamma, precision)
        if noise is not None or metric == "linear":
            self._check_noise()
        relevance = "cosine" if metric == "linear" else metric
        self.take_relevance(tables, relevance, score_weight, similarity if metric == "rbf" else None)
        take_extras(self, given, None, score_weight)

    def _check_noise(self) -> None:
        if not (largest := self.variances.max()) <= MOST_VARIANCE:
            raise InputError(
                f"The kernel is up to {largest:.3g} times the noise, which rounding would swamp. "
                "Raise --noise, or scale the input down."
            )

    def _take_products(self, tables: Prepared, metric: str, precision: float) -> None:
        """Given rows leave the kernel linear, in other coordinates."""
        rows = _factor_of(tables.rows, metric) * precision**0.5
        if tables.given_rows:
            _, lengths, axes = np.linalg.svd(_factor_of(tables.given_rows, metric) * precision**0.5, False)
            self._given_value = float(np.log1p(lengths**2).sum())
            rows -= (rows @ axes.T) * (1 - 1 / np.sqrt(1 + lengths**2)) @ axes
        self.kernel = Linear(rows)

    def _take_similarity(
        self, tables: Prepared, metric: str, gamma: float | None, precision: float
    ) -> Similarity:
        similarity: Similarity
        if metric in MATRIX_METRICS:
            similarity = given_kernel(tables.rows, metric, gamma)
        elif metric == "tanimoto":
            similarity = similarity_of(tables.rows, metric, None, None, tables.compared)
        else:
            similarity = Rbf(space_of(tables.rows, metric == "cosine", tables.compared), gamma)
        self.parameters.update(similarity.parameters)
        self.kernel = similarity if precision == 1 else Scaled(similarity, precision)
        if isinstance(similarity, FeatureSimilarity) and tables.given_rows:
            self._condition_on(similarity, tables.given_rows.values, precision)
        return similarity

    def _condition_on(self, similarity: FeatureSimilarity, values: Any, precision: float) -> None:
        """The determinant is that of the given rows, times that of the kernel less what they explain."""
        from scipy.linalg import solve_triangular

        count = values.shape[0]
        what = f"log-det with {count:,} given rows"
        require_room(8 * count * (self.n + 2 * count), what, "Give fewer rows.", self.memory)
        among = precision * similarity.on(values).block(EVERYTHING, EVERYTHING)
        lower = np.linalg.cholesky(np.eye(count) + among)
        across = similarity.with_items(values)
        factor = np.empty((count, self.n))

        def fill(band: slice) -> None:
            factor[:, band] = solve_triangular(
                lower, precision * across.block(band, EVERYTHING).T, lower=True
            )

        spread(fill, slices(self.n, 4 * BAND), blas=True, name="comparing rows")
        self.kernel = Conditioned(self.kernel, factor)
        self._given_value = 2 * float(np.log(lower.diagonal()).sum())

    @cached_property
    def variances(self) -> Floats:
        return _diagonal_of(self.kernel)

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


def _factor_of(table: Table, metric: str) -> Floats:
    """Rows whose products are the kernel."""
    require_room(24 * math.prod(table.values.shape), "This kernel", "Use fewer rows or columns.")
    rows = np.array(dense(table.values), float)
    if metric == "linear":
        return rows
    space = Centred(rows) if metric == "correlation" else Space(rows, 1, unit=True)
    return np.asarray(space.rows(EVERYTHING).vectors)


def _diagonal_of(kernel: Kernel) -> Floats:
    if isinstance(kernel, Conditioned):
        return np.maximum(_diagonal_of(kernel.kernel) - kernel.explained(), 0)
    if isinstance(kernel, Scaled):
        return kernel.factor * _diagonal_of(kernel.kernel)
    if isinstance(kernel, Linear):
        return np.asarray(np.einsum("ij,ij->i", kernel.rows, kernel.rows))
    return np.maximum(kernel.diagonal(), 0) if isinstance(kernel, GivenSimilarity) else np.ones(kernel.items)
