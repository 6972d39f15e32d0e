"""One answer on every kind of worker, also when one dies."""

import json
import os
import socket
import subprocess
import threading
import time

import pytest

import submax
from submax.algorithms.registry import ALGORITHMS
from submax.bench.generators import generate
from submax.functions import workers
from submax.support import cluster

EDGES = generate("er", 24, 1, degree=4).tolist()


def cut(ids):
    return sum((a in ids) != (b in ids) for a, b in EDGES)


def outline(result):
    return result.selected, result.queries, result.rounds


def finish(process):
    output = process.communicate(timeout=120)[0]
    assert process.returncode == 0
    return json.loads(output)


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name not in ("auto", "exact")])
def test_a_plain_function_takes_the_built_in_steps_and_each_set_once(algorithm):
    calls = []
    function = submax.SetFunction(lambda ids: calls.append(tuple(ids)) or cut(ids), range(24))
    defaults = ALGORITHMS[algorithm].defaults
    settings = {name: value for name, value in {"samples": 4, "epsilon": 0.3}.items() if name in defaults}
    result = submax.maximize(function, 5, algorithm, jobs=1, **settings)
    if algorithm != "ene-nguyen":
        assert outline(result) == outline(
            submax.maximize(submax.MaxCut(EDGES), 5, algorithm, bound=False, **settings)
        )
    assert result.evaluations == len(calls) == len(set(calls))
    assert result.value == cut(result.selected) == sum(result.gains)
    # Besides the rounds: the empty set, the answer's value, and its gains.
    assert len(result.round_sizes) <= result.rounds + 3


@pytest.mark.parametrize("algorithm", ["atg", "ast", "fast"])
def test_every_kind_of_worker_gives_one_answer(algorithm, scheduler):
    expected = outline(submax.maximize(submax.MaxCut(EDGES), 6, algorithm, bound=False))
    function = submax.SetFunction(cut, range(24))
    for options in {"jobs": 1}, {"backend": "threads", "jobs": 9}, {"jobs": 2}, {"client": scheduler}:
        assert outline(submax.maximize(function, 6, algorithm, **options)) == expected


def test_threads_beyond_the_cores_run_at_once():
    barrier = threading.Barrier(12, timeout=30)
    function = submax.SetFunction(lambda ids: len(ids) and 1 + 0 * barrier.wait(), 12, monotone=True)
    assert submax.maximize(function, 1, "greedy", backend="threads", jobs=12).value == 1


@pytest.mark.parametrize("on_cluster", [False, True])
def test_a_killed_worker_and_noisy_code_change_nothing(project, start, request, on_cluster):
    where = (
        f"--scheduler {request.getfixturevalue('scheduler').scheduler.address}"
        if on_cluster
        else "-j 2 --backend processes"
    )
    expected = finish(start("--alg fast -k 8 -j 1"))
    (project / "die").touch()
    found = finish(start(f"--alg fast -k 8 {where}"))
    assert not (project / "die").exists()
    for key in "selected", "value", "queries", "rounds", "evaluations":
        assert found[key] == expected[key]
    assert found["empty_value"] == 3


def test_a_set_that_always_kills_its_worker_is_named():
    function = submax.SetFunction(lambda ids: os._exit(1) if ids == [5] else len(ids), 8)
    with pytest.raises(submax.FunctionError, match=r"\[5\] ended its worker 4 times"):
        submax.maximize(function, 1, "greedy", jobs=2, backend="processes")


def test_code_that_cannot_be_pickled(write, solve):
    lock = threading.Lock()
    function = submax.SetFunction(lambda ids: time.sleep(0.1) or len(ids) + lock.locked(), 30)
    assert submax.maximize(function, 2, "greedy", jobs=2).parameters["backend"] == "threads"
    code = write(
        "import threading\nLOCK = threading.Lock()\ndef f(ids):\n    with LOCK: return len(ids)\n", "a.py"
    )
    assert solve(f"--objective {code}:f --alg greedy -k 2 -j 2", write("a\nb\nc\n"))["value"] == 2


def test_bench_on_a_cluster(cli, root, scheduler, start):
    arguments = (
        "bench --objective maxcut --alg atg,pig -k 3,5 --repeat 2 --csv",
        root / "sample_data/karate.txt",
    )
    here, there = (
        cli(*arguments, flags).stdout for flags in ("", f"--scheduler {scheduler.scheduler.address}")
    )
    assert [row.split(",")[:8] for row in here.splitlines()] == [
        row.split(",")[:8] for row in there.splitlines()
    ]
    own = finish(start(f"--alg greedy -k 2 --repeat 1 --scheduler {scheduler.scheduler.address}", "bench"))
    assert own["status"] == "done"


def test_an_unreachable_scheduler(start):
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        process = start(f"-k 2 --scheduler tcp://127.0.0.1:{closed.getsockname()[1]}", stderr=subprocess.PIPE)
        output, errors = process.communicate(timeout=10 * cluster.CONNECT_SECONDS)
    assert (process.returncode, output) == (1, "")
    assert errors.splitlines()[-1].startswith("Error: Cannot reach a Dask scheduler")
    assert "Traceback" not in errors


def test_a_death_leaves_the_other_workers_running(tmp_path):
    def value(ids):
        (tmp_path / str(os.getpid())).touch()
        if ids == [5] and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return len(ids)

    assert submax.maximize(submax.SetFunction(value, 40), 6, "greedy", jobs=2, backend="processes").value == 6
    assert (tmp_path / "died").exists()
    # The two workers, and one in place of the dead one.
    assert len(list(tmp_path.glob("[0-9]*"))) <= 3


def test_a_function_may_interrupt_the_run_from_its_worker():
    def value(ids):
        if len(ids) == 2:
            raise KeyboardInterrupt
        return len(ids)

    with pytest.raises(submax.Interrupted) as caught:
        submax.maximize(submax.SetFunction(value, 5), 3, "greedy", jobs=2, backend="processes")
    assert caught.value.result.value == 1


@pytest.mark.parametrize(("seconds", "starts"), [(1e-5, False), (1e-3, True), (0.1, True)])
def test_by_default_a_pool_starts_only_where_it_pays(monkeypatch, seconds, starts):
    monkeypatch.setattr(workers, "core_count", lambda: 2)
    pool = workers.Inline(None)
    default = workers.InlineUntilPoolPays(None, 2, lambda: pool)
    first = default.for_sets(1000)
    assert first is not pool
    first.timed(1, seconds)
    assert (default.for_sets(1000) is pool) == starts
