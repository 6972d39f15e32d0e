import networkx
import numpy as np
import pytest

import submax
from instances import MAKERS, instance
from submax.objectives.registry import OBJECTIVES
from submax.support.arrays import as_items

N = 14
EVERYTHING = as_items(range(N))
every_objective = pytest.mark.parametrize("name", MAKERS)


def marginals(case, members):
    return [case.value(members | {x}) - case.value(members - {x}) for x in range(case.objective.n)]


def test_every_objective_has_an_independent_formula():
    assert {name for name, kind in OBJECTIVES.items() if kind.submodular} <= set(MAKERS)


@every_objective
@pytest.mark.parametrize("scale", [1, 1e-9, 1e9])
def test_gains_and_value_follow_the_formula_through_adds_and_removes(name, scale):
    for seed in range(3):
        case, random = instance(name, seed, N, scale), np.random.default_rng(seed)
        state, members = case.objective.state(), set()
        for item in random.integers(N, size=25).tolist():
            (state.remove if item in members else state.add)(item)
            members ^= {item}
            assert set(state.members()) == members
            assert state.value == pytest.approx(case.value(members), abs=case.tolerance)
            assert case.objective(members) == pytest.approx(case.value(members), abs=case.tolerance)
            assert state.gains(EVERYTHING) == pytest.approx(marginals(case, members), abs=case.tolerance)


@every_objective
@pytest.mark.parametrize(("n", "density"), [(N, None), (80, 0.03)])
def test_trial_additions_follow_the_formula_and_leave_no_trace(name, n, density):
    everything = as_items(range(n))
    for seed in range(4):
        case = instance(name, seed, n, density=density)
        order = as_items(np.random.default_rng(seed).permutation(n))
        state = case.objective.state()
        state.extend(order[:3])
        before = state.gains(everything), state.value
        values = [case.value(order[:size]) for size in range(3, 9)]
        # The sequence starts with a member, which gains nothing.
        assert state.sequence_gains(order[2:8]) == pytest.approx([0, *np.diff(values)], abs=case.tolerance)
        rows = state.prefix_gains(order[3:8], np.array([0, 2, 5]), everything)
        for row, size in zip(rows, (3, 5, 8), strict=True):
            assert row == pytest.approx(marginals(case, set(order[:size])), abs=case.tolerance)
        assert np.array_equal(state.gains(everything), before[0])
        assert state.value == before[1]
        assert state.members().tolist() == order[:3].tolist()


@every_objective
def test_a_copy_goes_its_own_way(name):
    case = instance(name, 1, N)
    state = case.objective.state()
    state.extend(as_items([0, 1]))
    twin = state.copy()
    twin.add(2)
    state.add(3)
    twin.remove(0)
    assert state.gains(EVERYTHING) == pytest.approx(marginals(case, {0, 1, 3}), abs=case.tolerance)
    assert twin.gains(EVERYTHING) == pytest.approx(marginals(case, {1, 2}), abs=case.tolerance)


def test_items_out_of_range_are_refused():
    state = instance("maxcut", 0, N).objective.state()
    for call in state.gains, state.extend, state.sequence_gains:
        for item in -1, N:
            with pytest.raises(IndexError):
                call(as_items([item]))
    with pytest.raises(KeyError):
        state.remove(0)


@pytest.mark.parametrize("kind", [submax.MaxCover, submax.RevMax, submax.RevMaxMonotone])
@pytest.mark.parametrize("name", ["atg", "fast", "pig"])
def test_halves_choose_as_the_whole_does_on_any_cores(monkeypatch, kind, name):
    graph = networkx.barabasi_albert_graph(4000, 8, seed=2)
    monkeypatch.setattr("submax.solve.select.LEAST_BATCHED_SIZE", 0)
    whole = submax.maximize(kind(graph), 200, name, bound=False)
    monkeypatch.setattr("submax.families.base.LEAST_HALVED_ENTRIES", 0)
    one, two = (submax.maximize(kind(graph), 200, name, bound=False, jobs=jobs) for jobs in (1, 2))
    assert (one.selected, one.queries, one.rounds) == (two.selected, two.queries, two.rounds)
    assert one.value == pytest.approx(whole.value, rel=0.02)
