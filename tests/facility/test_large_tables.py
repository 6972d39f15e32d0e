"""Large tables, at sizes where all pairs can still be checked."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import submax
from instances import similarities
from sharding import npy_folder
from submax.constraints.allowed import Allowed
from submax.data.labels import Labels
from submax.facility.sampling import stratified
from submax.facility.source import ArraySource
from submax.facility.tuning import BOUND, SEARCH, SHARDS, START
from submax.passes.chance import stream_of
from submax.similarity import quantised, space
from submax.similarity.search.neighbors import nearest
from submax.similarity.size import SMALL_TABLE
from submax.support.arrays import as_items
from tuning import tune


@pytest.fixture
def all_large(monkeypatch):
    tune(monkeypatch, SMALL_TABLE, most_work=0)
    tune(monkeypatch, START, fewest_rows=100, most_rows=150)
    tune(monkeypatch, SEARCH, fewest_clients=500)
    tune(monkeypatch, BOUND, pass_work=0, pass_clients=0)


def clusters(n, width, count, seed=0):
    random = np.random.default_rng(seed)
    labels = random.integers(count, size=n)
    return 10 * random.normal(size=(count, width))[labels] + random.normal(size=(n, width)), labels


TAILS = {
    "normal": lambda random, n: random.normal(size=(n, 2)),
    "cauchy": lambda random, n: random.standard_cauchy((n, 2)),
    "a few far rows": lambda random, n: (
        random.normal(size=(n, 2)) * np.where(np.arange(n) < 4, 1e4, 1)[:, None]
    ),
}


@pytest.mark.parametrize("tails", TAILS)
@pytest.mark.parametrize("draws", [5, 300])
@pytest.mark.parametrize("is_stratified", [False, True])
def test_how_often_a_sample_overstates_a_sets_loss(tails, draws, is_stratified, all_large, monkeypatch):
    """That is the only chance in the bound: all else is a proof about the sample."""
    tune(monkeypatch, BOUND, fewest_draws=draws)
    random = np.random.default_rng(0)
    x = TAILS[tails](random, 2000)
    members = as_items(np.sort(random.choice(2000, 5, replace=False)))
    instance = submax.FacilityLocation(x).instance
    draw = ArraySource(instance, Allowed.of(Labels.counting(2000), 5), 1e9, 0).client_draw(members, 0)
    costs = cdist(x, x[random.choice(2000, 5)]).min(1)
    capped = np.minimum(costs, draw.margins.caps(np.sort(cdist(x, x[members]))))
    order = instance.spatial_order if is_stratified else None
    samples = []
    for trial in range(1000):
        drawn = replace(draw, stream=stream_of(trial))(instance, members, np.arange(2000), order)
        sample = draw.sample_of(drawn)
        points, weights, caps = sample.clients
        samples.append((weights @ np.minimum(costs[points], caps), sample._replace(own=0)))
    samples.sort(key=lambda each: each[0])
    # The bound rises with the cost in the sample, but for the count of draws, so the highest are tried.
    bounds = [sample.least_cost(cost) if sample.draws else cost for cost, sample in samples[-40:]]
    # At a rate of 1 in 1000, over 5 failures in 1000 would themselves be a chance of 1 in 1000.
    assert np.sort(bounds)[-6] <= capped.sum()
    cost, sample = samples[500]
    assert draws < 300 or sample.least_cost(cost) > 0.8 * capped.sum()


@pytest.mark.parametrize("tails", TAILS)
def test_the_statistical_bound_lies_below_the_optimum(tails, all_large, monkeypatch):
    tune(monkeypatch, BOUND, fewest_draws=40)
    x = TAILS[tails](np.random.default_rng(1), 150)
    distances, objective = cdist(x, x), submax.FacilityLocation(x)
    best = min(
        np.minimum(distances[one], distances[other]).sum() for one, other in combinations(range(150), 2)
    )
    results = [submax.maximize(objective, 2, seed=seed) for seed in range(25)]
    assert {result.bound_kind for result in results} == {"statistical"}
    assert all(0 < result.loss_bound <= best <= result.loss * (1 + 1e-12) for result in results)
    assert "optimal" not in {result.stop_reason for result in results}


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "rbf"])
@pytest.mark.parametrize("form", ["dense", "sparse"])
def test_every_cluster_gets_a_row_without_a_pass_over_all_pairs(metric, form, all_large, monkeypatch):
    x, labels = clusters(9000, 20, 8)
    data = x if form == "dense" else sparse.hstack([sparse.csr_array(x), sparse.csr_array((9000, 2000))])
    sizes, build = [], quantised.QuantisedMatrix.__init__
    monkeypatch.setattr(
        quantised.QuantisedMatrix,
        "__init__",
        lambda self, on, room: sizes.append(on.points) or build(self, on, room),
    )
    objective = submax.FacilityLocation(data, metric=metric)
    options = {"include": [8999], "exclude": range(4000), "seed": 3}
    result = submax.maximize(objective, 8, jobs=2, **options)
    assert max(sizes) < 200
    assert (result.method, result.bound_kind, result.guarantee) == ("sample, then swaps", "statistical", None)
    assert result.selected[0] == 8999
    assert min(result.selected) >= 4000
    assert len(set(labels[result.selected])) == 8
    again = submax.maximize(objective, 8, jobs=1, **options)
    assert (again.selected, again.upper_bound) == (result.selected, result.upper_bound)


def test_the_loss_is_near_that_of_each_clusters_own_medoid(all_large):
    x, labels = clusters(9000, 20, 8)
    best = sum(cdist(x[labels == each], x[labels == each]).sum(0).min() for each in range(8))
    result = submax.maximize(submax.FacilityLocation(x), 8)
    assert 0.8 * best < result.loss_bound <= best
    assert result.loss == pytest.approx(best, rel=0.005)


def test_where_the_near_pairs_do_not_fit_a_pilot_lowers_the_caps(all_large, monkeypatch):
    tune(monkeypatch, BOUND, easy_pairs=60_000, most_pairs=60_000, pilot_items=2000)
    x, labels = clusters(6000, 2, 3)
    known = sum(cdist(x[labels == each], x[labels == each]).sum(0).min() for each in range(3))
    assert 0.7 * known < submax.maximize(submax.FacilityLocation(x), 3).loss_bound <= known


def test_far_rows_that_no_sample_holds_are_found(all_large):
    x, _ = clusters(9000, 3, 4)
    x[[17, 4242]] = [[1e9, 0, 0], [0, -1e7, 0]]
    assert {17, 4242} <= set(submax.maximize(submax.FacilityLocation(x), 6).selected)


def far_rows(random):
    far = 3e4 * 3.0 ** np.arange(14) * np.exp(2j * np.pi * random.random(14))
    return [random.normal(size=(20_000, 2)), *(np.array([[each.real, each.imag]]) for each in far)]


def tight_clusters(random):
    sizes = np.ceil(12_000 / np.arange(1, 61) ** 2).astype(int)
    return [10 * random.normal(size=8) + 3e-5 * random.normal(size=(size, 8)) for size in sizes]


def duplicates(random):
    return [np.tile(10 * random.normal(size=8), (4000 if at < 5 else 1, 1)) for at in range(39)]


@pytest.mark.parametrize("shape", [far_rows, tight_clusters, duplicates])
@pytest.mark.parametrize("in_shards", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_every_rare_cluster_gets_a_member(shape, in_shards, seed, all_large, monkeypatch, tmp_path):
    tune(monkeypatch, SHARDS, fewest_first_rows=1000, first_rows_a_member=10)
    random = np.random.default_rng(seed)
    groups = shape(random)
    labels = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    order = random.permutation(len(labels))
    x = np.vstack(groups)[order]
    data = submax.read_table(npy_folder(tmp_path, x)) if in_shards else x
    result = submax.maximize(submax.FacilityLocation(data), len(groups), seed=seed, bound=False)
    assert sorted(labels[order][result.selected]) == list(range(len(groups)))


def test_rows_of_no_weight_count_for_nothing():
    x = np.random.default_rng(0).normal(size=(3000, 8))
    weights = np.arange(3000) % 2.0
    result = submax.maximize(submax.FacilityLocation(x, weights=weights), 10, bound=False)
    assert result.loss == pytest.approx(weights @ cdist(x, x[result.selected]).min(1))


def test_a_time_limit_buys_a_proof(all_large, clock):
    result = submax.maximize(submax.FacilityLocation(clusters(1500, 20, 8)[0]), 8, time_limit=3)
    assert result.bound_kind == "proven"
    assert result.gap < 0.02


@pytest.mark.parametrize("flags", [{"sample": 200}, {"neighbors": 30}])
def test_shortcuts_get_a_useful_bound(flags):
    x, labels = clusters(1200, 5, 6)
    best = sum(cdist(x[labels == each], x[labels == each]).sum(0).min() for each in range(6))
    result = submax.maximize(submax.FacilityLocation(x, **flags), 6, "lazy-greedy")
    assert 0.98 * best < result.loss_bound <= best


@pytest.mark.parametrize("k", [1, 2, 40])
def test_few_distinct_rows(k, all_large):
    x = np.repeat(np.arange(3.0)[:, None] * [3, 4], 1000, axis=0)
    result = submax.maximize(submax.FacilityLocation(x), k)
    assert (len(result.selected), result.loss) == (min(k, 3), {1: 10_000, 2: 5000, 40: 0}[k])
    assert result.loss_bound <= result.loss


@pytest.mark.parametrize("seed", range(120))
def test_awkward_tables_on_every_path(seed, all_large, monkeypatch):
    random = np.random.default_rng(seed)
    tune(monkeypatch, START, fewest_rows=3, most_rows=4)
    tune(monkeypatch, SEARCH, fewest_clients=4, clients_a_member=1)
    tune(monkeypatch, BOUND, fewest_draws=6, most_pairs=[30, 1e6][seed % 2])
    monkeypatch.setattr(space, "LEAST_QUICK_PRODUCT", 0)
    n, metric = int(random.choice([1, 5, 13])), str(random.choice(["euclidean", "cosine", "rbf"]))
    x = random.normal(size=(n, random.choice([1, 2, 9])))
    x = [x, np.round(x), x * (random.random((n, 1)) < 0.5), (x / random.normal(size=x.shape)) ** 3][seed % 4]
    k, order = int(random.integers(n + 1)), random.permutation(n).tolist()
    include, exclude = order[: min(k, 1)], order[1 : random.integers(1, 4)]
    algorithm = str(random.choice(["auto", "random", "exact"]))
    objective = submax.FacilityLocation(x, metric=metric)
    result = submax.maximize(objective, k, algorithm, include=include, exclude=exclude, fill=True)
    matrix, free = similarities(x, metric), sorted(set(order) - {*include, *exclude})
    sets = combinations(free, result.k - len(include))
    best = max(matrix[:, [*include, *added]].max(1, initial=0).sum() for added in sets)
    assert len(set(result.selected) - set(exclude)) == result.k
    assert result.value == pytest.approx(matrix[:, result.selected].max(1, initial=0).sum())
    assert best * (1 - 1e-12) <= result.upper_bound
    assert result.stop_reason != "optimal" or result.value == pytest.approx(best)


def test_a_short_time_limit_starts_from_a_sample(monkeypatch, clock):
    tune(monkeypatch, START, pair_work=1e9, fewest_rows=50, most_rows=50)
    objective = submax.FacilityLocation(clusters(300, 2, 3)[0])
    assert submax.maximize(objective, 3, time_limit=60).method == "sample, then swaps"
    assert submax.maximize(objective, 3).method == "all pairs"


def test_a_stratified_draw_gives_each_row_its_mean_and_each_stretch_its_share():
    random = np.random.default_rng(0)
    means = random.random(200) * (random.random(200) < 0.7)
    means *= 50 / means.sum()
    order = as_items(random.permutation(200))
    counts = np.array([stratified(means * (1 - 1e-12), order, stream_of(trial)) for trial in range(4000)])
    assert counts.mean(0) == pytest.approx(means, abs=0.04)
    assert not counts[:, means == 0].any()
    assert np.abs(np.cumsum(counts[:, order] - means[order], axis=1)).max() <= 1


@pytest.mark.parametrize("metric", ["euclidean", "haversine"])
def test_in_few_dimensions_a_tree_finds_the_exact_neighbours(metric, all_large, monkeypatch):
    places = np.random.default_rng(0).normal(size=(700, 2)).round(1)
    places[100:400] = places[0]
    similarity = submax.FacilityLocation(places, metric=metric).similarity
    expected = -np.sort(-similarity.block(slice(None), slice(None)))[:, :6]
    monkeypatch.setattr("submax.similarity.search.trees.FEWEST_PAIRS", 0)
    assert nearest(similarity, 6, 1e9).values().reshape(700, 6) == pytest.approx(expected)
