"""The notice before work on all pairs."""

import numpy as np
import pytest

import submax
from submax.objectives.tables import forecast
from submax.similarity.size import SMALL_TABLE
from tuning import tune

ROWS = np.random.default_rng(0).normal(size=(150, 5))
WORDS = "Comparing all pairs of"


@pytest.fixture
def all_is_large(monkeypatch):
    tune(monkeypatch, SMALL_TABLE, most_rows=50)
    monkeypatch.setattr(forecast, "LEAST_WORK", 0)


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0, "1 second"),
        (22, "20 seconds"),
        (58, "1 minute"),
        (170, "3 minutes"),
        (7000, "2 hours"),
        (2e7, "200 days"),
    ],
)
def test_durations_are_coarse(seconds, text):
    assert forecast.duration(seconds) == text


def test_short_work_is_not_even_timed(monkeypatch):
    monkeypatch.delattr(forecast, "perf_counter")
    rows = np.random.default_rng(0).normal(size=(21_000, 2))
    assert submax.FacilityLocation(rows, memory="2G").forecast(False, 10) is None
    assert submax.GraphCut(ROWS).forecast(True, 10) is None


@pytest.mark.usefixtures("all_is_large")
@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("facility-location -k 3", None),
        ("facility-location -k 3 --alg greedy --sample 20", None),
        ("facility-location -k 3 --alg greedy --sample 100", "A smaller --sample"),
        ("facility-location -k 3 --alg greedy", "--alg auto is quicker"),
        ("facility-location -k 3 --alg greedy --memory 1k", "for k = 3"),
        ("facility-location -k 1 --alg exact", "--alg auto is quicker"),
        ("facility-location -k 3 --neighbors 5", "without --neighbors"),
        ("graph-cut -k 3", "--sample 10000"),
    ],
)
def test_a_command_says_it_once(solve, tmp_path, flags, remedy):
    np.save(tmp_path / "rows.npy", ROWS)
    notices = solve("--no-bound --objective", flags, tmp_path / "rows.npy")["notices"]
    assert [remedy in each for each in notices if WORDS in each] == [True] * bool(remedy)


@pytest.mark.usefixtures("all_is_large")
@pytest.mark.parametrize(
    ("command", "work"), [("solve", "cli.solve.maximize"), ("bench", "bench.grid.Grid.records")]
)
def test_it_comes_before_the_work(cli, monkeypatch, tmp_path, command, work):
    def refuse(*_, **__):
        raise submax.SubmaxError("No work was done.")

    monkeypatch.setattr(f"submax.{work}", refuse)
    np.save(tmp_path / "rows.npy", ROWS)
    said = cli(command, "--objective graph-cut -k 3", tmp_path / "rows.npy", status=1).stderr
    assert (said.count(WORDS), "No work" in said) == (1, True)


@pytest.mark.usefixtures("all_is_large")
def test_python_has_the_same_words():
    objective = submax.FacilityLocation(ROWS)
    assert objective.forecast(False, 3) in submax.maximize(objective, 3, "greedy", bound=False).notices
