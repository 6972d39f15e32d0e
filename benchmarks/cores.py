"""Two jobs against one, from the data to the answer. Words pick the rows whose names hold them."""

import sys
from functools import partial

import numpy as np

import submax
from harness import best_seconds, heavy_tailed_edges
from submax.support.cores import using

GRAPH_ALGORITHMS = {
    submax.MaxCut: ("ast", "atg", "lazy-greedy", "auto", "pig", "anm"),
    submax.MaxCover: ("ast", "greedy", "fast", "ls-pgb", "auto"),
    submax.RevMax: ("ast", "atg", "pitg"),
}


def cases():
    for nodes, edges in (2000, 10_000), (100_000, 500_000), (875_713, 5_105_039):
        graph = submax.MaxCut(heavy_tailed_edges(nodes, edges)).graph
        for kind, algorithms in GRAPH_ALGORITHMS.items():
            for algorithm in algorithms:
                if nodes <= 100_000 or algorithm in ("ast", "atg"):
                    k = 100 if algorithm == "greedy" or nodes < 10_000 else 1000
                    yield f"{kind.name} n={nodes} k={k} {algorithm}", partial(kind, graph), k, algorithm
    for rows in 1000, 10_000, 20_000:
        features = np.random.default_rng(0).normal(size=(rows, 64))
        for metric in "cosine", "euclidean":
            make = partial(submax.FacilityLocation, features, metric=metric)
            yield f"facility-location n={rows} k=100 {metric}", make, 100, "lazy-greedy"


def run(make, k, algorithm, jobs):
    # Building an objective takes all cores unless it is told otherwise, as the command line tells it.
    with using(jobs):
        return submax.maximize(make(), k, algorithm, jobs=jobs, bound=algorithm == "auto")


if __name__ == "__main__":
    print(f"{'':46}    -j 1     -j 2")
    for name, *case in cases():
        if all(word in name for word in sys.argv[1:]):
            turns = [[best_seconds(partial(run, *case, jobs), 1) for jobs in (1, 2)] for _ in range(3)]
            (_, first), (_, second) = turns[0]
            assert (first.selected, first.queries) == (second.selected, second.queries)
            one, two = (min(turn[at][0] for turn in turns) for at in (0, 1))
            print(f"{name:46} {one:7.3f}  {two:7.3f} s {one / two:5.2f} x", flush=True)
