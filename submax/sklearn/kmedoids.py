"""k-medoids as a scikit-learn estimator."""

import warnings
from collections.abc import Callable
from numbers import Integral
from typing import Any, Self, TypeVar

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data

from submax.data.by_id import numbers_by_id
from submax.data.labels import Labels
from submax.data.rows import is_sparse
from submax.errors import InputError, UsageError
from submax.objectives.tables.facility_location import FacilityLocation
from submax.sklearn.distances import over_bands
from submax.solve.pipeline import maximize
from submax.support.arrays import Floats, Offsets, joined
from submax.support.cores import at_most, core_count
from submax.support.validation import number_in, one_of, whole_number

T = TypeVar("T")

METRICS = {"euclidean": "euclidean", "cosine": "cosine", "manhattan": "manhattan", "precomputed": "distance"}
METRICS |= {"l2": "euclidean", "l1": "manhattan", "cityblock": "manhattan"}


class KMedoids(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """Choose `n_clusters` rows so that the total distance from every row to its nearest one is small.

    Args:
        n_clusters: How many medoids. Exactly so many distinct rows are chosen.
        metric: "euclidean"; "manhattan"; "cosine", where the distance is 1 − max(0, cos), so at most 1, and a
            row of zeros is 1 from every row, itself too; or "precomputed", where X is dense and X[i, j] is
            the distance from row i to training row j.
        method: Unused. It and the next three let code for scikit-learn-extra and kmedoids run unchanged.
        init: Unused.
        max_iter: Unused.
        metric_params: It must be empty.
        time_limit: Seconds for the search. All are spent, unless the optimum is proven.
        bound: Whether to bound the least possible inertia.
        random_state: A whole number, which is `maximize`'s seed; a RandomState; or None for NumPy's own.
        n_jobs: How many cores. None and -1 are all, and -2 is all but one.

    Attributes:
        medoid_indices_: The medoids' positions in X.
        cluster_centers_: Those rows of X, sparse if X is. None for "precomputed".
        labels_: For each row, the position of its nearest medoid in `medoid_indices_`.
        inertia_: The sum of the rows' distances to their nearest medoids. They are not squared.
        inertia_bound_: No `n_clusters` rows have a smaller inertia. None without a bound.
        bound_kind_: "proven", or "statistical" for 99.9% confidence. None without a bound.
        n_iter_: Always 1.
        gap_: The share of `inertia_` that lies above the bound. None without a bound.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        metric: str = "euclidean",
        method: str | None = None,
        init: Any = None,
        max_iter: int | None = None,
        *,
        metric_params: Any = None,
        time_limit: float | None = None,
        bound: bool = True,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.method = method
        self.init = init
        self.max_iter = max_iter
        self.metric_params = metric_params
        self.time_limit = time_limit
        self.bound = bound
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Choose the medoids among the rows of X, which count by `sample_weight`. y is ignored."""
        count = whole_number("n_clusters", self.n_clusters, 1)
        seed = self._seed()
        jobs = self._jobs()
        one_of("metric", self.metric, tuple(METRICS))
        if self.time_limit is not None:
            number_in("time_limit", self.time_limit, 0, np.inf)
        X = self._checked(X, reset=True)
        height, width = X.shape
        if self._is_precomputed and height != width:
            raise InputError(f"A precomputed X must be square, and this is {height} × {width}.")
        if count > height:
            raise UsageError(f"n_clusters={count} is more than n_samples={height}. Lower it.")
        if self.metric_params:
            raise UsageError("None of these metrics has parameters. Leave out metric_params.")
        weights = _weights(sample_weight, height)
        if not self._is_precomputed and _looks_like_distances(X):
            warnings.warn(
                'X looks like distances, and is used as features. Pass metric="precomputed".', stacklevel=2
            )
        with at_most(jobs):
            objective = FacilityLocation(X, metric=METRICS[self.metric], weights=weights)
        result = maximize(
            objective, count, seed=seed, jobs=jobs, fill=True, bound=self.bound, time_limit=self.time_limit
        )
        self.medoid_indices_ = _topped_up(np.array(result.selected, np.int64), count, height, seed)
        self.cluster_centers_ = None if self._is_precomputed else X[self.medoid_indices_]
        self._n_features_out = count
        self.n_iter_ = 1
        self.labels_, self.inertia_ = self._assigned(X, weights)
        if (used := len(np.unique(self.labels_))) < count:
            message = f"Only {used} of the {count} clusters have rows. X may have only {used} distinct rows."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        self.inertia_bound_ = self.bound_kind_ = self.gap_ = None
        if result.loss_bound is not None:
            self.inertia_bound_ = min(result.loss_bound, self.inertia_)
            self.bound_kind_ = result.bound_kind
            self.gap_ = 1 - self.inertia_bound_ / self.inertia_ if self.inertia_ else 0.0
        return self

    def predict(self, X: Any) -> Offsets:
        """Each row's nearest medoid. On cosine it is that of the greatest cos, even if that is negative."""
        check_is_fitted(self)
        return self._assigned(self._checked(X))[0]

    def transform(self, X: Any) -> Floats:
        """The distance from each row to each medoid, as `metric` defines it."""
        check_is_fitted(self)
        return np.concatenate(self._over_bands(self._checked(X), self._capped))

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Minus the sum of the rows' distances to their nearest medoids. y is ignored."""
        check_is_fitted(self)
        X = self._checked(X)
        return -self._assigned(X, _weights(sample_weight, X.shape[0]))[1]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = not self._is_precomputed
        tags.input_tags.pairwise = tags.input_tags.positive_only = self._is_precomputed
        return tags

    @property
    def _is_precomputed(self) -> bool:
        return self.metric == "precomputed"

    def _seed(self) -> int:
        if isinstance(self.random_state, Integral):
            return whole_number("random_state", self.random_state)
        return int(check_random_state(self.random_state).randint(2**31 - 1))

    def _jobs(self) -> int | None:
        if isinstance(self.n_jobs, Integral) and self.n_jobs < 0:
            return max(core_count() + 1 + int(self.n_jobs), 1)
        return None if self.n_jobs is None else whole_number("n_jobs", self.n_jobs, 1)

    def _checked(self, X: Any, reset: bool = False) -> Any:
        # An entry that a sparse matrix of distances leaves out would count as 0.
        X = validate_data(self, X, reset=reset, accept_sparse=False if self._is_precomputed else "csr")
        if self._is_precomputed:
            check_non_negative(X, "KMedoids")
        return X

    def _over_bands(self, X: Any, use: Callable[[Floats], T]) -> list[T]:
        if self._is_precomputed:
            return [use(X[:, self.medoid_indices_].astype(float, copy=False))]
        with at_most(self._jobs()):
            return over_bands(X, self.cluster_centers_, METRICS[self.metric], use)

    def _capped(self, distances: Floats) -> Floats:
        return np.minimum(distances, 1) if self.metric == "cosine" else distances

    def _assigned(self, X: Any, weights: Floats | None = None) -> tuple[Offsets, float]:
        found = self._over_bands(X, lambda band: (band.argmin(1), self._capped(band.min(1))))
        labels, distances = joined(found)
        return labels, float(distances.sum() if weights is None else distances @ weights)


def _weights(given: Any, height: int) -> Floats | None:
    """By position, as everywhere in scikit-learn."""
    if given is None:
        return None
    values = np.asarray(given, float)
    values = np.full(height, values) if values.ndim == 0 else values
    if not values.any():
        raise InputError("Every sample_weight is zero. Give some row a positive weight.")
    return numbers_by_id(values, Labels.counting(height), "sample_weight")


def _looks_like_distances(X: Any) -> bool:
    if is_sparse(X) or not X.shape[0] == X.shape[1] > 2:
        return False
    return bool(not X.diagonal().any() and X.min() >= 0 < X.max() and np.allclose(X[0], X[:, 0]))


def _topped_up(chosen: Offsets, count: int, height: int, seed: int) -> Offsets:
    if len(chosen) == count:
        return chosen
    warnings.warn(
        f"time_limit ran out after {len(chosen)} of {count} medoids, so the rest are random rows. Raise it.",
        ConvergenceWarning,
        stacklevel=3,
    )
    others = np.delete(np.arange(height), chosen)
    return np.append(chosen, np.random.default_rng(seed).choice(others, count - len(chosen), replace=False))
