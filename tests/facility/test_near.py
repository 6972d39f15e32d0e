"""Keys, nearest members and near pairs, against plain distances."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import submax
from submax.facility import near
from submax.facility.near import Clients, near_pairs
from submax.facility.valuing import savings_in_order
from submax.similarity import space
from submax.similarity.search.nearest import nearest_members
from submax.support.arrays import as_items


def blobs(n, width, seed=0, apart=8.0):
    random = np.random.default_rng(seed)
    return apart * random.normal(size=(12, width))[random.integers(12, size=n)] + random.normal(
        size=(n, width)
    )


def costs_by(metric, x, gamma=0.01):
    if metric == "cosine":
        return np.minimum(np.maximum(cdist(x, x, "cosine"), 0), 1)
    return cdist(x, x) if metric == "euclidean" else -np.expm1(-gamma * cdist(x, x, "sqeuclidean"))


def dense(pairs):
    matrix = np.zeros((len(pairs.items), pairs.savings.width))
    matrix[pairs.savings.owners(), pairs.savings.columns] = pairs.savings.weights
    return matrix


@pytest.mark.parametrize("dtype", ["u1", "i8", "f2", "f4", "f8"])
@pytest.mark.parametrize("metric", ["euclidean", "cosine", "rbf"])
def test_a_table_that_is_read_in_blocks(dtype, metric, monkeypatch):
    monkeypatch.setattr(space, "MOST_COPIED_ENTRIES", 0)
    x = np.asfortranarray(np.random.default_rng(0).integers(1, 30, (90, 11)).astype(dtype))
    similarity = submax.FacilityLocation(x, metric=metric, gamma=0.01 if metric == "rbf" else None).similarity
    assert similarity.space.values is x
    members = as_items([70, 3, 41])
    costs = costs_by(metric, x.astype(float))[:, members]
    assert nearest_members(similarity, members).costs == pytest.approx(np.sort(costs)[:, :2], abs=1e-12)
    assert np.array_equal(nearest_members(similarity, members).slots, costs.argmin(1))
    savings, nearest = savings_in_order(similarity, members, np.ones(90), np.full(90, similarity.top))
    totals = np.minimum.accumulate(costs, 1).sum(0)
    assert [*savings[1:], *nearest.costs[:, 0]] == pytest.approx([*-np.diff(totals), *costs.min(1)], abs=1e-9)


@pytest.mark.parametrize("apart", [1, 1e3, 1e7])
def test_lowest_keys_in_single_precision_never_exceed_the_truth(apart, monkeypatch):
    monkeypatch.setattr(space, "LEAST_QUICK_PRODUCT", 0)
    x = blobs(300, 40, apart=apart)
    similarity = submax.FacilityLocation(x).similarity
    side = similarity.point_side(slice(None), quick=True)
    keys = similarity.keys(side, side, lowest=True)
    assert keys.dtype == np.float32
    lowest, truth = similarity.costs_of(keys.astype(float)), cdist(x, x)
    assert np.all(lowest <= truth)
    assert apart > 1e3 or np.all(lowest >= 0.99 * truth)


@pytest.mark.parametrize(("metric", "width"), [("euclidean", 2), ("euclidean", 7), ("cosine", 7), ("rbf", 3)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_triangle_inequality_skips_no_near_pair(metric, width, form, monkeypatch):
    monkeypatch.setattr(near, "LEAST_PRUNED_PAIRS", 0)
    x = blobs(900, width, apart=20)
    similarity = submax.FacilityLocation(
        form(x), metric=metric, gamma=0.01 if metric == "rbf" else None
    ).similarity
    costs, everyone, members = costs_by(metric, x), as_items(range(900)), as_items(range(0, 900, 15))
    clients = Clients(everyone, np.linspace(1, 2, 900), np.sort(costs[:, members])[:, 1])
    assert near.estimate_pairs(similarity, clients, everyone, members).visited < 1
    pairs = near_pairs(similarity, clients, everyone, members)
    expected = np.maximum(clients.caps - costs.T, 0) * clients.weights
    assert np.abs(dense(pairs) - expected[pairs.items]).max() < 1e-9
    assert np.delete(expected, pairs.items, 0).sum() < 1e-9


def test_what_is_left_out_for_room_is_accounted_for():
    x, everyone, members = blobs(1500, 6), as_items(range(1500)), as_items([5, 700])
    clients = Clients(everyone, np.ones(1500), np.full(1500, 4.0))
    pairs = near_pairs(submax.FacilityLocation(x).similarity, clients, everyone, members, most=20_000)
    totals = np.maximum(4 - cdist(x, x), 0).sum(0)
    assert 15_000 < len(pairs.savings.columns) <= 20_000
    assert set(members) <= set(pairs.items)
    assert np.delete(totals, pairs.items).max() == pytest.approx(pairs.outside)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "correlation"])
def test_a_tiny_wide_table_has_the_distances_of_the_formula(metric):
    x = np.random.default_rng(0).normal(size=(60, 40)) + 3
    x[1] = x[0] + 1e-9
    similarity = submax.FacilityLocation(x, metric=metric).similarity
    points, items = as_items([5, 0, 7, 1]), as_items(range(3, -1, -1))
    for own, rows in (similarity, x), (similarity.restricted(as_items(range(0, 60, 2))), x[::2]):
        assert own.space.is_tiny
        sides = own.point_side(slice(None))[points], own.item_side(items)
        expected = cdist(rows[points], rows[items], metric)
        assert own.costs_of(own.keys(*sides)) == pytest.approx(expected, rel=1e-5, abs=1e-13)
        assert (own.keys(*sides, lowest=True) <= own.keys(*sides)).all()
