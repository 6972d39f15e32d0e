import csv
import json
import sys

import pytest

from submax.algorithms.interlacing import pig
from submax.oracle import monitor

BENCH = "bench --objective maxcut"


@pytest.fixture
def karate(root):
    return root / "sample_data" / "karate.txt"


def records(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_each_line_is_the_run_that_solve_makes(cli, solve, karate):
    found = records(cli(BENCH, "--alg atg,greedy -k 3,6 --repeat 2 --seed 5 --epsilon 0.2 --json", karate))
    assert [(each["k"], each["algorithm"], each["seed"]) for each in found] == [
        (k, name, seed) for k in (3, 6) for name in ("atg", "greedy") for seed in (5, 6)
    ]
    alone = solve("--objective maxcut --alg atg -k 6 --seed 6 --epsilon 0.2", karate)
    assert set(alone) - set(found[5]) == {"selected", "gains", "served"}
    for key in "value", "queries", "rounds", "parameters", "guarantee":
        assert found[5][key] == alone[key]
    assert all(each["value"] <= each["upper_bound"] for each in found)


def test_csv_is_relative_to_the_baseline(cli, karate):
    text = cli(BENCH, "--alg random --baseline greedy -k 1 --repeat 2 --csv", karate).stdout
    rows = list(csv.DictReader(text.splitlines()))
    assert [row["algorithm"] for row in rows] == ["random"] * 2 + ["greedy"] * 2
    # The best single node of the club has 17 friends.
    assert all(float(row["relative"]) == float(row["value"]) / 17 for row in rows)


def test_the_default_set_suits_the_objective(cli, karate):
    assert "pig" in cli(BENCH, "-k 3", karate).stdout
    assert "ltlg" in cli("bench --objective max-cover -k 0,3", karate).stdout


def test_a_failed_run_is_marked_and_the_others_are_kept(cli, karate, monkeypatch):
    monkeypatch.setattr(pig, "interlace", lambda *_: 1 / 0)
    found = records(cli(BENCH, "--alg pig,atg -k 3 --repeat 1 --json", karate))
    assert [each["status"] for each in found] == ["failed", "done"]
    assert "failed in 3 of 3 runs" in cli(BENCH, "--alg pig,atg -k 3", karate).stdout


def test_a_run_out_of_time_is_marked(cli, karate, monkeypatch):
    clock = iter(range(10**6))
    monkeypatch.setattr(monitor, "perf_counter", lambda: next(clock))
    found = records(cli(BENCH, "--alg greedy -k 2,12 --repeat 1 --time-limit 5 --json", karate))
    assert [each["status"] for each in found] == ["done", "time limit"]


@pytest.mark.parametrize(
    "flags", ["--alg atg,pgi -k 3", "--alg greedy --epsilon 0.1 -k 3", "-k 3,x", "-k 3 --plot a.txt"]
)
def test_bad_usage(cli, karate, flags):
    assert cli(BENCH, flags, karate, status=2).stdout == ""


@pytest.mark.parametrize(
    "command", ["bench -k 0,2,4 --repeat 2 --alg atg,random", "solve -k 4", "solve -k 0"]
)
def test_pictures_keep_a_files_name_as_text(cli, karate, write, tmp_path, command):
    graph = write(karate.read_text(), "$^_$.txt")
    cli(command, "--objective maxcut --plot", tmp_path / "plot.svg", graph, *[karate] * ("bench" in command))
    assert "$^_$.txt" in (tmp_path / "plot.svg").read_text()


def test_a_missing_extra_is_named_before_the_work(cli, karate, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = cli(BENCH, "-k 3 --plot", tmp_path / "plot.png", karate, status=1)
    assert "pip install matplotlib" in result.stderr
    assert result.stdout == ""


def test_polish_is_counted_with_the_queries(cli, karate):
    flags = "--alg auto -k 12 --repeat 1"
    (record,) = records(cli(BENCH, flags, "--json", karate))
    (row,) = csv.DictReader(cli(BENCH, flags, "--csv", karate).stdout.splitlines())
    assert int(row["polish_queries"]) == record["polish_queries"] > 0
    assert int(row["queries"]) == record["queries"] + record["polish_queries"]
    assert f"polish took {record['polish_queries']:,} of" in cli(BENCH, flags, karate).stdout


def test_a_failed_run_has_a_row_without_figures(cli, karate, monkeypatch):
    monkeypatch.setattr(pig, "interlace", lambda *_: 1 / 0)
    failed, _ = csv.DictReader(cli(BENCH, "--alg pig,atg -k 3 --repeat 1 --csv", karate).stdout.splitlines())
    assert [failed[name] for name in ("status", "value", "queries", "seconds")] == ["failed", "", "", ""]


def test_epsilon_and_k_are_swept(cli, root):
    command = (
        "bench --objective maxcut --alg atg,iterated-greedy --epsilon 0.1,0.3 -k 2-6:2,9 --repeat 1 --json"
    )
    runs = [json.loads(line) for line in cli(command, root / "sample_data/karate.txt").stdout.splitlines()]
    found = [(run["algorithm"], run["parameters"].get("epsilon"), run["k"]) for run in runs]
    variants = [("atg", 0.1), ("atg", 0.3), ("iterated-greedy", None)]
    assert found == [(*variant, k) for k in (2, 4, 6, 9) for variant in variants]
    table = cli(command.removesuffix("--json"), root / "sample_data/karate.txt").stdout
    assert table.count("atg ε=0.3") == 4
    assert (
        "10-100:10"
        in cli("bench --objective maxcut -k 9-2", root / "sample_data/karate.txt", status=2).stderr
    )


@pytest.mark.parametrize(
    ("flags", "file"), [("cascade -j 1,2 --alg auto", "karate.txt"), ("explained-variance", "readings.csv")]
)
def test_no_run_fails_for_its_workers_or_the_default_algorithms(cli, root, flags, file):
    found = cli("bench -k 2 --repeat 1 --json --objective", flags, root / "sample_data" / file)
    records = [json.loads(line) for line in found.stdout.splitlines()]
    assert len(records) > 1
    assert {record["status"] for record in records} == {"done"}
