import csv
import gzip
import io
import json
import os
import signal
import subprocess
import sys

import networkx as nx
import pytest

STARS = "hub a\nhub b\nhub c\nmid d\nmid e\nd e\n"
COVER = "--objective max-cover"


@pytest.fixture
def stars(write):
    return write(STARS)


def test_json(solve, stars):
    found = solve(COVER, "-k 2 --alg lazy-greedy", stars)
    assert (found["selected"], found["gains"], found["value"]) == (["hub", "mid"], [3, 2], 5)
    assert (found["upper_bound"], found["certified_ratio"]) == (5, 1)
    assert (found["objective"], found["algorithm"], found["n"], found["k"]) == (
        "max-cover",
        "lazy-greedy",
        7,
        2,
    )
    assert found["guarantee"]["kind"] == "always"
    assert {"read", "solve", "total"} <= set(found["seconds"])
    assert (found["input"]["nodes"], found["input"]["edges"]) == (7, 6)


def test_ids_csv_and_summary(cli, stars):
    assert cli("solve -k 2 --ids", COVER, stars).stdout == "hub\nmid\n"
    assert (
        cli("solve -k 2 --csv", COVER, stars).stdout == "rank,id,gain,value\n1,hub,3.0,3.0\n2,mid,2.0,5.0\n"
    )
    summary = cli("solve -k 2", COVER, stars).stdout
    assert all(words in summary for words in ("5 with 2 of 7 items", "optimal", "7 nodes, 6 edges", "hub"))


def test_compressed_standard_input(solve):
    assert solve(COVER, "-k 1 -", stdin=gzip.compress(STARS.encode()))["selected"] == ["hub"]


def test_include_exclude_and_fill(solve, write, stars):
    lists = "--include", write("a\n", "in.txt"), "--exclude", write("id\nhub\n", "out.txt")
    assert solve(COVER, "-k 2", *lists, stars)["selected"] == ["a", "mid"]
    assert len(solve(COVER, "-k 7", stars)["selected"]) < 7
    assert len(solve(COVER, "-k 7 --fill", stars)["selected"]) == 7


def test_output_file_is_whole_or_untouched(cli, write, stars):
    target = write("old", "result.json")
    cli("solve -k 2", COVER, "-o", target, write("1 2 -1\n", "bad.txt"), status=1)
    assert target.read_text() == "old"
    assert cli("solve -k 2", COVER, "-o", target, stars).stdout == ""
    assert json.loads(target.read_text())["value"] == 5
    assert len(list(target.parent.iterdir())) == 3
    cli("solve -k 2", COVER, "-o", stars, stars, status=2)
    assert stars.read_text() == STARS


def test_notices_go_to_stderr_unless_quiet(cli, stars):
    assert "only 7 items" in cli("solve -k 99 --ids", COVER, stars).stderr
    assert cli("solve -k 99 --ids --quiet", COVER, stars).stderr == ""


def test_ids_stay_text(cli, write):
    ids = ["[bold]x[/]", "=1+1", "\x1b[31mred", ":smile:", "@SUM(A1)"]
    path = write("".join(f"{each},{at}\n{each},{at}b\n" for at, each in enumerate(ids)))
    summary = cli("solve -k 5 --no-header", COVER, path).stdout
    assert all(each in summary for each in ("[bold]x[/]", "\\x1b[31mred", ":smile:"))
    rows = csv.DictReader(io.StringIO(cli("solve -k 5 --csv --no-header", COVER, path).stdout))
    assert [row["id"] for row in rows] == ["[bold]x[/]", "'=1+1", "\\x1b[31mred", ":smile:", "'@SUM(A1)"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--objective maxcat", "Did you mean maxcut?"),
        ("--objective maxcut --alg fsat", "Did you mean fast?"),
        ("--objective maxcut --alg atg --epsilon 2", "--epsilon must be"),
        ("--objective maxcut --alg greedy --delta 0.1", "--delta does not apply to greedy"),
        ("--objective maxcut --alpha 0.5", "--alpha does not apply to maxcut"),
        ("--objective revmax --alpha 3", "--alpha must be"),
        ("--objective maxcut --random-weights 2,1", "high end"),
        ("--objective maxcut --json --csv", "different outputs"),
        ("--objective maxcut -o no/such/folder/x", "cannot be written"),
    ],
)
def test_bad_usage(cli, stars, flags, message):
    result = cli("solve -k 1", flags, stars, status=2)
    assert message in result.stderr
    assert result.stdout == ""


def test_bad_data_gets_one_line(cli, write, stars):
    missing = cli("solve -k 1", COVER, "nowhere.txt", status=1)
    assert missing.stderr == "Error: nowhere.txt: there is no such file. Check the path.\n"
    unknown = cli("solve -k 2 -q", COVER, "--include", write("hub\nzed\n", "in.txt"), stars, status=1)
    assert "in.txt, line 2: the id 'zed' is not in the input" in unknown.stderr


def start(*arguments):
    command = [sys.executable, "-m", "submax", "solve", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_a_closed_pipe_ends_quietly(stars):
    with start(*COVER.split(), "-k", 2, "-q", "--ids", stars) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_prints_the_best_set_so_far(write):
    # The title's notice tells that reading is over. The run itself would take minutes.
    edges = "".join(f"{a} {b}\n" for a, b in nx.cycle_graph(200_000).edges)
    with start(
        "--objective", "maxcut", "--alg", "greedy", "-k", 99_999, "--json", write(f"Ring\n{edges}")
    ) as run:
        assert "title" in run.stderr.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            run.wait(0.5)
        run.send_signal(signal.SIGINT)
        found = json.loads(run.stdout.read())
        assert (run.wait(), found["stop_reason"]) == (130, "interrupted")
        assert found["value"] == 2 * len(found["selected"]) > 0


def test_json_needs_no_heavy_import(stars):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "submax",
        "solve",
        *COVER.split(),
        "-k2",
        "--json",
        stars,
    ]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.split("|")[-1].strip() for line in imports.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"scipy", "rich", "joblib", "networkx"}
