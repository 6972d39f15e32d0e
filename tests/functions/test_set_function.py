import threading

import numpy as np
import pytest

import submax
from instances import instance

SETS = {f"s{at}": set(np.random.default_rng(at).integers(60, size=8).tolist()) for at in range(20)}


def covered(ids):
    return len(set().union(*(SETS[each] for each in ids)))


class Covered:
    def __init__(self):
        self.elements = set()

    def add(self, item):
        self.elements |= SETS[item]

    def value(self):
        return len(self.elements)


class CoveredWithGains(Covered):
    def gain(self, item):
        return len(SETS[item] - self.elements)


@pytest.mark.parametrize("algorithm", ["fast", "lazy-greedy", "atg"])
def test_batches_and_incremental_states_give_the_same(algorithm):
    sizes = []
    forms = [
        submax.SetFunction(covered, SETS),
        submax.SetFunction(lambda sets: sizes.append(len(sets)) or map(covered, sets), SETS, batch=True),
        submax.SetFunction(Covered, SETS),
        submax.SetFunction(None, SETS, state=CoveredWithGains),
    ]
    results = [submax.maximize(form, 6, algorithm, jobs=1) for form in forms]
    assert len({(*result.selected, result.value, result.evaluations) for result in results}) == 1
    assert max(sizes) == 20


@pytest.mark.parametrize("name", ["maxcut", "max-cover", "revmax-monotone"])
def test_the_bound_costs_nothing_and_holds(name):
    for seed in range(40):
        case = instance(name, seed)
        function = submax.SetFunction(
            lambda ids, case=case: 7 + case.value(ids), 9, monotone=case.objective.monotone
        )
        options = {
            "jobs": 1,
            "include": [2][: seed % 2],
            "exclude": [4],
            "algorithm": ["auto", "fast", "ast"][seed % 3],
        }
        result = submax.maximize(function, 3, **options)
        assert (
            result.value <= 7 + case.optimum(3, options["include"], [4]) + 1e-9 <= result.upper_bound + 2e-9
        )
        assert result.evaluations == submax.maximize(function, 3, bound=False, **options).evaluations


def test_polish_and_exact_work_on_a_function():
    trap = [set(range(7)), set(range(7, 14)), set(range(3, 11)), {20}]
    function = submax.SetFunction(lambda ids: len(set().union(*(trap[at] for at in ids))), 4, monotone=True)
    assert submax.maximize(function, 2, jobs=1).value == 11
    assert submax.maximize(function, 2, "greedy", polish=True, jobs=1).value == 14
    assert submax.maximize(function, 2, "exact", jobs=1).certified_ratio == pytest.approx(1)
    assert submax.maximize(function + submax.MaxCover(trap), 2).value == 28


@pytest.mark.parametrize(
    ("monotone", "k", "jobs", "chosen"),
    [
        (True, 50, 1, "lazy-greedy"),
        (True, 50, 16, "batch-greedy"),
        (True, 3, 32, "greedy"),
        (False, 50, 16, "batch-greedy"),
    ],
)
def test_auto_says_what_it_chose(monotone, k, jobs, chosen):
    result = submax.maximize(submax.SetFunction(len, 100, monotone=monotone), k, jobs=jobs, backend="threads")
    assert result.algorithm == chosen
    assert f"auto chose {chosen}" in result.notices[0]


@pytest.mark.parametrize("algorithm", ["greedy", "fast", "ast"])
@pytest.mark.parametrize("most", [2, 9, 33])
def test_a_budget_ends_with_the_best_set_evaluated(algorithm, most):
    seen = []
    function = submax.SetFunction(lambda ids: seen.append(ids) or covered(ids), SETS, monotone=True)
    result = submax.maximize(function, 9, algorithm, max_evaluations=most, jobs=1)
    assert (result.evaluations, len(seen), result.stop_reason) == (most, most, "max evaluations")
    assert result.value == covered(result.selected) == max(covered(ids) for ids in seen if len(ids) <= 9)


def test_a_time_limit_does_not_wait_for_a_call_that_hangs(clock):
    release = threading.Event()

    def hangs_on_pairs(ids):
        if len(ids) > 1:
            clock.step = 1e6
            release.wait(60)
        return covered(ids)

    function = submax.SetFunction(hangs_on_pairs, SETS)
    result = submax.maximize(function, 3, "greedy", backend="threads", time_limit=1e5)
    release.set()
    assert (result.stop_reason, result.value) == ("time limit", max(map(len, SETS.values())))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / (ids != ['b'])", "line 2 (return 1 / (ids != ['b'])): "),
        ("return float('nan') if ids == ['b'] else 1", "returned nan"),
        ("return '3' if ids == ['b'] else 1", "returned '3'"),
        ("return None if ids == ['b'] else 1", "line 1 (def f(ids):)"),
        ("return __import__('sys').exit(3) if ids == ['b'] else 1", "raised SystemExit: 3"),
    ],
)
@pytest.mark.parametrize("flags", ["-j 1", "--backend threads"])
def test_a_failure_names_the_set_and_the_line(cli, write, body, message, flags):
    code = write(f"def f(ids):\n    {body}\n", "score.py")
    errors = cli(f"solve --objective {code}:f -k 2", flags, write("a\nb\n"), status=1).stderr
    assert message in errors
    assert "on the set ['b']" in errors


@pytest.mark.parametrize(
    ("code", "message"),
    [("def g(ids): pass", "has no f. It defines: g"), ("\nf(", "line 2"), ("\n\nimport nowhere", "line 3")],
)
def test_code_that_does_not_load(cli, write, code, message):
    assert message in cli(f"solve --objective {write(code, 'bad.py')}:f -k 1", write("a\n"), status=1).stderr


def test_a_module_and_the_users_own_ids(solve, write):
    assert solve("--objective builtins:sum -j 1 --monotone -k 2", write("id\n10\n7\n30\n7\n"))[
        "selected"
    ] == [30, 10]
    assert solve("--objective builtins:len -j 1 --monotone -k 2", write("007\nNA\n"))["selected"] == [
        "007",
        "NA",
    ]
