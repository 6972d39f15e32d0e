"""The sequential baselines against their steps, written out plainly."""

from collections import Counter

import numpy as np
import pytest

import submax
from instances import instance
from submax.bench.generators import generate


@pytest.mark.parametrize("seed", range(8))
def test_interlace_greedy(seed):
    case, sets = instance("revmax", seed, 12), ([], [])
    for _ in range(4):
        for own in sets:
            free = [x for x in range(12) if x not in sets[0] + sets[1]]
            gains = [round(case.value([*own, x]) - case.value(own), 9) for x in free]
            if max(gains) > 0:
                own.append(free[np.argmax(gains)])
    found = submax.maximize(case.objective, 4, "interlace-greedy")
    assert found.value == pytest.approx(max(map(case.value, sets)))


@pytest.mark.parametrize("seed", range(8))
def test_threshold_greedy(seed):
    case, chosen = instance("max-cover", seed, 30, density=0.1), []
    threshold = largest = max(case.value([x]) for x in range(30))
    while threshold >= 0.9 * largest / 8:
        for x in range(30):
            if len(chosen) < 8 and case.value([*chosen, x]) - case.value(chosen) >= threshold:
                chosen.append(x)
        threshold *= 0.9
    assert submax.maximize(case.objective, 8, "threshold-greedy").selected == chosen


def test_random_greedy_starts_with_any_of_the_k_best():
    sizes = [5, 1, 4, 4, 4, 2]
    cover = submax.MaxCover([[(at, each) for each in range(size)] for at, size in enumerate(sizes)])
    firsts = Counter(
        submax.maximize(cover, 3, "random-greedy", seed=seed, bound=False).selected[0] for seed in range(150)
    )
    assert set(firsts) == {0, 2, 3}
    assert min(firsts.values()) > 30


def test_fast_random_greedy_samples_only_for_large_k():
    cut = submax.MaxCut(generate("er", 1000, 0))
    plain = submax.maximize(cut, 300, "random-greedy", bound=False)
    assert submax.maximize(cut, 300, "fast-random-greedy", bound=False).selected == plain.selected
    sampled = submax.maximize(cut, 300, "fast-random-greedy", epsilon=0.5, bound=False)
    assert sampled.queries <= 1000 + 300 * np.ceil(1000 * 8 * np.log(4) / (300 * 0.25))
    assert sampled.value > 0.9 * plain.value


@pytest.mark.parametrize("algorithm", ["iterative-filtering", "amortized-filtering"])
def test_filtering_refuses_the_theorems_samples(algorithm):
    cover = submax.MaxCover(generate("er", 500, 0), directed=False)
    with pytest.raises(submax.UsageError, match=r"about \de\+\d+ queries"):
        submax.maximize(cover, 50, algorithm, strict=True)
    parallel, halving = (
        submax.maximize(cover, 50, algorithm, bisect=each, samples=20) for each in (False, True)
    )
    assert parallel.guarantee is None
    assert halving.queries < parallel.queries
    assert halving.certified_ratio > 0.5
