import json
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import pytest
from click.testing import CliRunner

import submax
from submax.cli.main import submax as command

ROOT = Path(__file__).parent.parent

CLOCK_READERS = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in (ROOT / "submax").rglob("*.py")
    if "from time import perf_counter" in path.read_text(encoding="utf-8")
]

pytest.register_assert_rewrite("cross_product.claims")


class CountedClock:
    """Each reading takes `step` seconds. A test may also set the time."""

    def __init__(self):
        self.now = 0.0
        self.step = 1e-3

    def __call__(self):
        self.now += self.step
        return self.now


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets, which is not part of the project."""
    if not os.environ.get("SUBMAX_DATA"):
        pytest.skip("SUBMAX_DATA does not name a folder of public data sets")
    return ROOT / os.environ["SUBMAX_DATA"]


@pytest.fixture(scope="session")
def real_graph(data):
    return cache(lambda name: submax.read_graph(data / "graphs" / name))


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture
def write(tmp_path):
    def write(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def cli():
    """Run a command. A string is split at spaces, and a path stays one argument."""

    def run(*parts, stdin=None, status=0):
        arguments = [
            word for part in parts for word in (part.split() if isinstance(part, str) else [str(part)])
        ]
        result = CliRunner().invoke(command, arguments, input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def solve(cli):
    return lambda *parts, **options: json.loads(cli("solve --json", *parts, **options).stdout)


@pytest.fixture
def clock(monkeypatch):
    """In place of the real one, so that a time limit does not depend on the machine's speed."""
    counted = CountedClock()
    for name in CLOCK_READERS:
        monkeypatch.setattr(f"{name}.perf_counter", counted)
    return counted


@pytest.fixture
def eager_pool(monkeypatch):
    """Send even the smallest work to the thread pool."""
    from submax.oracle import threads

    monkeypatch.setattr(
        threads, "TUNING", threads.PoolTuning(-1, -1, least_step_work=0, least_shared_work=-1e18)
    )


@pytest.fixture(scope="session")
def scheduler(tmp_path_factory):
    """A real scheduler and two worker processes on loopback, which cannot import the user's files."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "scheduler.json",
    ]
    commands = [["scheduler", "--port", "0"], ["worker", "--nworkers", "2", "--nthreads", "1"]]
    quiet = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *each, *common], **quiet) for each in commands
    ]
    try:
        deadline = time.time() + 90
        while not (folder / "scheduler.json").exists() and time.time() < deadline:
            time.sleep(0.1)
        with distributed.Client(
            scheduler_file=str(folder / "scheduler.json"), set_as_default=False
        ) as client:
            client.wait_for_workers(2, timeout=90)
            yield client
    finally:
        for process in reversed(processes):
            process.terminate()
            process.wait(30)
