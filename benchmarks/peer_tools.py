"""One timed run of one tool on one workload. `peers.py` starts this file, so as to limit its time.

The clock runs from the data, in the form that the tool takes, to the chosen items.
"""

import json
import pickle
import sys
from pathlib import Path
from time import perf_counter

import numpy as np

QUICK_SECONDS, QUICK_REPEATS = 2, 5


def cosines(features):
    units = features / np.linalg.norm(features, axis=1, keepdims=True)
    return np.maximum(units @ units.T, 0)


def submax_run(objective, data, k, optimizer):
    import submax

    kind, flags = {
        "max-cover": (submax.MaxCover, {}),
        "maxcut": (submax.MaxCut, {}),
        "facility-location": (submax.FacilityLocation, {"metric": "cosine"}),
        "feature-based": (submax.FeatureBased, {}),
    }[objective]
    return lambda: submax.maximize(kind(data, **flags), k, optimizer, bound=optimizer == "auto").selected


def apricot_run(objective, data, k, optimizer):
    import apricot

    flags = {"optimizer": optimizer}
    return {
        "max-cover": lambda: apricot.MaxCoverageSelection(k, **flags).fit(data).ranking,
        "maxcut": lambda: (
            apricot.GraphCutSelection(k, metric="precomputed", alpha=1, **flags).fit(data).ranking
        ),
        "facility-location": lambda: (
            apricot.FacilityLocationSelection(k, metric="precomputed", **flags).fit(cosines(data)).ranking
        ),
        "feature-based": lambda: (
            apricot.FeatureBasedSelection(k, concave_func="sqrt", **flags).fit(data).ranking
        ),
    }[objective]


def submodlib_run(objective, data, k, optimizer):
    import submodlib
    from submodlib_cpp import FeatureBased

    n, width = data.shape
    if objective == "max-cover":
        data = [set(row.tolist()) for row in np.split(data.indices, data.indptr[1:-1])]
    build = {
        "max-cover": lambda: submodlib.SetCoverFunction(n, data, width),
        "maxcut": lambda: submodlib.GraphCutFunction(
            n, "sparse", 1, ggsijs=data, num_neighbors=int(np.diff(data.indptr).max())
        ),
        "facility-location": lambda: submodlib.FacilityLocationFunction(
            n, "dense", separate_rep=False, sijs=cosines(data)
        ),
        "feature-based": lambda: submodlib.FeatureBasedFunction(
            n, data, width, False, mode=FeatureBased.squareRoot
        ),
    }[objective]
    return lambda: [item for item, _ in build().maximize(k, optimizer, show_progress=False)]


def timed(run, compiles):
    """Seconds without compiling, seconds of compiling, and the items."""
    compiling = []
    started = perf_counter()
    if compiles:
        from numba.core import event

        with event.install_timer("numba:compile", compiling.append):
            items = run()
    else:
        items = run()
    return perf_counter() - started - sum(compiling), sum(compiling), [int(item) for item in items]


if __name__ == "__main__":
    tool, optimizer, workload, answer = sys.argv[1:]
    objective, data, k = pickle.loads(Path(workload).read_bytes())
    run = {"submax": submax_run, "apricot": apricot_run, "submodlib": submodlib_run}[tool](
        objective, data, k, optimizer
    )
    print("ready", flush=True)
    runs = []
    while (
        len(runs) < QUICK_REPEATS
        and sum(seconds + compiling for seconds, compiling, _ in runs) < QUICK_SECONDS
    ):
        runs.append(timed(run, compiles=tool == "apricot"))
    Path(answer).write_text(json.dumps(min(runs)))
