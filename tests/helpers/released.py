"""Describes the public surface of whichever submax is imported.

Run with a release on the path, `python released.py COMMIT` writes that release's folder in tests/released.
The tables below only grow, since an earlier release's fixtures name their entries.
"""

import inspect
import io
import json
import pickle
import sys
import tarfile
import tempfile
from contextlib import chdir, suppress
from pathlib import Path

import click
import numpy as np
from click.testing import CliRunner
from scipy import sparse

import submax
from submax.cli.main import COMMANDS
from submax.cli.main import submax as program

FOLDER = Path(__file__).resolve().parent.parent / "released"
PROTOCOL = 4

EDGES = np.array([[0, 1, 2], [0, 2, 1], [1, 2, 3], [2, 3, 1], [3, 4, 4], [4, 5, 1], [1, 5, 2]])
POINTS = np.array([[1.0, 0], [2, 1], [0, 3], [5, 5], [6, 4], [1, 7]])
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
RATINGS = np.array([[5.0, 0, 3, 1, 0, 2], [4, 2, 0, 5, 1, 0], [0, 5, 4, 0, 3, 1]])
WEIGHTS = np.array([1.0, 0, 2, 3, 1, 5])
SCORES = np.array([2.0, 0, 1, 0.5, 3, 1])
SITES = np.array([[0.0, 1], [4, 4], [6, 6], [2, 6], [3, 0]])
CHANCES = EDGES * [1, 1, 0.1]
FILES = {
    "edges.txt": "".join(f"{tail} {head} {weight}\n" for tail, head, weight in EDGES),
    "points.csv": "id,x,y\n" + "".join(f"{at},{x},{y}\n" for at, (x, y) in enumerate(POINTS)),
    "sets.txt": "1 2 3\n3 4\n5\n1 5 6\n2 7\n7 8 9\n",
    "ratings.csv": "user,movie,rating\n"
    + "".join(f"{user},{movie},{RATINGS[user, movie]}\n" for user, movie in np.argwhere(RATINGS)),
    "towns.csv": "id,lat,lon,people,region\n"
    + "".join(f"t{at},{x},{y},{WEIGHTS[at]},{'ns'[at % 2]}\n" for at, (x, y) in enumerate(POINTS)),
    "movies.csv": "movieId,title,genres\n" + "".join(f"{at},Film {at},{'ab'[at % 2]}\n" for at in range(6)),
    "costs.csv": "id,cost\n" + "".join(f"{at},{1 + at % 3}\n" for at in range(6)),
    "groups.csv": "id,group\n" + "".join(f"{at},{'ns'[at % 2]}\n" for at in range(6)),
    "set-shards/0.txt": "1 2 3\n3 4\n5\n",
    "set-shards/1.txt": "1 5 6\n2 7\n7 8 9\n",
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
    "weights": lambda: submax.FacilityLocation(POINTS, weights=WEIGHTS),
    "candidates": lambda: submax.FacilityLocation(POINTS, candidates=SITES, weights=WEIGHTS),
    "given": lambda: submax.FacilityLocation(POINTS, given=[2]),
    "given-rows": lambda: submax.FacilityLocation(POINTS, given_rows=SITES[:1], standardize=True),
    "scores": lambda: submax.FacilityLocation(POINTS, scores=SCORES, score_weight=0.5),
    "query": lambda: submax.FacilityLocation(POINTS, metric="cosine", query=SITES[:2]),
    "sample": lambda: submax.FacilityLocation(POINTS, sample=4),
    "rectangle": lambda: submax.FacilityLocation(DISTANCES[:, :5], metric="distance", weights=WEIGHTS),
    "no-route": lambda: submax.FacilityLocation(
        np.where(DISTANCES < 6, DISTANCES, np.inf), metric="distance"
    ),
    "haversine": lambda: submax.FacilityLocation(POINTS, metric="haversine"),
    "columns": lambda: submax.FacilityLocation(
        submax.read_table("towns.csv"), metric="haversine", weights="people", given=["t1"]
    ),
    "radius": lambda: submax.MaxCover(POINTS, radius=2.5),
    "radius-sites": lambda: submax.MaxCover(
        POINTS, radius=2.5, weights=WEIGHTS, candidates=SITES[1:], given_rows=SITES[:1]
    ),
    "radius-haversine": lambda: submax.MaxCover(POINTS, radius=300, metric="haversine", scores=SCORES),
    "cover-weights": lambda: submax.MaxCover(
        submax.read_graph("edges.txt"), closed=True, weights=WEIGHTS, given=[5]
    ),
    "influence-weights": lambda: submax.Influence(EDGES[:, :2], probability=0.3, weights=WEIGHTS, given=[0]),
    "cascade-accuracy": lambda: submax.Cascade(EDGES[:, :2], accuracy=0.5, simulations=30, weights=WEIGHTS),
    "cascade-lt": lambda: submax.Cascade(EDGES[:, :2], model="lt", simulations=20, given=[3]),
    "cascade-chances": lambda: submax.Cascade(
        CHANCES, edge_probabilities=True, directed=True, simulations=20
    ),
    "maxcut-scores": lambda: submax.MaxCut(EDGES, given=[1], scores=SCORES, score_weight=-1),
    "revmax-random": lambda: submax.RevMax(EDGES, alpha="random", random_weights=(0, 1), given=[1]),
    "traffic-scores": lambda: submax.Traffic(EDGES, scores=SCORES),
    "graph-cut-query": lambda: submax.GraphCut(POINTS, redundancy=0.4, query=SITES[:2], given=[0]),
    "graph-cut-neighbors": lambda: submax.GraphCut(POINTS, neighbors=3),
    "log-det-query": lambda: submax.LogDet(POINTS, query=SITES[:2], given=[0]),
    "feature-based-query": lambda: submax.FeatureBased(POINTS, query=SITES[:2], given=[0]),
    "movie-rec-titles": lambda: submax.MovieRec(
        submax.read_ratings("ratings.csv"), submax.read_movies("movies.csv"), impute=False, scores=SCORES
    ),
    "function-scores": lambda: submax.SetFunction(len, 6, monotone=True, given=[0], scores=SCORES),
    "multiple": lambda: 3 * submax.FacilityLocation(POINTS),
    "sum-scores": lambda: submax.LogDet(POINTS) + submax.Traffic(EDGES) + 0.5 * submax.Scores(SCORES),
    "sum-given": lambda: submax.FacilityLocation(POINTS, given=[2]) + submax.MaxCut(EDGES, given=[2]),
    "shards": lambda: submax.FacilityLocation(submax.read_table("shards"), weights=WEIGHTS, given=[2]),
    "shards-features": lambda: submax.FeatureBased(submax.read_table("shards")),
    "shards-sets": lambda: submax.MaxCover(submax.read_sets("set-shards")),
}

RESULTS = {
    "greedy": lambda: submax.maximize(OBJECTIVES["max-cover"](), 2, "greedy"),
    "loss": lambda: submax.maximize(OBJECTIVES["weights"](), 2, "exact"),
    "limits": lambda: submax.maximize(
        OBJECTIVES["maxcut"](), 3, "exact", costs=WEIGHTS, budget=3, groups=list("nsnsns"), per_group=1
    ),
    "target": lambda: submax.maximize(OBJECTIVES["traffic"](), None, "exact", target="80%"),
    "function": lambda: submax.maximize(OBJECTIVES["function"](), 2, "greedy", jobs=1),
}

# What else users hold, and how an objective is made of it.
INPUTS = {
    "graph": (lambda: submax.read_graph("edges.txt"), submax.MaxCut),
    "table": (lambda: submax.read_table("points.csv"), submax.FacilityLocation),
    "array": (lambda: submax.read_table("shards/0.npy"), submax.LogDet),
    "gathered": (lambda: submax.read_table("shards").gathered(), submax.LogDet),
    "sets": (lambda: submax.read_sets("sets.txt"), submax.MaxCover),
    "ratings": (lambda: submax.read_ratings("ratings.csv"), lambda ratings: submax.MovieRec(ratings, rank=2)),
    "movies": (
        lambda: submax.read_movies("movies.csv"),
        lambda movies: submax.MovieRec(RATINGS, movies, rank=2),
    ),
    "shards": (lambda: submax.read_table("shards"), submax.FeatureBased),
    "scores": (lambda: 2 * submax.Scores(SCORES), lambda scores: submax.MaxCut(EDGES) + scores),
}

FUNCTION = "--objective released_size.py:size --monotone -j 1 --backend inline items.txt"
LIMITS = "--costs costs.csv --budget 4 --groups groups.csv --per-group 1"
RUNS = {
    "solve": "solve --objective maxcut -k 2 edges.txt",
    "solve with a guarantee": "solve --objective facility-location --alg greedy -k 2 points.csv",
    "solve a function": f"solve -k 2 {FUNCTION}",
    "eval": "eval --objective maxcut --set chosen.txt -k 2 edges.txt",
    "check": f"check --trials 5 {FUNCTION}",
    "bench": "bench --objective maxcut --alg atg -k 2 --repeat 1 -j 1 edges.txt",
    "list": "list",
    "solve within limits": f"solve --objective maxcut {LIMITS} edges.txt",
    "solve for a target": "solve --objective max-cover --target 90% edges.txt",
    "solve places": "solve --objective facility-location --metric haversine --weights people -k 2 towns.csv",
    "solve within a radius": "solve --objective max-cover --radius 3 --given chosen.txt -k 2 points.csv",
    "solve with scores": "solve --objective log-det --scores costs.csv --score-weight 2 -k 2 points.csv",
    "solve a cascade": "solve --objective cascade --model lt --simulations 50 -k 2 edges.txt",
    "solve on ratings": "solve --objective movie-rec --genres movies.csv --rank 2 -k 2 ratings.csv",
    "solve on shards": "solve --objective facility-location -k 2 shards",
    "eval within limits": f"eval --objective facility-location --set chosen.txt {LIMITS} points.csv",
    "eval for a target": "eval --objective traffic --set chosen.txt --target 5 edges.txt",
    "bench on a loss": "bench --objective facility-location --alg auto -k 2 --repeat 1 -j 1 points.csv",
}
OPERATORS = {"__call__", "__add__", "__radd__", "__mul__", "__rmul__", "__neg__", "__rsub__"}


def write_inputs():
    for folder in "shards", "set-shards":
        Path(folder).mkdir()
    for at, part in enumerate(np.split(POINTS, 2)):
        np.save(f"shards/{at}.npy", part)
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


def members(thing):
    return sorted(name for name in dir(thing) if not name.startswith("_") or name in OPERATORS)


def methods():
    classes = [name for name in submax.__all__ if inspect.isclass(public(name))]
    names = [f"{owner}.{name}" for owner in classes for name in members(public(owner))]
    # An inherited method is listed with the public class that it comes from.
    first_seen = {}
    for name in sorted(names, key=lambda name: len(public(name.partition(".")[0]).__mro__)):
        owner, _, method = name.partition(".")
        is_own_way = issubclass(public(owner), submax.Objective) and not hasattr(submax.Objective, method)
        if inspect.isfunction(public(name)) and not is_own_way:
            first_seen.setdefault((public(name), method), name)
    return sorted(first_seen.values())


def samples():
    """An instance of each public class that users are handed, by the class's name."""
    reports = []
    result = submax.maximize(OBJECTIVES["max-cover"](), 2, "greedy", progress=reports.append)
    found = [result, result.guarantee, submax.Interrupted(result), *reports[:1]]
    found += [read() for read, _ in INPUTS.values()]
    found += [build() for build in OBJECTIVES.values()]
    classes = {name: public(name) for name in submax.__all__ if inspect.isclass(public(name))}
    return {name: each for name, kind in classes.items() for each in found[::-1] if isinstance(each, kind)}


def answers(objective):
    """What its methods say of one set. A method that refuses is left out."""
    items = np.array([3, 1], np.int32)
    ids = objective.labels.take(items)
    questions = {
        "call": lambda: objective(ids),
        "evaluate": lambda: objective.evaluate(items),
        "score": lambda: objective.score(items),
        "offset": lambda: objective.offset,
        "loss": lambda: objective.loss(items),
        "served": lambda: objective.served(items),
        "gains_in_order": lambda: objective.gains_in_order(items).tolist(),
        "assign.chosen": lambda: objective.assign(ids).chosen,
        "assign.distances": lambda: objective.assign(ids).distances.tolist(),
        "assignments": lambda: [each for part in objective.assignments(ids) for each in part.ids],
        "input_rows": lambda: objective.input_rows(ids).decode("latin-1"),
        "n": lambda: objective.n,
        "name": lambda: objective.name,
        "monotone": lambda: objective.monotone,
        "titles": lambda: objective.titles,
        "given": lambda: objective.given.tolist(),
    }
    if hasattr(objective, "shards"):
        del questions["offset"]  # which only a pass can tell
    found = {}
    for name, ask in questions.items():
        with suppress(submax.UsageError):
            found[name] = ask()
    return found


def surface():
    listed = printed("list")
    return {
        "flags": {"": flags(program), **{name: flags(COMMANDS[name]) for name in COMMANDS}},
        "arguments": {name: arguments(COMMANDS[name]) for name in COMMANDS},
        "keys": {name: sorted(keys(printed(line))) for name, line in RUNS.items()},
        "names": {kind: [each["name"] for each in listed[kind]] for kind in ("algorithms", "objectives")},
        "modules": {name: public(name).__module__ for name in submax.__all__},
        "signatures": {name: signature(name) for name in [*submax.__all__, *methods()]},
        "members": {name: sorted(own_members(name, each)) for name, each in samples().items()},
        "answers": {name: answers(build()) for name, build in OBJECTIVES.items()},
    }


def own_members(name, sample):
    """What the objectives have beyond `Objective` is how they work, and no part of the surface."""
    if name == "Objective":
        return {*members(submax.Objective), "labels", "report", "parameters", "name", "summary", "reads"}
    if isinstance(sample, submax.Objective):
        return set()
    kind = public(name)
    own = members(sample) if type(sample) is kind else [*members(kind), *kind.__annotations__]
    return set(own) - set(dir(tuple))


class Pickler(pickle.Pickler):
    """Shards know their absolute paths, which are kept here as paths in the working folder."""

    def persistent_id(self, thing):
        if isinstance(thing, str) and thing.startswith(str(Path.cwd())):
            return Path(thing).relative_to(Path.cwd()).as_posix()
        return None


def dumps(thing):
    file = io.BytesIO()
    Pickler(file, PROTOCOL).dump(thing)
    return file.getvalue()


class Unpickler(pickle.Unpickler):
    def persistent_load(self, path):
        return str(Path.cwd() / path)


def loads(pickled):
    return Unpickler(io.BytesIO(pickled)).load()


def pickles():
    for name, build in OBJECTIVES.items():
        objective = build()
        yield f"fresh/{name}", (fresh := dumps(objective))
        # Some keep what a run worked out.
        submax.maximize(objective, 2, jobs=1)
        if (used := dumps(objective)) != fresh:
            yield f"used/{name}", used
    for name, run in RESULTS.items():
        yield f"results/{name}", dumps(run())
    for name, (read, _) in INPUTS.items():
        # A table from a file may hold local functions.
        with suppress(AttributeError):
            yield f"inputs/{name}", dumps(read())
    yield "errors/interrupted", dumps(submax.Interrupted(RESULTS["greedy"]()))
    for name in "InputError", "UsageError":
        yield f"errors/{name}", dumps(public(name)("a message"))


def read_pickles(folder):
    with tarfile.open(folder / "pickles.tar.xz") as archive:
        return {each.name: archive.extractfile(each).read() for each in archive}


def record(folder):
    folder.mkdir(exist_ok=True)
    # A line for each entry keeps the file short, and a change easy to find.
    sections = (
        f'"{section}": {{\n'
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        + "\n}"
        for section, entries in surface().items()
    )
    (folder / "surface.json").write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
    with tarfile.open(folder / "pickles.tar.xz", "w:xz") as archive:
        for name, pickled in pickles():
            entry = tarfile.TarInfo(name)
            entry.size = len(pickled)
            archive.addfile(entry, io.BytesIO(pickled))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write_inputs()
        record(FOLDER / sys.argv[1])
