"""log-det's kernels and bound, explained variance, and columns as items."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import submax
from submax import ExplainedVariance, LogDet, maximize
from submax.bounds import factorisation
from tuning import tune

ROWS = np.random.default_rng(0).normal(size=(14, 5)) + 1
UNITS = ROWS / np.linalg.norm(ROWS, axis=1, keepdims=True)
KERNELS = {
    "linear": (ROWS, ROWS @ ROWS.T),
    "cosine": (ROWS, UNITS @ UNITS.T),
    "correlation": (ROWS, np.corrcoef(ROWS)),
    "similarity": (np.cov(ROWS), np.cov(ROWS)),
    "tanimoto": (ROWS > 1, 1 - cdist(ROWS > 1, ROWS > 1, "jaccard")),
}


def log_det(kernel, items, noise=1):
    return np.linalg.slogdet(np.eye(len(items)) + kernel[np.ix_(items, items)] / noise)[1]


def explained(table, columns):
    centred = table - table.mean(0)
    fit = centred[:, columns] @ np.linalg.lstsq(centred[:, columns], centred, rcond=1e-9)[0]
    return (fit**2).sum() / (centred**2).sum()


@pytest.mark.parametrize("metric", KERNELS)
@pytest.mark.parametrize("k", [3, 7])
def test_each_kernel_has_its_value_and_a_close_bound(metric, k):
    data, kernel = KERNELS[metric]
    result = maximize(LogDet(data, metric=metric, noise=0.2), k)
    best = max(log_det(kernel, each, 0.2) for each in combinations(range(14), k))
    assert result.value == pytest.approx(log_det(kernel, result.selected, 0.2)) == pytest.approx(best)
    assert best - 1e-9 <= result.upper_bound <= 1.1 * best


def test_cosine_without_noise_is_still_rbf_on_unit_rows():
    objective = LogDet(ROWS, metric="cosine")
    kernel = np.exp(-cdist(UNITS, UNITS, "sqeuclidean") / UNITS.var(0).sum())
    assert objective([0, 1, 2]) == pytest.approx(log_det(kernel, [0, 1, 2]))
    assert "--noise 1" in objective.report.notices[0]


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_holds_on_working_sets(monkeypatch, seed):
    tune(monkeypatch, factorisation.TUNING, most_held=5, most_direct=0, working_items=(2, 2))
    rows = np.random.default_rng(seed).normal(size=(30, 3))
    kernel = np.exp(-0.02 * cdist(rows, rows, "sqeuclidean"))
    best = max(log_det(kernel, each) for each in combinations(range(30), 3))
    assert best <= maximize(LogDet(rows, gamma=0.02), 3, "random").upper_bound < 0.99 * 3 * np.log(2)


def test_an_indefinite_kernel_is_refused_and_rounding_is_forgiven():
    with pytest.raises(submax.InputError, match=r"least eigenvalue is -1\."):
        LogDet([[1, 2], [2, 1]], metric="similarity")
    rounded = (UNITS @ UNITS.T).astype(np.float32)
    assert maximize(LogDet(rounded, metric="similarity"), 9).certified_ratio > 0.9


@pytest.mark.parametrize(("k", "best", "bound"), [(20, 111.482, 112.118), (40, 209.958, 210.917)])
def test_published_entropy(data, k, best, bound):
    covariance = np.load(data / "entropy/data90.npy")
    least = np.linalg.eigvalsh(covariance)[0]
    result = maximize(LogDet(covariance - least * np.eye(90), metric="similarity", noise=least), k)
    assert best - 1e-3 <= k * np.log(least) + result.value <= k * np.log(least) + result.upper_bound <= bound


@pytest.mark.parametrize("height", [6, 300])
def test_explained_variance_with_copies_constants_and_odd_scales(height):
    random = np.random.default_rng(height)
    table = random.normal(size=(height, 6)) @ random.normal(size=(6, 9)) + random.normal(size=(height, 9)) / 9
    table = np.column_stack([table, 3 * table[:, 0], np.full(height, 0.1), table[:, 1] + table[:, 2]])
    best = max(explained(table, list(each)) for each in combinations(range(12), 3))
    for algorithm in "auto", "exact":
        result = maximize(ExplainedVariance(table), 3, algorithm)
        assert result.value == pytest.approx(explained(table, result.selected)) == pytest.approx(best)
        assert result.upper_bound >= best - 1e-12
    assert maximize(ExplainedVariance(table), 3, "greedy").guarantee is None
    # A column predicts as well at any scale.
    tiny = np.column_stack([table, 1e-9 * table[:, 3]])
    assert ExplainedVariance(tiny)([12]) == pytest.approx(explained(table, [3]))


def test_a_target_on_explained_variance_takes_one_of_each_group():
    signals = np.random.default_rng(0).normal(size=(50, 3))
    frame = pd.DataFrame(np.repeat(signals, 2, axis=1), columns=["a1", "a2", "b1", "b2", "c1", "c2"])
    result = maximize(ExplainedVariance(frame), target="99%")
    assert (sorted(name[0] for name in result.selected), result.cost_bound) == (["a", "b", "c"], 3)


@pytest.mark.parametrize("objective", ["facility-location", "k-center", "max-min", "graph-cut", "log-det"])
def test_transposing_is_the_same_as_a_transposed_file(tmp_path, solve, objective):
    frame = pd.DataFrame(ROWS.T, columns=list("abcdefghijklmn"))
    frame.T.to_csv(tmp_path / "tall.csv", index_label="id")
    # A reading with a gap goes, and no sensor.
    frame.reindex(range(6)).assign(a=[*frame.a, 1]).to_csv(tmp_path / "wide.csv", index=False)
    flags = f"--objective {objective} -k 3 --metric correlation"
    wide = solve(f"{flags} --transpose --missing drop", tmp_path / "wide.csv")
    tall = solve(flags, tmp_path / "tall.csv")
    assert (wide["n"], wide["value"]) == (14, pytest.approx(tall["value"]))
    assert set(wide["selected"]) <= set(frame.columns)


def test_two_sensors_that_only_pay_together_are_kept():
    z, y = np.array([[1.0, 1, -1, -1], [1, -1, 1, -1]])
    readings = np.column_stack([z, z + 0.1 * y, 3 * y])
    objective = submax.ExplainedVariance(readings, scores=[-0.3, -0.3, -2])
    result = submax.maximize(objective, 2, "exact")
    assert sorted(result.selected) == [0, 1]
    assert result.value == pytest.approx(1 - 0.6)
