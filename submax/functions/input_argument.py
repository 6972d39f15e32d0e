"""The graph or table that a user's function asks for, by a parameter of that name."""

import inspect
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.table import Table

PARAMETERS = ("graph", "table")


def wanted_input(function: Callable[..., Any], makes_state: bool = False) -> str | None:
    """A parameter that has a default is the function's own affair."""
    with suppress(TypeError, ValueError):
        parameters = list(inspect.signature(function).parameters.values())
        # The first is for the ids, unless it makes a state.
        for each in parameters[0 if makes_state or inspect.isclass(function) else 1 :]:
            if each.name in PARAMETERS and each.default is each.empty:
                return each.name
    return None


class Rows:
    """`rows[ids]` has those ids' rows, and `rows[id]` one. `values` has all, in the order of `ids`."""

    def __init__(self, table: Table) -> None:
        self.values = table.values
        self.shape = table.values.shape
        self.names = table.names
        self.ids = table.labels.listed()
        self._positions = {each: at for at, each in enumerate(self.ids)}

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, ids: Iterable[Hashable] | Hashable) -> Any:
        if isinstance(ids, list | np.ndarray | set | frozenset):
            return self.values[np.array([self._positions[each] for each in ids], int)]
        return self.values[self._positions[ids]]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.values, dtype, copy=copy)


class Argument(NamedTuple):
    value: Any  # what the function gets
    labels: Labels
    report: Report
    table: Table | None = None


def input_argument(kind: str, data: Any) -> Argument:
    if kind == "table":
        from submax.data.table_sources import as_table

        table = as_table(data).prepared(None, standardize=False)
        return Argument(Rows(table), table.labels, table.report, table)
    import networkx

    from submax.data.graph_sources import as_graph

    if isinstance(data, networkx.Graph):
        return Argument(data, Labels.distinct(data, "The graph"), Report({"format": "networkx"}))
    graph = as_graph(data)
    network: Any = networkx.DiGraph() if graph.directed else networkx.Graph()
    network.add_nodes_from(graph.labels.listed())
    ends = (graph.labels.take(each) for each in (graph.rows.owners(), graph.rows.columns))
    network.add_weighted_edges_from(zip(*ends, graph.rows.values().tolist(), strict=True))
    return Argument(network, graph.labels, graph.report.copy())
