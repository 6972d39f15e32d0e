"""Who is served by whom, in files, JSON and summaries."""

import csv
import json
import math

import numpy as np
import pytest

import submax
from submax.cli.writing import assignments
from submax.cli.writing.assignments import csv_chunks
from submax.data.assignment import Assignment

# On a line. With the weights, b and e serve best: 1·1 + 2·2 + 1·1 = 6.
LINE = "id,x,w,s\na,0,1,0\nb,1,5,0\nc,3,2,100\nd,10,1,0\ne,11,3,0\n"
PLAIN = "--objective facility-location --columns x"
WEIGHTED = f"{PLAIN} --weights w"
SERVED = "id,chosen,distance\na,b,1.0\nb,b,0.0\nc,b,2.0\nd,e,1.0\ne,e,0.0\n"


@pytest.fixture
def line(write):
    return write(LINE, "line.csv")


def ranks(summary):
    return [row.split() for row in summary.partition("\n\n")[2].splitlines()]


def test_solve_writes_them(solve, line, tmp_path):
    found = solve(WEIGHTED, "-k 2 --assignments", tmp_path / "out.csv", line)
    assert (tmp_path / "out.csv").read_text() == SERVED
    assert dict(zip(found["selected"], found["served"], strict=True)) == {"b": 8, "e": 4}


def test_eval_writes_them(cli, line):
    assert cli("eval", WEIGHTED, "--set - --assignments -", line, stdin="e\nb\n").stdout == SERVED
    found = json.loads(cli("eval", WEIGHTED, "--json --set -", line, stdin="e\nb\n").stdout)
    assert (found["served"], found["loss"], found["judged_by"]) == ([4, 8], 6, "loss")


def test_rows_beyond_the_radius_have_nobody(cli, line):
    text = cli("eval --objective max-cover --columns x --radius 1 --set - --assignments -", line, stdin="b\n")
    assert text.stdout.splitlines()[1:] == ["a,b,1.0", "b,b,0.0", "c,,inf", "d,,inf", "e,,inf"]


def test_chunks_join_up_and_text_stays_text(monkeypatch):
    monkeypatch.setattr(assignments, "CHUNK_ROWS", 2)
    ids = ["=1+1", 'a,"b"', -3, "x\ny", "é"]
    chunks = list(csv_chunks([Assignment(ids, ["@c", None, -3, "é", "é"], np.arange(5) / 2)]))
    assert len(chunks) == 4
    assert list(csv.reader(b"".join(chunks).decode().splitlines()))[1:] == [
        ["'=1+1", "'@c", "0.0"],
        ['a,"b"', "", "0.5"],
        ["-3", "-3", "1.0"],
        ["x\\ny", "é", "1.5"],
        ["é", "é", "2.0"],
    ]


def test_a_failure_leaves_the_old_file(cli, line, write, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(assignments, "csv_lines", full)
    old = write("old", "out.csv")
    cli("solve", PLAIN, "-k 2 --assignments", old, line, status=1)
    assert old.read_text() == "old"
    assert not list(old.parent.glob(".submax*"))


@pytest.mark.parametrize("command", ["solve -k 1", "eval --set absent.txt"])
@pytest.mark.parametrize(
    ("objective", "name", "message"),
    [
        ("maxcut", "out.csv", "does not apply to maxcut"),
        ("max-cover", "out.csv", "Pass --radius"),
        ("absent.py:value", "out.csv", "does not apply"),
        ("facility-location", "out.json", "writes CSV"),
        ("facility-location", "absent.csv", "also an input"),
        ("facility-location", "absent/out.csv", "cannot be written"),
    ],
)
def test_refused_before_the_input_is_read(cli, tmp_path, command, objective, name, message):
    arguments = command, "--objective", objective, "--assignments", tmp_path / name, tmp_path / "absent.csv"
    assert message in cli(*arguments, status=2).stderr


def test_the_mean_is_per_unit_of_weight(cli, line):
    text = cli("solve", WEIGHTED, "-k 2", line).stdout
    assert text.splitlines()[0].endswith("6 with 2 of 5 items; a mean of 0.5 per unit of weight")
    # Alone, b loses 1 + 4 + 9 + 30.
    assert ranks(text) == [
        ["rank", "id", "gain", "loss", "served"],
        ["1", "b", "44", "8"],
        ["2", "e", "38", "6", "4"],
    ]


def test_the_mean_is_in_km(cli, write):
    places = write("id,lat,lon,w\na,0,179,3\nb,0,-179,1\n", "places.csv")
    text = cli("solve --objective facility-location --metric haversine --weights w -k 1", places).stdout
    assert f"a mean of {6371.0088 * math.radians(2) / 4:.4g} km\n" in text


def test_the_first_gain_after_given_items_is_shown(cli, line):
    text = cli("solve", WEIGHTED, "-k 1 --given -", line, stdin="b\n").stdout
    assert ranks(text)[1] == ["1", "e", "38", "6", "4"]


def test_with_scores_the_value_leads(cli, line):
    # c loses 3 + 10 + 7 + 24 = 44 of 12 × 11, and scores 100.
    arguments = WEIGHTED, "--scores s -k 1", line
    text = cli("solve", *arguments).stdout
    assert [row.split()[:2] for row in text.splitlines()[:2]] == [["value", "188"], ["loss", "44;"]]
    assert ranks(text) == [["rank", "id", "gain", "value", "served"], ["1", "c", "188", "188", "12"]]
    proof = cli("eval --set -", *arguments, stdin="b\n").stdout.splitlines()[2]
    assert "no set has a value above 188" in proof
    assert "gap" not in proof, "the scores may be missed by 100, which is more than the loss of 44"


def test_bench_judges_by_value_where_there_are_scores(cli, line):
    arguments = "bench", WEIGHTED, "--scores s -k 1 --alg lazy-greedy --repeat 1", line
    assert cli(*arguments).stdout.split()[2] == "value"
    record = json.loads(cli(*arguments, "--json").stdout)
    assert "served" not in record
    assert (record["value"], record["loss"], record["loss_bound"]) == (188, 44, None)
    assert record["gap"] == pytest.approx(0, abs=1e-3)


def test_gains_with_scores_are_no_falls_in_loss():
    objective = submax.FacilityLocation(np.array([[0.0], [1], [5]]), scores=[9, 0, 1])
    result = submax.maximize(objective, 2)
    assert (result.loss, result.losses(), result.falls()) == (1, [], [])


def test_titles_are_kept_and_the_ranking_reads_back(cli, solve, write, tmp_path):
    ratings = write("userId,movieId,rating\n1,10,5\n1,20,1\n2,20,4\n2,30,3\n3,40,2\n3,30,5\n", "ratings.csv")
    titles = {10: 'Up, Down, "Left" (1990)', 20: "=2,3,4", 30: "Plain", 40: "10"}
    with open(tmp_path / "movies.csv", "w", newline="") as file:
        csv.writer(file).writerows(
            [("movieId", "title", "genres"), *((*each, "A") for each in titles.items())]
        )
    arguments = "--objective movie-rec -k 4 --genres", tmp_path / "movies.csv", ratings
    cli("solve --fill -o", tmp_path / "best.csv", *arguments)
    header, *rows = csv.reader((tmp_path / "best.csv").read_text().splitlines())
    assert header == ["rank", "id", "gain", "value", "title"]
    assert {int(row[1]): row[4] for row in rows} == {**titles, 20: "'=2,3,4"}
    again = solve("--include", tmp_path / "best.csv", *arguments)
    assert sorted(again["parameters"]["include"]) == [10, 20, 30, 40]
