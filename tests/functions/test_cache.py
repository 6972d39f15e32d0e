import json
import os
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing

import pytest

import submax


def test_after_a_kill_only_what_was_in_flight_is_repeated(project, start):
    expected = json.loads(start("--alg fast -k 8 -j 1").communicate()[0])
    log = project / "log"
    log.write_text("")
    doomed = start("--alg fast -k 8 -j 2 --cache run.db", env={**os.environ, "PAUSE": "0.02"})
    while len(log.read_text().splitlines()) < expected["evaluations"] / 2:
        assert doomed.poll() is None
        time.sleep(0.01)
    doomed.kill()
    doomed.communicate(timeout=30)
    found = json.loads(start("--alg fast -k 8 -j 2 --cache run.db").communicate()[0])
    for key in "selected", "value", "queries", "rounds", "upper_bound":
        assert found[key] == expected[key]
    assert found["evaluations"] + found["cached_evaluations"] == expected["evaluations"]
    assert found["cached_evaluations"] > 0
    calls = Counter(log.read_text().splitlines())
    assert sum(calls.values()) - len(calls) <= 2 * 2 + found["check_evaluations"]


def weighted(weights, calls=None):
    def value(ids):
        if calls is not None:
            calls.append(ids)
        return sum(weights[item] for item in ids) ** 0.5

    return value


def test_a_cache_for_anything_else_is_refused_unharmed(tmp_path, write):
    path, calls = tmp_path / "run.db", []

    def run(function, items=3, cache=path):
        return submax.maximize(submax.SetFunction(function, items), 2, "greedy", cache=cache, jobs=1)

    assert run(weighted([1, 2, 3], calls)).evaluations == len(calls) > 0
    assert run(weighted([1, 2, 3], calls)).evaluations == 0
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE notes (text)")
    for function, items, cache, message in [
        (weighted([1, 2, 4]), 3, path, "another function"),
        (lambda ids: len(ids), 3, path, "another function"),
        (weighted([1, 2, 3]), 2, path, "another list of items"),
        (len, 3, tmp_path / "other.db", "no cache of submax's"),
        (len, 3, write("Dear diary, this is no database."), "cannot be used as a cache"),
    ]:
        before = cache.read_bytes()
        with pytest.raises(submax.InputError, match=message):
            run(function, items, cache)
        assert cache.read_bytes() == before
    with closing(sqlite3.connect(path)) as later:
        later.execute("PRAGMA user_version = 2")
    with pytest.raises(submax.InputError, match="format 2"):
        run(weighted([1, 2, 3]))


def test_format_1_opens_whole(root, solve, tmp_path):
    folder = root / "tests" / "functions" / "format_1"
    with closing(sqlite3.connect(tmp_path / "run.db")) as database:
        database.executescript((folder / "cache.sql").read_text())
    found = solve(
        "--alg greedy -k 2 -j 1 --cache",
        tmp_path / "run.db",
        "--objective",
        folder / "roots.py:value",
        folder / "items.txt",
    )
    assert (found["selected"], found["value"]) == (["c", "b"], 5)
    assert (found["evaluations"], found["cached_evaluations"], found["check_evaluations"]) == (0, 6, 6)


def test_format_1_is_refused_for_other_values(root, tmp_path):
    path = tmp_path / "run.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript((root / "tests" / "functions" / "format_1" / "cache.sql").read_text())
    before = path.read_bytes()
    function = submax.SetFunction(weighted({"a": 2, "b": 9, "c": 16}), ["a", "b", "c"])
    with pytest.raises(
        submax.InputError, match=r"another function, or other data: it has .* for the set \['a'"
    ):
        submax.maximize(function, 2, cache=path, jobs=1)
    assert path.read_bytes() == before
    trusting = submax.maximize(function, 2, cache=path, cache_check=False, jobs=1)
    assert any("Nothing shows that" in notice for notice in trusting.notices)


def test_a_failed_write_ends_the_run_with_the_best_set(project, start):
    resource = pytest.importorskip("resource")

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    flags = "--alg greedy -k 8 -j 1 --cache run.db"
    run = start(flags, preexec_fn=fill_the_disk, stderr=subprocess.PIPE, env={**os.environ, "PAUSE": "0.002"})
    output, errors = run.communicate()
    stopped = json.loads(output)
    assert (run.returncode, stopped["stop_reason"]) == (1, "cache failed")
    assert stopped["selected"]
    assert "run.db could not be written" in errors
    assert "Traceback" not in errors
    resumed = json.loads(start(flags).communicate()[0])
    assert resumed["cached_evaluations"] == stopped["evaluations"] - 1
    assert resumed["evaluations"] + resumed["cached_evaluations"] == 1 + sum(range(33, 41))


@pytest.mark.parametrize(
    "source",
    [
        "import worths\ndef value(ids): return sum(worths.OF[each] for each in ids)",
        "import worths\ndef value(ids): return worths.total(ids)",
        "def value(ids):\n    from worths import OF\n    return sum(OF[each] for each in ids)",
    ],
)
def test_a_change_in_a_helper_module_is_another_function(write, tmp_path, source):
    write(source, "score.py")
    write("a\nb\n", "items.txt")
    words = "-B -m submax solve --objective score.py:value -k 1 -j 1 --ids -q --cache run.db items.txt"

    def run(worth):
        write(f"OF = dict(a={worth}, b=2)\ndef total(ids): return sum(OF[each] for each in ids)", "worths.py")
        return subprocess.run([sys.executable, *words.split()], cwd=tmp_path, capture_output=True, text=True)

    assert run(5).stdout == run(5).stdout == "a\n"
    assert "made for another function" in run(1).stderr


@pytest.mark.parametrize(
    "damage",
    [
        "members = x'010203'",
        "members = x'63000000'",
        "members = x'0100000001000000'",
        "members = 'a'",
        "value = 'a'",
        "value = 9e999",
    ],
)
def test_a_damaged_record_is_refused(tmp_path, damage):
    function = submax.SetFunction(len, 5, monotone=True)
    submax.maximize(function, 2, cache=tmp_path / "run.db", jobs=1)
    with closing(sqlite3.connect(tmp_path / "run.db")) as database, database:
        database.execute(f"UPDATE evaluations SET {damage} WHERE rowid = 3")
    with pytest.raises(submax.InputError, match="damaged"):
        submax.maximize(function, 2, cache=tmp_path / "run.db", jobs=1)
