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
