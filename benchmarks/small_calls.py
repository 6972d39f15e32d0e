"""Re-ranking 100 search hits of 384 dimensions to 10, from the array to the answer, beside pyversity.

    python benchmarks/small_calls.py

The calls take turns, so that a busy moment slows them alike. One evaluator scores every answer.
"""

from time import perf_counter

import numpy as np
import pyversity

from submax import FacilityLocation, maximize

HITS, DIMENSIONS, K, REPEATS = 100, 384, 10, 500


def main():
    random = np.random.default_rng(0)
    topics = random.normal(size=(8, DIMENSIONS))
    rows = (topics[random.integers(8, size=HITS)] + random.normal(size=(HITS, DIMENSIONS))).astype(np.float32)
    scores = random.random(HITS)

    def ours(*algorithm, **settings):
        objective = FacilityLocation(rows, metric="cosine", scores=scores)
        return maximize(objective, K, *algorithm, **settings).selected

    calls = {
        "pyversity, COVER": lambda: pyversity.diversify(rows, scores, K, pyversity.Strategy.COVER).indices,
        "`lazy-greedy`, no bound": lambda: ours("lazy-greedy", bound=False),
        "the default": ours,
        "random rows": lambda: random.choice(HITS, K, replace=False),
    }
    seconds = {name: [] for name in calls}
    for _ in range(REPEATS // 10):
        for name, call in calls.items():
            for _ in range(10):
                started = perf_counter()
                call()
                seconds[name].append(perf_counter() - started)
    units = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    print("| Call | Median ms | Ratio | Value |\n|---|--:|--:|--:|")
    for name, call in calls.items():
        chosen, median = call(), np.median(seconds[name])
        value = np.maximum(units @ units[chosen].T, 0).max(1).sum() + scores[chosen].sum()
        ratio = median / np.median(seconds["pyversity, COVER"])
        print(f"| {name} | {1000 * median:.2f} | {ratio:.1f} | {value:.2f} |")


if __name__ == "__main__":
    main()
