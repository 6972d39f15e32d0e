"""Polish where sets overlap heavily."""

from itertools import product

import numpy as np

from submax import MaxCover, maximize
from submax.data.rows import transposed
from submax.polish.neighbourhood import Moves, Neighbourhood
from submax.support.arrays import as_items


def is_overlapping(objective):
    items, sets = as_items(np.arange(objective.n)), objective.sets
    plain = Neighbourhood(objective.state, items, items, items[:0], sets, transposed(sets), Moves(1, 1, 1, 1))
    return plain.fitted_to_overlap().is_overlapping


def test_discs_overlap_and_random_sets_do_not():
    random = np.random.default_rng(0)
    assert is_overlapping(MaxCover(random.random((500, 2)), radius=0.15))
    assert not is_overlapping(MaxCover(random.random((500, 500)) < 0.07))


def test_shifts_find_a_tiling_and_keep_what_is_included():
    """Within 1.5 lies a square of nine, so sixteen items can cover a grid of 12 by 12."""
    grid = np.random.default_rng(0).permutation(list(product(range(12), repeat=2)))
    objective, corner = MaxCover(grid, radius=1.5), grid.tolist().index([1, 1])
    result = maximize(objective, 16, include=[corner])
    assert is_overlapping(objective)
    assert corner in result.selected
    assert maximize(objective, 16, "lazy-greedy").value < result.value == 144


def test_crossover_takes_the_better_set_in_each_region():
    objective = MaxCover([[0], [0, 1], [2, 3], [3], [4]], weights=[1, 2, 4, 8, 16])
    assert sorted(objective.family.crossover(as_items([0, 2, 4]), as_items([1, 3, 4]))) == [1, 2, 4]
    random = np.random.default_rng(0)
    objective = MaxCover(random.random((200, 2)), radius=0.08, weights=random.random(200))
    for size in range(1, 30):
        one, other = (as_items(random.choice(60, each, replace=False)) for each in (15, size))
        found = objective.family.crossover(one, other)
        assert len(set(found)) == len(found) == 15
        assert objective(found) >= objective(one) - 1e-9
