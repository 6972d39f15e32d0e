"""Polish that ends by itself leaves no single swap that improves."""

import numpy as np
import pytest

import submax
from submax.bench.generators import generate

MAKERS = {
    "log-det": lambda rows, seed: submax.LogDet(rows, gamma=0.25),
    "medoids": lambda rows, seed: submax.FacilityLocation(rows),
    "graph-cut": lambda rows, seed: submax.GraphCut(rows),
    "feature-based": lambda rows, seed: submax.FeatureBased(np.abs(rows)),
    "revmax": lambda rows, seed: submax.RevMax(generate("er", len(rows), seed)),
    "a sum": lambda rows, seed: submax.LogDet(rows) + 0.1 * submax.FacilityLocation(rows),
}


@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize("budget", [None, 11])
def test_no_swap_is_left(name, budget):
    for seed in range(3):
        random = np.random.default_rng(seed)
        objective = MAKERS[name](random.normal(size=(40, 3)), seed)
        costs = random.integers(1, 4, objective.n)
        result = submax.maximize(objective, 6, **({"costs": costs, "budget": budget} if budget else {}))
        chosen = set(result.selected)
        swaps = [[*chosen - {old}, new] for old in chosen for new in set(range(objective.n)) - chosen]
        best = max(objective(each) for each in swaps if costs[each].sum() <= (budget or np.inf))
        assert best <= result.value * (1 + 1e-7)
