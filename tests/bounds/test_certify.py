import numpy as np
import pytest

import submax
from instances import MAKERS, instance


@pytest.mark.parametrize("name", MAKERS)
def test_value_then_optimum_then_bound(name):
    for seed in range(150):
        random = np.random.default_rng(seed)
        n = int(random.integers(3, 9))
        case = instance(name, seed, n, scale=random.choice([1, 1, 1e-9, 1e9]))
        order = random.permutation(n).tolist()
        include, exclude = order[: random.integers(2)], order[n - random.integers(3) :]
        k = int(random.integers(len(include), n + 1))
        algorithm = ["auto", "auto", "random"][seed % 3]
        result = submax.maximize(case.objective, k, algorithm, include=include, exclude=exclude, jobs=1)
        best = case.optimum(k, include, exclude)
        assert result.value <= best + case.tolerance, seed
        assert max(best, result.value) <= result.upper_bound, seed
