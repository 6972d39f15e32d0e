"""Tables and pictures speak in the loss where there is one."""

import csv
import math
from types import SimpleNamespace

import pytest

from submax.bench import grid_plots, plots
from submax.bench.cells import cells
from submax.cli.comparison.tables import runs_csv, table_of


def record(algorithm, loss, k=2, polish_queries=0):
    costs = {"queries": 10, "rounds": 3, "multilinear_calls": 0, "polish_queries": polish_queries}
    outcome = {"value": 1e6 - (loss or 0), "loss": loss, "status": "done", "seconds": {"solve": 0.5}}
    outcome["judged_by"] = "loss"
    return {"objective": "facility-location", "algorithm": algorithm, "k": k, "seed": 0, **costs, **outcome}


RECORDS = [record("auto", 200, polish_queries=90), record("random", 300), record("random", 3300)]


@pytest.fixture
def figures(monkeypatch):
    """Have the figure in place of its picture."""
    for module in plots, grid_plots:
        monkeypatch.setattr(module, "saved", lambda figure, _: figure)


def test_the_table():
    text = table_of(cells(RECORDS, "auto"), "auto", True)
    heading, auto, random = (line.split() for line in text.splitlines()[:3])
    assert heading[2:5] == ["loss", "relative", "queries"]
    assert auto[2:5] == ["200", "1.000", "100"]
    # The multiples are 1.5 and 16.5.
    assert random[2] == f"9.000±{15 / math.sqrt(2):.3f}"
    assert "the loss as a multiple of auto's" in text


def test_the_csv_keeps_its_first_columns():
    text = runs_csv(RECORDS, "auto")
    assert text.startswith(
        "objective,algorithm,k,seed,value,relative,queries,rounds,seconds,multilinear_calls,status,error,"
    )
    row = list(csv.DictReader(text.splitlines()))[1]
    assert [float(row[name]) for name in ("loss", "relative_loss", "relative")] == [300, 1.5, 999700 / 999800]


@pytest.mark.parametrize("loss", [0, None, math.inf])
def test_a_baseline_that_nothing_is_a_multiple_of(loss):
    found = cells([record("auto", loss), record("auto", loss), record("random", 5)], "auto")
    assert not any("relative_loss" in cell.measures for cell in found)
    assert "loss" in table_of(found, "auto", True).splitlines()[0]
    assert b"loss" in grid_plots.grid_picture(found, "auto", "", "svg")


def test_the_grid(figures):
    quality, queries, *_ = grid_plots.grid_picture(cells(RECORDS, "auto"), "auto", "", "svg").axes
    assert quality.get_ylabel() == "loss / auto"
    assert [line.get_ydata()[0] for line in quality.lines] == [1, 9]
    assert [line.get_ydata()[0] for line in queries.lines] == [100, 10]


@pytest.mark.parametrize(("losses", "falls"), [([9, 5, 4], [[2, 4], [3, 1]]), ([4], [])])
def test_the_ranking(figures, losses, falls):
    result = SimpleNamespace(
        k=3, judged_by="loss", loss_bound=3.5, cost=None, group_counts=None, bound_kind="proven"
    )
    result.losses, result.falls = lambda: losses, lambda: [None, *(fall for _, fall in falls)]
    above, below = plots.ranking_picture(result, "", "svg").axes
    curve, bound = above.lines
    assert curve.get_xydata().tolist() == [[rank, loss] for rank, loss in enumerate(losses, 1)]
    assert (above.get_ylabel(), bound.get_ydata()[0]) == ("loss", 3.5)
    assert below.lines[0].get_xydata().tolist() == falls
