"""From an objective's name, a path and flags to the objective."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from submax.errors import UsageError, flag
from submax.objectives.base import Objective
from submax.objectives.registry import OBJECTIVES
from submax.readers.options import ReadOptions
from submax.support.registry import Registry

LOADERS: Registry[Callable[..., Any]] = Registry(
    "kind of input",
    "submax.readers",
    {
        "graph": "graphs.formats:load_graph",
        "arcs": "graphs.formats:load_graph",
        "graph or sets": "sets.formats:load_sets_or_graph",
        "table": "tables.formats:load_table",
        "ratings": "ratings.formats:load_ratings",
    },
)
TEXT_FLAGS = ("input_format", "encoding", "sheet", "delimiter", "header", "decimal_comma")
GRAPH_FLAGS = (*TEXT_FLAGS, "directed", "unweighted", "weight_column", "duplicates", "columns")
TABLE_FLAGS = (*TEXT_FLAGS, "id_column", "columns", "drop_columns")
READING_FLAGS = {
    "graph": GRAPH_FLAGS,
    "arcs": GRAPH_FLAGS,
    "graph or sets": (*GRAPH_FLAGS, "columns"),
    "table": TABLE_FLAGS,
    "ratings": (*TABLE_FLAGS, "duplicates"),
}


def load_objective(name: str, path: str, flags: Mapping[str, Any]) -> Objective:
    """`flags` holds those that were given, for the reader and for the objective."""
    return read_for(name, path, flags)()


def read_for(name: str, path: str, flags: Mapping[str, Any]) -> Callable[[], Objective]:
    """Read the files, and return what builds the objective from them."""
    if ":" in name:
        function = _load_function(name, path, flags)
        return lambda: function
    if name.endswith(".py"):
        raise UsageError(f"Name the function too, as in --objective {name}:value.")
    kind = OBJECTIVES[name]
    _refuse_others(name, flags, *kind.options, *READING_FLAGS[kind.reads])
    load = LOADERS[kind.reads]
    if kind.reads == "arcs":
        if flags.get("directed") is False:
            raise UsageError(f"{name} is always directed. Leave out --undirected.")
        load = partial(load, edges_are_arcs=True)
    reading = {each: value for each, value in flags.items() if each not in kind.options}
    own = {each: value for each, value in flags.items() if each in kind.options}
    if "genres" in own:
        from submax.readers.ratings.movies import read_movies

        own["genres"] = read_movies(own["genres"], reading.get("encoding"))
    is_matrix = own.get("metric") in ("distance", "similarity")
    data = load(path, ReadOptions(**reading, is_matrix=is_matrix))

    def build() -> Objective:
        constructor: Any = kind
        objective: Objective = constructor(data, **own)
        objective.parameters.update({each: flags[each] for each in (*reading, "genres") if each in flags})
        return objective

    return build


def _refuse_others(name: str, flags: Mapping[str, Any], *allowed: str) -> None:
    for given, value in flags.items():
        if given not in allowed:
            raise UsageError(f"{flag(given, value)} does not apply to {name}. Leave it out.")


def _load_function(name: str, path: str, flags: Mapping[str, Any]) -> Objective:
    from submax.functions.importing import import_function
    from submax.functions.set_function import SetFunction
    from submax.readers.text.id_list import read_items

    _refuse_others(name, flags, *SetFunction.options, "encoding", "sheet", "header")
    source = ReadOptions(encoding=flags.get("encoding"), sheet=flags.get("sheet")).open(path)
    labels = read_items(source, flags.get("header"))
    function, origin = import_function(name)
    objective = SetFunction(
        function, labels, **{each: flags[each] for each in SetFunction.options if each in flags}
    )
    objective.name, objective.origin, objective.report = name, origin, source.report
    return objective
