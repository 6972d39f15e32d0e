"""Finished work reaches the user, and what is printed can be read back."""

import json
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

PLACES = "solve --objective facility-location"
ODD_IDS = [
    "a\nb",
    "a\\nb",
    "a\rb",
    "\x1b[0m",
    "a\u2028b",
    " pad ",
    ",",
    '"q"',
    "q",
    "#1",
    "=1",
    "\x1a",
    "0,a",
    "1,b",
]


@pytest.fixture
def rows(write):
    return write("id,x\na,0\nb,\nc,1\nd,2\ne,50\n", "rows.csv")


@pytest.mark.parametrize("name", ["missing/out.txt", "rows.csv/out.txt", "x" * 300, "new/", "out.parquet"])
def test_a_path_that_cannot_do_is_refused_before_the_work(cli, rows, name):
    refused = cli(PLACES, "-k 1 -o", f"{rows.parent}/{name}", rows, status=2)
    assert "missing" not in refused.stderr.replace(name, "")


def test_after_a_failed_write_the_result_is_printed_and_the_rest_written(cli, rows, monkeypatch):
    monkeypatch.setattr("submax.cli.files._can_write", lambda path: True)
    kept = rows.with_name("kept.csv")
    done = cli(
        PLACES, "--missing drop -k 2 --ids -o", rows.with_name("no") / "ids", "--rows", kept, rows, status=1
    )
    assert sorted(done.stdout.split()) == ["c", "e"]
    assert sorted(kept.read_text().split()) == ["c,1", "e,50", "id,x"]
    assert "The result is printed instead." in done.stderr


def test_npy_holds_positions_in_the_input(cli, rows):
    cli(PLACES, "--missing drop -k 2 -o", rows.with_name("out.npy"), rows)
    assert sorted(np.load(rows.with_name("out.npy")).tolist()) == [2, 4]


def test_npy_of_a_graph_holds_its_numbers_and_names_are_refused(cli, write, tmp_path):
    cli("solve --objective maxcut -k 1 -o", tmp_path / "out.npy", write("5 7\n7 9\n"))
    assert np.load(tmp_path / "out.npy").tolist() == [7]
    refused = cli("solve --objective maxcut -k 1 -o", tmp_path / "out.npy", write("a b\nb c\n"), status=2)
    assert "Use --ids" in refused.stderr


@pytest.mark.parametrize(("form", "ids"), [("--ids", ODD_IDS), ("--csv", ODD_IDS[1:])])
def test_every_id_comes_back(cli, tmp_path, form, ids):
    table, chosen = tmp_path / "rows.parquet", tmp_path / "chosen.txt"
    pd.DataFrame({"id": ids, "x": np.arange(len(ids)) ** 2.0}).to_parquet(table)
    cli(PLACES, "-k 99", form, "-o", chosen, table)
    found = json.loads(cli("eval --objective facility-location --json --set", chosen, table).stdout)
    assert (found["size"], found["loss"]) == (len(ids), 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_sigterm_prints_the_best_set_so_far(write, tmp_path):
    body = "    if len(ids) == 3: os.kill(os.getpid(), 15), time.sleep(60)\n    return sum(ids)\n"
    write(f"import os, time\ndef value(ids):\n{body}", "own.py")
    write("1\n2\n3\n4\n", "items.txt")
    words = "solve --objective own.py:value --monotone -j 1 -k 4 --alg greedy --ids items.txt"
    done = subprocess.run(
        [sys.executable, "-m", "submax", *words.split()], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.split()) == (128 + signal.SIGTERM, ["4", "3"])
