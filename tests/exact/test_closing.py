from itertools import combinations

import numpy as np
import pytest

import submax
from instances import MAKERS, instance
from submax.bench.generators import generate
from submax.bounds.from_gains import GainCertificate
from submax.bounds.serving import ServingCertificate


@pytest.fixture
def no_help(monkeypatch):
    """Leave all the work to the exact search."""
    for kind in GainCertificate, ServingCertificate:
        monkeypatch.setattr(kind, "tighten", lambda *_: None)


@pytest.mark.parametrize("name", MAKERS)
def test_finds_the_optimum(name, no_help):
    for seed in range(10):
        case = instance(name, seed, 10, scale=[1, 1e-9, 1e9][seed % 3])
        constraints = {"include": [4], "exclude": [7]} if seed % 2 else {}
        result = submax.maximize(case.objective, 4, "exact", polish=False, **constraints)
        best = case.optimum(4, **constraints)
        assert result.value == pytest.approx(best, abs=3 * case.tolerance), seed
        assert best <= result.upper_bound
        assert (result.stop_reason, result.guarantee.ratio) == ("optimal", 1)


@pytest.mark.parametrize("name", ["maxcut", "revmax"])
def test_with_fill_the_best_set_of_just_that_size(name, no_help):
    for seed in range(8):
        case = instance(name, seed, 9)
        result = submax.maximize(case.objective, 7, "exact", fill=True, polish=False)
        assert len(result.selected) == 7
        assert result.value == pytest.approx(max(map(case.value, combinations(range(9), 7))))
        assert result.upper_bound >= case.optimum(7)


def test_a_model_solved_in_another_process(no_help):
    # An odd ring cannot have all its edges cut.
    rings = np.kron(np.eye(6), np.roll(np.eye(5), 1, axis=1))
    result = submax.maximize(submax.MaxCut(rings + rings.T), 15, "exact")
    assert (result.value, result.upper_bound, result.stop_reason) == (24, 24, "optimal")


def test_at_the_time_limit_the_answer_is_at_least_autos():
    cut = submax.MaxCut(generate("er", 300, 0, degree=12))
    result = submax.maximize(cut, 150, "exact", time_limit=2.5)
    assert result.stop_reason == "time limit"
    assert submax.maximize(cut, 150).value <= result.value < result.upper_bound
    assert result.guarantee is None or result.guarantee.ratio < 1


def test_too_many_sets_are_refused():
    with pytest.raises(submax.UsageError, match="--time-limit"):
        submax.maximize(submax.RevMax(generate("er", 300, 0)), 100, "exact")
