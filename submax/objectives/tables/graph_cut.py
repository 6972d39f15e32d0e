"""Graph cut: representative items that are unlike each other."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from submax.constraints.allowed import Allowed
from submax.data.preparation.prepare import prepare
from submax.data.rows import is_sparse, rows_from_matrix, rows_from_pairs, submatrix
from submax.data.table_sources import EUCLIDEAN, metric_for
from submax.errors import InputError
from submax.families.base import Family
from submax.families.pairwise import Pairwise, PairwiseTerms
from submax.families.streamed_pairs import StreamedPairs
from submax.objectives.extras import take_extras
from submax.objectives.protocols import Advises, Surrogate
from submax.objectives.tables.base import MOST_SCAN_WORK, RELEVANCE_OPTIONS, TABLE_OPTIONS, TableObjective
from submax.objectives.tables.forecast import Forecaster
from submax.objectives.tables.source import keeps_settings
from submax.similarity.base import EVERYTHING, Similarity
from submax.similarity.features import FeatureSimilarity
from submax.similarity.metrics import checked_metric, features_of, similarity_of, widen_to
from submax.similarity.search.neighbors import nearest
from submax.support.arrays import Floats, Items, SparseRows, as_items
from submax.support.cores import slices, spread, tick
from submax.support.memory import allowance
from submax.support.validation import number_in, whole_number

MOST_HELD_PAIRS = 5e6  # beyond this, working out each new member's row costs less than holding them all


class GraphCut(TableObjective, Advises):
    """The similarity of all rows to S, less `redundancy` times that within S, over ordered pairs.

    Args:
        data: An array, a DataFrame, a sparse matrix or a `Table`, with a row for each item.
        metric: "euclidean", "cosine" or "rbf" between rows; or "similarity" or "distance" if `data` is that
            matrix. The default is as for `FacilityLocation`.
        gamma: The γ in exp(−γ distance²). By default 1/γ is the sum of the columns' variances.
        redundancy: From 0 to 1. Up to 1/2 the objective is monotone.
        neighbors: Let algorithms see only this many of each row's most similar items.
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

    name = "graph-cut"
    summary = "similarity of all rows to S, less λ times that within S"
    options = (
        "metric",
        "gamma",
        "redundancy",
        "neighbors",
        "memory",
        "given_rows",
        *TABLE_OPTIONS,
        *RELEVANCE_OPTIONS,
    )
    monotone = False

    similarity: Similarity | SparseRows
    _from_given: Floats | None = None  # what the given rows add to each item's gain
    _given_value = 0.0

    @keeps_settings
    def __init__(
        self,
        data: Any,
        *,
        metric: str = EUCLIDEAN,
        gamma: float | None = None,
        redundancy: float = 1.0,
        neighbors: int | None = None,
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
        gamma = checked_metric(metric, gamma)
        self.memory = allowance(memory)
        self.redundancy = number_in("--redundancy", redundancy, 0, 1, "[]")
        self.neighbors = None if neighbors is None else whole_number("--neighbors", neighbors, 1)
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
        self.take_tables(tables, metric=metric, missing=missing, standardize=standardize, neighbors=neighbors)
        self.take_sample_size(sample, instance_seed)
        table = tables.rows
        if table.values.shape[0] != self.n:
            shape = " × ".join(map(str, table.values.shape))
            raise InputError(
                f"graph-cut compares items with each other, and this matrix is {shape}. Make it square."
            )
        self.parameters["redundancy"] = self.redundancy
        self.weight = 1.0  # how many rows of the whole table each one stands for
        if metric == "similarity" and is_sparse(table.values):
            table.require_non_negative("A similarity cannot be negative.")
            self.similarity = rows_from_matrix(table.values, "The similarity matrix")
            received = self.similarity.column_sums()
            sent = self.similarity.row_sums()
        else:
            self.similarity = similarity_of(table, metric, gamma, None, tables.compared)
            if tables.given_rows:
                self._take_given_rows(features_of(tables.given_rows, metric))
            self.parameters.update(self.similarity.parameters)
            self.can_scan = not sample or self.n**2 * self.similarity.entry_cost < MOST_SCAN_WORK
            received = sent = np.zeros(1)
            if not self.similarity.symmetric:
                received, sent = _margins(self.similarity)
        # In a lopsided matrix an item can cost more than it brings even at λ = 1/2.
        self.monotone = self.redundancy <= 0.5 and bool(
            np.all(self.redundancy * (received + sent) <= received * (1 + 1e-12))
        )
        dense = self.similarity if isinstance(self.similarity, Similarity) else None
        self.take_relevance(tables, metric, score_weight, dense)
        take_extras(self, given, None, score_weight)

    def _take_given_rows(self, values: Any) -> None:
        """They count as if they were rows of the input too, so the objective stays monotone where it was."""
        similarity = self.similarity
        assert isinstance(similarity, FeatureSimilarity)
        widen_to(similarity, values)
        to_given = _margins(similarity.with_items(values))[1]
        among_given = float(_margins(similarity.on(values))[0].sum())
        self._from_given = (1 - 2 * self.redundancy) * to_given
        self._given_value = float(to_given.sum()) + (1 - self.redundancy) * among_given

    @cached_property
    def linear(self) -> Floats:
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            own = similarity.values() * (similarity.owners() == similarity.columns)
            return similarity.column_sums() - self.redundancy * similarity._replace(weights=own).row_sums()
        own = self.weight * self._all_sums - self.redundancy * similarity.diagonal()
        return own if self._from_given is None else own + self._from_given

    @cached_property
    def _all_sums(self) -> Floats:
        similarity = self.similarity
        everything = as_items(np.arange(self.n))
        assert isinstance(similarity, Similarity)
        sums = spread(
            lambda band: similarity.column_sums(everything[band]),
            slices(self.n, 512),
            blas=True,
            name="summing similarities",
        )
        return np.concatenate(sums)

    @cached_property
    def terms(self) -> PairwiseTerms | None:
        """The pairs, where they are few enough to hold."""
        rows = self.similarity
        if isinstance(rows, Similarity):
            if self.n**2 > min(MOST_HELD_PAIRS, self.memory / 60):
                return None
            matrix = rows.block(EVERYTHING, EVERYTHING)
            np.fill_diagonal(matrix, 0)
            return PairwiseTerms(
                self.linear, rows_from_matrix(matrix + matrix.T, "The similarity"), self.redundancy
            )
        return self._terms_of(rows, "sum", self.redundancy)

    def _terms_of(self, rows: SparseRows, repeats: str, scale: float) -> PairwiseTerms:
        shape = (self.n, self.n)
        pairs = rows_from_pairs(
            rows.owners(), rows.columns, rows.values(), shape, mirror=True, keep_loops=False, repeats=repeats
        )
        return PairwiseTerms(self.linear, pairs.rows, scale)

    @property
    def family(self) -> Family:
        if self.terms is not None:
            return Pairwise(self.terms)
        assert isinstance(self.similarity, Similarity)
        return StreamedPairs(self.similarity, self.linear, self.redundancy)

    @property
    def entries(self) -> float:
        return len(self.terms.pairs.columns) / 4 if self.terms else 100 * self.n

    @property
    def offset(self) -> float:
        return self._given_value

    def net_value(self, items: Items) -> float:
        return float(self.gains_in_order(np.sort(items)).sum())

    def evaluate(self, items: Items) -> float:
        return self.offset + self.net_value(items)

    def gains_in_order(self, items: Items) -> Floats:
        similarity = self.similarity
        if isinstance(similarity, SparseRows):
            rank = np.full(self.n, -1)
            rows = submatrix(similarity, items)
            rank[items] = np.arange(len(items))
            inside = rank[rows.columns] >= 0
            later = np.maximum(rows.owners(), rank[rows.columns])[inside]
            return similarity.column_sums()[items] - self.redundancy * np.bincount(
                later, rows.values()[inside], len(items)
            )
        within = np.zeros(len(items))
        for band in slices(len(items), 256):
            tick()
            tile = similarity.block(items[band], items)
            within[band] += np.tril(tile, band.start).sum(1)
            within += np.triu(tile, band.start + 1).sum(0)
        # A stopped run still values its set, and must not take long over it.
        is_known = "_all_sums" in vars(self) and self.n * len(items) > MOST_HELD_PAIRS
        sums = self._all_sums[items] if is_known else similarity.column_sums(items)
        gains: Floats = self.weight * sums - self.redundancy * within
        return gains if self._from_given is None else gains + self._from_given[items]

    def narrow_to(self, items: Items) -> None:
        for name in "_all_sums", "linear", "terms":
            vars(self).pop(name, None)
        self._from_given = None if self._from_given is None else self._from_given[items]
        if isinstance(self.similarity, Similarity):
            self.weight = self.similarity.items / len(items)
            self.similarity = self.similarity.restricted(items)

    @cached_property
    def _forecaster(self) -> Forecaster:
        assert isinstance(self.similarity, Similarity)
        return Forecaster(self.similarity)

    def forecast(self, is_auto: bool, k: int) -> str | None:
        if isinstance(self.similarity, SparseRows):
            return None
        return self._forecaster.graph_cut(self.sample, self.neighbors is not None and self.neighbors < self.n)

    def surrogate(self, allowed: Allowed, auto_seconds: float | None = None) -> Surrogate | None:
        # A sparse matrix is cheap as it is.
        if isinstance(self.similarity, SparseRows):
            return None
        sampled = super().surrogate(allowed)
        if self.neighbors is None or self.neighbors >= self.n:
            return sampled
        twin = sampled.objective if sampled else self.twin()
        assert isinstance(twin, GraphCut)
        assert isinstance(twin.similarity, Similarity)
        twin.terms = twin._terms_of(
            nearest(twin.similarity, self.neighbors, self.memory), "max", 2 * self.redundancy
        )
        return sampled or Surrogate(twin, as_items(np.arange(self.n)))


def _margins(similarity: Similarity) -> tuple[Floats, Floats]:
    """The sums of the columns, and of the rows."""

    def sums(band: slice) -> tuple[Floats, Floats]:
        rows = similarity.block(band, EVERYTHING)
        return rows.sum(0), rows.sum(1)

    found = spread(sums, slices(similarity.points, 256), name="summing similarities")
    return np.sum([columns for columns, _ in found], axis=0), np.concatenate([rows for _, rows in found])
