"""Budgets and quotas, against brute force and by hand."""

from collections import Counter
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import submax
from instances import MAKERS, instance
from submax.constraints.spec import ConstraintSpec
from submax.solve.tasks import task_of

N = 7
SUBSETS = [set(each) for size in range(N + 1) for each in combinations(range(N), size)]


def drawn(seed):
    """Keywords for `maximize`, of every kind and in every combination."""
    random, asked = np.random.default_rng(seed), {}
    kinds = random.integers(1, 4)
    if kinds & 1:
        costs = random.integers(0, 12, N) / 10 if random.random() < 0.7 else random.random(N)
        asked.update(costs=costs, budget=int(random.integers(2, 22)) / 10)
    if kinds & 2:
        asked["groups"] = groups = random.integers(0, 3, N).tolist()
        least = {group: int(random.integers(2)) for group in groups}
        asked["quotas"] = {group: (low, low + int(random.integers(3))) for group, low in least.items()}
    order = random.permutation(N).tolist()
    asked.update(include=order[: int(random.random() < 0.3)], exclude=order[1 : 1 + (random.random() < 0.3)])
    return {**asked, "k": int(random.integers(1, 6)) if random.random() < 0.5 else None}


def is_allowed(items, k, include, exclude, costs=None, budget=None, groups=None, quotas=None):
    if len(items) > (k or N) or not items >= set(include) or items & set(exclude):
        return False
    if costs is not None and sum(Fraction(str(costs[item])) for item in items) > Fraction(str(budget)):
        return False
    counts = Counter(groups[item] for item in items) if groups else {}
    return all(least <= counts.get(group, 0) <= most for group, (least, most) in (quotas or {}).items())


def check(name, seed):
    case, asked = instance(name, seed, N), drawn(seed)
    allowed = [items for items in SUBSETS if is_allowed(items, **asked)]
    if not allowed:
        with pytest.raises(submax.UsageError):
            submax.maximize(case.objective, **asked)
        return
    optimum, tolerance = max(map(case.value, allowed)), case.tolerance
    for algorithm in "greedy", "lazy-greedy", ("auto", "exact")[seed % 2]:
        result = submax.maximize(case.objective, algorithm=algorithm, jobs=1, **asked)
        assert set(result.selected) in allowed
        assert len(set(result.selected)) == len(result.selected)
        if case.objective.is_estimate:
            continue
        assert result.value == pytest.approx(case.value(result.selected), abs=tolerance)
        assert optimum <= result.upper_bound + tolerance
        if result.guarantee:
            assert result.value >= result.guarantee.ratio * optimum - tolerance
        if algorithm == "exact" or result.stop_reason == "optimal":
            assert result.value >= optimum - tolerance


@pytest.mark.parametrize("name", MAKERS)
def test_the_set_is_allowed_and_value_then_optimum_then_bound(name):
    first = 1000 * list(MAKERS).index(name)
    for seed in range(first, first + 16):
        check(name, seed)


def test_the_best_under_scores_and_its_cutoffs_hold():
    for seed in range(1500):
        asked, profits = drawn(seed), np.random.default_rng(seed).normal(0.3, 1, N)
        if not (sets := [items for items in SUBSETS if is_allowed(items, **asked)]):
            continue
        constraints = ConstraintSpec(**{name: asked.get(name) for name in ConstraintSpec._fields})
        allowed = task_of(
            singles(N), asked["k"], asked["include"], asked["exclude"], constraints=constraints
        ).allowed
        best, totals = allowed.best_under(profits), [profits[list(items)].sum() for items in sets]
        assert set(best.chosen.tolist()) in sets
        assert allowed.k == max(map(len, sets))
        assert set(allowed.choosable().tolist()) == set().union(*sets)
        assert max(totals) <= best.total + 1e-9
        assert "costs" in asked or best.total == pytest.approx(max(totals))
        ceilings = best.total + np.minimum(profits - best.cutoff, 0)
        for items, total in zip(sets, totals, strict=True):
            assert all(total <= ceilings[item] + 1e-9 for item in items - set(asked["include"]))


def singles(n, sizes=None):
    """Item i covers `sizes[i]` elements of its own."""
    ends = np.cumsum([0, *(sizes or [1] * n)])
    return submax.MaxCover([range(ends[item], ends[item + 1]) for item in range(n)])


@pytest.mark.parametrize("name", MAKERS)
def test_unit_costs_and_one_group_give_lazy_greedys_own_set(name):
    objective = instance(name, 5, 12).objective
    plain = submax.maximize(objective, 4, "lazy-greedy")
    for asked in {"costs": np.ones(12), "budget": 4}, {"groups": ["all"] * 12, "per_group": 4}:
        result = submax.maximize(objective, algorithm="lazy-greedy", **asked)
        assert (result.selected, result.queries) == (plain.selected, plain.queries)


@pytest.mark.parametrize("algorithm", ["greedy", "lazy-greedy"])
def test_one_dear_item_beats_a_cheap_dense_one(algorithm):
    result = submax.maximize(singles(3, [2, 100, 2]), algorithm=algorithm, costs=[1, 100, 1], budget=100)
    assert (result.selected, result.cost, result.guarantee.ratio) == ([1], 100, 0.5)


def test_no_theorem_covers_a_budget_with_a_k_that_binds():
    result = submax.maximize(singles(4), 2, "lazy-greedy", costs=[1, 1, 1, 3], budget=3)
    assert result.guarantee is None


@pytest.mark.parametrize(
    ("costs", "budget", "size"),
    [
        ([0.1, 0.1, 0.1, 0.25], 0.3, 3),
        ([1 / 3, 1 / 3, 1 / 3, 0.9], 1, 3),
        ([0.5, 0.500000000001, 0.9, 0.9], 1, 1),
        ([0.5, 0.5 + 1e-14, 0.9, 0.9], 1, 1),
        ([0, 0, 1e-30, 5], 0, 2),
        ([1e-20, 2e-20, 3e-20, 1e30], 3.5e-20, 2),
        ([1e18, 2e18, 3e18, 1], 3.5e18, 3),
    ],
)
def test_rounding_neither_refuses_nor_overspends(costs, budget, size):
    result = submax.maximize(singles(4), costs=costs, budget=budget)
    assert len(result.selected) == result.upper_bound == size
    assert result.cost <= budget


def test_an_item_dearer_than_the_budget_gets_a_notice():
    result = submax.maximize(singles(3, [1, 50, 1]), costs=[1, 9, 2], budget=3)
    assert sorted(result.selected) == [0, 2]
    assert "never chosen: 1." in result.notices[0]


def test_proportional_shares_go_by_the_largest_remainders():
    result = submax.maximize(singles(10), 4, groups=list("aaaaaabbbc"), per_group="proportional")
    assert result.group_counts == {"a": 3, "b": 1, "c": 0}


def test_given_items_cost_nothing_and_fill_no_quota():
    asked = {"costs": [5, 1, 1, 2], "budget": 2, "groups": [None, "a", "a", "b"], "per_group": 1}
    result = submax.maximize(singles(4, [1, 2, 3, 2]), given=[0], **asked)
    assert (result.selected, result.value, result.cost) == ([2], 4, 1)
    assert result.group_counts == {"a": 1, "b": 0}


def test_a_run_that_is_stopped_at_once_meets_the_minimums():
    result = submax.maximize(singles(4), groups=list("aabb"), per_group=(1, 1), time_limit=1e-9)
    assert result.group_counts == {"a": 1, "b": 1}


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"groups": list("aab"), "per_group": (2, 2)}, "'b' needs at least 2, and has only 1"),
        ({"groups": list("aab"), "per_group": 1, "include": [0, 1]}, "'a' may have at most 1"),
        ({"groups": list("abc"), "per_group": (1, 1), "k": 2}, "k is 2, and the groups' minimums need 3"),
        ({"groups": list("abb"), "per_group": (1, 1), "costs": [2, 4, 3], "budget": 4}, "minimums costs 5"),
        ({"costs": [2, 4, 3], "budget": 3, "include": [1]}, "budget is 3, and the included items cost 4"),
        ({"groups": ["a", None, "b"], "per_group": 1}, "the id 1 no group"),
        ({"groups": [1.0, 2.0, np.nan], "per_group": 1}, "the id 2 no group"),
        ({"groups": ["red", "red", "blue"], "quotas": {"rde": (0, 1)}}, "red"),
        ({"groups": list("abc"), "per_group": (2, 1)}, "at least 2 and at most 1"),
        ({"groups": list("abc"), "per_group": "proportional"}, "Pass -k"),
        ({"costs": [1, -1, 1], "budget": 2}, "the id 1"),
        ({"costs": [1, 1, 1], "k": 2}, "Pass --budget or --target"),
        ({"budget": 2}, "Pass --costs"),
        ({"costs": [1, 2, 1], "budget": 2, "algorithm": "ast"}, "These do: auto, exact, greedy, lazy-greedy"),
        ({}, "pass -k"),
    ],
)
def test_what_no_set_can_meet_is_refused(asked, words):
    with pytest.raises(submax.SubmaxError, match=words):
        submax.maximize(singles(3), **asked)


def test_a_named_column_gives_costs_or_groups_and_is_no_feature():
    import pandas as pd

    frame = pd.DataFrame(
        {"x": [0.0, 1.5, np.nan, 10, 12], "price": [900.5, 1, 1, 2, 700], "kind": list("aaabb")},
        list("pqrst"),
    )
    objective = submax.FacilityLocation(frame, missing="drop")
    result = submax.maximize(objective, costs="price", budget=3, groups="kind", per_group=1)
    assert (sorted(result.selected), result.loss, result.cost) == (["q", "s"], pytest.approx(1.5 + 2), 3)
    assert (result.parameters["costs"], result.group_counts) == ("price", {"a": 1, "b": 1})
    with pytest.raises(submax.SubmaxError, match="price"):
        submax.maximize(objective, costs="prise", budget=3)
