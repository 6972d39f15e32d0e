"""Whether the default backend costs anything, on functions that compute for 10 µs to 100 ms a call."""

from time import perf_counter, thread_time

import numpy as np

import submax

WEIGHTS = np.random.default_rng(0).random(2000).tolist()
SECONDS = 2  # of work in a run
CALL_SECONDS = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)


def function_of(seconds):
    def value(ids):
        ends = thread_time() + seconds
        while thread_time() < ends:
            pass
        return sum(WEIGHTS[each] for each in ids) ** 0.5

    return value


def seconds_of(objective, k, algorithm, backend):
    started = perf_counter()
    submax.maximize(objective, k, algorithm, jobs=2, backend=backend, bound=False)
    return perf_counter() - started


if __name__ == "__main__":
    idle = submax.SetFunction(function_of(0), 4, monotone=True)
    start_up = min(seconds_of(idle, 1, "greedy", "processes") for _ in range(2))
    print(f"Starting the processes takes {start_up:.2f} s, which is left out below.\n")
    print("| A call | Inline | Processes | The default | Over the better | Faster than inline |")
    print("|--:|--:|--:|--:|--:|--:|")
    for seconds in CALL_SECONDS:
        calls = min(SECONDS / seconds, 40_000)
        k = int(np.clip(calls**0.5 / 4, 2, 20))
        objective = submax.SetFunction(function_of(seconds), int(calls / k), monotone=True)
        inline, pool = (seconds_of(objective, k, "greedy", each) for each in ("inline", "processes"))
        pool -= start_up
        started = perf_counter()
        result = submax.maximize(objective, k, "greedy", jobs=2, bound=False)
        default = perf_counter() - started - start_up * (result.parameters["backend"] != "inline")
        figures = (inline, pool, default, default / min(inline, pool), inline / default)
        print(f"| {1000 * seconds:g} ms |", " | ".join(f"{each:.2f}" for each in figures), "|", flush=True)
