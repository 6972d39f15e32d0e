"""Edge lists: two ids a row, perhaps a weight, perhaps other columns."""

import re
from typing import NamedTuple

import numpy as np

from submax.data.graph import Graph
from submax.data.labels import Labels
from submax.data.networks.lengths import lists_arcs
from submax.data.roles.edges import Ends, find_direction, find_ends, find_weight, note_measurements
from submax.data.roles.names import positions_of
from submax.errors import UsageError, excerpt
from submax.readers.declared_sizes import check_declared
from submax.readers.graphs.building import Edges, graph_of_edges, mixed_graph
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.columns import NEGATIVE_REFUSAL, Columns
from submax.readers.text.layout import Layout, find_column
from submax.readers.text.marks import check_decimal_marks
from submax.support.arrays import Floats, Items, as_items

ADJLIST_REMEDY = ". If each line is a node and its neighbours, pass --input-format adjlist"


class Declared(NamedTuple):
    """What the comments above an edge list say, where they say it."""

    directed: bool | None = None
    weighted: bool | None = None
    two_sided: bool = False
    rows: int | None = None
    nodes: int = 0


def read_edge_list(
    layout: Layout, options: ReadOptions, edges_are_arcs: bool, width_remedy: str = ""
) -> Graph:
    source = layout.source
    declared = _declarations(source.text[: layout.start].decode().lower())
    ends, others = _find_ends(layout, options, declared, width_remedy)
    numbered = all(map(layout.is_numeric, ends))
    if not numbered:
        note_measurements(layout, ends)
    direction = find_direction(layout, others)
    weight = _find_weight(layout, options, declared, ends, [at for at in others if at != direction])
    groups = [ends[:1], ends[1:]] if declared.two_sided else [ends]
    is_weight_settled = options.unweighted or options.weight_column is not None or declared.weighted is False
    ids_alone = ". If the extra fields are no nodes, --unweighted reads the ids alone" * numbered
    columns = Columns(
        layout,
        [*groups, *([] if direction is None else [[direction]])],
        [] if weight is None else [weight],
        ragged=numbered and is_weight_settled,
        width_remedy=ADJLIST_REMEDY + ids_alone + width_remedy,
    )
    columns.check_stray_ids(0, groups[0])
    used = [*ends] if weight is None else [*ends, weight]
    source.report.facts.update(rows=columns.height, columns_used=[layout.title_of(at) for at in used])
    edges = Edges(columns.labels[0], columns.codes[ends[0]], columns.codes[ends[1]])
    if options.header is None and not layout.header and layout.dialect.name == "comma":
        _note_numbered_columns(layout, edges.tails, edges.heads)
    edges = _as_declared(columns, edges, declared)
    if weight is not None:
        edges = edges._replace(weights=_weights(columns))
    if direction is not None and options.directed is None:
        is_arc = np.array([str(each).lower() == "directed" for each in columns.labels[-1].ids])
        return mixed_graph(source, options, edges, is_arc[columns.codes[direction]])
    directed = edges_are_arcs if declared.directed is None else declared.directed
    if options.lengths and options.directed is None and declared.directed is None:
        directed = lists_arcs(edges.tails, edges.heads, layout.names, source.report)
    return graph_of_edges(source, options, edges, options.directed_or(directed))


def _find_weight(
    layout: Layout, options: ReadOptions, declared: Declared, ends: Ends, others: list[int]
) -> int | None:
    weight = requested_weight(layout.source, layout.names, options)
    if weight in ends:
        raise layout.error(f"column {layout.title_of(weight)} holds ids. Name another weight column.")
    if weight is None and not options.unweighted and declared.weighted is not False:
        return find_weight(layout, ends, others, bool(declared.weighted), options.lengths)
    return weight


def _note_numbered_columns(layout: Layout, tails: Items, heads: Items) -> None:
    """pandas heads columns without names 0,1. That is an edge too, but seldom one that stands alone."""
    if layout.rows[0].cells[:2] != ["0", "1"] or len(tails) == 1:
        return
    if not any((each[1:] == end).any() for each in (tails, heads) for end in (tails[0], heads[0])):
        line = layout.source.line_at(layout.start)
        layout.source.report.note(f"line {line}, 0,1, is taken as an edge. If it is not, pass --header.")


def _as_declared(columns: Columns, edges: Edges, declared: Declared) -> Edges:
    source = columns.layout.source
    ids = edges.labels.ids
    if declared.two_sided:
        source.report.note(
            "the two columns number different kinds of node, so the second's ids start with 'b'."
        )
        first, second = (each.take(as_items(range(len(each)))) for each in columns.labels[:2])
        labels = Labels.distinct([*map(str, first), *(f"b{each}" for each in second)], source.name)
        edges = Edges(labels, edges.tails, edges.heads + len(first))
    elif (
        isinstance(ids, np.ndarray) and len(ids) < declared.nodes and 1 <= ids[0] <= ids[-1] <= declared.nodes
    ):
        # KONECT numbers its nodes from 1, and counts those without an edge too.
        labels = Labels.counting(check_declared(source, declared.nodes, "nodes"), 1)
        items = as_items(ids - 1)
        edges = Edges(labels, items[edges.tails], items[edges.heads])
    if declared.rows not in (None, columns.height):
        source.report.note(
            f"{declared.rows:,} edges are declared, and there are {columns.height:,} rows. "
            "Check that the file is whole."
        )
    return edges


def _weights(columns: Columns) -> Floats:
    columns.require_numbers("weight", ", or pass --unweighted or --weight-column")
    check_decimal_marks(columns)
    columns.refuse_negative(NEGATIVE_REFUSAL)
    return columns.numbers[:, 0]


def _declarations(preamble: str) -> Declared:
    """SNAP writes `# Directed graph`, KONECT `% asym posweighted`."""
    comments = "\n".join(re.findall(r"^[#%].*", preamble.replace("\r", "\n"), re.MULTILINE))
    direction = re.search(r"^[#%]+\s*(?:kind: *)?(undirected|directed|asym|sym)\b", comments, re.MULTILINE)
    weighting = re.search(r"^%\s*(?:a?sym|bip)\s+(\w+)", comments, re.MULTILINE)
    counts = (
        re.search(r"^%\s*(\d{1,18})\s+(\d{1,18})\s+\d+\s*$", comments, re.MULTILINE) if weighting else None
    )
    return Declared(
        direction[1] in ("directed", "asym") if direction else None,
        weighting[1] not in ("unweighted", "dynamic") if weighting else None,
        re.search(r"^%\s*bip\b", comments, re.MULTILINE) is not None,
        int(counts[1]) if counts else None,
        int(counts[2]) if counts else 0,
    )


def _find_ends(
    layout: Layout, options: ReadOptions, declared: Declared, width_remedy: str
) -> tuple[Ends, list[int]]:
    """The columns of the two ends, and the remaining ones."""
    source = layout.source
    columns = layout.filled_columns()
    ends = requested_ends(source, layout.names, options)
    if len(columns) > 2 and layout.has_index() and 0 not in (ends or ()):
        source.report.facts["index_column_dropped"] = True
        columns = columns[1:]
    if len(columns) < 2:
        raise source.error(
            f"the row {excerpt(layout.rows[0].cells[0])} has one field, and an edge needs two ids. "
            f"Correct the row, or name the separator with --delimiter{ADJLIST_REMEDY}{width_remedy}.",
            offset=layout.start,
        )
    if ends is None:
        weight = requested_weight(source, layout.names, options)
        free = [at for at in columns if at != weight or len(columns) == 2]
        ends = find_ends(layout, free, declared.weighted is not None)
    return ends, [at for at in columns if at not in ends]


def requested_ends(source: Source, names: list[str], options: ReadOptions) -> Ends | None:
    """The tail and the head, in the order of `--columns`."""
    if (parts := options.asked) is None:
        return None
    ends = positions_of(names, parts, "--columns", source.error)
    if len(ends) != 2 or ends[0] == ends[1]:
        raise UsageError(
            "On an edge list, --columns names the two ends, as in --columns 3,5. "
            "Name a weight with --weight-column."
        )
    return ends[0], ends[1]


def requested_weight(source: Source, names: list[str], options: ReadOptions) -> int | None:
    if options.weight_column is None:
        return None
    if options.unweighted:
        raise UsageError("--unweighted and --weight-column contradict each other. Pass one of them.")
    return find_column(source, names, options.weight_column, "--weight-column")
