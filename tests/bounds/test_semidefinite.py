import itertools

import networkx as nx
import numpy as np
import pytest

import submax
from submax.bounds import semidefinite
from submax.bounds.eigenvalues import NormalisedMatrix
from submax.bounds.shortlist import Shortlist
from submax.data.rows import rows_from_matrix
from submax.solve.tasks import task_of


def weighted_graph(size, density=0.2):
    random = np.random.default_rng(size)
    upper = np.triu(random.random((size, size)) * (random.random((size, size)) < density), 1)
    return upper + upper.T


def least_eigenvalue(matrix, diagonal):
    return np.linalg.eigvalsh(matrix + np.diag(diagonal))[0]


@pytest.mark.parametrize("matrix", [1 - np.eye(9), weighted_graph(30), weighted_graph(300, 0.01)])
@pytest.mark.parametrize("steps", [1, 5, 200])
def test_a_shift_is_enough_however_poor_the_estimate(matrix, steps):
    random = np.random.default_rng(0)
    balanced = NormalisedMatrix(rows_from_matrix(matrix, ""), 0.1 * matrix.sum(1))
    estimate = balanced.estimate(steps, random)
    for shift in balanced.proven_shift(estimate), balanced.likely_shift(estimate, 2 * steps, 1e-4, random):
        assert least_eigenvalue(matrix, balanced.shifted(shift)) >= -1e-12
        assert steps < 200 or least_eigenvalue(matrix, balanced.shifted(shift - 0.02)) < 0


def test_a_likely_shift_fails_no_more_often_than_it_says():
    # One eigenvalue lies apart, and the estimate has missed it.
    matrix = 1 - np.eye(42)
    matrix[:2] = matrix[:, :2] = 0
    matrix[0, 1] = matrix[1, 0] = 1
    balanced, random = (
        NormalisedMatrix(rows_from_matrix(matrix, ""), np.append([0.5, 0.5], np.ones(40))),
        np.random.default_rng(0),
    )
    failures = sum(balanced.likely_shift(0, 30, 0.2, random) < 1 / 3 for _ in range(1000))
    assert 100 < failures < 240


def bound_of(objective, k, **limits):
    allowed = task_of(objective, k, **limits).allowed
    shortlist = Shortlist(np.arange(allowed.n, dtype=np.int32), allowed, 0.0)
    return objective.family.semidefinite_bound(shortlist, 1e8, np.inf, True)


@pytest.mark.parametrize("size", [5, 9, 21])
def test_an_odd_cycle_has_the_known_bound(size):
    known = size * (1 + np.cos(np.pi / size)) / 2
    assert known <= bound_of(submax.MaxCut(nx.cycle_graph(size)), size).bound <= 1.002 * known


@pytest.mark.parametrize("is_proven", [True, False])
@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
@pytest.mark.parametrize("k", [2, 4, 11])
def test_it_holds_and_is_close(monkeypatch, is_proven, scale, k):
    if not is_proven:
        monkeypatch.setattr(semidefinite, "TUNING", semidefinite.SemidefiniteTuning(always_proven=0))
        monkeypatch.setattr(semidefinite, "free_bytes", lambda: 0)
    objective = submax.MaxCut(scale * weighted_graph(12, 0.5))
    best = max(
        objective([0, *rest]) for size in range(k) for rest in itertools.combinations(range(2, 12), size)
    )
    found = bound_of(objective, k, include=[0], exclude=[1])
    assert found.is_proven == is_proven
    assert best <= found.bound <= 1.3 * best


def test_a_random_graph_is_certified_by_default():
    result = submax.maximize(submax.MaxCut(nx.gnm_random_graph(2000, 20_000, 0)), 1000)
    assert (result.certified_ratio > 0.93, result.bound_kind) == (True, "proven")


@pytest.mark.parametrize(
    ("name", "k", "published", "kind"),
    [("G1", 400, 12083, "proven"), ("G14", 400, 3191.5, "proven"), ("G55", 2500, 11039, "statistical")],
)
def test_the_published_bounds(data, name, k, published, kind):
    result = submax.maximize(submax.MaxCut(submax.read_graph(data / "gset" / f"{name}.txt")), k)
    assert published - 1 <= result.upper_bound <= 1.005 * published
    assert result.bound_kind == kind
