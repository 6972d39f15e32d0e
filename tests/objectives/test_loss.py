"""Facility location on distances speaks of the loss, and keeps its precision beside huge entries."""

import json
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

import submax


def least_loss(distances, k):
    return min(distances[:, each].min(1).sum() for each in combinations(range(distances.shape[1]), k))


def linear_program(distances, k):
    """Shares of sites, and then of each pair, which is at most its site's."""
    rows, sites = distances.shape
    opened = np.hstack([-np.tile(np.eye(sites), (rows, 1)), np.eye(rows * sites)])
    served = np.hstack([np.zeros((rows, sites)), np.repeat(np.eye(rows), sites, axis=1)])
    count = np.arange(opened.shape[1]) < sites
    costs = np.append(np.zeros(sites), distances)
    return linprog(costs, opened, np.zeros(len(opened)), np.vstack([served, count]), [1] * rows + [k]).fun


def greedy_loss(distances, k):
    nearest = np.full(len(distances), np.inf)
    for _ in range(k):
        options = np.minimum(distances, nearest[:, None])
        nearest = options[:, options.sum(0).argmin()]
    return nearest.sum()


@pytest.mark.parametrize("algorithm", ["auto", "exact", "random"])
@pytest.mark.parametrize("far", [50, 2147483647, 1e12, 1e200, np.inf, np.finfo(float).max])
def test_no_route_costs_no_precision(algorithm, far):
    for seed in range(12):
        random = np.random.default_rng(seed)
        distances = random.random((14, 10)) * 50 if seed % 2 else random.integers(50, size=(14, 10)) * 1.0
        distances[random.integers(14, size=2), random.integers(10, size=2)] = far
        result = submax.maximize(submax.FacilityLocation(distances, metric="distance"), 3, algorithm)
        best = least_loss(distances, 3)
        assert result.loss == pytest.approx(distances[:, result.selected].min(1).sum(), rel=1e-12)
        assert 0.93 * linear_program(np.minimum(distances, 1e4), 3) <= result.loss_bound <= best, seed
        assert result.gap >= (result.loss - best) / result.loss
        if algorithm != "random":
            assert result.loss == pytest.approx(best, rel=1e-12)
        assert algorithm != "exact" or (result.stop_reason == "optimal" and result.gap < 1e-8)


@pytest.mark.parametrize("far", [1e7, 1e12, 1e150])
@pytest.mark.parametrize("width", [2, 9])
def test_nor_does_one_far_outlier(far, width):
    points = np.random.default_rng(width).normal(size=(22, width))
    points[5] = far
    distances, objective = cdist(points, points), submax.FacilityLocation(points)
    result, best = submax.maximize(objective, 4), least_loss(distances, 4)
    assert result.loss == pytest.approx(best, rel=1e-10)
    assert 0.97 * best <= result.loss_bound <= best
    assert result.losses()[-2] == pytest.approx(distances[:, result.selected[:3]].min(1).sum())
    greedy = submax.maximize(objective, 4, "lazy-greedy")
    assert len(greedy.selected) == 4
    assert greedy.loss <= 1.15 * best
    assert greedy.guarantee.ratio > 0.63


def test_rows_without_a_route_are_told():
    distances = np.array([[1, np.inf, 9], [2, np.inf, np.inf], [np.inf, 0, np.inf]])
    objective = submax.FacilityLocation(distances, metric="distance")
    assert (submax.maximize(objective, 2).loss, submax.maximize(objective, 2).notices) == (3, [])
    one = submax.maximize(objective, 1)
    assert one.selected == [0]
    assert "1 rows have no route" in one.notices[0]


def test_inf_in_a_file_of_distances(solve, write):
    found = solve("--objective facility-location --metric distance -k 1", write("a,b\n1,0\n2,Inf\n3,0\n"))
    assert (found["selected"], found["loss"]) == (["a"], 6)


def test_cosine_has_a_loss_and_similarities_have_none():
    rows = np.array([[1, 0], [0, 2], [3, 3], [-1, 0]])
    result = submax.maximize(submax.FacilityLocation(rows, metric="cosine"), 1)
    assert result.loss == pytest.approx(2 * (1 - 0.5**0.5) + 1)
    for other in submax.FacilityLocation(rows, metric="rbf"), submax.MaxCover([[1], [2, 3]]):
        result = submax.maximize(other, 1, "random")
        assert (result.loss, result.loss_bound) == (None, None)
        assert result.gap == 1 - result.certified_ratio


def test_a_poor_set_is_not_flattered_by_the_offset(cli, write):
    # The far point makes every set that holds it worth over 99.9% of the best value.
    table, poor = write("x\n0\n1\n2\n3\n4\n100000\n", "table.csv"), write("0\n5\n", "poor.txt")
    command = ("eval --objective facility-location -k 2 --set", poor, table)
    found = json.loads(cli(*command, "--json").stdout)
    assert (found["loss"], found["loss_bound"]) == pytest.approx((10, 6))
    assert found["gap"] == pytest.approx(0.4)
    assert found["certified_ratio"] > 0.999
    assert "no set has a loss below 6, so the gap is at most 40.0" in " ".join(cli(*command).stdout.split())


@pytest.mark.parametrize("far", [2147483647, 1e12, np.inf])
def test_no_route_on_public_data(data, far):
    distances = np.loadtxt(data / "pmedian/pmed1.csv.gz", delimiter=",")
    distances[0, 50] = distances[50, 0] = far
    objective = submax.FacilityLocation(distances, metric="distance")
    for algorithm in "auto", "exact":
        result = submax.maximize(objective, 5, algorithm)
        assert (result.loss, result.stop_reason) == (5819, "optimal")
    assert submax.maximize(objective, 5, "lazy-greedy").loss == greedy_loss(distances, 5) == 5891
