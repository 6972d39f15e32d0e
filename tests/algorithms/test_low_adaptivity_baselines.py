import math
from itertools import combinations

import numpy as np
import pytest

import submax
from driving import drive, problem_for
from instances import instance
from submax.algorithms.continuous.multilinear import Multilinear, pipage_rounded
from submax.algorithms.spec import THRESHOLD_STEPS
from submax.algorithms.steps.rand_batch import PrefixTest
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.unconstrained import unconstrained_subset
from submax.algorithms.thresholds.ls_pgb import last_block
from submax.support.arrays import as_items

# The papers' ratios as ε goes to 0, which these instances should meet with the default ε too.
MONOTONE = dict.fromkeys(["ls-pgb", "exhaustive-maximization", "randomized-parallel-greedy"], 1 - 1 / math.e)
GENERAL = {
    "anm": 0.039,
    "par-cardinal": 0.172,
    "par-ssp": 1 / 4,
    "par-skp": 1 / 8,
    "blits": 0.184,
    "ene-nguyen": 1 / math.e,
}


@pytest.mark.parametrize("algorithm", [*MONOTONE, *GENERAL])
def test_the_papers_ratio_in_the_mean(algorithm):
    for number in range(2):
        case = instance("max-cover" if algorithm in MONOTONE else "maxcut", number, 12, density=0.2)
        values = [
            submax.maximize(case.objective, 5, algorithm, seed=seed, bound=False).value
            for seed in range(2 if algorithm.startswith("par") else 6)
        ]
        assert np.mean(values) >= {**MONOTONE, **GENERAL}[algorithm] * case.optimum(5)


@pytest.mark.parametrize("seed", range(10))
def test_the_prefix_test_cuts_where_its_definition_says(seed):
    case, epsilon = instance("maxcut", seed, 30, density=0.25), 0.6
    selection, _ = drive(Selection.start(problem_for(case.objective, 30)))
    threshold = np.quantile(selection.bounds, 0.2) / 4
    pool = np.random.default_rng(seed).permutation(selection.may_pass(threshold))
    for length in range(1, len(pool) + 1):
        own = np.diff([case.value(pool[:size]) for size in range(length + 1)])
        rest = np.array([case.value([*pool[:length], x]) - case.value(pool[:length]) for x in pool[length:]])
        thinned = np.count_nonzero(rest >= threshold) <= (1 - epsilon) * len(pool)
        if thinned or epsilon * rest[rest >= threshold].sum() <= -(rest[rest < 0].sum() + own[own < 0].sum()):
            break
    for bisect in False, True:
        cut, tally = drive(PrefixTest(epsilon, bisect).cut(selection, pool, len(pool), threshold))
        assert cut.own == pytest.approx(own)
        assert cut.rest == pytest.approx(rest)
        assert cut.for_damage == (not thinned)
        assert (tally.rounds > 1) == bisect


@pytest.mark.parametrize(
    ("pattern", "last"),
    [("++++++", 5), ("++-+-+", 2), ("+-+++-", 5), ("+-++++", 5), ("-+-+++", 5), ("++-+++", 5), ("+++-+-", 3)],
)
def test_linear_seq_appends_through_the_last_block_that_good_ones_pay_for(pattern, last):
    assert last_block(np.array([sign == "+" for sign in pattern]), np.array([1, 2, 3, 4, 5, 6]), k=3) == last


@pytest.mark.parametrize("name", ["maxcut", "revmax"])
def test_the_multilinear_extension(name):
    case, point = instance(name, 2, 6), np.array([0.1, 0.9, 0, 0.5, 0.3, 0.7])

    def mean(point):
        sets = (items for size in range(7) for items in combinations(range(6), size))
        return sum(
            case.value(items) * np.where(np.isin(range(6), items), point, 1 - point).prod() for items in sets
        )

    extension, tolerance = (
        Multilinear(problem_for(case.objective, 3), 20_000),
        1e-9 if name == "maxcut" else 0.1,
    )
    (value,), tally = drive(extension.values(point))
    assert value == pytest.approx(mean(point), abs=tolerance)
    assert (tally.multilinear_calls, tally.queries, tally.rounds) == (1, 0 if name == "maxcut" else 20_000, 1)
    expected = [mean(np.where(row, 1, point)) - mean(np.where(row, 0, point)) for row in np.eye(6)]
    assert drive(extension.partials(point, as_items(range(6))))[0] == pytest.approx(expected, abs=tolerance)


def test_pipage_rounding_keeps_each_items_probability():
    problem, point = (
        problem_for(instance("maxcut", 0, 6).objective, 3),
        np.array([0.1, 0.9, 0, 0.5, 0.3, 0.7]),
    )
    sets = [pipage_rounded(problem, point) for _ in range(4000)]
    assert {len(set(items)) for items in sets} == {2, 3}
    assert np.bincount(np.concatenate(sets)) / 4000 == pytest.approx(point, abs=0.03)


@pytest.mark.parametrize("name", ["maxcut", "revmax"])
def test_the_batched_step_finds_half_of_the_best_subset(name):
    for number in range(4):
        case = instance(name, number, 10)
        problems = [problem_for(case.objective, 10, seed) for seed in range(6)]
        values = [
            case.value(drive(unconstrained_subset(each, each.candidates, "batched"))[0]) for each in problems
        ]
        assert np.mean(values) >= case.optimum(10) / 2


@pytest.mark.parametrize("algorithm", ["ast", "atg"])
@pytest.mark.parametrize("step", THRESHOLD_STEPS)
def test_other_threshold_steps(algorithm, step):
    case = instance("maxcut", 3, 12)
    result = submax.maximize(case.objective, 5, algorithm, threshold_step=step)
    assert case.optimum(5) / 2 <= result.value == pytest.approx(case.value(result.selected))
    assert (result.guarantee is not None) == (step == "threshseq")


@pytest.mark.parametrize("algorithm", ["anm", "blits", "exhaustive-maximization"])
def test_strict_is_refused_with_its_cost(algorithm):
    with pytest.raises(submax.UsageError, match="queries"):
        submax.maximize(instance("max-cover", 0, 60).objective, 30, algorithm, strict=True)


def test_published_values(real_graph):
    cut = submax.MaxCut(real_graph("ba-968.txt"))
    for algorithm, published in ("anm", 1701), ("ene-nguyen", 1577):
        assert submax.maximize(cut, 200, algorithm, bound=False).value >= 0.95 * published
    assert (
        submax.maximize(submax.MaxCover(real_graph("CA-GrQc.txt")), 500, "ls-pgb", bound=False).value
        >= 0.97 * 3862
    )
