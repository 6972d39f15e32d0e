"""`auto` against greedy and the best known values, by default and with a time limit. Needs SUBMAX_DATA.

The best values are the publishers' (Gset, OR-Library) or HiGHS's. Those of maxcut with a k are the best seen.
"""

import os
import sys
from pathlib import Path

from submax import maximize
from submax.cli.loading import load_objective

DISTANCES = {"metric": "distance"}
# The objective, file, flags, k and best value. For p-median that is the least total distance.
ROWS = [
    ("max-cover", "graphs/CA-GrQc.txt", {}, 100, 1923),
    ("max-cover", "graphs/CA-GrQc.txt", {}, 500, 3880),
    ("max-cover", "graphs/lastfm_asia_edges.csv", {}, 100, 3633),
    ("max-cover", "graphs/lastfm_asia_edges.csv", {}, 500, 5870),
    ("max-cover", "sets/scp61.txt", {}, 21, 200),
    ("max-cover", "sets/scp41.txt", {}, 38, 200),
    ("facility-location", "pmedian/pmed1.csv*", DISTANCES, 5, 5819),
    ("facility-location", "pmedian/pmed4.csv*", DISTANCES, 20, 3034),
    ("facility-location", "pmedian/pmed5.csv*", DISTANCES, 33, 1355),
    ("facility-location", "pmedian/pmed40.csv*", DISTANCES, 90, 5128),
    ("facility-location", "features/optdigits.tes", {"drop_columns": "65"}, 50, None),
    ("maxcut", "graphs/ba-968.txt", {}, 200, 2016),
    ("maxcut", "graphs/CA-GrQc.txt", {}, 100, 3069),
    ("maxcut", "graphs/CA-GrQc.txt", {}, 500, 6915),
    ("maxcut", "graphs/lastfm_asia_edges.csv", {}, 500, 13574),
    ("maxcut", "gset/G1.txt", {}, 400, 11624),
    ("maxcut", "gset/G14.txt", {}, 400, 3064),
    ("maxcut", "gset/G55.txt", {}, 2500, 10299),
]

if __name__ == "__main__":
    print("| Objective | File | k | Greedy | Default | Its bound | In 10 s | Its bound | Best known |")
    for name, pattern, flags, k, best in ROWS:
        if all(word in f"{name} {pattern}" for word in sys.argv[1:]):
            path = next(Path(os.environ["SUBMAX_DATA"]).glob(pattern))
            objective = load_objective(name, str(path), flags)
            greedy = maximize(objective, k, "lazy-greedy", bound=False)
            default, patient = maximize(objective, k), maximize(objective, k, time_limit=10)
            figures = [greedy.value, default.value, default.upper_bound, patient.value, patient.upper_bound]
            if flags is DISTANCES:
                figures = [objective.n * objective.parameters["largest_distance"] - each for each in figures]
            cells = [name, path.name, k, *(f"{each:.0f}" for each in figures), best or ""]
            print("|", " | ".join(map(str, cells)), "|", flush=True)
