"""par-skp under a budget, and par-ssp under quotas."""

import math

import numpy as np
import pytest

import submax
from drawn_limits import drawn_limits
from instances import instance


@pytest.mark.parametrize(
    ("algorithm", "kinds", "settings"),
    [
        ("par-skp", "budget", {"epsilon": 0.3}),
        ("par-skp", "budget k", {"epsilon": 0.3, "bisect": True, "unconstrained": "double-greedy"}),
        ("par-ssp", "maximums", {}),
        ("par-ssp", "maximums k", {"bisect": True}),
    ],
)
def test_the_set_is_allowed_and_good(algorithm, kinds, settings):
    shares = []
    for seed in range(6):
        case, (limits, sets) = instance(["maxcut", "revmax"][seed % 2], seed, 8), drawn_limits(seed, 8, kinds)
        result = submax.maximize(case.objective, algorithm=algorithm, seed=seed, **limits, **settings)
        best = max(map(case.value, sets))
        assert frozenset(result.selected) in sets, seed
        assert best <= result.upper_bound
        shares.append(result.value / best if best else 1)
    assert np.mean(shares) > 0.7


def modular(worths):
    return submax.SetFunction(lambda items: sum(worths[item] for item in items), range(len(worths)))


def test_par_skp_goes_by_gain_for_cost_and_takes_what_is_free():
    limits = {"costs": [6] * 6 + [1] * 6 + [0] * 2, "budget": 6, "backend": "inline", "jobs": 1}
    function = modular([3] * 6 + [2] * 6 + [1] * 2)
    result = submax.maximize(function, None, "par-skp", epsilon=0.3, unconstrained="double-greedy", **limits)
    assert sorted(result.selected) == list(range(6, 14))


@pytest.mark.parametrize(("algorithm", "limits"), [("par-skp", "costs"), ("par-ssp", "groups")])
def test_limits_that_amount_to_k_change_nothing(algorithm, limits):
    cut = instance("maxcut", 1, 10).objective
    given = {"costs": [1] * 10, "budget": 4} if limits == "costs" else {"groups": [0] * 10, "per_group": 4}
    plain = submax.maximize(cut, 4, algorithm, epsilon=0.3)
    limited = submax.maximize(cut, None, algorithm, epsilon=0.3, **given)
    assert (limited.selected, limited.guarantee) == (plain.selected, plain.guarantee)


def test_a_guarantee_only_where_the_theorem_gives_one():
    cut = submax.MaxCut(1 - np.eye(5))
    knapsack = {"costs": [1, 1, 1, 2, 3], "budget": 3, "unconstrained": "double-greedy", "epsilon": 0.12}
    assert submax.maximize(cut, None, "par-skp", **knapsack).guarantee.ratio == pytest.approx(1 / 8 - 0.12)
    assert submax.maximize(cut, 2, "par-skp", **knapsack).guarantee is None
    matroid = submax.maximize(cut, 3, "par-ssp", groups=list("aaabb"), per_group=2)
    assert matroid.guarantee.ratio == pytest.approx(0.9**5 / (1 + math.sqrt(2)) ** 2)


@pytest.mark.parametrize(
    ("algorithm", "limits"),
    [
        ("par-ssp", {"groups": list("aaabb"), "per_group": (1, 2)}),
        ("par-ssp", {"costs": [1, 1, 1, 2, 3], "budget": 3}),
        ("par-skp", {"groups": list("aaabb"), "per_group": 1}),
    ],
)
def test_what_cannot_be_kept_is_refused(algorithm, limits):
    with pytest.raises(submax.UsageError, match="lazy-greedy"):
        submax.maximize(submax.MaxCut(1 - np.eye(5)), 3, algorithm, **limits)
