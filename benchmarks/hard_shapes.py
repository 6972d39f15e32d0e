"""The large-table path beside the all-pairs path, on shapes that a sample can miss.

python benchmarks/hard_shapes.py [NAME ...]
"""

import sys
import tempfile
from time import perf_counter

import numpy as np

import submax
from submax.similarity.size import SMALL_TABLE

ROWS = 25_000


def clusters(random, sizes, width, spread):
    centres = 10 * random.normal(size=(len(sizes), width))
    spreads = np.repeat(np.broadcast_to(spread, len(sizes)), sizes)[:, None]
    return np.repeat(centres, sizes, axis=0) + spreads * random.normal(size=(sum(sizes), width))


def zipf(count, power):
    shares = 1 / np.arange(1, count + 1) ** power
    return np.ceil(ROWS * shares / shares.sum()).astype(int)


def with_far_rows(random, far):
    return np.vstack([random.normal(size=(ROWS - len(far), far.shape[1])), far])


def weights(random, kept, heavy=0):
    found = (random.random(ROWS) < kept).astype(float)
    found[random.choice(ROWS, heavy)] = 1e7
    return {"weights": found}


def blobs(random):
    return clusters(random, [500] * 50, 8, 1)


# Each gives the rows, k, and the objective's keywords.
SHAPES = {
    "39 distinct rows": lambda r: (clusters(r, zipf(39, 3), 8, 0), 39, {}),
    "2,000 distinct rows": lambda r: (clusters(r, zipf(2000, 1.5), 8, 0), 200, {}),
    "one row and noise": lambda r: (np.vstack([np.zeros((ROWS - 300, 8)), r.normal(size=(300, 8))]), 60, {}),
    "a grid with ties": lambda r: (r.integers(0, 5, (ROWS, 4)).astype(float), 80, {}),
    "tight Zipf clusters": lambda r: (clusters(r, zipf(100, 2), 8, 3e-5), 100, {}),
    "more clusters than k": lambda r: (clusters(r, zipf(400, 1.5), 8, 1e-3), 100, {}),
    "fewer clusters than k": lambda r: (clusters(r, zipf(40, 2), 8, 1e-2), 100, {}),
    "unequal spreads": lambda r: (clusters(r, zipf(60, 1), 8, np.logspace(-5, 0.5, 60)), 80, {}),
    "small far clusters": lambda r: (with_far_rows(r, 300 * clusters(r, [4] * 30, 8, 1e-3)), 50, {}),
    "outliers in powers": lambda r: (
        with_far_rows(r, 1e3 * 3.0 ** np.arange(14)[:, None] * r.normal(size=(14, 2))),
        20,
        {},
    ),
    "more outliers than k": lambda r: (with_far_rows(r, 1e3 * r.normal(size=(200, 8))), 50, {}),
    "Cauchy tails": lambda r: (r.standard_cauchy((ROWS, 4)), 100, {}),
    "log-normal": lambda r: (np.exp(3 * r.normal(size=(ROWS, 3))), 100, {}),
    "nested scales": lambda r: (r.normal(size=(ROWS, 4)) * 10.0 ** r.geometric(0.7, (ROWS, 1)), 100, {}),
    "a far offset": lambda r: (1e9 + clusters(r, zipf(60, 1.5), 8, 0.01), 60, {}),
    "rare directions": lambda r: (clusters(r, zipf(80, 2), 32, 0.05), 80, {"metric": "cosine"}),
    "half weigh nothing": lambda r: (blobs(r), 50, weights(r, 0.5)),
    "a few weigh anything": lambda r: (blobs(r), 50, weights(r, 0.004)),
    "one huge weight": lambda r: (blobs(r), 50, weights(r, 1, heavy=1)),
    "Pareto weights": lambda r: (blobs(r), 100, {"weights": r.pareto(0.6, ROWS)}),
}


def loss_of(table, k, keywords):
    started = perf_counter()
    result = submax.maximize(submax.FacilityLocation(table, **keywords), k, bound=False)
    return result.loss, perf_counter() - started


def on_all_pairs(rows, k, keywords):
    usual = SMALL_TABLE.most_rows
    vars(SMALL_TABLE)["most_rows"] = 2 * ROWS
    try:
        return loss_of(rows, k, keywords)
    finally:
        vars(SMALL_TABLE)["most_rows"] = usual


def on_shards(rows, k, keywords):
    with tempfile.TemporaryDirectory() as folder:
        for at, part in enumerate(np.array_split(rows, 4)):
            np.save(f"{folder}/{at}.npy", part)
        return loss_of(submax.read_table(folder), k, keywords)


if __name__ == "__main__":
    print("| Shape | All pairs: loss | Seconds | Large | Seconds | Shards | Seconds | A random set |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name in sys.argv[1:] or SHAPES:
        random = np.random.default_rng(0)
        rows, k, keywords = SHAPES[name](random)
        rows = rows if "weights" in keywords else random.permutation(rows)
        best, seconds = on_all_pairs(rows, k, keywords)
        cells = [name, f"{best:.6g}", f"{seconds:.1f}"]
        for loss, seconds in loss_of(rows, k, keywords), on_shards(rows, k, keywords):
            cells += [f"{loss / best - 1:+.2%}" if best else f"{loss:g}", f"{seconds:.1f}"]
        objective = submax.FacilityLocation(rows, **keywords)
        chance = -objective.net_value(random.choice(len(rows), k, replace=False).astype(np.int32))
        print("|", " | ".join([*cells, f"{chance:.6g}"]), "|", flush=True)
