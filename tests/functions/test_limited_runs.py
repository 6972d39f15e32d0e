"""A user's function under a budget and quotas."""

import pytest

import submax
from drawn_limits import MIXES, drawn_limits
from instances import instance
from submax.functions import runs

N = 8


def cases(kinds):
    for seed in range(4):
        monotone = seed % 2 == 0
        case = instance("revmax-monotone" if monotone else "maxcut", seed, N)
        function = submax.SetFunction(case.value, range(N), monotone=monotone)
        limits, sets = drawn_limits(seed, N, kinds)
        yield function, {**limits, "backend": "inline", "jobs": 1}, sets, max(map(case.value, sets))


@pytest.mark.parametrize("kinds", MIXES)
@pytest.mark.parametrize("evaluations", [None, 2, 5, 12])
def test_the_set_is_allowed_and_the_bound_true_whenever_it_stops(kinds, evaluations):
    for function, limits, sets, best in cases(kinds):
        result = submax.maximize(function, max_evaluations=evaluations, **limits)
        assert frozenset(result.selected) in sets
        assert result.value == pytest.approx(function(result.selected))
        if evaluations is None or result.upper_bound is not None:
            assert best <= result.upper_bound


@pytest.mark.parametrize("kinds", MIXES)
def test_exact_tries_just_the_allowed_sets(kinds, monkeypatch):
    every_set, tried = runs.FunctionRun.every_set, []
    monkeypatch.setattr(runs.FunctionRun, "every_set", lambda run: tried.append(every_set(run)) or tried[-1])
    for function, limits, sets, best in cases(kinds):
        result = submax.maximize(function, algorithm="exact", **limits)
        assert sorted(sorted([*each, *limits["include"]]) for each in tried[-1]) == sorted(map(sorted, sets))
        assert frozenset(result.selected) in sets
        assert (result.value, result.upper_bound) == pytest.approx((best, best))


@pytest.mark.parametrize("kinds", MIXES)
def test_exact_with_too_many_sets_to_try_all(kinds, monkeypatch):
    monkeypatch.setattr(runs, "FEW_SETS", 1)
    for function, limits, sets, best in cases(kinds):
        result = submax.maximize(function, algorithm="exact", **limits)
        assert frozenset(result.selected) in sets
        assert result.value == pytest.approx(best)
        assert best <= result.upper_bound + 1e-9
