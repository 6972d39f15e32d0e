"""A term's matrix as a user would hold it: in memory, in a file, or in shards.

Each function takes an `Input`. One that writes does so in the working folder, and gives the command's
last arguments.
"""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

OWN_FUNCTION = """
WEIGHTS, IDS = {weights}, {ids}

def value(chosen):
    inside = [IDS.index(each) for each in chosen]
    totals = [sum(WEIGHTS[tail][head] for tail in inside) for head in range(len(IDS))]
    if {monotone}:
        return 1 + sum(total**0.5 for total in totals)
    return 1 + sum(total for head, total in enumerate(totals) if head not in inside)
"""


class Input(NamedTuple):
    matrix: np.ndarray
    ids: list
    options: dict
    stem: str  # for the names of its files
    columns: dict  # that a table has beside its features

    @property
    def is_named(self):
        return isinstance(self.ids[0], str)


class Form(NamedTuple):
    in_memory: Callable
    written: Callable
    in_shards: Callable | None = None
    takes_names: bool = False


def write_csv(name, header, rows):
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return name


def is_directed(source):
    return not np.array_equal(source.matrix, source.matrix.T)


def network(source, directed):
    found = nx.from_numpy_array(source.matrix, create_using=nx.DiGraph if directed else nx.Graph)
    return nx.relabel_nodes(found, dict(enumerate(source.ids)))


def graph(source):
    return network(source, is_directed(source))


def edge_list(source, directed):
    """A self-loop declares each node."""
    edges = network(source, directed).edges(data="weight")
    rows = [*((each, each, 1) for each in source.ids), *edges]
    return [write_csv(f"{source.stem}.csv", ["source", "target", "weight"], rows)]


def graph_file(source):
    return ["--directed"] * is_directed(source) + edge_list(source, is_directed(source))


def sets(source):
    return [np.flatnonzero(row).tolist() for row in source.matrix]


def write_sets(name, members):
    Path(name).write_text("".join(" ".join(map(str, each)) + "\n" for each in members), encoding="utf-8")
    return name


def parts_of(count):
    """Uneven, and one is empty."""
    return [slice(0, count // 3), slice(0, 0), slice(count // 3, count)]


def set_shards(source):
    Path(source.stem).mkdir()
    for at, part in enumerate(parts_of(len(source.ids))[::2]):
        write_sets(f"{source.stem}/{at}.txt", sets(source)[part])
    return ["--input-format", "sets", source.stem]


def frame(source):
    names = ["lat", "lon"] if source.options.get("metric") == "haversine" else list("xyzabcd")
    features = pd.DataFrame(source.matrix, pd.Index(source.ids, name="id"), names[: source.matrix.shape[1]])
    return features.assign(**source.columns)


def npy_file(source):
    np.save(f"{source.stem}.npy", source.matrix)
    return [f"{source.stem}.npy"]


def table_file(source):
    if not source.is_named:
        return npy_file(source)
    frame(source).to_csv(f"{source.stem}.csv")
    return [f"{source.stem}.csv"]


def table_shards(source):
    Path(source.stem).mkdir()
    for at, part in enumerate(parts_of(len(source.ids))):
        if source.is_named:
            frame(source).reset_index()[part].to_parquet(f"{source.stem}/{at}.parquet", index=False)
        else:
            np.save(f"{source.stem}/{at}.npy", source.matrix[part])
    return [source.stem]


def columns(source):
    return pd.DataFrame(source.matrix.T, columns=source.ids) if source.is_named else source.matrix.T


def columns_file(source):
    if not source.is_named:
        return npy_file(source._replace(matrix=source.matrix.T))
    return [write_csv(f"{source.stem}.csv", source.ids, source.matrix.T.tolist())]


def sparse_file(source):
    sparse.save_npz(f"{source.stem}.npz", sparse.csr_array(source.matrix))
    return [f"{source.stem}.npz"]


def function_text(source):
    return OWN_FUNCTION.format(
        weights=source.matrix.tolist(), ids=source.ids, monotone=source.options["monotone"]
    )


def function(source):
    names = {}
    exec(function_text(source), names)
    return names["value"]


def function_file(source):
    Path("drawn_function.py").write_text(function_text(source), encoding="utf-8")
    return [write_sets("items.txt", [[each] for each in source.ids])]


FORMS = {
    "graph": Form(graph, graph_file, takes_names=True),
    "arcs": Form(
        lambda source: network(source, True), lambda source: edge_list(source, True), takes_names=True
    ),
    "sets": Form(
        lambda source: dict(enumerate(map(set, sets(source)))),
        lambda source: ["--input-format", "sets", write_sets(f"{source.stem}.txt", sets(source))],
        set_shards,
    ),
    "points": Form(
        lambda source: frame(source) if source.is_named else source.matrix,
        table_file,
        table_shards,
        takes_names=True,
    ),
    "columns": Form(columns, columns_file, takes_names=True),
    "matrix": Form(lambda source: source.matrix, npy_file),
    "sparse": Form(lambda source: sparse.csr_array(source.matrix), sparse_file),
    "ratings": Form(
        lambda source: source.matrix, lambda source: ["--input-format", "matrix", *npy_file(source)]
    ),
    "function": Form(function, function_file, takes_names=True),
}
