"""Graphs from the tables of pandas, polars and pyarrow, and so from Parquet."""

import sys
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from submax.data.frame_ids import SAVED_INDEX, interned, is_saved_index
from submax.data.frames import SAMPLE_ROWS, Frame
from submax.data.graph import Graph, build_graph, edge_weight, mixed_edges, numbered
from submax.data.labels import Labels
from submax.data.networks.lengths import lists_arcs
from submax.data.roles.edges import find_direction, find_ends, find_weight, note_measurements, paired_columns
from submax.data.roles.names import headed_ends
from submax.errors import InputError
from submax.support.arrays import Floats, Items, Matrix, as_items


class EdgeSettings(NamedTuple):
    """What the user has settled. `ends` and `weight` are positions."""

    directed: bool | None = None
    edges_are_arcs: bool = False
    ends: tuple[int, int] | None = None
    weight: int | None = None
    unweighted: bool = False
    duplicates: str | None = None
    lengths: bool = False


def adjacency_in(frame: Frame) -> tuple[Matrix, Labels] | None:
    """The matrix and its nodes, if the columns are named as the rows are."""
    names = frame.names
    size = len(frame)
    if not size or len(names) - size not in (0, 1):
        return None
    columns = list(range(len(names)))
    nodes: list[Any] = list(range(size) if frame.index is None else frame.index)
    if len(names) > size:
        # pandas saves its index as a last column.
        nodes = frame.column(columns.pop(-1 if names[-1] == SAVED_INDEX else 0)).tolist()
    place = {names[at]: at for at in columns}
    if sorted(map(str, nodes)) == sorted(place):
        columns = [place[str(node)] for node in nodes]
    elif (
        frame.index is not None
        or len(names) > size
        or headed_ends(names)
        or paired_columns(names)
        or (size <= 3 and names[0] != "column_0")
    ):
        return None
    if not all(frame.is_numeric(at) and frame.column(at).ndim == 1 for at in columns):
        return None
    return np.column_stack([frame.column(at) for at in columns]), Labels.distinct(nodes, "The index")


def from_edge_frame(frame: Frame, settings: EdgeSettings) -> Graph:
    """A row for each edge."""
    data = frame.data
    report = frame.report
    # Roles are settled on the first rows, so that no long column of text is ever turned into objects.
    top = Frame(data.head(SAMPLE_ROWS) if hasattr(data, "head") else data.slice(0, SAMPLE_ROWS), report)
    columns = [
        at for at, name in enumerate(top.names) if not (is_saved_index(name) or name.startswith("Unnamed: 0"))
    ]
    if len(columns) < 2 or not len(frame):
        raise top.error("there are no edges. Give each a row, with the columns source and target.")
    ends = settings.ends or find_ends(
        top, [at for at in columns if at != settings.weight or len(columns) == 2]
    )
    note_measurements(top, ends)
    others = [at for at in columns if at not in ends]
    kind = find_direction(top, others)
    weight = settings.weight
    if weight in ends:
        raise top.error(f"column {top.title_of(weight)} holds ids. Name another weight column.")
    if weight is None and not settings.unweighted:
        weight = find_weight(top, ends, [at for at in others if at != kind], lengths=settings.lengths)
    labels, codes = _nodes(frame, ends)
    tails, heads = codes.reshape(2, -1)
    weights = None if weight is None else _weights(frame, weight, labels, tails, heads)
    if frame.in_file:
        used = [*ends] if weight is None else [*ends, weight]
        report.facts.update(rows=len(frame), columns_used=[top.title_of(at) for at in used])
    directed = settings.edges_are_arcs if settings.directed is None else settings.directed
    if kind is not None and settings.directed is None:
        arcs = np.array([str(cell).lower() == "directed" for cell in frame.column(kind)])
        directed = bool(arcs.any())
        tails, heads, weights = mixed_edges(tails, heads, weights, arcs)
    elif settings.lengths and settings.directed is None:
        directed = lists_arcs(tails, heads, frame.names, report)
    return build_graph(
        labels, tails, heads, weights, report, directed=directed, duplicates=settings.duplicates
    )


def _weights(frame: Frame, column: int, labels: Labels, tails: Items, heads: Items) -> Floats:
    cells = frame.column(column)
    weights: Floats = np.full(len(cells), np.nan)
    if frame.is_numeric(column) and cells.ndim == 1:
        weights = cells.astype(float)
    for row in np.flatnonzero(~((weights >= 0) & (weights < np.inf))):
        tail, head = labels.take(as_items([tails[row], heads[row]]))
        try:
            weights[row] = edge_weight(tail, head, cells[row : row + 1].tolist()[0])
        except InputError as error:
            remedy = " Or pass --unweighted or --weight-column." * frame.in_file
            raise frame.error(f"column {frame.title_of(column)} is the weight. {error}{remedy}") from None
    return weights


def _nodes(frame: Frame, ends: tuple[int, int]) -> tuple[Labels, Items]:
    """The ids, and the tails' items followed by the heads'. Integers ascend; others are as they appear."""
    found = _distinct_texts(frame, ends)
    if found is None and all(map(frame.is_numeric, ends)):
        cells = [frame.column(at) for at in ends]
        if all(map(_are_small_integers, cells)):
            ids, codes = numbered(np.concatenate(cells, dtype=np.int64, casting="unsafe"))
            return Labels(ids), as_items(codes)
    nodes, codes = found or _distinct_objects(frame, ends)
    if codes.min() < 0 or any(node is None or node != node for node in nodes):
        raise frame.error("an edge lacks an end. Fill it in, or drop the row.")
    if all(isinstance(node, Integral) and not isinstance(node, bool) for node in nodes):
        order = sorted(range(len(nodes)), key=nodes.__getitem__)
        nodes = [nodes[at] for at in order]
        codes = np.argsort(order)[codes]
    if frame.in_file and not all(type(node) is int and abs(node) < 2**53 for node in nodes):
        # As in a text file, 7 and "7" are one id.
        nodes, merged = interned([str(node) for node in nodes])
        codes = merged[codes]
    return Labels(nodes) if found else Labels.distinct(nodes, "The graph"), as_items(codes)


def _are_small_integers(cells: Matrix) -> bool:
    if cells.ndim > 1 or cells.dtype.kind == "b" or not -(2**53) < cells.min() <= cells.max() < 2**53:
        return False
    return cells.dtype.kind != "f" or np.array_equal(cells, np.floor(cells))


def _distinct_texts(frame: Frame, ends: tuple[int, int]) -> tuple[list[Any], Any] | None:
    """Each library numbers its own text far faster than Python could. A gap gets the code -1."""
    data = frame.data
    if frame.index is not None:
        pandas = sys.modules["pandas"]
        both = [data.iloc[:, at] for at in ends]
        if all(map(_is_text_category, both)):
            return _distinct_categories(*both)
        both = [each.astype(str) if _is_text_category(each) else each for each in both]
        if not all(pandas.api.types.is_string_dtype(each) for each in both):
            return None
        codes, nodes = pandas.concat(both, ignore_index=True).factorize()
        return nodes.tolist(), codes
    if hasattr(data, "to_series"):
        polars = sys.modules["polars"]
        both = [data.to_series(at) for at in ends]
        if not all(each.dtype in (polars.String, polars.Categorical, polars.Enum) for each in both):
            return None
        texts = polars.concat([each.cast(polars.String) for each in both])
        nodes = texts.unique(maintain_order=True).drop_nulls()
        codes = texts.cast(polars.Enum(nodes)).to_physical().cast(polars.Int32).fill_null(-1)
        return nodes.to_list(), codes.to_numpy()
    arrow = sys.modules["pyarrow"]
    both = [data.column(at) for at in ends]
    if not all(str(getattr(each.type, "value_type", each.type)).endswith("string") for each in both):
        return None
    if any(arrow.types.is_nested(each.type) for each in both):
        return None
    both = [each.cast(arrow.large_string()) for each in both]
    chunks = [chunk for each in both for chunk in getattr(each, "chunks", [each])]
    encoded = arrow.concat_arrays(chunks).dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.fill_null(-1).to_numpy()


def _distinct_categories(tails: Any, heads: Any) -> tuple[list[Any], Any]:
    """Their own codes spare hashing the text of each row."""
    first, second = tails.cat.categories, heads.cat.categories
    places, names = first.append(second).factorize()
    rows = [places[tails.cat.codes.to_numpy()], places[len(first) :][heads.cat.codes.to_numpy()]]
    codes, used = sys.modules["pandas"].factorize(np.concatenate(rows))
    return names.take(used).tolist(), codes


def _is_text_category(series: Any) -> bool:
    categories = getattr(series.dtype, "categories", None)
    return categories is not None and categories.inferred_type == "string" and not series.hasnans


def _distinct_objects(frame: Frame, ends: tuple[int, int]) -> tuple[list[Any], Any]:
    data = frame.data
    cells = []
    for at in ends:
        if frame.index is not None:
            cells += data.iloc[:, at].astype(object).to_numpy(na_value=None).tolist()
        else:
            cells += (
                data.to_series(at).to_list() if hasattr(data, "to_series") else data.column(at).to_pylist()
            )
    try:
        return interned(cells)
    except TypeError:
        raise frame.error("the ends of an edge hold lists. Give each pair of nodes a row.") from None
