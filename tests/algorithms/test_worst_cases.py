"""Every ratio that is promised "always", on inputs that are made to break it."""

import numpy as np
import pytest

import submax
from instances import Instance
from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Case
from submax.algorithms.thresholds.ls_pgb import sound_length


def promises_always(name, monotone):
    spec = ALGORITHMS[name]
    guarantee = spec.guarantee_for(Case(100, 10, monotone), spec.defaults)
    return guarantee is not None and guarantee.kind == "always"


ON_MONOTONE = [name for name in ALGORITHMS if promises_always(name, True)]
ON_ANY = ["auto", "exact", *(name for name in ALGORITHMS if promises_always(name, False))]


def check(objective, k, best, name, seeds=3, epsilons=(0.3, 0.1, 0.01)):
    for epsilon in epsilons if "epsilon" in ALGORITHMS[name].defaults else [None]:
        for seed in range(seeds):
            result = submax.maximize(objective, k, name, seed=seed, epsilon=epsilon, jobs=1, bound=False)
            if result.guarantee and result.guarantee.kind == "always":
                assert result.value >= result.guarantee.ratio * best * (1 - 1e-9), (k, epsilon, seed)


def copies_of_blocks(sizes, copies):
    """Disjoint sets, each several times. The best k are the k largest."""
    ends = np.cumsum(sizes)
    return submax.MaxCover(
        [range(end - size, end) for size, end in zip(sizes, ends, strict=True) for _ in range(copies)]
    )


def greedys_tight_example(k, copies):
    """k columns cover all k^(k + 1) elements. Each of k rows takes 1/k of what is left of every column."""
    height = k**k
    columns = [range(at * height, (at + 1) * height) for at in range(k)]
    starts = [height - (k - 1) ** at * k ** (k - at) for at in range(k + 1)]
    rows = [[each for column in columns for each in column[starts[at] : starts[at + 1]]] for at in range(k)]
    return submax.MaxCover(rows * copies + columns), k * height


def cover_with_duplicates(random):
    kinds = random.random((random.integers(2, 6), 40)) < random.uniform(0.1, 0.5)
    sets = kinds[random.integers(len(kinds), size=9)]
    cover = submax.MaxCover([np.flatnonzero(each).tolist() for each in sets])
    return Instance(cover, lambda chosen: sets[chosen].any(0).sum())


def cut_with_twins(random):
    kinds = random.integers(4, size=9)
    weights = (random.random((4, 4)) ** 4 * (random.random((4, 4)) < 0.6))[kinds][:, kinds]
    np.fill_diagonal(weights, 0)
    return Instance(submax.MaxCut(weights), lambda chosen: weights[chosen][:, ~chosen].sum())


def test_ls_pgb_spends_no_place_on_a_copy():
    cover = submax.MaxCover([range(100), range(100), range(100, 189)])
    assert {submax.maximize(cover, 2, "ls-pgb", seed=seed).value for seed in range(10)} == {189}


@pytest.mark.parametrize(("good", "length"), [(1, 1), (9, 9), (30, 31), (40, 40)])
def test_a_bad_block_is_added_only_if_it_is_a_small_share(good, length):
    # The mean gain must stay above 0.97 / 1.03 = 0.942. That is below 30 / 31, and above 9 / 10.
    values = np.minimum(np.arange(41.0), good)
    assert sound_length(values, np.arange(1, 41), 1, 0.03) == length


@pytest.mark.parametrize("name", ON_MONOTONE)
def test_on_copies_of_disjoint_sets(name):
    for sizes, copies in ([100, 89], 2), ([100, 99], 30), ([100, 80, 64, 51], 5), ([9] * 12, 6):
        check(copies_of_blocks(sizes, copies), len(sizes), sum(sizes), name)


@pytest.mark.parametrize("name", ON_MONOTONE)
def test_on_greedys_tight_examples(name):
    for k, copies in (2, 1), (2, 8), (3, 8), (4, 3):
        cover, best = greedys_tight_example(k, copies)
        assert submax.maximize(cover, k, "greedy").value == pytest.approx((1 - (1 - 1 / k) ** k) * best)
        check(cover, k, best, name)


@pytest.mark.parametrize("name", ON_MONOTONE)
def test_at_the_smallest_epsilons(name):
    check(copies_of_blocks([100, 99], 10), 2, 199, name, seeds=2, epsilons=[1e-3])
    check(greedys_tight_example(2, 4)[0], 2, 8, name, seeds=1, epsilons=[1e-4])


@pytest.mark.parametrize(
    ("name", "make"),
    [*((name, cover_with_duplicates) for name in ON_MONOTONE), *((name, cut_with_twins) for name in ON_ANY)],
)
def test_on_random_duplicates_against_brute_force(name, make):
    for number in range(6):
        case, k = make(np.random.default_rng(number)), 2 + number % 3
        check(case.objective, k, case.optimum(k), name, seeds=2)
