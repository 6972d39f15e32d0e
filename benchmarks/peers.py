"""submax beside apricot-select and submodlib-py, on the same data and formula, scored by one evaluator.

    pip install ".[peers]" && SUBMAX_DATA=folder python benchmarks/peers.py [--limit SECONDS] [WORD ...]

Words pick the workloads whose names hold them. gowalla and git_edges need SUBMAX_DATA.
"""

import argparse
import json
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse

import submax
from harness import heavy_tailed_edges
from peer_tools import cosines

# Only exact greedy optimizers: the peers' sampling ones give less value.
OPTIMIZERS = [
    ("submodlib", "LazyGreedy"),
    ("apricot", "lazy"),
    ("apricot", "two-stage"),
    ("apricot", "naive"),
]
EQUAL_VALUE = 0.998  # another order of ties moves greedy's value this much


def adjacency(graph):
    rows = graph.rows
    return sparse.csr_matrix((rows.values(), rows.columns, rows.starts.astype(np.int32))).sorted_indices()


def non_negative_clusters(rows, columns, clusters):
    """Every pair of these rows has a positive cosine, and a cluster's rows have nearly equal gains."""
    random = np.random.default_rng(1)
    centres = random.normal(size=(clusters, columns))
    return np.abs(centres[random.integers(clusters, size=rows)] + 0.5 * random.normal(size=(rows, columns)))


def workloads():
    generated = adjacency(submax.MaxCut(heavy_tailed_edges(100_000, 500_000)).graph)
    graphs = [("heavy-tailed", generated, 1000), ("heavy-tailed", generated, 10_000)]
    if folder := os.environ.get("SUBMAX_DATA"):
        for name in "gowalla.txt.gz", "git_edges.csv":
            graphs.append(
                (name.split(".")[0], adjacency(submax.read_graph(Path(folder, "graphs", name))), 1000)
            )
    for objective in "max-cover", "maxcut":
        for name, matrix, k in graphs:
            yield f"{objective} {name} k={k}", objective, matrix, k
    random = np.random.default_rng(0)
    yield "facility-location 10000x64 k=100", "facility-location", random.normal(size=(10_000, 64)), 100
    clusters = non_negative_clusters(10_000, 64, 50)
    yield "facility-location 10000x64 non-negative in 50 clusters k=100", "facility-location", clusters, 100
    # submodlib scales each column to [0, 1] unasked, so all tools get columns that already are.
    features = random.random((100_000, 25))
    yield (
        "feature-based 100000x25 k=100",
        "feature-based",
        (features - features.min(0)) / np.ptp(features, axis=0),
        100,
    )


def value_of(objective, data, items):
    items = sorted(set(items))
    if objective == "max-cover":
        return len(np.unique(data[items].indices))
    if objective == "maxcut":
        return data[items].sum() - data[items][:, items].sum()
    if objective == "facility-location":
        return cosines(data)[:, items].max(1).sum()
    return np.sqrt(data[items].sum(0)).sum()


def attempt(tool, optimizer, workload, limit):
    """Seconds, seconds of compiling and items; or what went wrong."""
    answer = workload.with_name("answer.json")
    command = [
        sys.executable,
        str(Path(__file__).with_name("peer_tools.py")),
        tool,
        optimizer,
        workload,
        answer,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        try:
            errors = process.communicate(timeout=limit)[1]
        except subprocess.TimeoutExpired:
            process.kill()
            return f"timed out after {limit:g} s"
    if process.returncode:
        return f"failed: {(errors.strip().splitlines() or [f'status {process.returncode}'])[-1][:70]}"
    return json.loads(answer.read_text())


def compare(name, objective, data, k, limit, folder):
    workload = Path(folder, "workload.pickle")
    workload.write_bytes(pickle.dumps((objective, data, k)))
    print(name)
    found = {}
    for tool, optimizer in [("submax", "lazy-greedy"), ("submax", "auto"), *OPTIMIZERS]:
        outcome = attempt(tool, optimizer, workload, limit)
        if not isinstance(outcome, str):
            seconds, compiling, items = outcome
            found[tool, optimizer] = seconds, value_of(objective, data, items)
            outcome = (
                f"{seconds:8.4f} s  value {found[tool, optimizer][1]:12,.3f}"
                + f"  and {compiling:.1f} s to compile" * (compiling > 0)
            )
        print(f"  {tool:10} {optimizer:12} {outcome}", flush=True)
    own_seconds, own_value = found["submax", "lazy-greedy"]
    rivals = [
        seconds
        for (tool, _), (seconds, value) in found.items()
        if tool != "submax" and value >= EQUAL_VALUE * own_value
    ]
    ratio = min(rivals, default=limit) / own_seconds
    print(f"  lazy greedy is {'' if rivals else 'over '}{ratio:.1f} times faster than the faster peer\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run of a tool")
    parser.add_argument("words", nargs="*")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name, *workload in workloads():
            if all(word in name for word in arguments.words):
                compare(name, *workload, arguments.limit, folder)
