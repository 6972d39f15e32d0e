"""What is claimed for a user's function, and on what that rests."""

import random
from itertools import combinations

import numpy as np
import pytest

import submax


def paired(ids):
    """Not submodular: 0 and 1 are worth nothing apart, and 12 together."""
    return 12 * ({0, 1} <= set(ids)) + sum(item > 1 for item in ids)


def test_exact_assumes_nothing_where_the_sets_are_few():
    result = submax.maximize(submax.SetFunction(paired, 8, monotone=True), 2, "exact", jobs=1)
    assert (result.value, result.upper_bound, result.stop_reason, result.assumes) == (12, 12, "optimal", [])
    assert (result.guarantee.ratio, result.evaluations) == (1, 1 + 8 + 28)


@pytest.mark.parametrize("seed", range(40))
def test_exact_is_right_on_any_table_of_values(seed):
    chance = random.Random(seed)
    table = {each: chance.uniform(-5, 5) for size in range(7) for each in combinations(range(6), size)}
    k, fill, include, exclude = chance.randint(1, 5), seed % 2 == 1, [2][: seed % 3], [4][: seed % 5]
    function = submax.SetFunction(lambda ids: table[tuple(ids)], 6, monotone=seed % 4 < 2)
    result = submax.maximize(function, k, "exact", fill=fill, include=include, exclude=exclude, jobs=1)
    allowed = [
        each for each in table if len(each) <= k and {*include} <= {*each} and not {*exclude} & {*each}
    ]
    assert result.value == max(table[each] for each in allowed if len(each) == k or not fill)
    assert result.value == table[tuple(sorted(result.selected))]
    assert result.upper_bound == max(table[each] for each in allowed)
    assert (result.evaluations, result.assumes) == (len({(), *allowed}), [])


@pytest.mark.parametrize(("n", "most"), [(200, None), (8, 36)])
def test_with_more_sets_exact_says_what_it_assumes(n, most):
    function = submax.SetFunction(lambda ids: sum(ids) ** 0.5, n, monotone=True)
    result = submax.maximize(function, 2, "exact", max_evaluations=most, jobs=1)
    assert (result.value, result.stop_reason) == ((2 * n - 3) ** 0.5, "optimal")
    assert result.assumes == ["submodular", "monotone"]


def test_what_other_runs_assume():
    assert submax.maximize(submax.SetFunction(len, 5), 2, jobs=1).assumes == ["submodular"]
    assert submax.maximize(submax.MaxCover([[1], [2]]), 1).assumes is None


@pytest.mark.parametrize("algorithm", ["exact", "greedy", "lazy-greedy", "auto"])
@pytest.mark.parametrize(
    ("function", "failing"),
    [
        (lambda ids: len(ids) ** 2, "submodular"),
        (lambda ids: 1e9 + len(ids) ** 2, "submodular"),
        (lambda ids: 5 + len(ids) - 2 * (7 in ids), "monotone"),
    ],
)
def test_values_that_contradict_an_assumption_leave_no_claim(algorithm, function, failing):
    result = submax.maximize(submax.SetFunction(function, 40, monotone=True), 3, algorithm, jobs=1)
    assert (result.upper_bound, result.guarantee, result.stop_reason) == (None, None, "reached k")
    assert f"is not {failing}" in result.notices[-1]


def test_negative_values_get_their_own_notice():
    function = submax.SetFunction(lambda ids: len(ids) - 10, 6, monotone=True)
    result = submax.maximize(function, 2, "greedy", jobs=1)
    assert result.notices == ["The function has negative values, so no ratio is guaranteed."]
    assert (result.guarantee, result.stop_reason) == (None, "reached k")
    assert result.upper_bound == pytest.approx(-8)


@pytest.mark.parametrize("algorithm", ["lazy-greedy", "fast", "atg"])
@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_rounding_is_no_contradiction(algorithm, kind):
    # A sum is just barely submodular, so any rounding goes against it.
    weights = np.random.default_rng(0).random(60).astype(kind)
    function = submax.SetFunction(lambda ids: kind(1000) + weights[ids].sum(), 60, monotone=True)
    result = submax.maximize(function, 12, algorithm, jobs=1)
    assert result.upper_bound == pytest.approx(1000 + np.sort(weights)[-12:].sum(), rel=0.01)
