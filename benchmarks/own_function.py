"""A function that sleeps 20 ms, on threads: few rounds against few queries, and a model for more workers."""

import math
import time

import numpy as np

import submax

SECONDS, N, K = 0.02, 500, 100
RANDOM = np.random.default_rng(0)
SETS = [set(RANDOM.integers(5000, size=RANDOM.integers(5, 60)).tolist()) for _ in range(N)]


def covered(ids):
    return len(set().union(*(SETS[each] for each in ids)))


def slowly_covered(ids):
    time.sleep(SECONDS)
    return covered(ids)


def modelled(round_sizes, workers):
    """Each round takes as many waves as its evaluations need. Sending them costs nothing here."""
    return SECONDS * sum(math.ceil(size / workers) for size in round_sizes)


def run(function, algorithm, workers):
    objective = submax.SetFunction(function, N, monotone=True)
    return submax.maximize(objective, K, algorithm, backend="threads", jobs=workers)


if __name__ == "__main__":
    print("Measured       threads  seconds    model   value  evaluations")
    seconds = {}
    for algorithm, workers in ("fast", 1), ("fast", 8), ("fast", 32), ("lazy-greedy", 32), ("greedy", 32):
        result = run(slowly_covered, algorithm, workers)
        seconds[algorithm, workers] = result.seconds["solve"]
        model = modelled(result.round_sizes, workers)
        print(
            f"{algorithm:14} {workers:7} {result.seconds['solve']:8.2f} {model:8.2f} {result.value:7.0f} "
            f"{result.evaluations:12,}"
        )
    for other in ("fast", 1), ("greedy", 32):
        print(
            f"fast on 32 threads is {seconds[other] / seconds['fast', 32]:.1f} times faster than {other[0]} "
            f"on {other[1]}"
        )
    counts = (1, 10, 32, 100, 1000, 10_000)
    print("\nMODEL, not measured: seconds by workers\n" + " " * 14 + "".join(f"{each:9,}" for each in counts))
    for algorithm in "fast", "lazy-greedy", "greedy":
        sizes = run(covered, algorithm, 1).round_sizes
        print(f"{algorithm:14}" + "".join(f"{modelled(sizes, each):9.2f}" for each in counts))
