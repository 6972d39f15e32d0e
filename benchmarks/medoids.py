"""k-medoids on large tables beside faiss, OneBatchPAM and FasterPAM: whole commands, and one evaluator.

    pip install ".[peers]" && python benchmarks/medoids.py [--repeats N] [--limit SECONDS] [CASE ...]

The loss is the total distance to the nearest chosen row; on cosine, the total of 1 − cosine. Losses and times
are set against those of the case's first tool. OneBatchPAM needs about 8 GB for the million rows.
"""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from clinc import embeddings
from harness import RunFailed, compile_submax, measure, solve
from medoid_tables import MissingData, clustered, fashion, kept, tokens
from medoid_tools import PEERS

BLOCK = 4096
MOST_PAIRS = 2 * 10**9
FASHION = "/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz"
TOKENS = "l2_supercat_256.safetensors"
HEADER = """\
| Tool | Loss | Against the first | Seconds | Times the first | Peak MB | Gap | Bound |
|---|--:|--:|--:|--:|--:|--:|---|"""


class Case(NamedTuple):
    name: str
    table: str
    rows: int
    k: int
    tools: list[str]
    metric: str = "euclidean"


BOTH_WAYS = ["submax --no-bound", "submax"]
SHARED_TABLES = [("clinc", 15_000, "cosine"), ("tokens", 32_000, "cosine"), ("fashion", 60_000, "euclidean")]
CASES = [
    Case("fashion-100", "fashion", 60_000, 100, ["faiss", "OneBatchPAM", *BOTH_WAYS]),
    Case("fashion-proof", "fashion", 60_000, 100, ["submax --time-limit 120"]),
    Case("fashion-10000-rows", "fashion", 10_000, 100, ["FasterPAM", "faiss", *BOTH_WAYS]),
    Case("tokens", "tokens", 32_000, 100, ["FasterPAM", "faiss", "submax"], "cosine"),
    *(
        Case(f"{table}-shares", table, rows, round(share * rows), ["faiss", *BOTH_WAYS], metric)
        for table, rows, metric in SHARED_TABLES
        for share in (0.001, 0.003, 0.01, 0.03, 0.1)
    ),
    Case("million-10000", "clusters", 1_000_000, 10_000, ["submax"]),
    Case("million-100000", "clusters", 1_000_000, 100_000, ["submax"]),
    Case("plane-1000", "plane", 1_000_000, 1000, ["faiss", *BOTH_WAYS]),
    Case("million", "clusters", 1_000_000, 100, ["faiss", "OneBatchPAM", *BOTH_WAYS]),
    Case("tenth", "clusters", 100_000, 100, BOTH_WAYS),
    Case("plane", "plane", 700_000, 100, BOTH_WAYS),
    Case("plane", "plane", 7_000_000, 100, BOTH_WAYS),
]


def table_of(case, arguments):
    rows = min(case.rows, arguments.rows or case.rows)
    make = {
        "fashion": lambda: fashion(arguments.fashion)[:rows],
        "tokens": lambda: tokens(arguments.tokens)[:rows],
        "clinc": lambda: embeddings()[:rows],
        "clusters": lambda: clustered(rows, 128, spread=1),
        "plane": lambda: clustered(rows, 2, spread=0.05),
    }[case.table]
    return kept(f"{case.table}-{rows}", make)


def loss_of(table, chosen, metric):
    """The one evaluator: the formula in float64. Beyond `MOST_PAIRS` it is an estimate from every nth row."""
    step = -(-len(table) * len(chosen) // MOST_PAIRS)
    medoids = table[chosen].astype(np.float64)
    squares = (medoids**2).sum(axis=1)
    total = 0.0
    height = max(BLOCK * 1000 // max(len(chosen), 1000), 64)
    for start in range(0, len(table), height * step):
        block = table[start : start + height * step : step].astype(np.float64)
        products = block @ medoids.T
        if metric == "cosine":
            cosines = (products / np.sqrt(squares)).max(axis=1) / np.linalg.norm(block, axis=1)
            total += (1 - cosines).sum()
        else:
            nearest = (squares - 2 * products).argmin(axis=1)
            total += np.linalg.norm(block - medoids[nearest], axis=1).sum()
    return total * step


def command_for(tool, path, case):
    if tool in PEERS:
        script = Path(__file__).with_name("medoid_tools.py")
        return [sys.executable, str(script), tool, str(path), case.metric, str(case.k)]
    flags = tool.removeprefix("submax")
    return solve(path, f"--objective facility-location --metric {case.metric} -k {case.k} {flags}")


def show(tool, loss, first, cost=None, answer=None):
    """Print a row. `first` is the first tool's loss and seconds, or None if it gave no answer."""
    cells = [tool, f"{loss:,.1f}", f"{loss / first[0] - 1:+.3%}" if first else ""]
    if cost:
        ratio = f"{cost.seconds / first[1]:.2f}" if first else ""
        cells += [f"{cost.seconds:.2f}", ratio, f"{cost.megabytes:,.0f}"]
    if answer and answer.get("gap") is not None:
        cells += [f"{answer['gap']:.2%}", answer["bound_kind"]]
    print("|", " | ".join(cells + [""] * (8 - len(cells))), "|", flush=True)


def race(case, path, repeats, limit):
    table = np.load(path, mmap_mode="r")
    rows, columns = table.shape
    print(f"{case.name}: {rows:,} × {columns}, {table.nbytes / 1e6:,.0f} MB, {case.metric}, k = {case.k}\n")
    print(HEADER, flush=True)
    # Scored first, so that no tool pays for reading the file from disk.
    random_loss = loss_of(table, np.random.default_rng(0).choice(rows, case.k, replace=False), case.metric)
    for _ in range(repeats):
        first = None
        for tool in case.tools:
            try:
                cost, output = measure(command_for(tool, path, case), limit)
            except RunFailed as failure:
                print(f"| {tool} | {failure} |" + " |" * 6, flush=True)
                continue
            answer = json.loads(output)
            chosen = sorted({int(row) for row in answer["selected"]})
            loss = loss_of(table, chosen, case.metric)
            if tool == case.tools[0]:
                first = loss, cost.seconds
            # Two of k-means's centres can have the same nearest row.
            label = tool if len(chosen) == case.k else f"{tool} ({len(chosen)} rows)"
            show(label, loss, first, cost, answer)
    show("random rows", random_loss, first)
    print()


def parsed_arguments():
    names = list(dict.fromkeys(case.name for case in CASES))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(names)} [all]")
    parser.add_argument("--repeats", type=int, default=1, help="how often the tools take turns [1]")
    parser.add_argument("--limit", type=float, default=300, help="seconds for each run of a tool [300]")
    parser.add_argument("--rows", type=int, help="cut every table to this many rows, for a quick trial")
    for name, default, source in ("fashion", FASHION, "Fashion-MNIST"), ("tokens", TOKENS, "wordllama"):
        variable = f"SUBMAX_{name.upper()}"
        parser.add_argument(
            f"--{name}",
            type=Path,
            default=os.environ.get(variable, default),
            help=f"{source}'s file [${variable}, or {default}]",
        )
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(names):
        parser.error(f"there is no case {min(unknown)}. Choose from {', '.join(names)}.")
    if arguments.repeats < 1 or arguments.limit <= 0:
        parser.error("--repeats and --limit must be positive.")
    if arguments.rows is not None and arguments.rows < (
        largest_k := max(case.k for case in CASES if case.name in (arguments.cases or names))
    ):
        parser.error(f"--rows must be at least {largest_k}, the largest k.")
    return arguments


if __name__ == "__main__":
    arguments = parsed_arguments()
    compile_submax()
    for case in CASES:
        if case.name in arguments.cases or not arguments.cases:
            try:
                race(case, table_of(case, arguments), arguments.repeats, arguments.limit)
            except MissingData as missing:
                print(f"{case.name} is skipped: {missing}\n", flush=True)
