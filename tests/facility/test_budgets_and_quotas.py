"""Facility location under a budget and quotas, against brute force."""

from itertools import combinations

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import submax
from submax.constraints.best import Room, best_in
from submax.facility.tuning import BOUND, START
from submax.similarity.size import SMALL_TABLE
from submax.support.arrays import as_items
from tuning import tune

N = 10
LIMITS = ["budget", "quotas", "both"]


def drawn_limits(random, kind, n=N):
    """The arguments, and a test of a set that is written from their meaning."""
    costs, groups = random.integers(0, 9, n), random.permutation(n) % 3
    quotas = {
        group: (least := int(random.integers(2)), least + int(random.integers(1, 3))) for group in range(3)
    }
    k, budget = int(random.integers(3, 7)), int(costs[np.unique(groups, return_index=True)[1]].sum()) + 2
    constraints = {"k": k}
    if kind != "quotas":
        constraints.update(costs=costs, budget=budget)
    if kind != "budget":
        constraints.update(groups=groups, quotas=quotas)

    def allows(items):
        counts = np.bincount(groups[items], minlength=3)
        fits = kind == "quotas" or costs[items].sum() <= budget
        is_fair = kind == "budget" or all(low <= counts[each] <= high for each, (low, high) in quotas.items())
        return len(items) <= k and fits and is_fair

    return constraints, allows


def check(objective, value_of, random, kind, **settings):
    constraints, allows = drawn_limits(random, kind)
    sets = (list(each) for size in range(1, 7) for each in combinations(range(N), size))
    optimum = max(value_of(each) for each in sets if allows(each))
    result = submax.maximize(objective, **constraints, **settings)
    assert allows(list(result.selected))
    assert result.value <= optimum + 1e-6
    assert optimum <= result.upper_bound + 1e-6
    return result.value / optimum


@pytest.mark.parametrize("kind", LIMITS)
@pytest.mark.parametrize("form", ["dense", "sparse", "scored"])
def test_the_optimum_lies_between_the_value_and_the_bound(kind, form):
    for seed in range(3):
        random = np.random.default_rng(seed)
        matrix = random.random((N, N)) * (random.random((N, N)) < 0.6)
        scores = random.normal(size=N) if form == "scored" else np.zeros(N)
        objective = submax.FacilityLocation(
            sparse.csr_array(matrix) if form == "sparse" else matrix,
            metric="similarity",
            **({"scores": scores} if form == "scored" else {}),
        )

        def value_of(items, matrix=matrix, scores=scores):
            return matrix[:, items].max(1).sum() + scores[items].sum()

        assert check(objective, value_of, random, kind) > 0.9


@pytest.mark.parametrize("kind", LIMITS)
def test_the_bound_counts_items_whose_pairs_were_not_kept(kind, monkeypatch):
    tune(monkeypatch, SMALL_TABLE, most_work=0)
    tune(monkeypatch, START, fewest_rows=2, most_rows=3)
    tune(monkeypatch, BOUND, most_pairs=5)
    for seed in range(4):
        random = np.random.default_rng(seed)
        rows = random.normal(size=(N, 2))
        objective, distances = submax.FacilityLocation(rows), cdist(rows, rows)
        top = objective.parameters["largest_distance"]

        def value_of(items, distances=distances, top=top):
            return (top - distances[:, items].min(1)).sum()

        check(objective, value_of, random, kind)


def test_a_sample_holds_a_rare_group_and_the_only_items_that_fit():
    rows = np.random.default_rng(0).normal(size=(400, 2))
    groups, costs = np.arange(400) < 3, np.where(np.arange(400) < 8, 1, 9)
    objective = submax.FacilityLocation(rows, sample=10)
    result = submax.maximize(
        objective,
        None,
        "lazy-greedy",
        groups=groups.astype(int),
        per_group=(3, 3),
        costs=costs,
        budget=9,
        bound=False,
    )
    assert groups[result.selected].sum() == 3
    assert len(result.selected) == costs[result.selected].sum() == 6


def test_a_member_that_adds_nothing_stays_for_its_groups_minimum():
    rows = np.repeat([[0.0], [5.0], [6.0]], 4, axis=0)
    result = submax.maximize(submax.FacilityLocation(rows), None, groups=np.arange(12) // 4, per_group=(2, 2))
    assert np.bincount(np.array(result.selected) // 4).tolist() == [2, 2, 2]


def test_the_best_of_a_long_list_is_each_groups_best():
    random = np.random.default_rng(0)
    scores, groups = (
        random.integers(-50, 5000, 9000).astype(float),
        random.choice(3, 9000, p=[0.9, 0.099, 0.001]),
    )
    sizes = np.array([40, 7, 3])
    best = best_in(Room(50, np.inf, sizes, sizes, as_items(groups), np.zeros(9000)), scores)
    assert best.total == sum(np.sort(scores[groups == each])[-sizes[each] :].sum() for each in range(3))
