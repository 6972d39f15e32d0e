"""Every algorithm on every objective."""

import numpy as np
import pytest

import submax
from instances import MAKERS, instance
from submax.algorithms.registry import ALGORITHMS

# A coarser ε keeps these quick. Their defaults are tested apart.
MANY_BRANCHES = {
    "par-cardinal": 0.15,
    "par-skp": 0.4,
    "ene-nguyen": 0.25,
    "blits": 0.3,
    "exhaustive-maximization": 0.3,
}

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)
every_objective = pytest.mark.parametrize("name", MAKERS)


def run(case, k, algorithm, **options):
    """Run, and check all that holds for any answer."""
    if "samples" in ALGORITHMS[algorithm].defaults:
        options.setdefault("samples", 8)
    if algorithm in MANY_BRANCHES:
        options.setdefault("epsilon", MANY_BRANCHES[algorithm])
    result = submax.maximize(case.objective, k, algorithm, **{"jobs": 1, "bound": False, **options})
    assert len(set(result.selected)) == len(result.selected) <= k
    assert result.value == pytest.approx(case.value(result.selected), abs=case.tolerance)
    assert sum(result.gains) == pytest.approx(result.value, abs=case.tolerance)
    assert 0 <= result.rounds <= result.queries + result.multilinear_calls
    return result


@every_objective
@every_algorithm
def test_meets_its_ratio_against_brute_force(algorithm, name):
    for number, (k, scale) in enumerate([(3, 1), (5, 1e-9), (2, 1e9)]):
        case = instance(name, number, scale=scale)
        best = case.optimum(k)
        results = [run(case, k, algorithm, seed=seed) for seed in range(2)]
        values = [result.value for result in results]
        assert max(values) <= best + case.tolerance
        if guarantee := results[0].guarantee:
            reached = min(values) if guarantee.kind == "always" else np.mean(values)
            assert reached >= guarantee.ratio * best - case.tolerance


@every_objective
@every_algorithm
def test_edge_cases(algorithm, name):
    case = instance(name, 3, n=6)
    assert run(case, 0, algorithm).selected == []
    run(case, 1, algorithm)
    at_n, beyond = run(case, 6, algorithm), run(case, 60, algorithm)
    assert beyond.selected == at_n.selected
    assert any("only 6 items" in notice for notice in beyond.notices)
    run(instance(name, 0, n=5, density=0), 3, algorithm)
    run(instance(name, 0, n=1), 1, algorithm)
    all_equal = MAKERS[name](1 - np.eye(6), np.random.default_rng(0))
    run(all_equal, 3, algorithm)


@pytest.mark.parametrize("name", ["maxcut", "max-cover"])
@every_algorithm
def test_include_exclude_and_fill(algorithm, name):
    case = instance(name, 4, n=10)
    result = run(case, 7, algorithm, include=[5, 2], exclude=[0, 9], fill=True)
    assert result.selected[:2] == [5, 2]
    assert len(result.selected) == 7
    assert not {0, 9} & set(result.selected)


@pytest.mark.parametrize("name", ["revmax", "max-cover"])
@every_algorithm
def test_workers_change_neither_set_nor_counts(algorithm, name, eager_pool):
    case = instance(name, 5, n=24, density=0.15)
    coarse = {"epsilon": 0.3} if "epsilon" in ALGORITHMS[algorithm].defaults else {}
    one, two = (run(case, 6, algorithm, seed=7, jobs=jobs, **coarse) for jobs in (1, 2))
    assert (one.selected, one.queries, one.rounds) == (two.selected, two.queries, two.rounds)


@pytest.mark.parametrize("algorithm", ["ast", "atg", "iterated-greedy"])
@pytest.mark.parametrize("scale", [2.0**-40, 2.0**40])
def test_scale_changes_nothing(algorithm, scale):
    plain, scaled = (instance("maxcut", 2, n=30, scale=each) for each in (1, scale))
    assert run(plain, 10, algorithm).selected == run(scaled, 10, algorithm).selected


@every_algorithm
def test_a_monotone_only_algorithm_warns_and_promises_nothing(algorithm):
    result = run(instance("maxcut", 0), 3, algorithm)
    warned = any("not monotone" in notice for notice in result.notices)
    if algorithm != "auto":
        assert warned == ALGORITHMS[algorithm].monotone_only
    assert not (warned and result.guarantee)
