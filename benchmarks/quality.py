"""`auto` against greedy and the best known values, by default and with a time limit. Needs SUBMAX_DATA.

    SUBMAX_DATA=folder python benchmarks/quality.py [WORD ...]

Words pick the rows whose objective, file or k hold them, as in `tsplib`, `us_towns` or `pcb3038 k=500`.
The best values are the publishers' (Gset, OR-Library) or HiGHS's. Those of maxcut with a k are the best seen.
TSPLIB's optima are from Duran-Mateluna, Ales and Elloumi (EJOR 308, 2023).
"""

import os
import sys
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from submax import FacilityLocation, maximize
from submax.cli.loading import load_objective

EARTH_KM = 6371.0
# The objective, file, k and best value.
VALUE_ROWS = [
    ("max-cover", "graphs/CA-GrQc.txt", 100, 1923),
    ("max-cover", "graphs/CA-GrQc.txt", 500, 3880),
    ("max-cover", "graphs/lastfm_asia_edges.csv", 100, 3633),
    ("max-cover", "graphs/lastfm_asia_edges.csv", 500, 5870),
    ("max-cover", "sets/scp61.txt", 21, 200),
    ("max-cover", "sets/scp41.txt", 38, 200),
    ("maxcut", "graphs/ba-968.txt", 200, 2018),
    ("maxcut", "graphs/CA-GrQc.txt", 100, 3069),
    ("maxcut", "graphs/CA-GrQc.txt", 500, 6915),
    ("maxcut", "graphs/lastfm_asia_edges.csv", 500, 13574),
]
# Facility location: the file, k and least loss. That of us_towns is for each inhabitant.
LOSS_ROWS = [
    ("pmedian/pmed1.csv*", 5, 5819),
    ("pmedian/pmed4.csv*", 20, 3034),
    ("pmedian/pmed5.csv*", 33, 1355),
    ("pmedian/pmed40.csv*", 90, 5128),
    ("features/optdigits.tes", 50, None),
    ("tsplib/rl1304.tsp", 10, 2_134_295),
    ("tsplib/rl1304.tsp", 50, 795_012),
    ("tsplib/rl1304.tsp", 200, 268_573),
    ("tsplib/pcb3038.tsp", 10, 1_211_704),
    ("tsplib/pcb3038.tsp", 100, 351_500),
    ("tsplib/pcb3038.tsp", 500, 134_798),
    ("tsplib/usa13509.tsp", 100, 108_002_205),
    ("tsplib/usa13509.tsp", 1000, 29_268_216),
    ("places/us_towns.csv", 10, 234.60),
]


def tsplib_distances(path):
    """Euclidean distances rounded down, for which the optima were published."""
    lines = path.read_text().partition("NODE_COORD_SECTION")[2].partition("EOF")[0].splitlines()
    points = np.loadtxt(lines, usecols=(1, 2))
    distances = cdist(points, points)
    return np.floor(distances, out=distances)


def person_kilometres(path):
    """Each row's population times its great-circle distance to each column's town; and all the people."""
    latitude, longitude, population = np.loadtxt(
        path, delimiter=",", quotechar='"', skiprows=1, usecols=(2, 3, 4), unpack=True, encoding="utf-8"
    )
    north, east = np.radians(latitude), np.radians(longitude)
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    kilometres = 2 * EARTH_KM * np.arcsin(cdist(points, points) / 2)
    return population[:, None] * kilometres, population.sum()


def facilities(path):
    """The objective, and what to divide its loss by."""
    folder = path.parent.name
    if folder == "tsplib":
        return FacilityLocation(tsplib_distances(path), metric="distance"), 1
    if folder == "places":
        matrix, people = person_kilometres(path)
        return FacilityLocation(matrix, metric="distance"), people
    flags = {"metric": "distance"} if folder == "pmedian" else {"drop_columns": "65"}
    return load_objective("facility-location", str(path), flags), 1


def three_runs(objective, k):
    greedy = maximize(objective, k, "lazy-greedy", bound=False)
    return greedy, maximize(objective, k), maximize(objective, k, time_limit=10)


def value_cells(name, path, k, best):
    greedy, default, patient = three_runs(load_objective(name, str(path), {}), k)
    figures = [greedy.value, default.value, default.upper_bound, patient.value, patient.upper_bound]
    return [name, path.name, k, *(f"{each:.0f}" for each in figures), best]


def loss_cells(name, path, k, least):
    objective, scale = facilities(path)
    greedy, *results = three_runs(objective, k)

    def shown(loss):
        return f"{loss:,.{0 if scale == 1 else 2}f}"

    cells = [path.name, k, shown(greedy.loss / scale)]
    for result in results:
        cells += [shown(result.loss / scale), f"{result.loss / scale / least - 1:z.3%}" if least else ""]
        if result.gap is None:
            cells += ["", ""]
        else:
            caveat = "" if result.bound_kind == "proven" else f", {result.bound_kind}"
            cells += [shown(result.loss_bound / scale), f"{result.gap:.2%}{caveat}"]
    return [*cells, shown(least) if least else ""]


def print_table(header, rows, cells_of, words):
    rows = [row for row in rows if all(word in "{} {} k={}".format(*row) for word in words)]
    if rows:
        print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for name, pattern, k, best in rows:
        path = next(Path(os.environ["SUBMAX_DATA"]).glob(pattern))
        print("|", " | ".join(map(str, cells_of(name, path, k, best))), "|", flush=True)


if __name__ == "__main__":
    print_table(
        ["Objective", "File", "k", "Greedy", "Default", "Its bound", "In 10 s", "Its bound", "Best known"],
        VALUE_ROWS,
        value_cells,
        sys.argv[1:],
    )
    proof = ["Excess", "Its bound", "Gap"]
    print_table(
        ["File", "k", "Greedy's loss", "Default", *proof, "In 10 s", *proof, "Optimum"],
        [("facility-location", *row) for row in LOSS_ROWS],
        loss_cells,
        sys.argv[1:],
    )
