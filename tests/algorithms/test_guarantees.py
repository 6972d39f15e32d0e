"""The ratios that the papers state."""

import pytest

from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Case


def guarantee(name, k=100, monotone=False, **given):
    spec = ALGORITHMS[name]
    return spec.guarantee_for(Case(10**6, k, monotone), spec.settings(name, given))


@pytest.mark.parametrize(
    ("name", "settings", "ratio"),
    [
        ("atg", {}, 0.128),
        ("atg", {"epsilon": 1e-4}, 0.139),
        ("atg", {"epsilon": 1e-4, "unconstrained": "double-greedy"}, 0.193),
        ("ast", {"epsilon": 1e-4}, 1 / 8),
        ("ast", {"epsilon": 1e-4, "unconstrained": "double-greedy"}, 1 / 6),
        ("iterated-greedy", {"unconstrained": "double-greedy"}, 0.193),
    ],
)
def test_published_ratios(name, settings, ratio):
    assert guarantee(name, **settings).ratio == pytest.approx(ratio, abs=1e-3)


def test_the_printed_fast_promises_nothing_for_small_k():
    assert guarantee("fast", 500, True, strict=True) is None
    large = guarantee("fast", 25000, True, strict=True)
    assert (large.ratio, large.probability) == pytest.approx((0.632 - 0.1, 0.95), abs=1e-3)
    assert guarantee("fast", 5, True).ratio >= large.ratio
