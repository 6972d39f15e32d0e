"""The flags for scores and given items."""

import json

import pytest

ROWS = "id,x,y,rel\na,4,0,0.5\nb,0,9,0\nc,5,0,10\nd,1,1,-1\n"
FEATURES = "--objective feature-based"


def test_solve_eval_and_bench_agree(cli, solve, write):
    table, given = write(ROWS, "rows.csv"), write("a\n", "given.txt")
    flags = [FEATURES, "--scores rel --score-weight 2 --given", given, table]
    found = solve("-k 2", *flags)
    assert (found["selected"], found["k"], found["empty_value"]) == (["c", "b"], 2, 2)
    assert (found["value"], found["gains"]) == (26, [21, 3])
    assert found["input"]["columns_used"] == ["x", "y"]
    assert (found["parameters"]["scores"], found["parameters"]["given"]) == ("rel", str(given))
    valued = json.loads(cli("eval --json -k 2 --set", write("b\nc\n"), *flags).stdout)
    assert (valued["value"], valued["size"]) == (26, 2)
    benched = json.loads(cli("bench --json -k 2 --alg greedy --repeat 1", *flags).stdout)
    assert (benched["value"], benched["k"]) == (26, 2)
    assert min(each["upper_bound"] for each in (found, valued, benched)) >= 26
    assert "26" in cli("solve -k 2", *flags).stdout


@pytest.mark.parametrize(
    "text", ["id,score\nc,1\nb,7\na,0\n", "c 1\nb 7\na 0\n", ",id,s\n0,c,1\n1,b,7\n2,a,0\n"]
)
def test_scores_from_a_file(solve, write, text):
    found = solve("--objective maxcut -k 1 --scores", write(text, "scores.csv"), write("a b\na c\n"))
    assert (found["selected"], found["value"]) == (["b"], 8)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,1\nb,2\n", "no value for the id 'c'"),
        ("a,1\nb,2\nc,3\nz,4\n", "line 4"),
        ("a,1\nb,2\nc,3\nb,4\n", "line 4"),
        ("a,1\nb,x\nc,3\n", "line 2"),
        ("a,1\nb,inf\nc,3\n", "finite"),
        ("a\nb\nc\n", "two columns"),
        ("", "scores.csv"),
    ],
)
def test_a_bad_file_of_scores_is_named(cli, write, text, words):
    scores = write(text, "scores.csv")
    assert (
        words in cli("solve --objective maxcut -k 1 --scores", scores, write("a b\na c\n"), status=1).stderr
    )


def test_scores_keep_in_step_with_dropped_rows(solve, write):
    table = write(ROWS.replace("b,0,9", "b,,9"), "rows.csv")
    found = solve(FEATURES, "-k 1 --missing drop --scores rel", table)
    assert (found["selected"], found["value"]) == (["c"], pytest.approx(10 + 5**0.5))


def test_a_query_is_matched_by_name(solve, write):
    query = write("y,x\n2,0\n", "query.csv")
    found = solve(FEATURES, "-k 1 --drop-columns rel --id-column id --query", query, write(ROWS, "rows.csv"))
    assert (found["selected"], found["value"]) == (["b"], pytest.approx(4))
    assert found["parameters"]["query"] == str(query)


def test_a_function_takes_them_on_its_workers(solve, write):
    code = write("def value(items):\n    return len(items) ** 0.5\n", "own.py")
    flags = ["--scores", write("a,0\nb,2\nc,9\n", "s.csv"), "--given", write("c\n", "given.txt")]
    found = solve(
        f"--objective {code}:value --monotone -k 1 -j 2 --backend processes", *flags, write("a\nb\nc\n")
    )
    assert (found["selected"], found["value"]) == (["b"], pytest.approx(2 + 2**0.5))
    assert found["parameters"]["backend"] == "processes"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("maxcut --weights w", "--weights does not apply"),
        ("maxcut --radius 2", "--radius does not apply"),
        ("maxcut --query q.csv", "pass --scores"),
        ("maxcut --given-rows q.csv", "with --given"),
        ("log-det --score-weight 2", "Pass --scores"),
    ],
)
def test_a_flag_that_does_not_apply_is_refused(cli, write, flags, words):
    assert words in cli("solve -k 1 --objective", flags, write(ROWS, "rows.csv"), status=2).stderr


@pytest.mark.parametrize("flag", ["--scores", "--given", "--query"])
def test_their_files_are_not_overwritten(cli, write, flag):
    path = write("a,1\n", "mine.csv")
    run = cli("solve -k 1", FEATURES, flag, path, "-o", path, write(ROWS, "rows.csv"), status=2)
    assert "also an input" in run.stderr
    assert path.read_text() == "a,1\n"
