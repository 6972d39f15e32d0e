from itertools import product

import networkx
import numpy as np
import pytest

import submax

ARCS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 1), (4, 3), (3, 5), (5, 6), (2, 6)]


def exact_spread(seeds, probability):
    """The mean over all choices of live arcs."""
    in_degrees = np.bincount([head for _, head in ARCS])
    chances = np.array([probability or 1 / in_degrees[head] for _, head in ARCS])
    total = 0
    for live in product([False, True], repeat=len(ARCS)):
        reached = set(seeds)
        for _ in range(7):
            reached |= {head for (tail, head), on in zip(ARCS, live, strict=True) if on and tail in reached}
        total += len(reached) * np.where(live, chances, 1 - chances).prod()
    return total


@pytest.mark.parametrize("probability", [None, 0.3, 1])
def test_the_estimate_is_within_its_error_of_the_exact_spread(probability):
    objective = submax.Cascade(networkx.DiGraph(ARCS), probability=probability)
    for seeds in [0], [3], [1, 4]:
        value = objective(seeds)
        assert abs(value - exact_spread(seeds, probability)) <= 4 * objective.standard_error(value)


def test_the_value_comes_from_samples_that_the_algorithm_never_saw():
    # Without edges any 50 nodes reach exactly 50, but the best of a small sample seem to reach far more.
    result = submax.maximize(submax.Cascade(networkx.empty_graph(1000), simulations=2000), 50)
    assert abs(result.value - 50) < 4 * result.standard_error < 25
    assert result.guarantee is None


@pytest.mark.parametrize(("probability", "simulations"), [(0.96, 100), (0.5, 2), (0.8, 20)])
def test_the_bound_fails_at_most_once_in_a_thousand(probability, simulations):
    arc, failures = np.array([[0, 1]]), 0
    for seed in range(300):
        objective = submax.Cascade(
            arc, directed=True, probability=probability, simulations=simulations, instance_seed=seed
        )
        failures += submax.maximize(objective, 1, "greedy", jobs=1).upper_bound < 1 + probability
    # At the promised rate, more than two would come less than once in 250 times.
    assert failures <= 2


def test_the_bound_holds_against_the_exact_spread():
    best = max(exact_spread([node], 0.7) for node in range(7))
    for seed in range(100):
        objective = submax.Cascade(
            networkx.DiGraph(ARCS), probability=0.7, simulations=10, instance_seed=seed
        )
        result = submax.maximize(objective, 1, jobs=1)
        assert result.upper_bound >= best
        # A lucky estimate does not pass for a proof that the set is the best.
        assert result.certified_ratio < 1 or result.value == pytest.approx(7)


def test_a_sample_of_all_hits_or_all_misses_still_has_an_error():
    arc = submax.Cascade(np.array([[0, 1]]), directed=True, probability=0.96, simulations=100)
    # One sample in eight is all hits, and gives 2 for a spread of 1.96.
    assert 2 * arc.standard_error(2) > 2 - 1.96
    assert arc.standard_error(0) == pytest.approx(arc.standard_error(2))
    assert arc.standard_error(1) == pytest.approx(2 * (0.5 * 0.5 / 99) ** 0.5)
