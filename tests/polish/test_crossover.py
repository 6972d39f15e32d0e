import numpy as np
import pytest

from submax.data.rows import rows_from_matrix
from submax.polish.crossover import crossover
from submax.support.arrays import as_items


def test_each_region_goes_to_the_set_that_serves_it_better():
    savings = np.kron(np.eye(2), [[5, 5], [2, 2]])
    assert sorted(crossover(rows_from_matrix(savings, ""), None, as_items([0, 3]), as_items([1, 2]))) == [
        0,
        2,
    ]


@pytest.mark.parametrize("seed", range(30))
def test_the_child_is_as_large_and_no_worse_than_either(seed):
    random = np.random.default_rng(seed)
    savings = random.integers(2, 9, (30, 40)) * (random.random((30, 40)) < 0.08)
    one, other = (as_items(random.permutation(30)[:8]) for _ in range(2))
    child = crossover(rows_from_matrix(savings, ""), None, one, other)
    assert len(set(child.tolist())) == len(child) == 8
    assert savings[child].max(0).sum() >= max(savings[each].max(0).sum() for each in (one, other))
