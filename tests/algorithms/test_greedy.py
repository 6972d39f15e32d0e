import pytest

import submax
from instances import MAKERS, instance


@pytest.mark.parametrize("name", MAKERS)
def test_lazy_and_plain_greedy_take_the_best_item_each_time(name):
    for seed in range(4):
        case = instance(name, seed, n=25, density=0.15)
        plain, lazy = (submax.maximize(case.objective, 10, each) for each in ("greedy", "lazy-greedy"))
        assert plain.selected == lazy.selected
        assert lazy.queries <= plain.queries
        for rank in range(len(plain.selected)):
            best = max(case.value([*plain.selected[:rank], item]) for item in range(25))
            assert case.value(plain.selected[: rank + 1]) == pytest.approx(best, abs=case.tolerance)


def test_counts_on_disjoint_sets():
    objective = submax.MaxCover([{1, 2}, {3, 4}, {5, 6}, {7}, {8}])
    plain, lazy = (submax.maximize(objective, 3, each) for each in ("greedy", "lazy-greedy"))
    assert plain.selected == lazy.selected == [0, 1, 2]
    assert (plain.queries, plain.rounds) == (5 + 4 + 3, 3)
    assert (lazy.queries, lazy.rounds) == (5 + 1 + 1, 3)
