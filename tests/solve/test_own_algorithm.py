"""A user's algorithm gets the same counts, polish and bound, and is held to the same rules."""

import json
import runpy

import networkx
import numpy as np
import pytest

import submax

CLUB = submax.MaxCover(networkx.karate_club_graph())


def best_singles(problem, *, spare=0):
    gains = yield submax.Gains(problem.state(), problem.candidates)
    return problem.candidates[np.argsort(-gains, kind="stable")[: problem.k - spare]]


def own_greedy(problem):
    state = problem.state()
    for _ in range(problem.k):
        left = problem.candidates[~state.holds(problem.candidates)]
        gains = yield submax.Gains(state, left)
        state.add(left[gains.argmax()])
    return problem.added(state)


def test_the_oracle_counts():
    result = submax.maximize(CLUB, 3, own_greedy)
    assert (result.queries, result.rounds) == (34 + 33 + 32, 3)
    assert result.selected == submax.maximize(CLUB, 3, "greedy").selected
    assert (result.algorithm, result.guarantee) == ("own_greedy", None)
    assert result.upper_bound >= result.value


def test_branches_cost_the_rounds_of_the_longest():
    def branch(problem, rounds):
        for _ in range(rounds):
            yield submax.Gains(problem.state(), problem.candidates[:5])
        return problem.candidates[:rounds]

    def forking(problem):
        return (yield from problem.best_of((yield problem.fork(branch, [1, 3]))))

    result = submax.maximize(CLUB, 3, forking)
    assert (result.queries, result.rounds) == (4 * 5 + 2, 3 + 1)


def test_settings_polish_and_included_items():
    assert len(submax.maximize(CLUB, 4, best_singles, spare=1).selected) == 3
    assert submax.maximize(CLUB, 4, best_singles, polish=True).value == 34
    assert submax.maximize(CLUB, 2, best_singles, include=[5], exclude=[33]).selected == [5, 0]
    with pytest.raises(submax.UsageError, match=r"has no setting epsilon\. It has: spare"):
        submax.maximize(CLUB, 4, best_singles, epsilon=0.1)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0, 1, 2, 3], "returned 4 items, and k is 3"),
        ([4, 4], r"item 4 \(id 4\) twice"),
        ([7], "item 7 .* may not be chosen"),
        ([34], "item 34, which is not among"),
        ([-1], "item -1, which is not among"),
        ([0.5], "where items belong"),
        (None, "returned nothing"),
    ],
)
def test_an_answer_that_breaks_a_rule_is_named(answer, message):
    with pytest.raises(submax.FunctionError, match=message):
        submax.maximize(CLUB, 3, lambda problem: answer, exclude=[7])


@pytest.mark.parametrize("name", ["value", "gains", "trial_gains"])
def test_a_look_round_the_oracle_is_an_error(name):
    def peeking(problem):
        yield submax.Gains(problem.state(), problem.candidates)
        return getattr(problem.state().copy(), name)

    with pytest.raises(submax.FunctionError, match=rf"line \d+: peeking looked at state.{name}"):
        submax.maximize(CLUB, 3, peeking)


@pytest.mark.parametrize("backend", ["inline", "threads", "processes"])
def test_it_runs_on_an_own_function_and_any_workers(backend):
    f = submax.SetFunction(lambda ids: len(set("".join(ids))), ["ab", "bcd", "de", "a"], monotone=True)
    result = submax.maximize(f, 2, own_greedy, backend=backend, jobs=2)
    assert (result.selected, result.value, result.queries, result.rounds) == (["bcd", "ab"], 4, 7, 2)


def test_a_file_with_settings_after_its_name(solve, root):
    name = f"{root}/sample_data/algorithm.py:SAMPLED_GREEDY:epsilon=0.5"
    found = solve("--objective max-cover -k 2 --alg", type(root)(name), root / "sample_data/karate.txt")
    assert found["parameters"]["epsilon"] == 0.5
    assert found["queries"] == 2 * 12  # ⌈34 / 2 × ln 2⌉ a round
    assert found["guarantee"]["ratio"] == pytest.approx(0.5 - 1 / np.e)


def test_an_error_has_the_users_line(cli, write, root):
    file = write("def steps(problem):\n    yield []\n    return 1 / 0\n", "broken.py")
    run = cli(
        "solve --objective maxcut -k 2 --alg", f"{file}:steps", root / "sample_data/karate.txt", status=1
    )
    assert "broken.py, line 3" in run.stderr
    assert "ZeroDivisionError" in run.stderr


def test_check_passes_a_true_claim_and_refutes_a_false_one(root):
    sample = runpy.run_path(str(root / "sample_data/algorithm.py"))["SAMPLED_GREEDY"]
    assert submax.check_algorithm(sample, trials=4)["passed"]
    found = submax.check_algorithm(submax.Algorithm(best_singles, 0.99, monotone_only=True), trials=40)
    assert not found["passed"]
    assert found["worst"]["value"] < 0.99 * found["worst"]["optimum"]


def test_check_sees_randomness_that_no_seed_repeats(cli, write):
    source = "import random\ndef steps(problem):\n    return [random.choice(list(problem.candidates))]\n"
    run = cli("check --json --trials 20 --alg", f"{write(source, 'loose.py')}:steps", status=1)
    assert json.loads(run.stdout)["repeats"] is False


def test_an_included_item_cannot_be_removed():
    def removing(problem):
        state = problem.state()
        state.remove(state.members()[0])
        return []

    with pytest.raises(submax.FunctionError, match="included or given"):
        submax.maximize(CLUB, 2, removing, include=[5])


@pytest.mark.parametrize("guarantee", [63, lambda case: 0.5, submax.Guarantee(0.5, "with probability", 2)])
def test_a_guarantee_that_cannot_be_one_is_refused(guarantee):
    with pytest.raises(submax.UsageError, match="guarantee"):
        submax.maximize(CLUB, 2, submax.Algorithm(best_singles, guarantee=guarantee))


def test_a_word_is_no_switch():
    with pytest.raises(submax.UsageError, match="true or false"):
        submax.maximize(CLUB, 2, "atg:strict=no")


def test_a_stopped_algorithm_keeps_its_trace():
    function = submax.SetFunction(lambda ids: float(sum(ids)), range(1, 11), monotone=True)
    result = submax.maximize(function, 8, "greedy", max_evaluations=30, trace=True, jobs=1)
    assert {10, 19} < {each["value"] for each in result.trace}
