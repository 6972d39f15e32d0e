"""Targets on the loss, and what a target says of itself."""

import json
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import paths
import submax

ROWS = np.random.default_rng(0).normal(size=(14, 2))
WEIGHTS = np.arange(14.0)


def fewest(rows, loss, weights=1):
    distances = cdist(rows, rows)
    for size in range(1, len(rows) + 1):
        if any(
            (weights * distances[:, each].min(1)).sum() <= loss
            for each in combinations(range(len(rows)), size)
        ):
            return size
    return None


@pytest.mark.parametrize("mean", [0, 0.2, 0.5, 1e6])
def test_a_mean_is_of_the_weights_and_needs_an_item(mean):
    result = submax.maximize(
        submax.FacilityLocation(ROWS, weights=WEIGHTS), algorithm="exact", target_mean=mean
    )
    assert len(result.selected) == result.cost_bound == fewest(ROWS, mean * 91, WEIGHTS)
    assert (result.target_loss, result.parameters["target_mean"]) == (mean * 91, mean)


@pytest.mark.parametrize("seed", range(5))
def test_a_large_table_has_a_bound_on_the_size(monkeypatch, seed):
    paths.large(monkeypatch)
    result = submax.maximize(submax.FacilityLocation(ROWS), target_loss=6, seed=seed)
    assert result.loss <= 6
    assert 1 <= result.cost_bound <= fewest(ROWS, 6) <= len(result.selected)


@pytest.mark.parametrize(
    ("objective", "keywords", "message"),
    [
        (submax.LogDet(ROWS), {"target_loss": 1}, "log-det has none"),
        (submax.FacilityLocation(ROWS, scores=WEIGHTS), {"target_mean": 1}, "has scores"),
        (submax.FacilityLocation(ROWS), {"target_mean": 1, "target": 2}, "two targets"),
        (submax.FacilityLocation(ROWS), {"target_loss": -1}, "--target-loss"),
        (
            submax.FacilityLocation([0, 4], candidates=[1]),
            {"target_mean": 1},
            "have a mean loss of 2. Raise it",
        ),
    ],
)
def test_refusals(objective, keywords, message):
    with pytest.raises(submax.UsageError, match=message):
        submax.maximize(objective, **keywords)


def test_a_share_of_the_value_says_what_loss_it_comes_to():
    result = submax.maximize(submax.FacilityLocation([0, 1, 10]), target="90%")
    assert result.target_loss == pytest.approx(3)
    assert "a loss of 3, a mean of 1. To set those, pass --target-loss or --target-mean" in result.notices[0]


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("100%", "1 of 4 uncovered, or 25%: that much is out of the reach"),
        (
            "50%",
            "2 of 4 uncovered, or 50%: 1 is out of the reach of every item that can be chosen, and",
        ),
    ],
)
def test_uncovered_demand_is_told(target, words):
    cover = submax.MaxCover([0, 1, 5, 20], radius=1, candidates=[0, 5])
    assert words in submax.maximize(cover, target=target).notices[-1]


def test_the_commands(cli, write):
    towns, chosen = write("id,x\na,0\nb,1\nc,2\nd,50\n", "towns.csv"), write("b\n", "chosen.txt")
    shown = cli("solve --objective facility-location --target-mean 0.5", towns).stdout
    assert "a mean of 0.5 at most; reached" in shown
    assert "with 2 of 4 items" in shown
    found = json.loads(
        cli("eval --objective facility-location --json --target-loss 50 --set", chosen, towns).stdout
    )
    assert (found["loss"], found["target_loss"], found["reaches_target"]) == (51, 50, False)
