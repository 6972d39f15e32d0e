import numpy as np
import pytest

from submax.data.rows import rows_from_matrix
from submax.kernels.search.swaps import Swaps
from submax.support.arrays import as_items


@pytest.mark.parametrize("seed", range(40))
def test_a_descent_ends_where_no_swap_or_addition_gains(seed):
    random = np.random.default_rng(seed)
    savings = random.integers(2, 9, (25, 30)) * (random.random((25, 30)) < random.uniform(0.05, 0.9))
    fixed, limit = int(random.integers(3)), int(random.integers(3, 9))
    start = as_items(random.permutation(25)[: random.integers(fixed, limit + 1)])

    def worth(members):
        return savings[members].max(0, initial=0).sum()

    swaps = Swaps(rows_from_matrix(savings, ""), start, fixed, limit, seed)
    swaps.sweep(3.0 * (seed % 2), 0, 1e4)
    swaps = Swaps(rows_from_matrix(savings, ""), swaps.best_members(), fixed, limit, seed)
    assert swaps.sweep(0, 0, 1e9)
    best = swaps.best_members().tolist()
    assert best[:fixed] == start[:fixed].tolist()
    assert swaps.best_value == worth(best) >= worth(start)
    assert len(set(best)) == len(best) <= limit
    kept = [best[:at] + best[at + 1 :] for at in range(fixed, len(best))] + [best] * (len(best) < limit)
    assert max(worth([*others, item]) for others in kept for item in range(25)) <= worth(best)
