"""The flags for budgets, quotas and targets."""

import json

import pytest

# Feature-based is the sum of each column's square root, so these items add 5, 4, 3, 2 and 1.
ROWS = """id,p,q,r,s,t,price,kind
a,25,0,0,0,0,0.3,x
b,0,16,0,0,0,0.1,x
c,0,0,9,0,0,0.1,x
d,0,0,0,4,0,0.1,y
e,0,0,0,0,1,0.2,y
"""
FEATURES = "--objective feature-based"
BUDGET = "--costs price --budget 0.3"


@pytest.fixture
def table(write):
    return write(ROWS, "rows.csv")


def test_a_budget_in_solve_eval_and_bench(cli, solve, write, table):
    found = solve(FEATURES, BUDGET, table)
    assert (found["selected"], found["value"], found["cost"]) == (["b", "c", "d"], 9, 0.3)
    assert found["input"]["columns_used"] == list("pqrst")
    assert (found["parameters"]["costs"], found["parameters"]["budget"]) == ("price", 0.3)
    valued = json.loads(cli("eval --json --set", write("b\nc\nd\n"), FEATURES, BUDGET, table).stdout)
    assert (valued["allowed"], valued["why_not"], valued["cost"]) == (True, [], 0.3)
    lines = cli("bench --json --repeat 1", FEATURES, BUDGET, table).stdout.splitlines()
    for run in map(json.loads, lines):
        assert run["cost"] <= 0.3
        assert run["value"] <= 9 <= run["upper_bound"]
    text = cli("solve", FEATURES, BUDGET, table).stdout
    assert "0.3 of a budget of 0.3" in text
    assert "no allowed set" in text


@pytest.mark.parametrize(
    ("flags", "chosen"),
    [("--per-group 1", "ad"), ("--per-group 2:3 -k 4", "abde"), ("--per-group proportional -k 3", "abd")],
)
def test_per_group(solve, table, flags, chosen):
    found = solve(FEATURES, "--drop-columns price --groups kind", flags, table)
    assert sorted(found["selected"]) == list(chosen)
    assert found["group_counts"] == {"x": len(set(chosen) & set("abc")), "y": len(set(chosen) & set("de"))}
    assert not any("kind" in each for each in found["notices"])


def test_a_position_names_the_groups_of_a_table_without_a_header(cli, solve, write):
    flags = [
        FEATURES,
        "--groups 4 --quotas",
        write("7,1,1\n100,0,1\n", "q.csv"),
        write("9,0,0,7\n0,4,0,7\n0,0,1,100\n"),
    ]
    found = solve(*flags)
    assert (found["selected"], found["value"], found["group_counts"]) == ([0, 2], 4, {"7": 1, "100": 1})
    assert "7: 1, 100: 1" in cli("solve", *flags).stdout


@pytest.mark.parametrize("names", [("1.1", "1.10"), ("1", "01"), ("True", "False")])
def test_groups_keep_their_spelling(solve, write, names):
    table = write("id,p,q,kind\na,9,0,{}\nb,0,4,{}\n".format(*names), "rows.csv")
    found = solve(FEATURES, "--groups kind --quotas", write("{},0,1\n{},0,0\n".format(*names)), table)
    assert found["group_counts"] == {names[0]: 1, names[1]: 0}


def test_a_label_that_may_be_a_gap_gets_a_notice(solve, write):
    table = write("id,p,q,region\na,9,0,EU\nb,0,4,NA\n", "rows.csv")
    found = solve(FEATURES, "--groups region --per-group 1", table)
    assert found["group_counts"] == {"EU": 1, "NA": 1}
    assert any("'NA' is taken as a group" in each for each in found["notices"])


def test_a_negative_cost_is_named_by_its_line(cli, write):
    flags = ["--objective maxcut --budget 1 --costs", write("a,1\nb,-2\n", "costs.csv"), write("a b\n")]
    assert "costs.csv, line 2" in cli("solve", *flags, status=1).stderr


def test_costs_follow_their_rows_when_some_are_dropped(solve, write):
    table = write("id,p,q,price\na,,1,0\nb,9,0,5\nc,0,4,1\n", "rows.csv")
    for costs in "price", write("c,1\na,0\nb,5\n", "costs.csv"):
        found = solve(FEATURES, "--missing drop --columns p,q --budget 1 --costs", costs, table)
        assert (found["selected"], found["cost"]) == (["c"], 1)


def test_the_costs_are_the_candidates(solve, write):
    towns = write("id,x,rent\nt,0,1\nu,10,1\n", "towns.csv")
    lots = write("id,x,rent\nnear,5,9\nfar,20,2\n", "lots.csv")
    found = solve("--objective facility-location --costs rent --budget 3 --candidates", lots, towns)
    assert (found["selected"], found["loss"]) == (["far"], pytest.approx(30))


def test_your_own_function(solve, write):
    code = write("def value(ids):\n    return sum(map(len, ids))\n", "limited.py")
    flags = [
        "--backend inline --monotone --budget 2 --costs",
        write("aaaa,3\nbbb,1\ncc,1\nd,1\n", "costs.csv"),
    ]
    found = solve(f"--objective {code}:value", *flags, write("aaaa\nbbb\ncc\nd\n"))
    assert (found["selected"], found["cost"]) == (["bbb", "cc"], 2)


def test_eval_says_why_a_set_is_not_allowed(cli, write, table):
    flags = [FEATURES, BUDGET, "--groups kind --per-group 1:1 --target 10 --set", write("a\nb\n"), table]
    found = json.loads(cli("eval --json", *flags).stdout)
    assert (found["allowed"], found["reaches_target"], found["certified_ratio"]) == (False, False, None)
    assert (found["cost"], found["group_counts"]) == (0.4, {"x": 2, "y": 0})
    assert len(found["why_not"]) == 3
    text = cli("eval", *flags).stdout
    assert "no: it costs 0.4" in text
    assert "not reached" in text


def test_a_target(cli, solve, write, table):
    flags = [FEATURES, "--drop-columns price --target 60%", table]
    found = solve(*flags)
    assert (found["selected"], found["cost_bound"]) == (["a", "b"], 2)
    assert "no fewer items reach the target" in cli("solve", *flags).stdout
    assert json.loads(cli("eval --json --set", write("a\nb\n"), *flags).stdout)["reaches_target"]


def test_many_groups_are_cut_short_and_stay_text(cli, write):
    rows = "".join(f"n{at},{at + 1},[red]\x1b{at}\n" for at in range(30))
    text = cli(
        "solve -k 3 --groups kind --per-group 1", FEATURES, write(f"id,p,kind\n{rows}", "r.csv")
    ).stdout
    assert "[red]\\x1b29: 1" in text
    assert "0 in 20 more groups" in " ".join(text.split())


@pytest.mark.parametrize(
    "text", ["x,0,1\ny,2,2\n", "group least most\ny 2 2\nx 0 1\n", "Max;Kind;Min\n1;x;0\n2,0;y;2\n"]
)
def test_a_file_of_quotas(solve, write, table, text):
    found = solve(FEATURES, "--drop-columns price --groups kind --quotas", write(text, "q.csv"), table)
    assert sorted(found["selected"]) == ["a", "d", "e"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("z,0,1\nx,0,1\n", "line 1: no item is in the group 'z'"),
        ("x,0,1\nx,0,2\n", "line 2: the group 'x' is on an earlier row"),
        ("x,0,1\ny,2,1\n", "line 2: the least, 2, is above"),
        ("x,0,1\ny,0,1.5\n", "line 2: 1.5 is no count"),
        ("x,0,1\ny,-1,1\n", "line 2: -1 is no count"),
        ("x,0,1\ny,0,many\n", "line 2: the count 'many'"),
        ("x;0;1\ny;0;1.000\n", "line 2: the mark in '1.000'"),
        ("x,1\ny,1\n", "three columns"),
        ("", "is empty"),
    ],
)
def test_a_bad_file_of_quotas_is_named(cli, write, table, text, words):
    error = cli("solve --groups kind --quotas", write(text, "q.csv"), FEATURES, table, status=1).stderr
    assert "q.csv" in error
    assert words in error


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "'-k'"),
        ("--budget 1", "--costs"),
        ("--per-group 1", "--groups"),
        ("--groups kind --per-group 1-2", "2:10"),
        ("--target most", "95%"),
        (f"{BUDGET} --alg fast", "lazy-greedy"),
    ],
)
def test_bad_usage(cli, table, flags, words):
    assert words in cli("solve", FEATURES, flags, table, status=2).stderr


def test_list_says_which_algorithms_take_which(cli):
    takes = {each["name"]: each["takes"] for each in json.loads(cli("list --json").stdout)["algorithms"]}
    assert (sorted(takes["auto"]), takes["fast"]) == (["budget", "quotas", "target"], [])
    row = next(line for line in cli("list").stdout.splitlines() if line.startswith("--budget"))
    assert "lazy-greedy" in row
