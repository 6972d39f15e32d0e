"""Facility location, graph cut, log-det and feature-based selection on awkward and large tables."""

import numpy as np
import pandas
import pytest
from scipy import sparse

import submax
from instances import similarities
from submax.similarity import metrics, space
from submax.similarity.size import SMALL_TABLE
from submax.support import memory
from submax.support.arrays import as_items
from tuning import tune

FEATURE_METRICS = ("euclidean", "cosine", "rbf")


def points(n, d=5, seed=0):
    return np.random.default_rng(seed).normal(size=(n, d))


def formula(kind, x, metric, chosen):
    if kind is submax.LogDet:
        return np.linalg.slogdet(np.eye(len(chosen)) + similarities(x, "rbf")[np.ix_(chosen, chosen)])[1]
    matrix = similarities(x, metric)
    if kind is submax.GraphCut:
        return matrix[:, chosen].sum() - matrix[np.ix_(chosen, chosen)].sum()
    return matrix[:, chosen].max(1, initial=0).sum()


AWKWARD = {
    "duplicate rows": np.repeat(points(4), 3, axis=0),
    "zero rows": np.vstack([np.zeros((4, 5)), points(5)]),
    "all zero": np.zeros((5, 3)),
    "constant columns": np.hstack([np.full((9, 2), 7.1), points(9, 2)]),
    "negative": -np.abs(points(9)),
    "large offset": points(9) + 1e9,
    "one row": points(1),
    "tiny": points(9) * 1e-60,
    "huge": points(9) * 1e60,
}
KINDS = [(submax.LogDet, "rbf")] + [
    (kind, each) for kind in (submax.FacilityLocation, submax.GraphCut) for each in FEATURE_METRICS
]


@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize(("kind", "metric"), KINDS)
def test_awkward_tables(kind, metric, case):
    x = AWKWARD[case]
    for algorithm, room in ("auto", None), ("auto", 0), ("fast", 0), ("atg", None):
        result = submax.maximize(kind(x, metric=metric, memory=room), 7, algorithm, fill=True)
        assert len(set(result.selected)) == min(7, len(x))
        assert result.value == pytest.approx(
            formula(kind, x, metric, result.selected), rel=1e-9, abs=1e-9 * x.std()
        )
        assert result.value <= result.upper_bound


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_a_mostly_zero_matrix_with_k_near_n(form):
    matrix = sparse.random_array((60, 60), density=0.01, random_state=0).toarray()
    result = submax.maximize(submax.FacilityLocation(form(matrix), metric="similarity"), 58)
    assert len(set(result.selected)) == len(result.selected) <= np.count_nonzero(matrix.any(0))
    assert result.value == pytest.approx(matrix.max(1).sum())


@pytest.mark.parametrize("metric", FEATURE_METRICS)
@pytest.mark.parametrize("single", [False, True])
def test_dense_sparse_and_matrix_free_paths_take_greedys_set(metric, single, monkeypatch):
    monkeypatch.setattr(space, "LEAST_QUICK_PRODUCT", 0 if single else np.inf)
    x = points(1100, 6) + 3
    matrix, best, expected = similarities(x, metric), np.zeros(1100), []
    for _ in range(12):
        expected.append(int(np.maximum(matrix, best[:, None]).sum(0).argmax()))
        best = np.maximum(best, matrix[:, expected[-1]])
    for objective in (
        submax.FacilityLocation(x, metric=metric),
        submax.FacilityLocation(x, metric=metric, memory="1 kB"),
        submax.FacilityLocation(sparse.csr_array(matrix), metric="similarity"),
    ):
        for algorithm, jobs in ("lazy-greedy", 2), ("greedy", 1):
            result = submax.maximize(objective, 12, algorithm, bound=False, jobs=jobs)
            assert result.selected == expected
            assert result.value == pytest.approx(best.sum(), rel=1e-12)
        state = objective.state()
        state.extend(as_items(expected))
        assert abs(state.value - best.sum()) <= objective.slack + 1e-9


@pytest.mark.parametrize("metric", FEATURE_METRICS)
def test_wide_sparse_features_stay_sparse(metric):
    x = sparse.random_array((40, 30000), density=0.002, random_state=1)
    objective = submax.FacilityLocation(x, metric=metric)
    assert sparse.issparse(objective.similarity.space.rows(slice(None)).vectors)
    result = submax.maximize(objective, 5)
    assert result.value == pytest.approx(formula(None, x.toarray(), metric, result.selected))


@pytest.mark.parametrize("seed", range(4))
def test_the_largest_distance(seed, monkeypatch):
    monkeypatch.setattr(space, "LEAST_QUICK_PRODUCT", 0)
    x = points(2500, 8, seed)
    x = x / np.linalg.norm(x, axis=1, keepdims=True) if seed % 2 else x
    largest = max(np.linalg.norm(x - row, axis=1).max() for row in x)
    assert submax.FacilityLocation(x).parameters["largest_distance"] == pytest.approx(largest, rel=1e-12)
    monkeypatch.setattr(metrics, "MOST_DIAMETER_WORK", 0)
    tune(monkeypatch, SMALL_TABLE, most_work=0)
    hurried = submax.FacilityLocation(x, sample=100)
    assert hurried.parameters["largest_distance"] >= largest * (1 - 1e-12)
    assert seed % 2 == 0 or "upper bound" in hurried.report.notices[0]


def test_rows_are_served_and_columns_chosen():
    distances = pandas.DataFrame([[1, 9, 7], [2, 9, 7], [9, 1, 7], [9, 3, 7]], columns=["near", "far", "mid"])
    result = submax.maximize(submax.FacilityLocation(distances, metric="distance"), 2)
    assert (set(result.selected), result.value) == ({"near", "far"}, 4 * 9 - 7)
    with pytest.raises(submax.InputError, match="square"):
        submax.GraphCut(distances, metric="distance")


@pytest.mark.parametrize(
    ("kind", "flags"),
    [(kind, {"sample": 150}) for kind in (submax.FacilityLocation, submax.GraphCut, submax.LogDet)]
    + [(kind, {"neighbors": 40}) for kind in (submax.FacilityLocation, submax.GraphCut)]
    + [(submax.FacilityLocation, {"neighbors": 20, "sample": 200})],
)
def test_shortcuts_report_the_true_value_and_no_guarantee(kind, flags):
    x = points(400)
    exact = submax.maximize(kind(x), 10, "lazy-greedy", include=[399], exclude=range(50))
    result = submax.maximize(kind(x, **flags), 10, include=[399], exclude=range(50))
    assert result.selected[0] == 399
    assert min(result.selected) >= 50
    assert result.value == pytest.approx(formula(kind, x, "euclidean", result.selected))
    assert 0.85 * exact.value < result.value
    assert exact.value <= result.upper_bound
    assert result.guarantee is None


def test_a_small_sample_still_fills_k():
    result = submax.maximize(submax.FeatureBased(np.abs(points(50)), sample=3), 20)
    assert len(result.selected) == 20


def test_what_cannot_fit_is_refused_with_the_remedy(monkeypatch):
    with pytest.raises(submax.InputError, match="--sample"):
        submax.maximize(submax.LogDet(points(5000), memory="1MB"), 1000)
    monkeypatch.setattr(memory, "free_bytes", lambda: 1e6)
    with pytest.raises(submax.InputError, match="is free"):
        submax.FacilityLocation(sparse.eye_array(3000), metric="distance")


@pytest.mark.parametrize(
    "kind", [submax.FacilityLocation, submax.GraphCut, submax.LogDet, submax.FeatureBased]
)
def test_any_form_of_table_gives_one_answer_and_is_left_alone(kind):
    x = np.random.default_rng(0).integers(0, 100, (20, 4))
    expected = submax.maximize(kind(x.astype(float)), 4, "lazy-greedy")
    forms = [x.astype(dtype) for dtype in ("u1", "i8", "f2", "f4", ">f8", object)]
    forms += [np.asfortranarray(x, float), np.repeat(x, 2, 1)[:, ::2], x.tolist(), pandas.DataFrame(x)]
    for form in [*forms, sparse.coo_matrix(x), sparse.csr_array(x.astype(float))]:
        assert submax.maximize(kind(form), 4, "lazy-greedy").value == pytest.approx(expected.value)
        assert np.array_equal(form.toarray() if sparse.issparse(form) else form, x)


def test_a_frame_keeps_its_index_and_names_what_it_leaves_out():
    frame = pandas.DataFrame(
        {"a": [0, 1, 9, None], "kind": list("xxyy"), "b": [1, 1, 1, 1]}, index=list("pqrs")
    )
    with pytest.raises(submax.InputError, match=r"row 3, column a.*--missing drop\|mean"):
        submax.FacilityLocation(frame)
    dropped = submax.maximize(submax.FacilityLocation(frame, missing="drop"), 1)
    assert (dropped.selected, dropped.value) == (["q"], 3 * 9 - 1 - 8)
    assert "'kind'" in dropped.notices[0]
    assert submax.FacilityLocation(frame, missing="mean")(["p"]) == pytest.approx(4 * 9 - 1 - 9 - 10 / 3)


def test_standardize():
    x = np.hstack([points(12, 3) * [1, 1e6, 1e-6] + 50, np.full((12, 1), 0.1)])
    z = (x[:, :3] - x[:, :3].mean(0)) / x[:, :3].std(0)
    assert submax.FacilityLocation(x, standardize=True)([1, 5]) == pytest.approx(
        formula(None, z, "euclidean", [1, 5])
    )


def test_log_det_takes_a_kernel_only_if_it_is_one():
    x = points(8, 3)
    assert submax.LogDet(x @ x.T, metric="similarity")(range(8)) == pytest.approx(
        np.linalg.slogdet(np.eye(3) + x.T @ x)[1]
    )
    with pytest.raises(submax.InputError, match="semidefinite"):
        submax.LogDet(1 - np.eye(3), metric="similarity")


def test_sums_match_items_by_id():
    first, other = submax.MaxCover({"a": [1], "b": [1, 2]}), submax.MaxCover({"b": [1], "a": [1, 2, 3, 4]})
    both = sum([np.float64(2) * first, other])
    assert (both(["a"]), both(["b"])) == (6, 5)
    assert submax.maximize(both, 2, "greedy").gains == [6, 2]
    with pytest.raises(submax.InputError, match="different ids"):
        first + submax.MaxCover([[1], [2]])
    with pytest.raises(submax.UsageError):
        -1 * first


@pytest.mark.parametrize(
    ("flags", "value"),
    [
        ("facility-location", 98755.575),
        ("facility-location --metric cosine", 1680.311),
        ("feature-based", 956.3378),
    ],
)
def test_greedy_values_on_optdigits(solve, data, flags, value):
    found = solve(
        f"--objective {flags} --alg lazy-greedy -k 50 --no-bound --drop-columns 65",
        data / "features/optdigits.tes",
    )
    assert found["value"] == pytest.approx(value, rel=1e-6)
