"""`--objective NAME --help`: the flags that apply to it, and an example."""

from submax.cli.loading import READING_FLAGS
from submax.objectives.protocols import Assigns, Bottleneck, HasInputRows, HasLoss
from submax.objectives.registry import OBJECTIVES
from submax.objectives.sharded.dispatch import Shardable

EXAMPLES = {
    "maxcut": ["-k 10 graph.txt"],
    "revmax": ["-k 10 --alpha 0.5 graph.txt"],
    "revmax-monotone": ["-k 10 graph.txt"],
    "max-cover": ["--target 100% sets.txt", "-k 5 --radius 40 --metric haversine towns.csv"],
    "influence": ["-k 10 --probability 0.05 graph.txt"],
    "cascade": ["-k 50 --probability 0.05 graph.txt"],
    "traffic": ["-k 10 flows.csv"],
    "movie-rec": ["-k 10 --genres movies.csv ratings.csv"],
    "facility-location": ["-k 10% --metric cosine embeddings.npy", "-k 1-20 --metric haversine towns.csv"],
    "k-center": ["-k 8 --metric haversine towns.csv"],
    "max-min": ["-k 100 --smiles smiles molecules.csv", "--radius 0.05 --metric cosine embeddings.npy"],
    "graph-cut": ["-k 20 --metric cosine embeddings.npy"],
    "log-det": ["-k 20 --metric linear --noise 0.1 runs.csv"],
    "explained-variance": ["-k 20 readings.csv"],
    "feature-based": ["-k 100 counts.npz"],
}
OWN_EXAMPLES = ["-k 10 --monotone --cache run.db items.txt"]
OF_FUNCTIONS = {"monotone", "submodular", "batch", "backend", "cache", "no_cache_check", "max_evaluations"}


def examples_for(name: str) -> list[str]:
    return [f"submax solve --objective {name} {each}" for each in EXAMPLES.get(name, OWN_EXAMPLES)]


def unsuited_flags(name: str) -> set[str]:
    """By their parameters' names. `name` is a built-in objective, or FILE.py:function."""
    of_objectives = {each for kind in OBJECTIVES.values() for each in kind.options}
    of_readers = {each for flags in READING_FLAGS.values() for each in flags}
    of_tables = {"rows", "rows_from", "assignments", "target_loss", "target_mean"}
    if name not in OBJECTIVES:
        # It may take a graph or a table.
        return (of_objectives | of_tables) - of_readers - {"scores", "score_weight"}
    kind = OBJECTIVES[name]
    suited = {*kind.options, *READING_FLAGS[kind.reads]}
    if kind.takes_networks:
        suited |= {*READING_FLAGS["network"], *READING_FLAGS["table"]}
    if issubclass(kind, HasInputRows) and not kind.chooses_columns:
        suited |= {"rows", "rows_from"}
    if issubclass(kind, Assigns):
        suited.add("assignments")
    if issubclass(kind, HasLoss) and kind.monotone:
        suited |= {"target_loss"} if issubclass(kind, Bottleneck) else {"target_loss", "target_mean"}
    if kind.monotone and not issubclass(kind, Bottleneck):
        suited.add("target")
    if issubclass(kind, Shardable):
        suited.add("scheduler")
    return (of_objectives | of_readers | of_tables | OF_FUNCTIONS | {"target", "scheduler"}) - suited
