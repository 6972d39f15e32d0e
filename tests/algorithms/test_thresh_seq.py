import numpy as np
import pytest

from driving import drive, problem_for
from instances import Instance, instance
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.thresh_seq import longest_good_prefix, thresh_seq
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.rows import rows_from_matrix
from submax.objectives.shapes import PairwiseObjective
from submax.support.arrays import as_items


def check_theorem_3(case, k, threshold, epsilon, seed):
    problem = problem_for(case.objective, k, seed)
    selection, _ = drive(Selection.start(problem))
    (kept, gain), _ = drive(thresh_seq(problem, selection, threshold, epsilon, 0.1))
    added, slack = selection.members(), 1e-9
    assert set(kept) <= set(added)
    assert len(kept) >= (1 - epsilon) * len(added)
    assert case.value(kept) + slack >= gain >= (1 - epsilon) * threshold * len(added) - slack
    assert case.value(kept) >= case.value(added) - slack
    if len(added) < k:
        gains = [case.value([*added, item]) - case.value(added) for item in range(case.objective.n)]
        assert max(gains) < threshold + slack
    return len(added) - len(kept)


@pytest.mark.parametrize("name", ["maxcut", "revmax"])
def test_theorem_3(name):
    dropped = 0
    for seed in range(20):
        case = instance(name, seed, n=60, density=0.1)
        dropped += check_theorem_3(case, 10 + 2 * seed, [0.2, 1, 3][seed % 3], 0.3, seed)
    assert dropped > 0


def test_the_counterexample_to_threshold_sampling():
    """Appendix B: every item gains 1, until item 0 is in the set and turns each gain to -n."""
    n = 420

    class Poisoned(PairwiseObjective):
        def evaluate(self, items):
            return 1 - (len(items) - 1) * n if 0 in items else len(items)

    star = np.zeros((n, n))
    star[0, 1:] = star[1:, 0] = 1
    objective = Poisoned(Labels.counting(n), Report())
    objective.define(np.ones(n), rows_from_matrix(star, "star"), n + 1.0)
    case = Instance(objective, lambda chosen: objective.evaluate(as_items(np.flatnonzero(chosen))))
    for seed in range(10):
        check_theorem_3(case, n, 1, 0.1, seed)


def test_the_prefix_is_the_largest_good_one_not_the_first():
    gains = np.array([1, 0, 1, 1, 1, 0, 0, 0.0])
    assert longest_good_prefix(gains, 1, 0.2) == 5
