from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import submax


def served(seed, n):
    similarity = np.random.default_rng(seed).random((n, 60)) ** 8
    return lambda ids: float(similarity[list(ids)].max(0, initial=0).sum())


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["greedy", "lazy-greedy", "batch-greedy"])
def test_it_holds_and_costs_no_evaluation(seed, name):
    value = served(seed, 12)
    f = submax.SetFunction(value, range(12), monotone=True)
    with_bound, without = (submax.maximize(f, 4, name, bound=each) for each in (True, False))
    assert with_bound.upper_bound >= max(map(value, combinations(range(12), 4))) - 1e-9
    assert with_bound.evaluations == without.evaluations


@pytest.mark.parametrize("seed", range(3))
def test_it_is_that_of_the_linear_program(seed):
    n, k = 40, 8
    value = served(seed, n)
    result = submax.maximize(submax.SetFunction(value, range(n), monotone=True), k, "greedy")
    parts = [result.selected[:size] for size in range(k)]
    gains = [[value([*part, item]) - value(part) for item in range(n)] for part in parts]
    rows = [[*(-np.array(each)), 1] for each in gains] + [[1] * n + [0]]
    limits = [*map(value, parts), k]
    program = -linprog([0] * n + [-1], rows, limits, bounds=[(0, 1)] * n + [(0, None)]).fun
    assert result.upper_bound <= 1.005 * program
