"""Living in other programs' processes, in slim containers, and on a cluster that others share."""

import json
import logging
import multiprocessing
import os
import pickle
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

import submax
from driving import wait_until

on_linux = pytest.mark.skipif(not os.path.exists("/proc/self/stat"), reason="needs /proc")


@pytest.fixture
def slim(write, tmp_path):
    """An environment without psutil, and without any program."""
    (tmp_path / "hidden").mkdir()
    write("raise ImportError", "hidden/psutil.py")
    paths = [tmp_path / "hidden", Path(submax.__file__).parent.parent]
    return {**os.environ, "PATH": "", "PYTHONPATH": os.pathsep.join(map(str, paths))}


@on_linux
def test_workers_end_without_psutil_or_pgrep_also_after_a_death(project, start, slim):
    (project / "die").touch()
    process = start("--alg greedy -k 3 -j 2 --backend processes", env=slim, stderr=subprocess.PIPE)
    try:
        output, errors = process.communicate(timeout=60)
    finally:
        process.kill()
    assert (process.returncode, len(json.loads(output)["selected"])) == (0, 3)
    assert not (project / "die").exists()
    assert "Traceback" not in errors


@on_linux
def test_ctrl_c_ends_the_programs_that_workers_started(project, write, start, slim):
    write(
        "import subprocess, sys\n"
        "CODE = 'import os, time; print(os.getpid(), flush=True); time.sleep(100)'\n"
        "def value(ids):\n"
        "    if ids == [0]:\n"
        "        subprocess.run([sys.executable, '-c', CODE], stdout=open('child', 'w'))\n"
        "    return len(ids)\n",
        "score.py",
    )
    process, child = start("--alg greedy -k 3 -j 2 --backend processes", env=slim), write("", "child")
    wait_until(child.read_text)
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=60)
    assert process.returncode == 130

    def has_ended():
        try:
            return ") Z " in Path(f"/proc/{int(child.read_text())}/stat").read_text()
        except OSError:
            return True

    wait_until(has_ended)


def test_a_worker_that_loads_a_large_model_is_kept(tmp_path):
    pytest.importorskip("psutil")
    model, log = [], tmp_path / "loads"

    def value(ids):
        if ids and not model:
            model.append(b"x" * 350_000_000)
            with open(log, "a") as file:
                file.write("loaded\n")
            # loky's executor would look at the memory after a second, and take this for a leak.
            time.sleep(1.1)
        return len(ids)

    submax.maximize(submax.SetFunction(value, 6), 2, "greedy", backend="processes", jobs=1)
    assert log.read_text() == "loaded\n"


def test_inside_a_pool():
    arguments = submax.SetFunction(sum, 6, monotone=True), 2, "greedy"
    with multiprocessing.get_context("spawn").Pool(1) as pool:

        def run(**options):
            return pool.apply_async(submax.maximize, arguments, {"jobs": 2, **options}).get(60)

        result = run()
        assert (result.selected, result.parameters["backend"]) == ([5, 4], "inline")
        assert run(backend="threads").selected == [5, 4]
        with pytest.raises(submax.UsageError, match="cannot start processes"):
            run(backend="processes")


@pytest.mark.parametrize(
    ("kind", "fail"),
    [
        (submax.InputError, lambda: submax.LogDet([["a"]])),
        (submax.UsageError, lambda: submax.maximize(submax.MaxCut([(0, 1)]), -1)),
        (submax.FunctionError, lambda: submax.maximize(submax.SetFunction(max, 3), 1, jobs=1)),
    ],
)
def test_errors_can_be_pickled(kind, fail):
    with pytest.raises(kind) as caught:
        fail()
    twin = pickle.loads(pickle.dumps(caught.value))
    assert (type(twin), twin.args, vars(twin)) == (kind, caught.value.args, vars(caught.value))


def leftovers(client):
    names = client.run_on_scheduler(
        lambda dask_scheduler: [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
    )
    for held in client.run(lambda dask_worker: list(dask_worker.plugins)).values():
        names += held
    return [name for name in names if name.startswith("submax")]


def test_a_run_leaves_the_cluster_and_dasks_loggers_as_they_were(scheduler, caplog, monkeypatch):
    caplog.set_level(logging.INFO, "distributed.client")
    names = [name for name in logging.root.manager.loggerDict if name.startswith(("distributed", "tornado"))]
    before, function = [logging.getLogger(name).level for name in names], submax.SetFunction(sum, 4)
    for where in scheduler.scheduler.address, scheduler:
        assert submax.maximize(function, 1, "greedy", scheduler=where).selected == [3]
        assert leftovers(scheduler) == []
    monkeypatch.setattr("submax.functions.cluster.CONNECT_SECONDS", 0.1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(submax.SubmaxError, match="Cannot reach"):
            submax.maximize(function, 1, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert [logging.getLogger(name).level for name in names] == before


def test_data_leave_the_cluster_after_sigterm(project, write, start, scheduler):
    write("import time\ndef value(ids):\n    time.sleep(0.1)\n    return len(ids)\n", "score.py")
    process = start(f"--alg greedy -k 30 --scheduler {scheduler.scheduler.address}")
    try:
        # Two on the scheduler, and one on each worker.
        wait_until(lambda: len(leftovers(scheduler)) == 4)
    finally:
        process.terminate()
        process.communicate(timeout=60)
    wait_until(lambda: not leftovers(scheduler))
