"""A target on coverage, held to a mixed-integer program and to published costs."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import submax


def least_cost(sets, costs, weights, needed):
    """An element counts only if one of its sets is chosen."""
    counted = LinearConstraint(np.hstack([sets.T, -np.eye(len(weights))]), 0)
    enough = LinearConstraint(np.append(0 * costs, weights), needed - 1e-9)
    found = milp(np.append(costs, 0 * weights), integrality=1, bounds=(0, 1), constraints=[counted, enough])
    return found.fun


@pytest.mark.parametrize("share", [100, 80])
@pytest.mark.parametrize("has_costs", [False, True])
def test_a_small_cover_ends_proven(share, has_costs):
    random = np.random.default_rng(share + has_costs)
    sets = random.random((60, 40)) < 0.12
    weights = random.integers(1, 5, 40) * sets.any(0).astype(float)
    costs = random.integers(4, 40, 60) / 4 if has_costs else np.ones(60)
    objective = submax.MaxCover(sparse.csr_array(sets), weights=weights)
    result = submax.maximize(objective, target=f"{share}%", costs=costs if has_costs else None)
    best = least_cost(sets, costs, weights, share / 100 * weights.sum())
    assert weights[sets[result.selected].any(0)].sum() >= share / 100 * weights.sum()
    assert costs[result.selected].sum() == result.cost_bound == pytest.approx(best)
    assert result.stop_reason == "optimal"


@pytest.mark.parametrize(("name", "best", "relaxed"), [("scp41.txt", 429, 429), ("scp61.txt", 138, 133.14)])
def test_published_costs(data, solve, name, best, relaxed):
    found = solve("--objective max-cover --target 100% --costs input", data / "sets" / name)
    assert 0.99 * relaxed <= found["cost_bound"] <= found["cost"] == best


def test_the_fewest_tests_run_as_they_are_printed(tmp_path, cli):
    (tmp_path / "signs.py").write_text("def sign(x):\n    if x < 0:\n        return -1\n    return 1\n")
    (tmp_path / "test_signs.py").write_text(
        "from signs import sign\n"
        "def test_low(): assert sign(-2) == -1\n"
        "def test_both(): assert sign(-2) + sign(2) == 0\n"
        "def test_high(): assert sign(2) == 1\n"
        "def test_nothing(): pass\n"
    )

    def pytest_with(*arguments):
        command = [sys.executable, "-m", "pytest", "-q", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    pytest_with("--cov=signs", "--cov-context=test")
    cli(
        "solve --objective max-cover --target 100% -o",
        tmp_path / "fewest.txt",
        "--ids",
        tmp_path / ".coverage",
    )
    assert (tmp_path / "fewest.txt").read_text() == "test_signs.py::test_both\n"
    assert "1 passed" in pytest_with("@fewest.txt")
    seconds = {"low": 1, "both": 5, "high": 2, "nothing": 0}
    (tmp_path / "seconds.csv").write_text(
        "".join(f"test_signs.py::test_{name},{each}\n" for name, each in seconds.items())
    )
    flags = "solve --objective max-cover --target 100% --ids --costs"
    quickest = cli(flags, tmp_path / "seconds.csv", tmp_path / ".coverage").stdout
    assert sorted(quickest.split()) == ["test_signs.py::test_high", "test_signs.py::test_low"]
