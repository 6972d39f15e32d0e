"""Published and independently computed values on public data."""

import numpy as np
import pytest

import submax

BA, GRQC, LASTFM = "ba-968.txt", "CA-GrQc.txt", "lastfm_asia_edges.csv"


def mean_of_5(objective, k, algorithm, **settings):
    results = [
        submax.maximize(objective, k, algorithm, seed=seed, bound=False, **settings) for seed in range(5)
    ]
    return np.mean([(result.value, result.queries, result.rounds) for result in results], axis=0)


@pytest.mark.parametrize(
    ("objective", "file", "k", "value"),
    [
        ("maxcut", BA, 20, 1082),
        ("maxcut", BA, 200, 1992),
        ("maxcut", GRQC, 100, 3069),
        ("maxcut", GRQC, 500, 6897),
        ("maxcut", LASTFM, 100, 6724),
        ("maxcut", LASTFM, 500, 13558),
        ("max-cover", BA, 20, 685),
        ("max-cover", GRQC, 100, 1910),
        ("max-cover", GRQC, 500, 3862),
        ("max-cover", LASTFM, 100, 3630),
        ("max-cover", LASTFM, 500, 5851),
        ("influence", "socfb-Caltech36.csv", 50, 104.476),
        ("revmax", "youtube_50rand_edgelist.csv", 50, 361.7826),
        ("revmax-monotone", "youtube_50rand_edgelist.csv", 50, 518.9862),
        ("traffic", "Pems_Adj_edgelist.txt", 100, 865293619.47),
    ],
)
def test_greedy_values(solve, data, objective, file, k, value):
    found = solve(f"--objective {objective} --alg lazy-greedy --no-bound -k {k}", data / "graphs" / file)
    assert found["value"] == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    ("file", "k"), [(BA, 20), (BA, 200), (GRQC, 100), (GRQC, 500), (LASTFM, 100), (LASTFM, 500)]
)
def test_atg_is_as_good_as_iterated_greedy(real_graph, file, k):
    cut = submax.MaxCut(real_graph(file))
    assert mean_of_5(cut, k, "atg")[0] >= 0.99 * mean_of_5(cut, k, "iterated-greedy")[0]


def test_ast_and_atg_against_their_authors_program(real_graph):
    cut = submax.MaxCut(real_graph(BA))
    _, queries, rounds = mean_of_5(cut, 200, "atg")
    assert queries <= 9600
    assert rounds <= 157
    value, _, rounds = mean_of_5(cut, 200, "ast")
    assert value >= 1694
    assert rounds <= 40


@pytest.mark.parametrize(("file", "greedy"), [(GRQC, 3862), (LASTFM, 5851)])
def test_fast_is_as_good_as_greedy(real_graph, file, greedy):
    cover = submax.MaxCover(real_graph(file))
    value, _, rounds = mean_of_5(cover, 500, "fast")
    assert value >= 0.99 * greedy
    assert rounds <= 100
    assert mean_of_5(cover, 500, "fast", strict=True)[0] >= 0.9 * greedy


@pytest.mark.parametrize(("file", "greedy"), [(GRQC, 6897), (LASTFM, 13558)])
def test_interlaced_sets_share_out_the_best_nodes(real_graph, file, greedy):
    cut = submax.MaxCut(real_graph(file))
    assert mean_of_5(cut, 500, "pig")[0] >= 0.82 * greedy
    assert mean_of_5(cut, 500, "pitg")[0] >= 0.86 * greedy


@pytest.mark.parametrize(("file", "greedy"), [(GRQC, 3862), (LASTFM, 5851)])
def test_sampling_algorithms_on_coverage(real_graph, file, greedy):
    cover = submax.MaxCover(real_graph(file))
    assert mean_of_5(cover, 500, "ltlg")[0] >= 0.9 * greedy
    for algorithm in "iterative-filtering", "amortized-filtering":
        assert submax.maximize(cover, 500, algorithm, bound=False).value >= 0.85 * greedy
