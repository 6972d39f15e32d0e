import numpy as np
import pytest

from driving import drive, problem_for
from instances import instance
from submax.algorithms.steps.unconstrained import FACTORS, unconstrained_subset


@pytest.mark.parametrize("method", FACTORS)
@pytest.mark.parametrize("name", ["maxcut", "revmax"])
def test_reaches_its_share_of_the_best_subset(method, name):
    for number in range(3):
        case = instance(name, number)
        problems = [problem_for(case.objective, 9, seed) for seed in range(20)]
        subsets = [drive(unconstrained_subset(each, each.candidates, method))[0] for each in problems]
        assert np.mean([case.value(subset) for subset in subsets]) >= case.optimum(9) / FACTORS[method]


def test_double_greedy_takes_a_round_an_item():
    problem = problem_for(instance("maxcut", 0).objective, 9)
    _, tally = drive(unconstrained_subset(problem, problem.candidates, "double-greedy"))
    assert (tally.queries, tally.rounds) == (18, 9)
