"""Limits on a mean that is known only from a sample. They hold at any sample size.

By the Chernoff–Hoeffding bound, the mean of m independent draws in [0, 1] with expectation p falls to
q < p, or rises to q > p, with probability at most exp(−m · KL(q, p)).
"""

import math
from typing import Protocol

FAILURE = 0.001


class SampleMean(Protocol):
    """An objective whose values are means over a sample."""

    def highest_value(self, estimate: float) -> float: ...


def highest_mean(observed: float, count: float, failure: float = FAILURE) -> float:
    """The 99.9% upper limit on the expectation of `count` draws in [0, 1] whose mean is `observed`."""
    return _limit(observed, count, 1.0, failure)


def lowest_mean(observed: float, count: float) -> float:
    """The 99.9% lower limit on the same."""
    return _limit(observed, count, 0.0, FAILURE)


def _limit(observed: float, count: float, end: float, failure: float) -> float:
    """Bisect between the observed mean and that end of [0, 1], and err towards the end."""
    if count <= 0 or math.isnan(observed):
        return end
    observed = min(max(observed, 0.0), 1.0)
    most = -math.log(failure) / count
    inside, outside = observed, end
    while (middle := (inside + outside) / 2) not in (inside, outside):
        if _divergence(observed, middle) < most:
            inside = middle
        else:
            outside = middle
    return outside


def _divergence(q: float, p: float) -> float:
    """Kullback–Leibler's, of a coin with chance q from one with chance p, for 0 < p < 1."""
    heads = q * (math.log(q) - math.log(p)) if q > 0 else 0.0
    tails = (1 - q) * (math.log1p(-q) - math.log1p(-p)) if q < 1 else 0.0
    return heads + tails
