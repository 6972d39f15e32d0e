"""`KMedoids` against scikit-learn's checks, the formula and brute force."""

import inspect
from itertools import combinations

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import parametrize_with_checks

from submax.sklearn import KMedoids

ROWS = np.random.default_rng(0).normal(size=(14, 6))


def distances(left, right, metric):
    return np.minimum(cdist(left, right, "cosine"), 1) if metric == "cosine" else cdist(left, right)


@parametrize_with_checks(
    [KMedoids(3), KMedoids(3, metric="precomputed", bound=False)],
    expected_failed_checks=lambda model: (
        {"check_clustering": "it passes features, whatever the metric"}
        if model.metric == "precomputed"
        else {}
    ),
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_attributes_are_the_formulas(metric, form):
    model, matrix = KMedoids(3, metric=metric).fit(form(ROWS)), distances(ROWS, ROWS, metric)
    own = matrix[:, model.medoid_indices_]
    best = min(matrix[:, list(each)].min(1).sum() for each in combinations(range(14), 3))
    assert model.inertia_ == pytest.approx(own.min(1).sum())
    assert own[range(14), model.labels_] == pytest.approx(own.min(1))
    assert (model.inertia_bound_ <= best + 1e-9, model.bound_kind_) == (True, "proven")
    assert model.gap_ == pytest.approx(1 - model.inertia_bound_ / model.inertia_)
    new, medoids = np.random.default_rng(1).normal(size=(50, 6)), ROWS[model.medoid_indices_]
    for given in new, sparse.csr_array(new):
        assert model.transform(given) == pytest.approx(distances(new, medoids, metric))
        assert model.score(given) == pytest.approx(-distances(new, medoids, metric).min(1).sum())
        assert np.array_equal(model.predict(given), cdist(new, medoids, metric).argmin(1))
    assert list(model.get_feature_names_out()) == ["kmedoids0", "kmedoids1", "kmedoids2"]


def test_precomputed_runs_from_a_row_to_a_column():
    model = KMedoids(1, metric="precomputed").fit([[0, 1, 9], [9, 0, 9], [9, 2, 0]])
    assert (model.medoid_indices_.tolist(), model.inertia_, model.cluster_centers_) == ([1], 3, None)
    assert model.transform([[4, 5, 6]]).tolist() == [[5]]


def test_an_offset_costs_no_precision_in_any_band(monkeypatch):
    monkeypatch.setattr("submax.sklearn.distances.BAND_ENTRIES", 1)
    model, new = KMedoids(2).fit(ROWS + 1e9), np.random.default_rng(2).normal(size=(2500, 6)) + 1e9
    np.testing.assert_allclose(model.transform(new), cdist(new, model.cluster_centers_), rtol=1e-9)


@pytest.mark.parametrize(("metric", "inertia"), [("euclidean", 0), ("cosine", 6)])
@pytest.mark.filterwarnings("ignore:Only")
def test_equal_rows_still_give_every_medoid(metric, inertia):
    model = KMedoids(4, metric=metric).fit(np.zeros((6, 5)))
    assert (len(set(model.medoid_indices_)), model.inertia_) == (4, inertia)


def test_so_does_a_run_that_is_stopped():
    with pytest.warns(ConvergenceWarning, match="time_limit"):
        model = KMedoids(5, time_limit=1e-9).fit(ROWS)
    assert len(set(model.medoid_indices_)) == 5
    assert model.inertia_ == pytest.approx(cdist(ROWS, model.cluster_centers_).min(1).sum())


def test_without_a_bound():
    model = KMedoids(2, bound=False, n_jobs=-2, random_state=None).fit(ROWS)
    assert (model.inertia_bound_, model.bound_kind_, model.gap_) == (None, None, None)


@pytest.mark.parametrize(
    "setting",
    [{"n_clusters": 0}, {"n_clusters": 15}, {"metric": "rbf"}, {"n_jobs": 0}, {"time_limit": -1}],
)
def test_a_wrong_setting_is_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        KMedoids(**setting).fit(ROWS)


def test_help_explains_every_parameter():
    assert [name for name in KMedoids().get_params() if f"{name}: " not in inspect.getdoc(KMedoids)] == []
