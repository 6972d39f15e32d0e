import json
import sys
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import submax
from submax.cli.main import submax as program
from submax.errors import OutOfTime

POINTS = np.random.default_rng(3).normal(size=(11, 2))
GRAPH = nx.gnp_random_graph(11, 0.3, seed=2)
OBJECTIVES = {
    "medoids": lambda: submax.FacilityLocation(POINTS),
    "given": lambda: submax.FacilityLocation(POINTS, given=[4], scores=np.arange(11) / 5 - 1),
    "centres": lambda: submax.KCenter(POINTS),
    "roads": lambda: submax.FacilityLocation(GRAPH, metric="shortest-path", memory=0),
    "cut": lambda: submax.MaxCut(GRAPH),
    "cover": lambda: submax.MaxCover(GRAPH),
    "log-det": lambda: submax.LogDet(POINTS),
    "sum": lambda: submax.MaxCut(GRAPH) + 2 * submax.FacilityLocation(POINTS),
    "columns": lambda: submax.ExplainedVariance(np.random.default_rng(1).normal(size=(30, 11))),
}


@pytest.mark.parametrize("name", OBJECTIVES)
@pytest.mark.parametrize(
    "limits", [{}, {"include": [1], "exclude": [2]}, {"groups": list("aabbbcccddd"), "per_group": 1}]
)
def test_each_k_has_its_own_true_bound_and_none_is_worse_than_the_last(name, limits):
    objective = OBJECTIVES[name]()
    results = submax.curve(objective, [4, 1, 2, 3], **limits)
    assert [each.k for each in results] == [1, 2, 3, 4]
    items = set(range(11)) - {*objective.given.tolist(), *limits.get("exclude", ())}
    groups = limits.get("groups", range(11))
    for result in results:
        allowed = [
            each
            for size in range(result.k + 1)
            for each in combinations(sorted(items), size)
            if set(limits.get("include", ())) <= set(each) and len({groups[at] for at in each}) == size
        ]
        assert tuple(sorted(result.selected)) in allowed
        assert result.value == pytest.approx(objective(result.selected))
        assert result.upper_bound >= max(map(objective, allowed)) * (1 - 1e-9)
    assert np.diff([each.value for each in results]).min() >= -1e-9


def test_warm_runs_on_many_rows_never_rise_and_their_bounds_hold():
    points = np.random.default_rng(0).normal(size=(1300, 2)) ** 3
    results = submax.curve(submax.FacilityLocation(points), range(2, 6))
    assert np.diff([each.loss for each in results]).max() < 0
    own = submax.maximize(submax.FacilityLocation(points), 5)
    assert results[-1].loss_bound <= own.loss
    assert own.loss_bound <= results[-1].loss


def test_a_named_algorithm_runs_as_it_would_alone():
    objective = submax.MaxCut(GRAPH)
    for result in submax.curve(objective, [2, 5], "atg", seed=4):
        alone = submax.maximize(objective, result.k, "atg", seed=4)
        assert (result.selected, result.queries) == (alone.selected, alone.queries)


def test_centres_with_nothing_left_to_choose():
    centres = submax.KCenter([[0, 1], [3, 1]], metric="distance", given=[1])
    assert [each.loss for each in submax.curve(centres, [0, 1], exclude=[0])] == [1, 1]


def test_max_min_and_functions_and_sizes_beyond_n():
    assert [len(each.selected) for each in submax.curve(submax.MaxMin(POINTS), range(10, 99))] == [10, 11]
    function = submax.SetFunction(lambda chosen: sum(chosen) ** 0.5, range(1, 7), monotone=True)
    assert [each.value**2 for each in submax.curve(function, [1, "50%"])] == pytest.approx([6, 15])


def test_an_interrupted_curve_keeps_the_smaller_sizes():
    def function(chosen):
        if len(chosen) == 3:
            raise KeyboardInterrupt
        return float(sum(chosen))

    with pytest.raises(submax.Interrupted) as stopped:
        submax.curve(submax.SetFunction(function, range(1, 7)), [1, 2, 3, 4], "greedy", bound=False)
    assert [each.value for each in stopped.value.results[:2]] == [6, 11]


def solve(tmp_path, *words):
    (tmp_path / "line.csv").write_text("x\n0\n1\n3\n10\n")
    arguments = ["solve", "--objective", "facility-location", *words, str(tmp_path / "line.csv")]
    return CliRunner().invoke(program, arguments, catch_exceptions=False)


def test_the_command_prints_a_row_for_each_k(tmp_path):
    lines = solve(tmp_path, "-k", "1-2,4", "--json", "--plot", str(tmp_path / "c.svg")).stdout.splitlines()
    assert [(each["k"], each["loss"]) for each in map(json.loads, lines)] == [(1, 12), (2, 3), (4, 0)]
    assert "mean distance" in (tmp_path / "c.svg").read_text()
    assert solve(tmp_path, "-k", "2-2", "--csv").stdout.splitlines()[1].endswith('proven,"[1, 3]",optimal')
    assert "0.75" in solve(tmp_path, "-k", "1,2").stdout


@pytest.mark.parametrize("words", ["-k 1,000", "-k 5-2", "-k 1-3 --ids", "-k 1-3 --target-loss 2", "-k 1,"])
def test_what_is_for_one_k_is_refused(tmp_path, words):
    assert solve(tmp_path, *words.split()).exit_code == 2


def test_evaluations_are_counted_for_all_sizes_together():
    calls = []
    function = submax.SetFunction(lambda chosen: calls.append(chosen) or sum(chosen) ** 0.5, range(1, 30))
    results = submax.curve(function, range(1, 21), "greedy", max_evaluations=100, jobs=1)
    assert len(calls) <= 100
    assert results[-1].stop_reason == "max evaluations"
    assert "No evaluations are left" in results[-1].notices[-1]


@pytest.mark.parametrize("stop", [KeyboardInterrupt, OutOfTime])
def test_a_size_that_ends_without_a_set_loses_no_other(stop, monkeypatch):
    def stopping(objective, k, *arguments, **keywords):
        if k == 3:
            raise stop
        return submax.maximize(objective, k, *arguments, **keywords)

    monkeypatch.setattr(sys.modules["submax.solve.curve"], "maximize", stopping)
    try:
        results = submax.curve(OBJECTIVES["medoids"](), range(1, 5))
    except submax.Interrupted as interrupted:
        results = interrupted.results
    assert [each.k for each in results] == [1, 2]


def test_the_loss_never_rises_although_time_runs_out(clock):
    points = np.random.default_rng(0).normal(size=(200, 2))
    losses = [
        each.loss for each in submax.curve(submax.FacilityLocation(points), range(1, 25), time_limit=0.6)
    ]
    assert losses == sorted(losses, reverse=True)


def test_a_range_may_have_a_step(tmp_path):
    lines = solve(tmp_path, "-k", "1-4:2", "--json").stdout.splitlines()
    assert [json.loads(line)["k"] for line in lines] == [1, 3]
