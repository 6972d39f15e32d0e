import json
import math
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

import submax
from drawn_limits import MIXES, drawn_limits
from instances import MAKERS, instance
from submax.bench.generators import generate
from submax.bounds.from_gains import GainCertificate
from submax.exact import closing, highs
from submax.exact.enumeration import count_sets, is_quicker
from submax.facility.bound.certificate import FacilityCertificate
from submax.oracle.monitor import Stopped


@pytest.fixture
def no_help(monkeypatch):
    """Leave all the work to the exact search."""
    for kind in GainCertificate, FacilityCertificate:
        monkeypatch.setattr(kind, "tighten", lambda *_: None)


@pytest.fixture
def by_highs(monkeypatch):
    monkeypatch.setattr(closing, "is_quicker", lambda *_: False)


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(highs, "solved_apart", lambda problem, _: highs.solved(problem))


@pytest.fixture(params=["enumeration", "HiGHS"])
def each_method(request, monkeypatch, in_this_process):
    monkeypatch.setattr(closing, "is_quicker", lambda *_: request.param == "enumeration")


def odd_rings(count):
    """Each has 5 nodes, and at most 4 of its edges can be cut."""
    rings = np.kron(np.eye(count), np.roll(np.eye(5), 1, axis=1))
    return submax.MaxCut(rings + rings.T)


@pytest.mark.parametrize("name", MAKERS)
def test_finds_the_optimum(name, no_help, each_method):
    for seed in range(10):
        case = instance(name, seed, 10, scale=[1, 1e-9, 1e9][seed % 3])
        constraints = {"include": [4], "exclude": [7]} if seed % 2 else {}
        result = submax.maximize(case.objective, 4, "exact", polish=False, **constraints)
        best = case.optimum(4, **constraints)
        assert result.value == pytest.approx(best, abs=3 * case.tolerance), seed
        assert best <= result.upper_bound
        assert (result.stop_reason, result.guarantee.ratio) == ("optimal", 1)


@pytest.mark.parametrize("name", MAKERS)
def test_finds_the_best_set_within_a_budget_and_quotas(name, no_help, each_method):
    for seed, kinds in enumerate(MIXES, 7 * len(name)):
        case, (limits, sets) = instance(name, seed, 8), drawn_limits(seed, 8, kinds)
        result = submax.maximize(case.objective, algorithm="exact", polish=False, **limits)
        best = max(map(case.value, sets))
        assert frozenset(result.selected) in sets, seed
        assert result.value == pytest.approx(best, abs=3 * case.tolerance), seed
        assert best <= result.upper_bound
        assert result.stop_reason == "optimal"


def test_a_set_that_is_barely_over_the_budget_is_not_taken(no_help, each_method):
    # Stars, whose centres cut 5, 5, 4 and 4 edges. The first with either of the next two is 1 too dear.
    edges = [
        (centre, 4 + 5 * centre + leaf) for centre, size in enumerate([5, 5, 4, 4]) for leaf in range(size)
    ]
    cut = submax.MaxCut(np.array(edges))
    prices = {0: 10**11 + 1, 1: 10**11, 2: 10**11, 3: 10**11 + 2}
    costs = {node: prices.get(node, 10**12) for edge in edges for node in edge}
    result = submax.maximize(cut, algorithm="exact", polish=False, costs=costs, budget=2 * 10**11)
    assert (sorted(result.selected), result.upper_bound, result.stop_reason) == ([1, 2], 9, "optimal")


@pytest.mark.parametrize("name", ["maxcut", "revmax"])
def test_with_fill_the_best_set_of_just_that_size(name, no_help, each_method):
    for seed in range(8):
        case = instance(name, seed, 9)
        result = submax.maximize(case.objective, 7, "exact", fill=True, polish=False)
        assert len(result.selected) == 7
        assert result.value == pytest.approx(max(map(case.value, combinations(range(9), 7))))
        assert result.upper_bound >= case.optimum(7)


def test_a_model_solved_in_another_process(no_help):
    result = submax.maximize(odd_rings(6), 15, "exact")
    assert (result.value, result.upper_bound, result.stop_reason) == (24, 24, "optimal")


def test_at_the_time_limit_the_answer_is_at_least_autos(clock):
    def runs_out_while_closing(progress):
        clock.step = 100 if progress.stage == "closing the gap" else clock.step

    cut = submax.MaxCut(generate("er", 300, 0, degree=12))
    clock.step = 0.1
    result = submax.maximize(cut, 150, "exact", time_limit=2000, progress=runs_out_while_closing)
    assert result.stop_reason == "time limit"
    assert submax.maximize(cut, 150).value <= result.value < result.upper_bound
    assert result.guarantee is None or result.guarantee.ratio < 1


def test_too_many_sets_are_refused():
    with pytest.raises(submax.UsageError, match="--time-limit"):
        submax.maximize(submax.RevMax(generate("er", 300, 0)), 100, "exact")


def test_sets_are_counted_of_every_size():
    assert [count_sets(7, room) for room in (0, 3, 7, 70)] == [1, 1 + 7 + 21 + 35, 2**7, 2**7]
    assert count_sets(10**6, 10**5) == math.inf
    assert not is_quicker(10**6, 10**5, 0, 10**7)


def test_few_sets_of_a_large_model_are_enumerated(solve, write, monkeypatch):
    monkeypatch.setattr(highs, "solved_apart", lambda *_: pytest.fail("HiGHS takes a minute over this"))
    arcs = [(0, 4), (2, 0), (1, 5), (3, 5), (2, 1), (4, 3), (6, 3), (2, 6), (6, 2)]
    path = write("".join(f"{tail} {head}\n" for tail, head in arcs))
    flags = "--objective cascade --directed -k 3 --instance-seed 21 --probability 0.9"
    found = solve(flags, "--alg exact", path)
    cascade = submax.Cascade(np.array(arcs), directed=True, probability=0.9, instance_seed=21)
    best = max(map(cascade, combinations(range(7), 3)))
    assert best - 4 * found["standard_error"] <= found["value"] <= best <= found["upper_bound"]


def test_highs_stays_off_standard_output(cli, tmp_path, capfd, by_highs):
    # HiGHS may print a line on these rows, whatever its options.
    rows = np.zeros((7, 8), np.float32)
    rows[0, [0]] = [0.09077323]
    rows[1, [0, 1, 2, 7]] = [0.2732705, -0.15414913, 0.28094155, -0.79066557]
    rows[2, [0, 1, 2, 4, 5, 7]] = [0.19994481, 0.8294109, 1.564085, -0.15765828, -0.16818495, -0.0062608654]
    rows[3, [4, 7]] = [-0.96277475, 0.28068662]
    rows[4, [0, 1, 3, 6]] = [-0.57310945, 0.08967367, -1.3528091, 1.1198756]
    rows[5, [3, 4, 5, 6]] = [1.0175196, 0.5340321, -0.2589925, -0.18558608]
    rows[6, [0, 4, 5]] = [0.926427, -1.085718, -1.6120913]
    np.save(tmp_path / "rows.npy", rows)
    flags = "solve --objective graph-cut --metric rbf --sample 6 -k 7 --alg exact --json"
    assert json.loads(cli(flags, tmp_path / "rows.npy").stdout)["algorithm"] == "exact"
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("status", "message"), [(1, "Iteration limit reached."), (2, "It is infeasible."), (4, "Solve error")]
)
def test_a_failure_of_highs_is_no_time_limit(
    status, message, monkeypatch, no_help, by_highs, in_this_process
):
    failure = SimpleNamespace(status=status, message=message, x=None, mip_dual_bound=0.0)
    monkeypatch.setattr("scipy.optimize.milp", lambda *_, **__: failure)
    result = submax.maximize(odd_rings(2), 5, "exact")
    assert (result.value, result.upper_bound, result.stop_reason) == (8, 8, "optimal")
    with pytest.raises(submax.SubmaxError, match=message):
        submax.maximize(odd_rings(8), 20, "exact")


def test_enumeration_that_is_stopped_keeps_what_it_found(monkeypatch, no_help):
    offer = closing.offer

    def offer_and_stop(*arguments):
        offer(*arguments)
        raise Stopped("time limit")

    monkeypatch.setattr(closing, "offer", offer_and_stop)
    # Greedy takes the first set, and reaches 5.
    cover = submax.MaxCover([[1, 2, 4, 5], [0, 1, 2], [3, 4, 5]])
    result = submax.maximize(cover, 2, "exact", polish=False)
    assert (result.value, result.stop_reason) == (6, "time limit")


def test_enumeration_sees_what_rounded_similarities_hide(monkeypatch, no_help):
    monkeypatch.setattr(closing, "is_quicker", lambda *_: True)
    monkeypatch.setattr(FacilityCertificate, "is_met", lambda self: self.proven_optimal)
    for seed in range(5):
        similarity = 1 + 1e-6 * np.random.default_rng(seed).random((9, 9)) - np.eye(9)
        best = max(similarity[:, each].max(1).sum() for each in map(list, combinations(range(9), 3)))
        objective = submax.FacilityLocation(similarity, metric="similarity")
        found = submax.maximize(objective, 3, "exact", polish=False).value
        assert found == pytest.approx(best, abs=1e-12)
