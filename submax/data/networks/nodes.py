"""A graph as tables of its nodes: those that are served, and those that may be chosen."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from submax.data.by_id import Column, cells_by_id, numbers_by_id, require_some_weight, source_of
from submax.data.graph import Graph
from submax.data.graph_sources import as_network
from submax.data.networks.network import Network
from submax.data.table import Table
from submax.errors import InputError, excerpt
from submax.support.arrays import Floats, Items, as_items, items_where

LEAST_MAIN_PART = 0.95


def node_tables(
    data: Any,
    weights: Any,
    candidates: Iterable[Hashable] | None,
    given: Iterable[Hashable] | None,
    needs_routes: bool,
) -> tuple[Table, Table, Column | None]:
    """The served nodes, the items, and the weights. A table's one feature is the node's number."""
    graph = as_network(data)
    graph = replace(graph, report=graph.report.copy())
    labels, report = graph.labels, graph.report
    network = Network(graph)
    items = as_items(np.arange(graph.nodes))
    if candidates is not None:
        items = as_items(np.union1d(labels.find(candidates), labels.find(() if given is None else given)))
        if len(items) == 0:
            raise InputError("--candidates names no node. List one on each line.")
    demand = np.ones(graph.nodes) if weights is None else _demand(graph, weights)
    require_some_weight(demand.sum())
    points = items_where(demand > 0)
    if candidates is not None:
        points = _reached(graph, points, network.nearest(items)[0], "have no route from any candidate")
    if needs_routes and weights is None:
        # A cut-out of a map has loose ends, each of which would take a depot of its own.
        from_hub = network.nearest(network.hub())[0]
        if np.mean(from_hub[points] < np.inf) >= LEAST_MAIN_PART:
            points = _reached(
                graph, points, from_hub, "have no route from the network's main part, have no --weights"
            )
    if len(points) == 0:
        raise InputError("No node with a positive weight can be reached. Check --weights and --candidates.")

    def table(nodes: Items) -> Table:
        return Table(nodes[:, None], labels.subset(nodes), report, network=network)

    served, sites = table(points), table(items)
    del report.facts["features"]
    report.facts["points"] = len(points)
    return (
        served,
        sites,
        None if weights is None else Column(source_of(weights), served.labels, demand[points]),
    )


def nodes_of(table: Table) -> Items:
    return as_items(table.values[:, 0])


def _demand(graph: Graph, weights: Any) -> Floats:
    def note_absent(count: int) -> None:
        graph.report.note(f"{count:,} nodes have no weight, and count 0.")

    cells = cells_by_id(weights, graph.labels, "--weights", True, note_absent)
    return numbers_by_id(cells, graph.labels, "--weights")


def _reached(graph: Graph, points: Items, distances: Floats, why: str) -> Items:
    """The points that have a route. The others are left out, as their cost would dwarf the loss."""
    cut_off = points[distances[points] == np.inf]
    if len(cut_off):
        shown = ", ".join(map(excerpt, graph.labels.take(cut_off[:3]))) + ", ..." * (len(cut_off) > 3)
        graph.report.note(f"{len(cut_off):,} nodes {why}, and are left out: {shown}.")
        facts = graph.report.facts
        facts["nodes_without_route"] = facts.get("nodes_without_route", 0) + len(cut_off)
    return points[distances[points] < np.inf]
