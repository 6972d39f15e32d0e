"""k-center against the best known radii, and max-min beside fpsample, RDKit and a full matrix product.

pip install ".[peers]" && SUBMAX_DATA=folder python benchmarks/spreading.py [PART ...]
"""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import clinc
from harness import best_seconds, print_header, print_row, public, run_parts
from submax import KCenter, MaxMin, maximize, read_table

# From HUST's p-center benchmark, and Zhang, Lü, Su and others (2020).
RADII = {
    "tsplib/u1060.tsp": {10: 2273.08, 50: 904.92, 100: 570.01},
    "tsplib/rl1323.tsp": {10: 3077.3, 50: 1187.27, 100: 787.1},
    "tsplib/pcb3038.tsp": {10: 728.54, 50: 297.83, 100: 206.31, 500: 84.58},
    "pmedian/pmed1.csv.gz": {5: 127},
    "pmedian/pmed4.csv.gz": {20: 74},
    "pmedian/pmed5.csv.gz": {33: 48},
    "pmedian/pmed40.csv.gz": {90: 13},
}


def centres():
    random = np.random.default_rng(0)
    print_header(
        "Radius over the best known", "k", "Random", "Farthest-first", "Default (s)", "In 10 s", "Gap"
    )
    for name, radii in RADII.items():
        objective = KCenter(read_table(public(name)), metric="distance" if "pmed" in name else "euclidean")
        for k, best in radii.items():
            drawn = objective.labels.take(random.choice(objective.n, k, replace=False))
            default, patient = maximize(objective, k), maximize(objective, k, time_limit=10)
            print_row(
                name.split("/")[1].partition(".")[0],
                k,
                f"{objective.assign(drawn).distances.max() / best:.2f}",
                f"{default.unpolished_loss / best:.2f}",
                f"{default.loss / best:.4f} ({default.seconds['total']:.1f})",
                f"{patient.loss / best:.4f}",
                f"{default.gap:.1%}",
            )


def compare(title, calls, least_distance):
    print_header(title, "Seconds", "Least distance")
    for name, call in calls.items():
        seconds, chosen = best_seconds(call, 3)
        print_row(name, f"{seconds:.3f}", f"{least_distance(np.array(chosen)):.4f}")


def cloud():
    import fpsample

    random = np.random.default_rng(0)
    # Points on the surfaces of spheres, as a scanner would give them.
    directions = random.normal(size=(50_000, 3))
    middles = 4 * random.random((12, 3))[random.integers(12, size=len(directions))]
    points = (middles + directions / np.linalg.norm(directions, axis=1, keepdims=True)).astype(np.float32)
    k = 4096
    calls = {
        f"fpsample, k-d line of height {height}": lambda height=height: fpsample.bucket_fps_kdline_sampling(
            points, k, height
        )
        for height in (5, 7, 9)
    }
    calls["fpsample, plain"] = lambda: fpsample.fps_sampling(points, k)
    calls["`farthest-first`"] = lambda: maximize(MaxMin(points), k, "farthest-first").selected
    calls["`auto`"] = lambda: maximize(MaxMin(points), k).selected
    calls["random"] = lambda: random.choice(len(points), k, replace=False)
    compare(
        "4,096 of 50,000 points", calls, lambda at: KDTree(points[at]).query(points[at], 2)[0][:, 1].min()
    )


def molecules():
    from rdkit import DataStructs
    from rdkit.SimDivFilters import MaxMinPicker

    random = np.random.default_rng(0)
    bits = read_table(public("molecules/HIV.csv.gz"), smiles="smiles").values
    vectors = [DataStructs.CreateFromBitString((row + ord("0")).tobytes().decode()) for row in bits]
    k = 1000
    calls = {
        "RDKit": lambda: list(MaxMinPicker().LazyBitVectorPick(vectors, len(vectors), k, seed=1)),
        "`farthest-first`": lambda: maximize(MaxMin(bits, metric="tanimoto"), k, "farthest-first").selected,
        "`auto`": lambda: maximize(MaxMin(bits, metric="tanimoto"), k).selected,
        "random": lambda: random.choice(len(bits), k, replace=False),
    }
    compare("1,000 of HIV's molecules", calls, lambda at: pdist(bits[at] > 0, "jaccard").min())


def duplicates():
    rows, radius = clinc.embeddings(), 0.05
    units = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    seconds, result = best_seconds(lambda: maximize(MaxMin(rows, metric="cosine", radius=radius)), 3)
    product_seconds, _ = best_seconds(lambda: units @ units.T, 3)
    kept = units[result.selected].astype(float)
    pairs_left = (np.count_nonzero(1 - kept @ kept.T <= radius) - len(kept)) // 2
    print_header("CLINC at 0.05", "Kept", "Pairs left", "Seconds", "The full product's")
    print_row(f"{len(rows):,} rows", f"{len(kept):,}", pairs_left, f"{seconds:.2f}", f"{product_seconds:.2f}")


if __name__ == "__main__":
    run_parts(centres, cloud, molecules, duplicates)
