"""k-center and max-min, beyond the tiny cases of the cross product."""

import json
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import submax
from submax import KCenter, MaxMin, maximize

SCIPY_NAMES = {
    "euclidean": "euclidean",
    "manhattan": "cityblock",
    "tanimoto": "jaccard",
    "correlation": "correlation",
}


def rows_for(metric, n, width, seed=0):
    random = np.random.default_rng(seed)
    if metric == "tanimoto":
        return random.random((n, 100 * width)) < random.choice([0.05, 0.9], (n, 1))
    return random.normal(size=(n, width)) + 4 * random.integers(3, size=(n, 1))


@pytest.mark.parametrize(("metric", "width"), [("euclidean", 3), *((name, 6) for name in SCIPY_NAMES)])
def test_each_pick_is_the_farthest(metric, width):
    rows = rows_for(metric, 1500, width)
    result = maximize(MaxMin(rows, metric=metric), 600, "farthest-first", include=[7], exclude=range(20, 90))
    away = np.minimum.accumulate(cdist(rows[result.selected], rows, SCIPY_NAMES[metric]))
    picked = away[np.arange(599), result.selected[1:]]
    assert result.selected[0] == 7
    assert picked == pytest.approx(np.delete(away[:-1], range(20, 90), axis=1).max(1))
    assert result.value == pytest.approx(picked.min())


@pytest.mark.parametrize("seed", range(4))
def test_exact_is_brute_force_and_auto_is_within_its_bound(seed):
    rows = rows_for("euclidean", 16, 2, seed)
    costs = cdist(rows, rows)
    sets = list(map(list, combinations(range(16), 4)))
    radius = min(costs[:, each].min(1).max() for each in sets)
    spacing = max(pdist(rows[each]).min() for each in sets)
    assert maximize(KCenter(rows), 4, "exact").loss == pytest.approx(radius)
    assert maximize(MaxMin(rows), 4, "exact").value == pytest.approx(spacing)
    assert maximize(KCenter(rows), 4).loss_bound <= radius + 1e-9
    assert maximize(MaxMin(rows), 4).upper_bound >= spacing - 1e-9


def test_the_fewest_centres_for_a_radius():
    # A centre reaches 2 to either side, so it serves five of the 23.
    result = maximize(KCenter(np.arange(23.0)[:, None]), target_loss=2)
    assert (len(result.selected), result.cost_bound, result.loss, result.stop_reason) == (5, 5, 2, "optimal")


@pytest.mark.parametrize(("metric", "width"), [("euclidean", 2), ("euclidean", 8), ("cosine", 200)])
def test_a_radius_keeps_the_first_of_each_near_duplicate(metric, width):
    random = np.random.default_rng(1)
    rows = random.normal(size=(900, width))[random.integers(900, size=2500)]
    rows += random.choice([0, 0.01, 0.2], (2500, 1)) * random.normal(size=rows.shape)
    costs, radius = cdist(rows, rows, metric), 0.03
    kept = []
    for row in range(len(rows)):
        if (costs[row, kept] > radius).all():
            kept.append(row)
    objective = MaxMin(rows, metric=metric, radius=radius)
    result = maximize(objective)
    assert result.selected == kept
    assert result.value == pytest.approx(pdist(rows[kept], metric).min())
    assert objective.assign(kept).distances == pytest.approx(costs[:, kept].min(1), abs=1e-9)


@pytest.mark.parametrize("width", [2, 8])
def test_a_radius_beyond_all_distances_keeps_one_row(width):
    assert maximize(MaxMin(rows_for("euclidean", 9, width), radius=1e6)).selected == [0]


def test_auto_spreads_more_than_farthest_first():
    objective = MaxMin(np.random.default_rng(0).random((800, 2)))
    assert maximize(objective, 20).value > 1.1 * maximize(objective, 20, "farthest-first").value


@pytest.mark.parametrize(("name", "k", "best"), [("pmed1", 5, 127), ("pmed4", 20, 74), ("pmed5", 33, 48)])
def test_published_radii(data, name, k, best):
    result = maximize(KCenter(submax.read_table(data / f"pmedian/{name}.csv.gz"), metric="distance"), k)
    assert 0.9 * best <= result.loss_bound <= result.loss == best


def test_fingerprints_from_a_file_and_from_smiles(write, solve):
    # Of 4, 4 and 8 bits. The first two share 3, and the last has none of theirs.
    found = solve("--objective max-min -k 3", write("#FPS1\n0f00\ta\n1700\tb\n00ff\tc\n", "three.fps"))
    assert (found["selected"], found["value"]) == (["a", "c", "b"], pytest.approx(1 - 3 / 5))
    molecules = write("id,smiles\nethanol,CCO\nagain,OCC\nbroken,C(\nbenzene,c1ccccc1\n", "molecules.csv")
    found = solve("--objective max-min --smiles smiles --radius 0", molecules)
    assert found["selected"] == ["ethanol", "benzene"]
    assert "cannot be parsed" in " ".join(found["notices"])


LINE = np.array([[0.0], [1], [4], [9], [20]])


def test_calling_max_min_counts_the_given_items_once():
    assert MaxMin(LINE, given=[0])([2, 3]) == 4


def test_two_included_items_bound_max_min():
    result = maximize(MaxMin(LINE), 3, include=[0, 1])
    assert (result.value, result.upper_bound, result.stop_reason) == (1, 1, "optimal")


@pytest.mark.parametrize("kind", [KCenter, MaxMin])
def test_exact_has_its_guarantee_and_a_trace_ends_in_the_value(kind):
    result = maximize(kind(rows_for("euclidean", 30, 2)), 4, "exact", trace=True)
    assert result.guarantee.ratio == 1
    assert result.trace[-1]["value"] == result.value


def test_exact_keeps_its_set_where_the_close_pairs_are_too_many(monkeypatch):
    monkeypatch.setattr("submax.dispersion.spacing.MOST_ENTRIES", 0)
    result = maximize(MaxMin(rows_for("euclidean", 60, 5)), 6, "exact")
    assert len(result.selected) == 6
    assert result.guarantee is None
    assert "not closed" in result.notices[-1]


@pytest.mark.parametrize("radius", [20, 50])
def test_any_one_centre_reaches_a_radius_of_the_largest_distance(radius):
    result = maximize(KCenter(LINE), target_loss=radius, costs=[1, 2, 2, 2, 2])
    assert (result.selected, result.loss, result.stop_reason) == ([0], 20, "optimal")
    assert len(maximize(KCenter(np.ones((3, 3)), metric="distance"), target_loss=radius).selected) == 1


@pytest.mark.parametrize(
    ("ids", "flags", "why_not"),
    [
        ("0", "-k 3", ["it has 1 items, and needs 3"]),
        ("0\n1", "--radius 2", ["two of its items are within the radius"]),
        ("0\n2", "--radius 2", []),
    ],
)
def test_eval_holds_max_min_to_its_size_and_radius(cli, write, ids, flags, why_not):
    files = "--set", write(ids, "set.txt"), write("x\n0\n1\n4\n9\n20\n", "line.csv")
    found = json.loads(cli("eval --json --objective max-min", flags, *files).stdout)
    assert (found["allowed"], found["why_not"]) == (not why_not, why_not)


@pytest.mark.parametrize(
    "words",
    [
        "eval --objective k-center --target-mean 1 --set set.txt",
        "solve --objective k-center --target-loss 3 --alg farthest-first",
        "solve --objective max-min --radius 3 --alg exact",
    ],
)
def test_what_would_be_answered_under_a_false_name_is_refused(cli, write, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("0", "set.txt")
    cli(words, write("x\n0\n1\n4\n", "line.csv"), status=2)


@pytest.mark.parametrize("seed", range(10))
def test_the_default_finds_the_best_centres_among_a_few_rows(seed):
    rows = np.random.default_rng(seed).normal(size=(10, 2))
    distances = cdist(rows, rows)
    least = min(distances[:, centres].min(1).max() for centres in combinations(range(10), 3))
    assert maximize(KCenter(rows), 3).loss == pytest.approx(least)


def test_under_a_budget_two_cheap_centres_make_way_for_a_dear_one():
    rows = np.array([[8, 17], [19, 5], [2, 12], [13, 15], [12, 14], [18, 18], [18, 17], [14, 18]])
    costs = np.array([1, 1, 8, 4, 7, 5, 9, 1])
    distances = cdist(rows, rows)
    sets = [list(each) for size in range(1, 6) for each in combinations(range(8), size)]
    least = min(distances[:, each].min(1).max() for each in sets if costs[each].sum() <= 12)
    assert maximize(KCenter(rows), costs=costs, budget=12).loss == pytest.approx(least)
