"""The fewest, or cheapest, items that reach a target, against brute force."""

import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import submax
from instances import instance
from submax.errors import UsageError

FAMILIES = (
    "max-cover",
    "influence",
    "revmax-monotone",
    "traffic",
    "facility-location",
    "log-det",
    "feature-based",
    "movie-rec",
)
ALGORITHMS = ("auto", "exact", "lazy-greedy", "greedy")
N = 8


def random_constraints(random):
    found = {}
    if random.random() < 0.6:
        found["costs"] = [random.integers(0, 6, N), random.integers(1, 30, N) / 10, random.random(N)][
            random.integers(3)
        ]
        if random.random() < 0.3:
            found["budget"] = round(0.65 * float(found["costs"].sum()), 2) + 0.005
    if random.random() < 0.4:
        found.update(groups=np.arange(N) % 2, per_group=(int(random.integers(2)), int(random.integers(2, 4))))
    if random.random() < 0.3:
        found["k"] = int(random.integers(3, 6))
    for name, item in ("include", 0), ("exclude", 1), ("given", 2):
        if random.random() < 0.2:
            found[name] = [item]
    return found


def is_allowed(items, asked):
    counts = Counter(item % 2 for item in items)
    least, most = asked.get("per_group", (0, N))
    return (
        len(items) <= asked.get("k", N)
        and cost_of(items, asked) <= asked.get("budget", math.inf)
        and all(least <= counts[group] <= most for group in (0, 1))
        and set(asked.get("include", ())) <= set(items)
        and not {*asked.get("exclude", ()), *asked.get("given", ())} & set(items)
    )


def cost_of(items, asked):
    return math.fsum(asked["costs"][list(items)]) if "costs" in asked else len(items)


def check_against_brute_force(name, seed, algorithm, as_function=False, **options):
    random, case = np.random.default_rng([seed, 17]), instance(name, seed, N)
    asked, percent = random_constraints(random), int(random.choice([30, 60, 80, 90, 100]))
    given, objective = asked.get("given", []), case.objective
    target = case.value(range(N)) * percent / 100
    if as_function:
        objective = submax.SetFunction(case.value, N, monotone=True)
        options["backend"] = "inline"
    sets = [each for size in range(N + 1) for each in combinations(range(N), size) if is_allowed(each, asked)]
    values = {each: case.value([*each, *given]) for each in sets}
    rounding = 1e-14 * target
    least = min((cost_of(each, asked) for each in sets if values[each] >= target - rounding), default=None)
    asked_for = target if as_function or seed % 2 else f"{percent}%"
    try:
        result = submax.maximize(objective, algorithm=algorithm, target=asked_for, jobs=1, **asked, **options)
    except UsageError as error:
        is_unsure = "was found" in str(error) and algorithm != "exact"
        assert least is None or is_unsure, str(error)  # noqa: PT017
        return
    cost = cost_of(result.selected, asked)
    assert is_allowed(result.selected, asked)
    assert case.value([*result.selected, *given]) >= target - 1e-9 * target
    assert result.reaches_target
    assert result.cost_bound <= least + 1e-12
    assert least <= cost + 1e-12
    assert (result.stop_reason == "optimal") == (
        result.cost_bound == (result.cost or len(result.selected) * ("costs" not in asked))
    )
    assert result.upper_bound is result.gap is result.guarantee is None
    for item in result.selected:
        rest = tuple(sorted(set(result.selected) - {item}))
        assert values.get(rest, -1) < target + case.tolerance
    if algorithm == "exact":
        assert cost == pytest.approx(least)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_least_cost_lies_between_the_bound_and_the_answer(name):
    for seed in range(12):
        check_against_brute_force(name, 20 * FAMILIES.index(name) + seed, ALGORITHMS[seed // 3])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_so_it_does_for_a_function(algorithm):
    for seed in range(8):
        check_against_brute_force("max-cover", seed, algorithm, as_function=True)


@pytest.mark.parametrize("algorithm", ["greedy", "lazy-greedy"])
def test_a_gain_counts_only_up_to_the_target(algorithm):
    worth = [100, 2, 1]
    function = submax.SetFunction(lambda items: sum(worth[each] for each in items), 3, monotone=True)
    result = submax.maximize(function, algorithm=algorithm, target=2, costs=[10, 1, 1], backend="inline")
    assert (result.selected, result.cost, result.queries, result.rounds) == ([1], 1, 4, 2)


def test_a_function_is_evaluated_once_on_a_set_and_resumes_from_its_cache(tmp_path):
    case, seen = instance("max-cover", 3, 14, density=0.2), []

    def value(items):
        seen.append(tuple(items))
        return case.value(items)

    function = submax.SetFunction(value, 14, monotone=True, version="1")
    options = {"target": "90%", "backend": "inline", "cache": tmp_path / "cache", "cache_check": False}
    stopped = submax.maximize(function, max_evaluations=18, **options)
    assert (stopped.stop_reason, stopped.reaches_target) == ("max evaluations", False)
    assert "before it reached the target" in stopped.notices[-1]
    result = submax.maximize(function, **options)
    assert result.reaches_target
    assert len(seen) == len(set(seen)) == stopped.evaluations + result.evaluations


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"target": 7}, "is 7, but all 6 items together have a value of 6"),
        (
            {"target": "100%", "exclude": [0]},
            "is 6, but all 5 items that can be chosen together have a value of 5",
        ),
        ({"target": 4, "k": 3}, "no allowed set has a value over 3"),
        ({"target": "101%"}, "from 0% to 100%"),
        ({"target": "most"}, "must be a number, or a share"),
        ({"target": math.nan}, "finite number"),
    ],
)
def test_a_target_out_of_reach_is_refused_with_the_figure(options, words):
    with pytest.raises(UsageError, match=words):
        submax.maximize(submax.MaxCover(np.zeros((6, 6)), closed=True), **options)


def test_an_objective_that_is_not_monotone_is_refused():
    with pytest.raises(UsageError, match="needs a monotone objective"):
        submax.maximize(instance("maxcut", 0).objective, target=1)


def test_an_estimate_has_no_bound():
    graph = np.random.default_rng(0).random((40, 40)) < 0.1
    result = submax.maximize(submax.Cascade(graph, simulations=300), algorithm="lazy-greedy", target=25)
    assert result.value >= 25
    assert (result.cost_bound, result.stop_reason) == (None, "reached target")


def test_a_sample_grows_until_the_whole_table_reaches_the_target():
    rows = np.random.default_rng(0).random((150, 2))
    objective = submax.FacilityLocation(rows, sample=20)
    result = submax.maximize(objective, algorithm="lazy-greedy", target="98%", bound=False)
    assert 20 < len(result.selected) < 150
    assert objective(result.selected) >= 0.98 * objective(range(150)) > objective(result.selected[:-1])


def test_ctrl_c_keeps_a_set_that_reaches_the_target(monkeypatch):
    def interrupt(progress):
        if progress.stage == "polishing":
            raise KeyboardInterrupt

    monkeypatch.setattr("submax.oracle.monitor.REPORT_SECONDS", 0)
    objective = instance("max-cover", 1, 80, density=0.06).objective
    with pytest.raises(submax.Interrupted) as caught:
        submax.maximize(objective, target="95%", progress=interrupt)
    assert objective(caught.value.result.selected) >= 0.95 * objective(range(80))


def test_all_rows_of_a_large_table_serve_themselves_unless_they_are_zero():
    rows = np.random.default_rng(0).normal(size=(22_000, 2))
    rows[:5] = 0
    objective = submax.FacilityLocation(rows, metric="cosine")
    assert objective.instance.is_large
    assert objective.offset + objective.score_of_all() == pytest.approx(22_000 - 5, abs=1e-6)
