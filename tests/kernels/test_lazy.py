import numpy as np
import pytest

import submax
from submax.kernels.search.lazy import LazyGreedy
from submax.support.arrays import as_items

N = 3000
WORTHS = {
    "few values, so many ties": lambda random: random.integers(1, 4, N).astype(float),
    "far more octaves than buckets": lambda random: 10.0 ** random.uniform(-100, 100, N),
    "all in one bucket": lambda random: 1 + random.integers(50, size=N) * 2.0**-40,
    "zeros too": lambda random: random.integers(0, 3, N) * random.random(N),
}


@pytest.mark.parametrize("kind", WORTHS)
def test_gains_that_never_change_come_out_sorted(kind):
    from scipy.sparse import diags_array

    worths = WORTHS[kind](np.random.default_rng(0))
    state = submax.FeatureBased(diags_array(worths**2).tocsr()).state()
    items = as_items(np.arange(N))
    gains = state.gains(items)
    assert gains == pytest.approx(worths)
    LazyGreedy(state, items, gains, -np.inf).advance(N, 2**62)
    assert state.members().tolist() == np.argsort(-gains, kind="stable").tolist()


@pytest.mark.parametrize("seed", range(3))
def test_falling_and_negative_gains_follow_the_plain_rule(seed):
    random, n = np.random.default_rng(seed), 300
    weights = np.triu(random.integers(1, 3, (n, n)) * (random.random((n, n)) < 0.03), 1)
    weights += weights.T
    gains, expected = weights.sum(1).astype(float), []
    for _ in range(n):
        expected.append(int(gains.argmax()))
        gains -= 2 * weights[expected[-1]]
        gains[expected[-1]] = -np.inf
    state, items = submax.MaxCut(weights).state(), as_items(np.arange(n))
    greedy = LazyGreedy(state, items, state.gains(items), -np.inf)
    while not greedy.advance(n, 7)[1]:
        pass
    assert state.members().tolist() == expected
