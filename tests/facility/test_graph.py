"""Many members: the graph of neighbours, probing, exact valuing, and the bound's sample of missed pairs."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import submax
from submax.facility import valuing
from submax.facility.bound import missed
from submax.facility.near import Clients
from submax.facility.tuning import BOUND, GRAPH, START
from submax.similarity.search.cells import cells_of
from submax.similarity.size import SMALL_TABLE
from submax.support.arrays import as_items
from tuning import tune


def clusters(seed, rows=3000, width=12, apart=3):
    random = np.random.default_rng(seed)
    centres = apart * random.normal(size=(30, width))
    return centres[random.integers(30, size=rows)] + random.normal(size=(rows, width))


@pytest.fixture
def all_is_large(monkeypatch):
    tune(monkeypatch, SMALL_TABLE, most_work=0)
    tune(monkeypatch, GRAPH, fewest_probed_members=100)
    tune(monkeypatch, BOUND, pass_work=0, pass_clients=300)
    monkeypatch.setattr("submax.similarity.space.LEAST_QUICK_PRODUCT", 0)


def with_far_crowds(x):
    far = [1000 * sign + 1e-3 * x[:200] for sign in (1, -1)]
    return np.vstack([x, *far, np.full((150, x.shape[1]), 400.0), [[5000.0] * x.shape[1]]])


@pytest.mark.parametrize("shape", [clusters(0), clusters(1, width=2), with_far_crowds(clusters(2, 2000))])
def test_a_tenth_is_nearly_as_good_as_on_all_pairs(shape, request):
    whole = submax.maximize(submax.FacilityLocation(shape), "10%")
    request.getfixturevalue("all_is_large")
    result = submax.maximize(submax.FacilityLocation(shape), "10%")
    assert result.method == "neighbors, then swaps"
    assert result.loss == pytest.approx(cdist(shape, shape[result.selected]).min(1).sum())
    assert result.loss < (1.01 if shape.shape[1] > 2 else 1.03) * whole.loss
    assert 0.9 * whole.loss_bound < result.loss_bound <= whole.loss


@pytest.mark.usefixtures("all_is_large")
def test_where_a_valuation_is_dear_there_is_only_one(monkeypatch):
    x = clusters(7, width=64)
    usual = submax.maximize(submax.FacilityLocation(x), "10%")
    tune(monkeypatch, START, most_valuing_work=0)
    valued = []
    monkeypatch.setattr(
        "submax.facility.instance.savings_in_order",
        lambda *arguments: valued.append(arguments[1]) or valuing.savings_in_order(*arguments),
    )
    result = submax.maximize(submax.FacilityLocation(x), "10%")
    assert [each.tolist() for each in valued] == [result.selected]
    assert result.unpolished_loss is None
    assert result.loss == pytest.approx(cdist(x, x[result.selected]).min(1).sum())
    assert result.loss_bound <= result.loss < min(1.002 * usual.loss, usual.unpolished_loss)


def test_a_tenth_of_each_of_many_classes(request):
    x = clusters(3)
    limits = {"groups": np.arange(3000) % 100, "per_group": 3}
    whole = submax.maximize(submax.FacilityLocation(x), **limits)
    request.getfixturevalue("all_is_large")
    result = submax.maximize(submax.FacilityLocation(x), **limits)
    assert set(result.group_counts.values()) == {3}
    assert result.loss_bound <= whole.loss
    assert result.loss < 1.01 * whole.loss


@pytest.mark.usefixtures("all_is_large")
@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize(("apart", "width"), [(3, 12), (300, 12), (3, 70)])
def test_many_members_are_valued_exactly(monkeypatch, metric, apart, width):
    monkeypatch.setattr(valuing, "LEAST_PRUNED", 0)
    x = clusters(4, 1500, width, apart)
    # Single precision cannot tell these from their twins.
    x[:100] = x[100:200] * (1 + 1e-7 * x[200:300] / apart)
    x[7] = 0
    members = as_items(np.random.default_rng(0).permutation(1500)[:900])
    objective = submax.FacilityLocation(x, metric=metric)
    top = objective.similarity.top
    costs = np.minimum(np.nan_to_num(cdist(x, x[members], metric), nan=1), top)
    so_far = np.minimum.accumulate(costs, axis=1).sum(0)
    expected = -np.diff([1500 * top, *so_far])
    assert objective.gains_in_order(members) == pytest.approx(expected, rel=1e-7, abs=1e-8)
    assert objective.net_value(members) == pytest.approx(-so_far[-1], rel=1e-7)


@pytest.mark.usefixtures("all_is_large")
def test_neighbors_looks_only_at_near_cells_and_finds_most():
    x = clusters(5)
    found = submax.maximize(submax.FacilityLocation(x, neighbors=10), 300, "lazy-greedy", bound=False)
    nearest = np.argsort(cdist(x, x), axis=1)[:, :10]
    assert np.isin(nearest, found.selected).any(1).mean() > 0.9


@pytest.mark.parametrize("draws", [30, 300])
def test_the_sample_of_missed_pairs_fails_no_more_often_than_it_says(draws):
    x = clusters(6, 400, apart=1)
    x[:5] *= 30
    similarity = submax.FacilityLocation(x).similarity
    everyone = as_items(np.arange(400))
    distances = cdist(x, x)
    caps = np.sort(distances)[:, 20]
    weights = np.random.default_rng(0).pareto(2, 400)
    cells = cells_of(similarity)
    probed = cells.probed(similarity, everyone, 2)
    is_seen = (probed[:, :, None] == cells.of_item).any(1)
    prices = 0.05 * weights * caps
    truth = np.maximum(weights * (caps - np.where(is_seen, np.inf, distances).min(1)) - prices, 0).sum()
    assert truth > 0.02 * (weights @ caps)
    clients = Clients(everyone, weights, caps)
    limits = [
        missed.MissedPairs.of(similarity, clients, everyone, probed, draws, random).most_saved(prices)
        for random in map(np.random.default_rng, range(300))
    ]
    assert np.count_nonzero(np.array(limits) < truth) <= 1
    assert np.median(limits) < truth + 2 / draws**0.5 * (weights @ caps)


def test_served_by_finds_items_like_every_example():
    examples = np.array([[0.0], [100]])
    pool = np.array([[0.1], [0.2], [0.3], [0.4], [90], [95], [50]])
    result = submax.maximize(submax.FacilityLocation(examples, candidates=pool, served_by=2), 4)
    assert sorted(result.selected) == [0, 1, 4, 5]
    assert (result.loss, result.loss_bound) == pytest.approx((15.3, 15.3))
