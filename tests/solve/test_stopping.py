"""Each long stage shows its name and share, and can be stopped in the middle."""

import pickle

import numpy as np
import pytest

import submax
from submax.bench.generators import generate
from submax.cli.progress import StatusLine
from submax.objectives.ratings import imputation
from submax.oracle.monitor import Monitor, Progress, Stopped
from submax.readers.source import Source
from submax.support.cores import using

RANDOM = np.random.default_rng(0)
ROWS, RATINGS = RANDOM.random((2400, 3)), RANDOM.integers(6, size=(40, 30))
KERNEL, EDGES = ROWS[:600] @ ROWS[:600].T, generate("er", 200, 1, degree=12)

STAGES = {
    "sampling cascades": lambda: submax.Cascade(EDGES),
    "imputing ratings": lambda: submax.MovieRec(RATINGS),
    "listing favourites": lambda: submax.MovieRec(RANDOM.integers(6, size=(1100, 1000)) == 5, rank=1),
    "summing similarities": lambda: submax.GraphCut(ROWS).state(),
    "making the kernel": lambda: submax.LogDet(KERNEL, metric="similarity"),
    "checking the kernel": lambda: submax.LogDet(KERNEL, metric="similarity"),
    "comparing rows": lambda: submax.LogDet(ROWS)(range(2400)),
    "factoring the kernel": lambda: submax.LogDet(ROWS)(range(600)),
}


@pytest.fixture(autouse=True)
def every_report(monkeypatch):
    monkeypatch.setattr("submax.oracle.monitor.REPORT_SECONDS", 0)
    monkeypatch.setattr("submax.support.cholesky.MOST_AT_ONCE", 100)


def stopping_in(stage, stop):
    def report(progress):
        if progress.stage == stage and 0 < progress.share < 1:
            raise stop

    return report


@pytest.mark.parametrize("stage", STAGES)
def test_setting_up(stage):
    with using(1, Monitor(0, [], None, stopping_in(stage, Stopped)).tick), pytest.raises(Stopped):
        STAGES[stage]()


@pytest.mark.parametrize("stage", ["packing cliques", "solving the semidefinite relaxation"])
def test_ctrl_c_in_a_bound_keeps_the_set_and_can_be_pickled(stage):
    objective = submax.MaxCut(EDGES)
    with pytest.raises(submax.Interrupted) as caught:
        submax.maximize(objective, 100, progress=stopping_in(stage, KeyboardInterrupt))
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert result == caught.value.result
    assert result.value == objective(result.selected) > len(EDGES) / 2


@pytest.mark.parametrize("kind", [submax.LogDet, submax.GraphCut])
def test_greedy_stops_between_two_costly_rows(kind):
    objective, ticks = kind(ROWS), iter(range(20))
    objective.state()

    def report(_):
        if next(ticks, None) is None:
            raise KeyboardInterrupt

    with pytest.raises(submax.Interrupted) as caught:
        submax.maximize(objective, 200, "lazy-greedy", progress=report)
    selected = caught.value.result.selected
    assert 0 < len(selected) < 20
    assert selected == submax.maximize(objective, len(selected), "lazy-greedy").selected


def test_a_stop_is_no_failure_of_a_function_that_uses_an_objective(clock):
    inner = submax.GraphCut(ROWS[:20])

    def slow(ids):
        clock.now += 100 * len(ids)
        return inner(ids)

    result = submax.maximize(submax.SetFunction(slow, 20), 3, "greedy", jobs=1, time_limit=50)
    assert result.stop_reason == "time limit"


def test_imputing_in_bands_changes_no_rating(monkeypatch):
    whole = submax.MovieRec(RATINGS, rank=3).linear
    monkeypatch.setattr(imputation, "WORK_BETWEEN_TICKS", 100)
    assert submax.MovieRec(RATINGS, rank=3).linear == pytest.approx(whole, rel=1e-9)


def test_log_det_in_bands_is_the_formula(monkeypatch):
    monkeypatch.setattr("submax.families.log_det.WORK_BETWEEN_TICKS", 3e4)
    kernel = np.exp(-2 * np.square(ROWS[:300, None] - ROWS[:300]).sum(2))
    expected = np.linalg.slogdet(np.eye(300) + kernel).logabsdet
    assert submax.LogDet(ROWS, gamma=2)(range(300)) == pytest.approx(expected)
    assert submax.LogDet(kernel, metric="similarity")(range(300)) == pytest.approx(expected)


def test_the_status_line_has_the_share():
    status, progress = StatusLine("", True), Progress("comparing rows", 2, 5.0, 7, None, 0.379)
    status.show(progress)
    assert status.text == "comparing rows 37%, 2 items, value 5, 7 queries"
    status.show_stage(progress)
    assert status.text == "comparing rows 37%"


def test_the_command_counts_building_but_not_reading(cli, solve, root, monkeypatch, clock):
    path = root / "sample_data/karate.txt"

    def takes_100_seconds(owner, name):
        original = getattr(owner, name)

        def slow(*arguments, **options):
            clock.now += 100
            return original(*arguments, **options)

        monkeypatch.setattr(owner, name, slow)

    takes_100_seconds(Source, "_read")
    found = solve("--objective maxcut --alg greedy -k 2 --time-limit 50", path)
    assert (found["stop_reason"], found["parameters"]["time_limit"]) == ("reached k", 50)

    for kind in submax.MaxCut, submax.Cascade:
        takes_100_seconds(kind, "__init__")
        result = cli(f"solve --quiet --objective {kind.name} -k 2 --time-limit 50", path, status=1)
        assert result.stdout == ""
        assert f"time limit of 50 s ran out while {kind.name} was being built" in result.stderr

    takes_100_seconds(submax.MaxCut, "state")
    assert solve("--objective maxcut --alg greedy -k 2 --time-limit 190", path)["stop_reason"] == "time limit"


def test_graph_cut_values_a_large_set_by_the_formula_after_a_run():
    objective, items = submax.GraphCut(ROWS, metric="cosine", redundancy=0.3), list(range(200, 2400))
    objective.state()
    units = ROWS / np.linalg.norm(ROWS, axis=1)[:, None]
    total = units[items].sum(0)
    assert objective(items) == pytest.approx(units.sum(0) @ total - 0.3 * total @ total)


def test_one_part_of_large_cascades_can_be_stopped():
    path = np.column_stack([np.arange(5000), np.arange(1, 5001)])
    report = stopping_in("sampling cascades", Stopped)
    with using(1, Monitor(0, [], None, report).tick), pytest.raises(Stopped):
        submax.Cascade(path, probability=1, simulations=2)
