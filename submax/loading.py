"""From an objective's name, a path and flags to the objective."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from submax.errors import UsageError, flag
from submax.objectives.base import Objective
from submax.objectives.registry import OBJECTIVES
from submax.readers.graphs import load_graph
from submax.readers.options import ReadOptions

TEXT_FLAGS = ("input_format", "encoding", "delimiter", "header", "decimal_comma")
GRAPH_FLAGS = (*TEXT_FLAGS, "directed", "unweighted", "weight_column", "duplicates")
READING_FLAGS = {"graph": GRAPH_FLAGS, "arcs": GRAPH_FLAGS, "graph or sets": GRAPH_FLAGS}


def load_objective(name: str, path: str, flags: Mapping[str, Any]) -> Objective:
    """`flags` holds those that were given, for the reader and for the objective."""
    kind = OBJECTIVES[name]
    for given in flags:
        if given not in kind.options and given not in READING_FLAGS[kind.reads]:
            raise UsageError(f"{flag(given)} does not apply to {name}. Leave it out.")
    if kind.reads == "arcs" and flags.get("directed") is False:
        raise UsageError(f"{name} is always directed. Leave out --undirected.")
    reading = ReadOptions(
        **{each.name: flags[each.name] for each in fields(ReadOptions) if each.name in flags}
    )
    build: Any = kind
    data = load_graph(path, reading, edges_are_arcs=kind.reads == "arcs")
    objective: Objective = build(data, **{each: flags[each] for each in kind.options if each in flags})
    objective.parameters.update({each: value for each, value in flags.items() if each not in kind.options})
    return objective
