"""Value ≤ optimum ≤ bound, on thousands of small instances."""

import os

import numpy as np
import pytest

import submax
from instances import MAKERS, instance
from submax.bounds.from_gains import GainCertificate
from submax.solve.tasks import task_of

CASES = int(os.environ.get("SUBMAX_BOUND_CASES", "60"))


def random_task(name, seed):
    random = np.random.default_rng(seed)
    n = int(random.integers(3, 10))
    case = instance(name, seed, n, scale=random.choice([1, 1, 1e-9, 1e9]))
    order = random.permutation(n).tolist()
    constraints = {"include": order[: random.integers(2)], "exclude": order[n - random.integers(3) :]}
    return case, int(random.integers(len(constraints["include"]), n + 1)), constraints


@pytest.mark.parametrize("name", MAKERS)
def test_value_then_optimum_then_bound(name):
    for seed in range(CASES):
        case, k, constraints = random_task(name, seed)
        result = submax.maximize(
            case.objective, k, ["auto", "random", "greedy"][seed % 3], jobs=1, **constraints
        )
        best = case.optimum(k, **constraints)
        assert result.value <= best + case.tolerance, seed
        assert max(best, result.value) <= result.upper_bound, seed
        if result.stop_reason == "optimal":
            assert result.value >= best - 3 * case.tolerance, seed


@pytest.mark.parametrize("name", MAKERS)
def test_from_a_poor_set_too_no_member_of_the_best_is_ruled_out(name):
    for seed in range(CASES // 4):
        case, k, constraints = random_task(name, seed)
        task = task_of(case.objective, k, **constraints)
        poor = np.concatenate([task.allowed.included, task.allowed.candidates[: task.allowed.room]])
        certificate = case.objective.family.certificate(task, poor, True, 0)
        certificate.tighten(3e6)
        best = case.optimum(k, **constraints)
        offset = case.objective.offset
        assert best <= offset + certificate.bound + 4 * np.spacing(offset), seed
        ruled_out = set(range(case.objective.n)) - {
            *certificate.contenders().tolist(),
            *constraints["include"],
        }
        among = case.optimum(k, constraints["include"], ruled_out)
        assert max(among, offset + certificate.value) >= best - 3 * case.tolerance, seed
        if isinstance(certificate, GainCertificate) and len(certificate.shortlist.items):
            found = certificate.family.semidefinite_bound(certificate.shortlist, 1e7, np.inf, False)
            assert found is None or found.bound >= best - case.tolerance, seed


def test_cliques_beat_the_linear_program():
    # Half of every node would cut all 45 edges of each clique. Five whole nodes cut 25.
    cliques = submax.MaxCut(np.kron(np.eye(6), 1 - np.eye(10)))
    assert submax.maximize(cliques, 30, "random").upper_bound == 6 * 25


def test_the_bound_on_a_cascade_is_called_statistical(cli, solve, root, write):
    karate = root / "sample_data" / "karate.txt"
    assert solve("--objective cascade -k 2 --simulations 2000", karate)["bound_kind"] == "statistical"
    assert (
        "statistical"
        in cli("eval --objective cascade -k 2 --simulations 2000 --set", write("0\n"), karate).stdout
    )
    assert solve("--objective influence -k 2", karate)["bound_kind"] == "proven"


def test_when_no_allowed_item_adds_anything():
    objective = submax.FacilityLocation([[0, 0.3], [0, 0.7]], metric="similarity")
    result = submax.maximize(objective, 1, "random", exclude=[1])
    assert result.value == 0 <= result.upper_bound < 1e-6
