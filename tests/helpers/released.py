"""Describes the public surface of whichever submax is imported.

Run against a release, from the root of its checkout, this writes the fixtures of tests/released.
"""

import inspect
import json
import pickle
import tempfile
from contextlib import chdir
from pathlib import Path

import click
import numpy as np
from click.testing import CliRunner
from scipy import sparse

import submax
from submax.cli.main import COMMANDS
from submax.cli.main import submax as program

FOLDER = Path(__file__).parent.parent / "released"
PROTOCOL = 4

EDGES = np.array([[0, 1, 2], [0, 2, 1], [1, 2, 3], [2, 3, 1], [3, 4, 4], [4, 5, 1], [1, 5, 2]])
POINTS = np.array([[1.0, 0], [2, 1], [0, 3], [5, 5], [6, 4], [1, 7]])
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
RATINGS = np.array([[5.0, 0, 3, 1, 0, 2], [4, 2, 0, 5, 1, 0], [0, 5, 4, 0, 3, 1]])
FILES = {
    "edges.txt": "".join(f"{tail} {head} {weight}\n" for tail, head, weight in EDGES),
    "points.csv": "id,x,y\n" + "".join(f"{at},{x},{y}\n" for at, (x, y) in enumerate(POINTS)),
    "sets.txt": "1 2 3\n3 4\n5\n1 5 6\n2 7\n7 8 9\n",
    "ratings.csv": "user,movie,rating\n"
    + "".join(f"{user},{movie},{RATINGS[user, movie]}\n" for user, movie in np.argwhere(RATINGS)),
    "chosen.txt": "1\n4\n",
    "items.txt": "a\nb\nc\n",
    "released_size.py": "def size(ids):\n    return len(ids)\n",
}

OBJECTIVES = {
    "maxcut": lambda: submax.MaxCut(EDGES),
    "revmax": lambda: submax.RevMax(EDGES),
    "revmax-monotone": lambda: submax.RevMaxMonotone(EDGES),
    "influence": lambda: submax.Influence(EDGES[:, :2], probability=0.3),
    "cascade": lambda: submax.Cascade(EDGES[:, :2], probability=0.3, simulations=20),
    "traffic": lambda: submax.Traffic(EDGES),
    "max-cover": lambda: submax.MaxCover(EDGES[:, :2].tolist()),
    "euclidean": lambda: submax.FacilityLocation(POINTS),
    "cosine": lambda: submax.FacilityLocation(POINTS, metric="cosine"),
    "rbf": lambda: submax.FacilityLocation(POINTS, metric="rbf"),
    "distance": lambda: submax.FacilityLocation(DISTANCES, metric="distance"),
    "sparse": lambda: submax.FacilityLocation(
        sparse.csr_array(np.maximum(4 - DISTANCES, 0)), metric="similarity"
    ),
    "neighbors": lambda: submax.FacilityLocation(POINTS, neighbors=3),
    "graph-cut": lambda: submax.GraphCut(POINTS),
    "graph-cut-cosine": lambda: submax.GraphCut(POINTS, metric="cosine"),
    "log-det": lambda: submax.LogDet(POINTS),
    "feature-based": lambda: submax.FeatureBased(POINTS),
    "movie-rec": lambda: submax.MovieRec(RATINGS, {at: ["ab"[at % 2]] for at in range(6)}, rank=2),
    "sum": lambda: 2 * submax.MaxCut(EDGES) + submax.FeatureBased(POINTS),
    "function": lambda: submax.SetFunction(len, 6, monotone=True),
    "graph-file": lambda: submax.MaxCut(submax.read_graph("edges.txt")),
    "table-file": lambda: submax.FacilityLocation(submax.read_table("points.csv")),
    "sets-file": lambda: submax.MaxCover(submax.read_sets("sets.txt")),
    "ratings-file": lambda: submax.MovieRec(submax.read_ratings("ratings.csv"), rank=2),
}

FUNCTION = "--objective released_size.py:size --monotone -j 1 --backend inline items.txt"
RUNS = {
    "solve": "solve --objective maxcut -k 2 edges.txt",
    "solve with a guarantee": "solve --objective facility-location --alg greedy -k 2 points.csv",
    "solve a function": f"solve -k 2 {FUNCTION}",
    "eval": "eval --objective maxcut --set chosen.txt -k 2 edges.txt",
    "check": f"check --trials 5 {FUNCTION}",
    "bench": "bench --objective maxcut --alg atg -k 2 --repeat 1 -j 1 edges.txt",
    "list": "list",
}
METHODS = ["Result.to_dict", "Result.values", "Objective.__call__", "Objective.__add__", "Objective.__mul__"]


def write_inputs():
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


def flags(command):
    """Each spelling of each flag, and what follows it."""
    found = {}
    for option in command.params:
        if isinstance(option, click.Option):
            found |= dict.fromkeys(option.opts, "switch" if option.is_flag else "value")
            found |= dict.fromkeys(option.secondary_opts, f"opposite of {option.opts[-1]}")
    return found


def arguments(command):
    return [each.nargs for each in command.params if isinstance(each, click.Argument)]


def printed(line):
    run = CliRunner().invoke(program, [*line.split(), "--json"], catch_exceptions=False)
    assert run.exit_code == 0, run.output
    return json.loads(run.stdout)


def keys(value):
    """The path of every key, such as `seconds.total`."""
    if isinstance(value, list):
        return {path for each in value for path in keys(each)}
    if isinstance(value, dict):
        return {*value, *(f"{key}.{path}" for key, each in value.items() for path in keys(each))}
    return set()


def public(name):
    owner, _, method = name.partition(".")
    return getattr(getattr(submax, owner), method) if method else getattr(submax, owner)


def parameters(thing):
    """Errors that leave their constructor to Python have none."""
    if inspect.isclass(thing) and issubclass(thing, BaseException) and not inspect.isfunction(thing.__init__):
        return {}
    return inspect.signature(thing).parameters


def signature(name):
    """For each parameter its kind, its position if it can be passed so, and its default."""
    return {
        each.name: [
            each.kind.name,
            at if each.kind <= each.VAR_POSITIONAL else None,
            None if each.default is each.empty else repr(each.default),
        ]
        for at, each in enumerate(parameters(public(name)).values())
    }


def surface():
    listed = printed("list")
    return {
        "flags": {"": flags(program), **{name: flags(COMMANDS[name]) for name in COMMANDS}},
        "arguments": {name: arguments(COMMANDS[name]) for name in COMMANDS},
        "keys": {name: sorted(keys(printed(line))) for name, line in RUNS.items()},
        "names": {kind: [each["name"] for each in listed[kind]] for kind in ("algorithms", "objectives")},
        "modules": {name: public(name).__module__ for name in submax.__all__},
        "signatures": {name: signature(name) for name in [*submax.__all__, *METHODS]},
    }


def record():
    # A line for each entry keeps the file short, and a change easy to find.
    sections = (
        f'"{section}": {{\n'
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        + "\n}"
        for section, entries in surface().items()
    )
    (FOLDER / "surface.json").write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
    for name, build in OBJECTIVES.items():
        objective = build()
        fresh = pickle.dumps(objective, PROTOCOL)
        (FOLDER / "fresh" / f"{name}.pickle").write_bytes(fresh)
        # Some keep what a run worked out.
        submax.maximize(objective, 2, jobs=1)
        if (used := pickle.dumps(objective, PROTOCOL)) != fresh:
            (FOLDER / "used" / f"{name}.pickle").write_bytes(used)
    result = submax.maximize(OBJECTIVES["max-cover"](), 2, "greedy")
    (FOLDER / "result.pickle").write_bytes(pickle.dumps(result, PROTOCOL))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write_inputs()
        record()
