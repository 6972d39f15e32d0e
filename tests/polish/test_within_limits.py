import csv
from itertools import combinations

import numpy as np
import pytest

import submax
from instances import MAKERS, instance
from submax.constraints.spec import ConstraintSpec
from submax.polish.annealing import constrained_walk
from submax.polish.neighbourhood import Moves, Neighbourhood
from submax.solve.tasks import task_of

N = 9
GROUPS = np.arange(N) % 3


def limits(seed):
    """A budget, quotas or both, and a check of them. Some costs are 0."""
    costs = np.random.default_rng(seed).integers(0, 7, N)
    constraints = {}
    least, most = [(0, N), (1, 2), (1, 1), (0, 2)][seed % 4]
    budget = int(costs[:3].sum()) + 3 if seed % 3 or most == N else np.inf
    if budget < np.inf:
        constraints.update(costs=costs, budget=budget)
    if most < N:
        constraints.update(groups=GROUPS, per_group=(least, most))

    def allows(items):
        counts = np.bincount(GROUPS[list(items)], minlength=3)
        fits = costs[list(items)].sum() <= budget and least <= counts.min() and counts.max() <= most
        return fits and len(items) <= 5 and 1 in items

    return constraints, allows


@pytest.mark.parametrize("name", sorted(set(MAKERS) - {"facility-location"}))
def test_polish_reaches_the_best_allowed_set_of_a_small_instance(name):
    for seed in range(4):
        case, (constraints, allows) = instance(name, seed, N), limits(seed + len(name))
        result = submax.maximize(case.objective, 5, include=[1], seed=seed, **constraints)
        best = max(case.value(s) for size in range(6) for s in combinations(range(N), size) if allows(s))
        assert allows(result.selected)
        assert case.value(result.selected) == pytest.approx(best, abs=case.tolerance)


def walk_from(objective, start, k=None, **constraints):
    allowed = task_of(objective, k, constraints.pop("include", ()), (), ConstraintSpec(**constraints)).allowed
    names = np.arange(objective.n, dtype=np.int32)
    moves = Moves(1, 1, 3, 3)
    neighbourhood = Neighbourhood(
        objective.state, names, allowed.candidates, allowed.included, None, None, moves
    )
    state = neighbourhood.state_with(allowed.first_set() if start is None else np.array(start, np.int32))
    return constrained_walk(neighbourhood, state, allowed, 0)[0], state


def test_a_hot_walk_remembers_only_allowed_sets_and_descends_to_one():
    for seed in range(24):
        case, (constraints, allows) = instance("maxcut", seed, N), limits(seed)
        walk, state = walk_from(case.objective, None, 5, include=[1], **constraints)
        for _ in range(5):
            walk.sweep(10, 5000)
            assert allows(walk.best_members())
            assert walk.best_value == pytest.approx(case.value(walk.best_members()), abs=case.tolerance)
            walk.climb(2000)
            assert allows(state.members())


@pytest.mark.parametrize(("size", "start", "best"), [(13, [1, 2, 3], [0]), (11, [0], [1, 2, 3])])
def test_descent_trades_one_item_for_several_and_several_for_one(size, start, best):
    cover = submax.MaxCover([range(size), range(20, 24), range(30, 34), range(40, 44)])
    walk, _ = walk_from(cover, start, costs=[6, 2, 2, 2], budget=6)
    walk.climb(1e5)
    assert sorted(walk.best_members()) == best


@pytest.mark.parametrize(
    ("name", "best"),
    [("585_600_0.05_2000", 71102), ("785_800_0.05_2000", 92740), ("1000_1000_0.075_1500", 120246)],
)
def test_budgeted_coverage_on_public_data(data, name, best):
    def rows(file):
        return list(csv.reader((data / "budget" / name / file).read_text().splitlines()))[1:]

    costs, weights = ({key: int(text) for key, text in rows(file)} for file in ("costs.csv", "weights.csv"))
    sets, budget = {item: [] for item in costs}, int(name.rpartition("_")[2])
    for item, element in rows("sets.csv"):
        sets[item].append(element)
    result = submax.maximize(submax.MaxCover(sets, weights=weights), costs=costs, budget=budget)
    covered = {element for item in result.selected for element in sets[item]}
    assert sum(costs[item] for item in result.selected) <= budget
    assert 0.99 * best <= sum(weights[element] for element in covered) == result.value
    assert best <= result.upper_bound
