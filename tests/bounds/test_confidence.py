import math

import numpy as np
import pytest
from scipy.stats import binom, entropy

from submax.bounds.confidence import highest_mean, lowest_mean


@pytest.mark.parametrize("count", [1, 2, 10, 100, 1000])
def test_each_limit_fails_at_most_once_in_a_thousand(count):
    hits = np.arange(count + 1)
    high, low = (np.array([limit(at / count, count) for at in hits]) for limit in (highest_mean, lowest_mean))
    # The worst chances lie just beyond a limit.
    for chance in np.clip(np.concatenate([high + 1e-9, low - 1e-9]), 0, 1):
        odds = binom.pmf(hits, count, chance)
        assert max(odds[high < chance].sum(), odds[low > chance].sum()) <= 0.001


@pytest.mark.parametrize("count", [1, 7.5, 100, 1e9])
def test_all_misses_and_all_hits_have_a_closed_form(count):
    assert highest_mean(0, count) == pytest.approx(-math.expm1(math.log(0.001) / count))
    assert lowest_mean(1, count) == pytest.approx(0.001 ** (1 / count))
    assert (lowest_mean(0, count), highest_mean(1, count)) == (0, 1)


@pytest.mark.parametrize("limit", [highest_mean, lowest_mean])
def test_a_limit_is_where_the_divergence_meets_the_confidence(limit):
    mean = limit(0.3, 50)
    assert 50 * entropy([0.3, 0.7], [mean, 1 - mean]) == pytest.approx(math.log(1000))


def test_no_draws_say_nothing_and_rounding_does_no_harm():
    assert (lowest_mean(0.5, 0), highest_mean(0.5, 0)) == (0, 1)
    assert (lowest_mean(-1e-17, 10), highest_mean(1 + 1e-15, 10)) == (0, 1)
