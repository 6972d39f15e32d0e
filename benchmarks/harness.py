"""What the benchmarks share: generated inputs, and the time and memory of whole commands."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

import numpy as np

import submax

SUBMAX = [sys.executable, "-m", "submax"]
SCRATCH = Path(tempfile.gettempdir()) / "submax-benchmarks"
# A fresh, small parent starts each command, since a child inherits its parent's peak memory.
LAUNCHER = """
import os, signal, subprocess, sys, time
started = time.perf_counter()
child = subprocess.Popen(sys.argv[3:], stdout=open(sys.argv[2], "wb"))
signal.signal(signal.SIGALRM, lambda *_: os.kill(child.pid, signal.SIGKILL))
signal.setitimer(signal.ITIMER_REAL, float(sys.argv[1]))
_, status, usage = os.wait4(child.pid, 0)
signal.setitimer(signal.ITIMER_REAL, 0)
print(time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
print(os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class RunFailed(Exception):
    """A command failed, or ran out of time."""


def heavy_tailed_edges(nodes: int, edges: int, seed: int = 0) -> np.ndarray:
    """Edges whose ends follow a power law of exponent about 2.7, sorted by tail as SNAP's files are."""
    random = np.random.default_rng(seed)
    ends = (nodes * random.random((edges, 2)) ** 2.4).astype(np.int64)
    ends[:nodes, 0] = np.arange(nodes)
    ends = random.permutation(nodes)[ends]
    return ends[np.argsort(ends[:, 0], kind="stable")]


def edge_file(nodes: int, edges: int, line: str = "{}\t{}\n", name: str = "plain") -> Path:
    """A generated edge list, kept between runs. A third field in `line` is a random weight."""
    path = SCRATCH / f"{name}-{nodes}-{edges}.txt"
    if not path.exists():
        SCRATCH.mkdir(exist_ok=True)
        draft, random = path.with_suffix(".part"), np.random.default_rng(1)
        with draft.open("w") as file:
            for part in np.array_split(heavy_tailed_edges(nodes, edges), edges // 500_000 + 1):
                file.write("".join(map(line.format, *part.T.tolist(), random.random(len(part)).tolist())))
        draft.rename(path)
    return path


def table_file(rows: int, columns: int) -> Path:
    """Standard normal features, kept between runs. They have no clusters, which is the hard case."""
    path = SCRATCH / f"normal-{rows}-{columns}.npy"
    if not path.exists():
        SCRATCH.mkdir(exist_ok=True)
        np.save(path, np.random.default_rng(0).standard_normal((rows, columns), np.float32))
    return path


def compile_submax() -> None:
    """pip does this on installing, but not for an editable install."""
    compileall.compile_dir(submax.__path__[0], quiet=1)


def measure(command: list[str], limit: float | None = None) -> tuple[Cost, bytes]:
    """The cost and the output of a command, which is killed after `limit` seconds."""
    with tempfile.NamedTemporaryFile() as output:
        launch = [sys.executable, "-S", "-c", LAUNCHER, str(limit or 0), output.name, *command]
        seconds, megabytes, status = map(float, subprocess.check_output(launch).split())
        if status and limit and seconds >= limit:
            raise RunFailed(f"no answer in {limit:g} s")
        if status:
            raise RunFailed(f"failed with status {status:g} after {seconds:.1f} s")
        return Cost(seconds, megabytes), output.read()


def compare(commands: dict[str, list[str]], repeats: int = 5) -> dict[str, Cost]:
    """Run the commands in turn, again and again. Print each one's median against the first's."""
    compile_submax()
    runs: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            runs[name].append(measure(command)[0])
    costs = {name: Cost(*map(median, zip(*each, strict=True))) for name, each in runs.items()}
    first = next(iter(costs.values()))
    for name, cost in costs.items():
        print(
            f"{name:44} {cost.seconds:7.3f} s {cost.seconds / first.seconds:6.2f} x {cost.megabytes:7.0f} MB"
        )
    print()
    return costs


def solve(path: os.PathLike[str], flags: str) -> list[str]:
    return [*SUBMAX, "solve", "--json", "--quiet", *flags.split(), os.fspath(path)]


def best_seconds(action, repeats: int = 5):
    """The least time that `action()` takes, and its last result."""
    times = []
    for _ in range(repeats):
        started = perf_counter()
        result = action()
        times.append(perf_counter() - started)
    return min(times), result


def public(name: str) -> Path:
    """A file of the public data."""
    if "SUBMAX_DATA" not in os.environ:
        sys.exit(f"SUBMAX_DATA must name the folder that has {name}.")
    return Path(os.environ["SUBMAX_DATA"], name)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles):
    print(f"\n| {' | '.join(titles)} |\n|{'---|' * len(titles)}")


def run_parts(*parts):
    """Those that the command line names, or all."""
    for part in parts:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
