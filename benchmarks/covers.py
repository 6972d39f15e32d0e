"""The cheapest cover on OR-Library's instances, beside pycft.

    pip install ".[peers]" && SUBMAX_DATA=folder python benchmarks/covers.py

The clock runs from the sets in memory to the answer. One evaluator checks and prices every cover.
"""

import numpy as np
from pycft import SetCoverSolver

from harness import best_seconds, print_header, print_row, public
from submax import MaxCover, maximize, read_sets

# OR-Library's best known cost, and the linear program's.
INSTANCES = {
    "scp41.txt": (429, 429),
    "scp61.txt": (138, 133.14),
    "scpa1.txt.gz": (253, 246.84),
    "scpb1.txt.gz": (69, 64.54),
    "scpnre1.txt.gz": (29, 21.38),
    "rail507.txt.gz": (174, 172.15),
    "rail516.txt.gz": (182, 182),
}
SECONDS = 10


def random_cover(rows):
    """Sets in a random order, each taken if it adds something."""
    covered, chosen = set(), []
    for item in np.random.default_rng(0).permutation(len(rows)):
        if not covered.issuperset(rows[item]):
            covered.update(rows[item])
            chosen.append(item)
    return chosen


def by_pycft(rows, costs):
    solver = SetCoverSolver()
    for row, cost in zip(rows, costs, strict=True):
        solver.add_set(row, cost)
    solver.solve(time_limit=SECONDS, verbose=0)
    return solver.get_solution()


def compare(name, best, relaxed):
    sets = read_sets(public(f"sets/{name}"))
    rows = [row.tolist() for row in np.split(sets.rows.columns, sets.rows.starts[1:-1])]

    def priced(items):
        is_cover = len({element for item in items for element in rows[item]}) == sets.rows.width
        return f"{sets.costs[items].sum():g}" if is_cover else "no cover"

    def ours(**flags):
        return maximize(MaxCover(sets), target="100%", costs="input", **flags)

    seconds, default = best_seconds(ours, 1)
    patient = ours(time_limit=SECONDS)
    their_seconds, theirs = best_seconds(lambda: by_pycft(rows, sets.costs), 1)
    print_row(
        name.partition(".")[0],
        best,
        f"{priced(sets.labels.find(default.selected))} ({seconds:.1f})",
        priced(sets.labels.find(patient.selected)),
        f"{priced(theirs)} ({their_seconds:.1f})",
        priced(random_cover(rows)),
        f"{default.cost_bound:g}",
        relaxed,
    )


if __name__ == "__main__":
    print_header(
        "", "Best known", "Default (s)", f"In {SECONDS} s", "pycft (s)", "Random", "`cost_bound`", "LP"
    )
    for name, known in INSTANCES.items():
        compare(name, *known)
