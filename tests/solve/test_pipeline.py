import json
from itertools import combinations

import networkx as nx
import pytest

import submax
from submax.oracle import monitor

CUT = submax.MaxCut(nx.gnm_random_graph(300, 900, seed=1))


def test_the_result_is_json_and_the_library_is_silent(capsys):
    result = submax.maximize(CUT, k=10, algorithm="atg", epsilon=0.2, seed=3, jobs=2, bound=False)
    found = json.loads(json.dumps(result.to_dict()))
    assert (found["schema"], found["seed"], found["parameters"]["epsilon"]) == (1, 3, 0.2)
    assert found["upper_bound"] is found["certified_ratio"] is None
    assert found["value"] == CUT(found["selected"])
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": -1}, "whole number"),
        ({"k": 2.5}, "whole number"),
        ({"algorithm": "atgg"}, "Did you mean atg"),
        ({"algorithm": "atg", "epsilon": 1}, "below 1"),
        ({"algorithm": "atg", "epsilon": float("nan")}, "below 1"),
        ({"algorithm": "greedy", "epsilon": 0.1}, "does not apply"),
        ({"include": [999]}, "999 is not in the input"),
        ({"include": [1], "exclude": [1]}, "both included and excluded"),
        ({"include": [1, 2, 3, 4]}, "Raise k"),
        ({"jobs": 0}, "1 or more"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(submax.SubmaxError, match=message):
        submax.maximize(CUT, **{"k": 3, **arguments})


def test_ctrl_c_keeps_the_best_set_so_far(monkeypatch):
    monkeypatch.setattr(monitor, "REPORT_SECONDS", 0)

    def interrupt(progress):
        if progress.size == 5:
            raise KeyboardInterrupt

    with pytest.raises(submax.Interrupted) as stop:
        submax.maximize(CUT, 50, "iterated-greedy", progress=interrupt)
    result = stop.value.result
    assert result.selected == submax.maximize(CUT, 5, "greedy").selected
    assert (result.stop_reason, result.guarantee, result.rounds) == ("interrupted", None, 5)


def test_the_time_limit_ends_a_run_without_a_guarantee():
    result = submax.maximize(CUT, 50, "atg", include=[7], time_limit=1e-9)
    assert (result.selected, result.stop_reason, result.guarantee) == ([7], "time limit", None)
    assert "before it chose any item beyond the included ones" in result.notices[0]


def test_fill_that_loses_value_voids_the_guarantee():
    result = submax.maximize(CUT, 300, "atg", fill=True)
    assert (result.value, result.guarantee) == (0, None)


def test_room_that_an_algorithm_leaves_is_not_called_useless():
    disjoint = submax.MaxCover([{each} for each in range(40)])
    result = submax.maximize(disjoint, 9, "pitg", pools=5)
    assert (len(result.selected), result.stop_reason) == (5, "algorithm ended")
    assert submax.maximize(submax.MaxCover([{1}, {1}]), 2, "atg").stop_reason == "no useful gain left"


def test_values_lost_to_rounding_carry_no_guarantee():
    objective = submax.FacilityLocation([[1e10, 0, 0], [0, 1, 3.0]], metric="similarity")
    result = submax.maximize(objective, 1, "lazy-greedy", exclude=[0])
    assert result.guarantee is None
    assert "lost to rounding" in result.notices[0]
    assert result.upper_bound >= 3
    assert submax.maximize(objective, 1, exclude=[0]).selected == [2]


def test_a_sum_claims_no_more_than_its_terms():
    spread = submax.Cascade(nx.path_graph(3), simulations=50)
    doubled = submax.maximize(spread + spread, 1, "exact")
    assert (doubled.upper_bound, doubled.guarantee, doubled.stop_reason) == (None, None, "reached k")
    assert "estimate" in doubled.notices[0]
    own = submax.SetFunction(len, 3, monotone=True) + submax.MaxCover([[1], [2], [3]])
    assert submax.maximize(own, 1).assumes == ["submodular", "monotone"]


@pytest.mark.parametrize("scale", [1e-170, 1e170])
def test_bounds_hold_at_scales_whose_squares_leave_the_range(scale):
    for seed in range(15):
        graph = nx.gnp_random_graph(9, 0.5, seed)
        best = max(nx.cut_size(graph, each) for size in range(5) for each in combinations(graph, size))
        result = submax.maximize(submax.MaxCut(nx.to_numpy_array(graph) * scale), 4)
        assert result.upper_bound / scale >= best - 1e-9


def test_what_could_not_end_is_refused():
    with pytest.raises(submax.InputError, match="Scale them up"):
        submax.MaxCut(nx.to_numpy_array(nx.path_graph(3)) * 1e-323)
    for algorithm in "par-cardinal", "par-skp":
        with pytest.raises(submax.UsageError, match="Raise --epsilon"):
            submax.maximize(CUT, 10, algorithm, epsilon=1e-4)
    with pytest.raises(submax.UsageError, match="--delta"):
        submax.maximize(CUT, 10, "atg", delta=1e-310)
