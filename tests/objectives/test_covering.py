"""Weights on the coverage objectives, and covering within a radius."""

import json
import math
import pickle
import subprocess
import sys
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, spatial
from scipy.sparse import csr_array

import submax
from submax import Cascade, Influence, MaxCover, maximize
from submax.errors import InputError, UsageError
from submax.objectives.graphs import pair_search, within


def kilometres(one, other):
    north, east, other_north, other_east = map(math.radians, (*one, *other))
    share = math.sin((north - other_north) / 2) ** 2
    share += math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(share))


def cosine_distance(one, other):
    norms = math.hypot(*one) * math.hypot(*other)
    return 1 - max(0, one @ other / norms) if norms else 1


FORMULAS = {
    "euclidean": math.dist,
    "haversine": kilometres,
    "cosine": cosine_distance,
    "manhattan": spatial.distance.cityblock,
    "correlation": spatial.distance.correlation,
    "tanimoto": spatial.distance.jaccard,
}
WIDTHS = [
    *product(["euclidean", "cosine", "manhattan"], [2, 9]),
    ("haversine", 2),
    ("correlation", 4),
    ("correlation", 9),
    ("tanimoto", 150),
]


def check_against_brute_force(objective, formula, free, k):
    best = max(formula(each) for size in range(k + 1) for each in combinations(free, size))
    for algorithm in "lazy-greedy", "auto", "exact":
        result = maximize(objective, k, algorithm)
        assert set(result.selected) <= set(free)
        assert result.value == pytest.approx(formula(result.selected))
        assert result.value - 1e-9 <= best <= result.upper_bound + 1e-9
    assert result.value == pytest.approx(best)


@pytest.mark.parametrize(("metric", "width"), WIDTHS)
@pytest.mark.parametrize("seed", range(8))
def test_radius_against_brute_force(metric, width, seed):
    random, distance = np.random.default_rng(seed), FORMULAS[metric]
    rows, others, owned = (random.uniform(-90, 90, (count, width)) for count in (12, 9, 1))
    if metric == "tanimoto":
        rows, others, owned = rows > 30, others > 30, owned > 30
    sites, owned = others if seed & 1 else rows, owned if seed & 2 else owned[:0]
    given, scores = ([3], random.random(len(sites))) if seed & 4 else ([], np.zeros(len(sites)))
    weights = random.integers(0, 5, 12) / (1 + seed % 3)
    radius = 0.999 * np.quantile([distance(row, site) for row in rows for site in sites], 0.25)
    objective = MaxCover(
        rows,
        radius=radius,
        metric=metric,
        weights=weights,
        candidates=sites if seed & 1 else None,
        given_rows=owned if seed & 2 else None,
        given=given or None,
        scores=scores if seed & 4 else None,
    )

    def lengths(chosen):
        return np.array(
            [[distance(row, site) for site in (*owned, *sites[[*given, *chosen]])] for row in rows]
        )

    def formula(chosen):
        return weights[(lengths(chosen) <= radius).any(1)].sum() + scores[list(chosen)].sum()

    check_against_brute_force(objective, formula, sorted(set(range(len(sites))) - set(given)), 3)
    found, table = pickle.loads(pickle.dumps(objective)).assign([5, 0]), lengths([5, 0])
    names = [None] * len(owned) + [*given, 5, 0]
    assert found.chosen == [names[row.argmin()] if row.min() <= radius else None for row in table]
    assert np.allclose(found.distances, np.where(table.min(1) <= radius, table.min(1), np.inf))


@pytest.mark.parametrize("form", ["tree", "tiles", "sparse", "matrix"])
def test_a_row_just_at_the_radius_is_covered(form, monkeypatch):
    tuning = pair_search.RadiusTuning(tree_sites=32, tile_sites=32, tile_points=32, block_entries=32)
    for module in pair_search, within:
        monkeypatch.setattr(module, "TUNING", tuning)
    grid = np.random.default_rng(0).permutation(list(product(range(9), repeat=2))) + 1e9
    squares = ((grid[:, None] - grid) ** 2).sum(2)
    wide = np.pad(grid, [(0, 0), (0, 8)])
    data = {"tree": grid, "tiles": wide, "sparse": sparse.csr_array(wide), "matrix": np.sqrt(squares)}[form]
    for radius, most in (5, 25), (np.nextafter(5, 0), 24), (0, 0):
        objective = MaxCover(data, radius=radius, metric="distance" if form == "matrix" else None)
        assert [objective([item]) for item in range(81)] == (squares <= most).sum(1).tolist()


@pytest.mark.parametrize("width", [2, 10])
@pytest.mark.parametrize("form", [np.array, csr_array])
def test_a_row_just_at_the_radius_in_city_blocks(width, form):
    grid = np.pad(list(product(range(9), repeat=2)), [(0, 0), (0, width - 2)]) + 1e9
    steps = np.abs(grid[:, None] - grid).sum(2)
    for radius, most in (5, 5), (np.nextafter(5, 0), 4), (0, 0):
        objective = MaxCover(form(grid), radius=radius, metric="manhattan")
        assert [objective([item]) for item in range(81)] == (steps <= most).sum(1).tolist()


def test_a_fingerprint_just_at_the_radius_is_covered():
    # Row i has the first i bits, so that row 20 is (20 − i) / 20 from it. The two empty rows are alike.
    rows = np.vstack([np.tri(21, 20, -1), np.zeros(20)])
    for shared in range(1, 21):
        radius = (20 - shared) / 20
        assert MaxCover(rows, radius=radius, metric="tanimoto")([20]) == 21 - shared
        below_next = np.nextafter((21 - shared) / 20, 0)
        assert MaxCover(rows, radius=below_next, metric="tanimoto")([20]) == 21 - shared
    assert MaxCover(rows, radius=0, metric="tanimoto")([0]) == 2
    with pytest.raises(InputError, match="takes 0 and 1"):
        MaxCover(rows, radius=0.3, metric="tanimoto", candidates=2 * rows)


@pytest.mark.parametrize("width", [3, 12])
def test_correlation_at_its_ends(width):
    rising = np.arange(width)
    rows = [rising, 1e200 * rising, -rising, np.full(width, 0.1)]
    for radius, counts in (1e-9, [2, 2, 1, 0]), (1, [3, 3, 2, 4]), (1.99, [3, 3, 2, 4]), (2, [4, 4, 4, 4]):
        objective = MaxCover(np.array(rows), radius=radius, metric="correlation")
        assert [objective([item]) for item in range(4)] == counts


def test_the_date_line_and_the_poles():
    places = [[0, 179.9], [0, -179.9], [90, 0], [90, 135], [89.95, -60], [10, 180], [10, -180], [-90, 0]]
    # A tenth of a degree is 11.12 km.
    for radius, counts in (0, [1, 1, 2, 2, 1, 2, 2, 1]), (22.3, [2, 2, 3, 3, 3, 2, 2, 1]), (20_016, [8] * 8):
        objective = MaxCover(places, radius=radius, metric="haversine")
        assert [objective([item]) for item in range(8)] == counts
    assert objective.places()[0][0].tolist() == [179.9, 0]


@pytest.mark.parametrize("width", [2, 10])
def test_cosine_at_its_ends(width):
    rows = np.pad([[0.1, 0.7], [1e200, 0], [-1e-200, 0], [0, 0]], [(0, 0), (0, width - 2)])
    for radius, counts in (0, [1, 1, 1, 0]), (0.99, [2, 2, 1, 0]), (1, [4, 4, 4, 4]):
        objective = MaxCover(rows, radius=radius, metric="cosine")
        assert [objective([item]) for item in range(4)] == counts


def test_gaps_scales_and_rows_that_are_all_covered():
    frame = pd.DataFrame({"x": [0, np.nan, 200, 0, 200], "people": [1.5, 2, 4, 8, 16]}, index=list("abcde"))
    for weights in "people", frame.people.to_numpy():
        data = frame if isinstance(weights, str) else frame[["x"]]
        settings = {"weights": weights, "missing": "drop", "standardize": True, "radius": 0.6}
        objective = MaxCover(data, candidates=pd.DataFrame({"x": [100.0, 150.0]}), **settings)
        assert (objective([0]), objective([1]), objective.report.facts["total_weight"]) == (0, 20, 29.5)
    result = maximize(MaxCover([[0], [1]], radius=5, given_rows=[[2]]), 1)
    assert result.value == result.upper_bound == 2


@pytest.mark.parametrize("width", [2, 10])
def test_too_many_pairs_are_refused(width, monkeypatch):
    for module in "submax.support.memory", "submax.objectives.graphs.pair_search":
        monkeypatch.setattr(f"{module}.free_bytes", lambda: 2e7)
    with pytest.raises(InputError, match=r"4,000,000 pairs.*Lower --radius"):
        MaxCover(np.random.default_rng(0).random((2000, width)), radius=10)


def test_settings_that_do_not_go_together():
    for data, settings, message in [
        ([[0, 1]], {"metric": "cosine"}, "Pass --radius"),
        ([[0, 1]], {"radius": -1}, "at least 0"),
        ([[0, 1]], {"radius": 1, "metric": "distance", "candidates": [[1]]}, "for features"),
        (nx.path_graph(3), {"radius": 1}, "shortest-path"),
        ([["a"], ["b"]], {"weights": [1, 2]}, "dict by element"),
        ([[0], [1]], {"weights": [0, 0]}, "all 0"),
    ]:
        with pytest.raises((UsageError, InputError), match=message):
            MaxCover(data, **settings)


def test_the_command_writes_the_candidates_rows(tmp_path):
    (tmp_path / "towns.csv").write_text("name,lon,lat,people\na,0.5,0.5,5\nb,0.6,0.5,7\nc,9.5,9.5,11\n")
    (tmp_path / "sites.csv").write_text("site,latitude,longitude\nfar,9.5,9.4\nnear,0.5,0.55\n")
    flags = (
        "--radius 20 --metric haversine --weights people --candidates sites.csv -k 1 --rows out.csv --json"
    )
    command = [
        sys.executable,
        "-m",
        "submax",
        "solve",
        "--objective",
        "max-cover",
        *flags.split(),
        "towns.csv",
    ]
    assert json.loads(subprocess.check_output(command, cwd=tmp_path))["value"] == 12
    assert (tmp_path / "out.csv").read_text() == "site,latitude,longitude\nnear,0.5,0.55\n"


def test_elements_are_weighed_by_their_ids():
    assert MaxCover([[2, 0], [1]], weights=[1, 10, 100, 1000])([0]) == 101
    assert MaxCover([[3, 1], [2]], weights=[1, 10, 100])([0]) == 101
    assert MaxCover({"s": ["b"], "t": ["a"]}, weights={"a": 1, "b": 10})(["s"]) == 10


@pytest.mark.parametrize("seed", range(6))
def test_weighted_graphs_against_brute_force(seed):
    random, graph = np.random.default_rng(seed), nx.gnp_random_graph(10, 0.3, seed, directed=seed % 2)
    weights, scores = random.integers(0, 4, 10) * 10.0 ** (seed - 3), random.random(10) * (seed > 2)
    given = [4] * (seed > 1)
    extras = {"weights": weights, "given": given, "scores": scores, "score_weight": 2}
    for objective, chance, own in (
        (Influence(graph, probability=0.4, **extras), 0.4, True),
        (MaxCover(graph, **extras), 1, False),
    ):

        def formula(chosen, chance=chance, own=own):
            members = {*chosen, *given}
            tries = np.array([sum(graph.has_edge(each, node) for each in members) for node in graph])
            reached = np.where([own and node in members for node in graph], 1, 1 - (1 - chance) ** tries)
            return weights @ reached + 2 * scores[list(chosen)].sum()

        check_against_brute_force(objective, formula, sorted(set(graph) - set(given)), 3)


def test_a_whole_weight_is_so_many_copies():
    random = np.random.default_rng(0)
    rows, weights = random.random((30, 2)), random.integers(0, 4, 30)
    weighed = MaxCover(rows, radius=0.2, weights=weights)
    copied = MaxCover(np.repeat(rows, weights, axis=0), radius=0.2, candidates=rows)
    assert all(weighed(pair) == copied(pair) for pair in combinations(range(30), 2))


def test_cascade_counts_the_weight_that_it_reaches():
    graph, weights = nx.DiGraph([(0, 1), (1, 2), (3, 4)]), np.array([0, 40, 400, 100, 20])
    objective = Cascade(graph, probability=0.5, weights=weights, simulations=20_000)
    for ids, spread in ([0], 40 / 2 + 400 / 4), ([1], 40 + 400 / 2), ([2, 3], 400 + 100 + 20 / 2):
        error = 560 * math.sqrt(spread / 560 * (1 - spread / 560) / 20_000)
        assert objective(ids) == pytest.approx(spread, abs=4 * error)
        assert objective.standard_error(spread) == pytest.approx(error, rel=1e-3)
    result = maximize(objective, 2)
    assert set(result.selected) == {2, 3}
    assert 510 <= result.upper_bound <= 520
    assert maximize(Cascade(graph, probability=0.5, weights=weights, given=[2]), 1).selected == [3]


@pytest.mark.parametrize("width", [2, 9])
@pytest.mark.parametrize("form", [np.asarray, csr_array])
def test_rows_that_are_alike_are_one_element(width, form):
    random = np.random.default_rng(0)
    kinds = random.integers(0, 3, 3000)
    cover = submax.MaxCover(form(random.normal(size=(3, width))[kinds]), radius=1e-3, memory="20M")
    result = submax.maximize(cover, 2)
    assert result.value == np.sort(np.bincount(kinds))[1:].sum()
    assert result.input["pairs"] == 3000
    served = [kinds[each] if each is not None else -1 for each in cover.assign(result.selected).chosen]
    assert served == np.where(np.isin(kinds, kinds[result.selected]), kinds, -1).tolist()


@pytest.mark.parametrize("width", [2, 9])
def test_too_many_pairs_for_the_memory_are_refused(width):
    with pytest.raises(submax.InputError, match="allowed by --memory"):
        submax.MaxCover(np.random.default_rng(0).random((3000, width)), radius=9, memory="20M")


def test_eval_does_not_say_that_a_missed_target_is_content(cli, write):
    flags = "eval --objective max-cover --radius 1 --target 90% --json --set"
    found = json.loads(cli(flags, write("0\n", "set.txt"), write("x\n0.5\n5\n9\n", "t.csv")).stdout)
    assert (found["value"], found["reaches_target"]) == (1, False)
    assert not any("asks for no more" in notice for notice in found["notices"])


def test_eval_says_what_loss_a_missed_target_comes_to(cli, write):
    flags = "eval --objective facility-location --target 99% --json --set"
    found = json.loads(cli(flags, write("0\n", "set.txt"), write("x\n0.5\n5\n9\n", "t.csv")).stdout)
    assert not found["reaches_target"]
    assert any("comes to a loss of 0.255" in notice for notice in found["notices"])


def test_a_fraction_as_the_target_suggests_the_share():
    cover = submax.MaxCover({"a": set(range(8)), "b": set(range(8, 20))})
    assert any("--target 80%" in notice for notice in submax.maximize(cover, target=0.8).notices)
