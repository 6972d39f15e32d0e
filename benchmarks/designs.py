"""log-det against published values and bounds, and sensors beside pivoted QR.

SUBMAX_DATA=folder python benchmarks/designs.py [digits] [entropy] [sensors] [wide]
"""

import numpy as np
from scipy.linalg import qr

from harness import best_seconds, print_header, print_row, public, run_parts
from submax import ExplainedVariance, LogDet, maximize

# The best known log det C_S, and the factorisation bound, from Chen, Fampa and Lee (2023).
ENTROPY = {
    "data90": {20: (111.482, 112.118), 40: (209.958, 210.917)},
    "data124": {20: (77.827, 78.334), 60: (164.013, 168.917)},
}
RANDOM = np.random.default_rng(0)


def at_random(objective, k):
    return objective(RANDOM.choice(objective.n, k, replace=False))


def digits():
    rows = np.loadtxt(public("features/optdigits.tes"), delimiter=",")[:600, :64]
    gamma = LogDet(rows).parameters["gamma"]
    print_header("600 optdigits rows", "k", "Random", "Value", "Bound", "Certified", "Seconds")
    for divisor, k in (1, 50), (1, 150), (5, 12), (5, 50), (5, 150):
        objective = LogDet(rows, gamma=gamma / divisor)
        result = maximize(objective, k)
        figures = at_random(objective, k), result.value, result.upper_bound, result.certified_ratio
        print_row(f"γ / {divisor}", k, *(f"{each:.3f}" for each in figures), f"{result.seconds['total']:.1f}")


def entropy():
    print_header("", "k", "Random", "Value", "Best known", "Bound", "Published bound", "Seconds")
    for name, rows in ENTROPY.items():
        covariance = np.load(public(f"entropy/{name}.npy"))
        least = np.linalg.eigvalsh(covariance)[0]
        objective = LogDet(covariance - least * np.eye(len(covariance)), metric="similarity", noise=least)
        for k, (best, published) in rows.items():
            result = maximize(objective, k)
            drawn, value, bound = k * np.log(least) + np.array(
                [at_random(objective, k), result.value, result.upper_bound]
            )
            figures = drawn, value, best, bound, published
            print_row(name, k, *(f"{each:.4f}" for each in figures), f"{result.seconds['total']:.1f}")


def sensors():
    speeds = np.loadtxt(public("sensors/los_speed.csv.gz"), delimiter=",", skiprows=1)
    seen, rest = np.split(speeds - speeds[: 4 * len(speeds) // 5].mean(0), [4 * len(speeds) // 5])
    objective, k = ExplainedVariance(seen), 20
    result = maximize(objective, k)
    # pysensors' default pivots on the readings themselves, and its SVD basis on their first k modes.
    choices = {
        "`auto`": result.selected,
        "`greedy`": maximize(objective, k, "greedy").selected,
        "pivoted QR": qr(seen, pivoting=True, mode="r")[1][:k],
        "pivoted QR on 20 modes": qr(np.linalg.svd(seen, False)[2][:k], pivoting=True, mode="r")[1][:k],
        "random": RANDOM.choice(objective.n, k, replace=False),
    }
    print_header(
        f"20 of 207 detectors; the bound is {result.upper_bound:.4f}", "Explained", "Error on the rest"
    )
    for name, chosen in choices.items():
        fit = np.linalg.lstsq(seen[:, chosen], seen)[0]
        explained = 1 - np.square(seen - seen[:, chosen] @ fit).sum() / np.square(seen).sum()
        print_row(name, f"{explained:.4f}", f"{np.sqrt(np.square(rest - rest[:, chosen] @ fit).mean()):.2f}")


def wide():
    """Groups of columns, of very unequal size, that each follow one signal."""
    signals = RANDOM.normal(size=(2000, 300))
    table = signals[:, (300 * RANDOM.random(10_000) ** 3).astype(int)]
    table += RANDOM.uniform(0.3, 1.5, 10_000) * RANDOM.normal(size=table.shape)
    seconds, result = best_seconds(lambda: maximize(ExplainedVariance(table), 100), 1)
    figures = (
        at_random(ExplainedVariance(table), 100),
        result.unpolished_value,
        result.value,
        result.upper_bound,
    )
    print_header("100 of 10,000 columns", "Random", "Greedy", "Default", "Bound", "Seconds")
    print_row("2,000 rows", *(f"{each:.4f}" for each in figures), f"{seconds:.1f}")


if __name__ == "__main__":
    run_parts(digits, entropy, sensors, wide)
