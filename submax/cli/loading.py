"""From an objective's name, a path and flags to the objective."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import Any

from submax.cli.limits.reading import LimitReader
from submax.cli.options import INPUT_FLAGS, is_own_function
from submax.data.graph import Graph
from submax.data.shards.base import Shards
from submax.errors import SubmaxError, UsageError, flag
from submax.objectives.base import Objective
from submax.objectives.extras import take_given
from submax.objectives.registry import OBJECTIVES
from submax.objectives.sharded.dispatch import Shardable
from submax.readers.options import ReadOptions, side_options
from submax.support.memory import allowance
from submax.support.registry import Registry

LOADERS: Registry[Callable[..., Any]] = Registry(
    "kind of input",
    "submax.readers",
    {
        "graph": "graphs.formats:load_graph",
        "arcs": "graphs.formats:load_graph",
        "network": "graphs.formats:load_graph",
        "graph or sets": "sets.formats:load_sets_or_graph",
        "table": "tables.formats:load_table",
        "ratings": "ratings.formats:load_ratings",
    },
)
TEXT_FLAGS = ("input_format", "encoding", "sheet", "delimiter", "header", "decimal_comma", "thousands")
GRAPH_FLAGS = (*TEXT_FLAGS, "directed", "unweighted", "weight_column", "duplicates", "columns")
TABLE_FLAGS = (*TEXT_FLAGS, "id_column", "columns", "drop_columns")
READING_FLAGS = {
    "graph": GRAPH_FLAGS,
    "arcs": GRAPH_FLAGS,
    "network": GRAPH_FLAGS,
    "graph or sets": GRAPH_FLAGS,
    "table": (*TABLE_FLAGS, "smiles"),
    "ratings": (*TABLE_FLAGS, "duplicates"),
}
REMEDIES = {
    "given_rows": "Put those in the input, and name their ids with --given.",
    "query": "Work out each item's score, and pass --scores.",
}
BY_ID = ("weights", "scores")
TABLE_FILES = ("candidates", "given_rows", "query")
RADIUS_FLAGS = ("metric", "missing", "standardize", "candidates", "given_rows", "id_column", "drop_columns")


def load_objective(name: str, path: str, flags: Mapping[str, Any]) -> Objective:
    """`flags` holds those that were given, for the reader and for the objective."""
    return read_for(name, path, flags)()


def read_for(
    name: str, path: str, flags: Mapping[str, Any], limits: LimitReader | None = None
) -> Callable[[], Objective]:
    """Read the files, and return what builds the objective from them."""
    if is_own_function(name):
        if ":" not in name:
            raise UsageError(f"Name the function too, as in --objective {name}:value.")
        function = _load_function(name, path, flags)
        return lambda: function
    kind = OBJECTIVES[name]
    reads = _kind_of_input(name, flags)
    reading = {each: flags[each] for each in flags if each not in (*kind.options, "given")}
    is_matrix = flags.get("metric") in ("distance", "similarity")
    load = partial(LOADERS[reads], edges_are_arcs=True) if reads == "arcs" else LOADERS[reads]
    data = load(path, ReadOptions(**reading, is_matrix=is_matrix, lengths=reads == "network"))
    if isinstance(data, Shards) and not (issubclass(kind, Shardable) and reads == kind.reads):
        data = data.gathered(allowance(flags["memory"]) if "memory" in flags else None, name)
    own = _keywords(kind.options, flags)
    if reads == "network":
        others = _listed_nodes(data, flags)
    else:
        others = {each: _second_table(own[each], reading, path, each) for each in TABLE_FILES if each in own}
    has_rows_as_items = reads == "table" and not (is_matrix or kind.chooses_columns or "transpose" in flags)
    if limits and limits.named() and has_rows_as_items:
        from submax.data.preparation.inputs import InputTables

        if "candidates" in others and isinstance(data, Shards):
            data = data.gathered(purpose="--candidates")
        others = limits.take_columns(InputTables(data, **others)).present()
        data = others.pop("data")
    own.update(others)

    def build() -> Objective:
        constructor: Any = kind
        objective: Objective = constructor(data, **own)
        objective.parameters.update(reading)
        return _finished(objective, own, flags)

    return build


def _kind_of_input(name: str, flags: Mapping[str, Any]) -> str:
    """A key of `LOADERS`. Flags that apply neither to that nor to the objective are refused."""
    kind = OBJECTIVES[name]
    reads = "table" if "radius" in flags and "radius" in kind.options else kind.reads
    if flags.get("metric") == "shortest-path" and reads == "table":
        if not kind.takes_networks:
            raise UsageError(
                f"--metric shortest-path is for facility-location, k-center and max-cover, not for {name}."
            )
        reads = "network"
    elif "radius" in kind.options and reads != "table" and (strays := flags.keys() & RADIUS_FLAGS):
        stray = min(strays, key=RADIUS_FLAGS.index)
        raise UsageError(f"{flag(stray)} is for {name} on a table. Pass --radius too, or leave it out.")
    _refuse_others(name, flags, *kind.options, *READING_FLAGS[reads], "given")
    if reads == "arcs" and flags.get("directed") is False:
        raise UsageError(f"{name} is always directed. Leave out --undirected.")
    return reads


def _keywords(options: tuple[str, ...], flags: Mapping[str, Any]) -> dict[str, Any]:
    own = {each: value for each, value in flags.items() if each in options and each != "given"}
    if "genres" in own:
        from submax.readers.ratings.movies import read_movies

        own["genres"] = read_movies(own["genres"], flags.get("encoding"))
    for each in BY_ID:
        if each in own:
            from submax.readers.text.id_values import ColumnOrFile

            own[each] = ColumnOrFile(own[each], side_options(flags))
    return own


def _listed_nodes(graph: Graph, flags: Mapping[str, Any]) -> dict[str, Any]:
    """The candidates of a network. The given nodes are items too."""
    from submax.readers.text.id_list import read_id_list

    if "candidates" not in flags:
        return {}
    ids = []
    # The given ones are read again later, which standard input cannot be.
    for path in [flags["candidates"], *{flags.get("given", "-")} - {"-"}]:
        nodes, notices = read_id_list(path, graph.labels, flags.get("encoding"))
        graph.report.add_notices(notices)
        ids += graph.labels.take(nodes)
    return {"candidates": ids}


def _second_table(path: str, reading: Mapping[str, Any], first: str, keyword: str) -> Any:
    table = _read_alike(path, reading, first)
    return table.gathered(purpose=flag(keyword)) if isinstance(table, Shards) else table


def _read_alike(path: str, reading: Mapping[str, Any], first: str) -> Any:
    """Read like the input. Where both have names, those match the columns, and it may lack the others."""
    load = LOADERS["table"]
    shared = {
        each: reading[each]
        for each in ("encoding", "header", "decimal_comma", "thousands", "smiles")
        if each in reading
    }
    is_same_kind = os.path.splitext(path)[1].lower() == os.path.splitext(first)[1].lower()
    if is_same_kind:
        shared |= {each: reading[each] for each in ("input_format", "delimiter") if each in reading}
    choices = {each: reading[each] for each in ("id_column", "columns", "drop_columns") if each in reading}
    if path != "-":
        # A choice that names a column which this table lacks does not apply to it.
        for size in range(len(choices), 0, -1):
            for some in combinations(choices.items(), size):
                with suppress(SubmaxError):
                    return load(path, ReadOptions(**shared, **dict(some)))
    return load(path, ReadOptions(**shared))


def _finished(objective: Objective, own: Mapping[str, Any], flags: Mapping[str, Any]) -> Objective:
    """With the given items, whose ids need its labels, and with the other files' names and notices."""
    notices = [each for name in BY_ID if name in own for each in own[name].notices]
    is_network = flags.get("metric") == "shortest-path"
    tables = [] if is_network else [own[name] for name in TABLE_FILES if name in own]
    notices += [each for table in tables for each in table.report.notices]
    if "given" in flags:
        from submax.readers.text.id_list import read_id_list

        is_on_table = objective.name in OBJECTIVES and OBJECTIVES[objective.name].reads == "table"
        takes_rows = (is_on_table or "radius" in flags) and not is_network
        remedy = " For rows of another table, pass --given-rows." if takes_rows else ""
        items, noted = read_id_list(flags["given"], objective.labels, flags.get("encoding"), remedy)
        take_given(objective, items)
        notices += noted
    objective.report.add_notices(notices)
    objective.parameters.update({each: flags[each] for each in INPUT_FLAGS if each in flags})
    return objective


def _refuse_others(name: str, flags: Mapping[str, Any], *allowed: str) -> None:
    for given, value in flags.items():
        if given not in allowed:
            remedy = REMEDIES.get(given, "Leave it out.")
            raise UsageError(f"{flag(given, value)} does not apply to {name}. {remedy}")


def _load_function(name: str, path: str, flags: Mapping[str, Any]) -> Objective:
    from submax.functions.importing import import_function
    from submax.functions.input_argument import wanted_input
    from submax.functions.set_function import SetFunction
    from submax.readers.text.id_list import read_items

    function, origin = import_function(name)
    kind = wanted_input(function)
    reading_flags = READING_FLAGS[kind] if kind else ("encoding", "sheet", "header")
    _refuse_others(name, flags, *SetFunction.options, *reading_flags, "given")
    own = _keywords(SetFunction.options, flags)
    if kind:
        data = LOADERS[kind](
            path, ReadOptions(**{each: flags[each] for each in reading_flags if each in flags})
        )
        objective = SetFunction(function, data, **own)
    else:
        source = ReadOptions(encoding=flags.get("encoding"), sheet=flags.get("sheet")).open(path)
        objective = SetFunction(function, read_items(source, flags.get("header")), **own)
        objective.report = source.report
    objective.name = name
    objective.origin = origin
    return _finished(objective, own, flags)
