"""On a tiny table one graph of all pairs serves the swaps and the bound."""

from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import submax


def hits(seed, count):
    random = np.random.default_rng(seed)
    topics = random.normal(size=(8 + 20 * (seed % 2), 64))
    rows = topics[random.integers(len(topics), size=count)] + random.normal(size=(count, 64))
    return rows, random.random(count)


@pytest.mark.parametrize("seed", range(6))
def test_search_hits_get_a_true_bound_and_no_swap_is_left(seed):
    rows, scores = hits(seed, 60)
    similarities = np.maximum(1 - cdist(rows, rows, "cosine"), 0)
    sets = np.array(list(combinations(range(60), 3)))
    values = similarities[sets].max(1).sum(1) + scores[sets].sum(1)
    result = submax.maximize(submax.FacilityLocation(rows, metric="cosine", scores=scores), 3)
    shared = np.isin(sets, result.selected).sum(1)
    assert result.value == pytest.approx(values[shared == 3][0])
    assert values[shared == 2].max() <= result.value + 1e-9
    assert values.max() <= result.upper_bound


@pytest.mark.parametrize("spread", [1e-3, 1e-12])
def test_tight_clusters_far_apart_get_their_own_medoids(spread):
    random = np.random.default_rng(0)
    first, second = spread * random.normal(size=(2, 20, 2))
    rows = np.vstack([first, second + 1, [[0.5, 0.5]]])
    weights = np.append(np.ones(40), 0)
    distances = cdist(rows[:40], rows)
    least = min(distances[:, pair].min(1).sum() for pair in combinations(range(41), 2))
    result = submax.maximize(submax.FacilityLocation(rows, weights=weights), 2)
    assert result.loss == pytest.approx(least, rel=1e-3, abs=0)
    assert 0.9 * least < result.loss_bound <= result.loss


def test_uneven_weights_leave_the_bound_tight():
    random = np.random.default_rng(7)
    rows = random.normal(size=(55, 2))
    weights = random.random(55) * 10.0 ** random.integers(-4, 5, size=55)
    assert (
        submax.maximize(submax.FacilityLocation(rows, weights=weights, scores=random.random(55)), 5).gap
        < 0.006
    )
