"""Edge lists: two ids a row, perhaps a weight, perhaps other columns."""

import re
from typing import NamedTuple

import numpy as np

from submax.data.graph import NEGATIVE_WEIGHT, Graph, build_graph
from submax.data.labels import Labels
from submax.data.roles.names import (
    LABEL_WORDS,
    TIME_WORDS,
    WEIGHT_WORDS,
    headed_ends,
    weight_rank,
    words,
)
from submax.errors import UsageError, excerpt
from submax.readers.limits import check_declared
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.cells import is_text, number_in_cell
from submax.readers.text.columns import Columns
from submax.readers.text.layout import Layout, counts_up
from submax.support.arrays import Floats, Items, Offsets, as_items

EDGE_KINDS = ("directed", "undirected", "mutual")  # in the Type column of Gephi's files


class Declared(NamedTuple):
    """What the comments above an edge list say, where they say it."""

    directed: bool | None = None
    weighted: bool | None = None
    two_sided: bool = False
    rows: int | None = None
    nodes: int | None = None


def read_edge_list(
    layout: Layout, options: ReadOptions, edges_are_arcs: bool, width_remedy: str = ""
) -> Graph:
    source = layout.source
    declared = _declarations(source.text[: layout.start].decode().lower())
    ends, others = _find_ends(layout, width_remedy)
    numbered = all(map(layout.is_numeric, ends))
    if not numbered:
        _note_measurements(layout, ends)
    kind = next((at for at in others if set(map(str.lower, layout.sampled(at))) <= set(EDGE_KINDS)), None)
    weight = _find_weight(layout, ends, [at for at in others if at != kind], options, declared)
    groups = [ends[:1], ends[1:]] if declared.two_sided else [ends]
    columns = Columns(
        layout,
        [*groups, *([] if kind is None else [[kind]])],
        [] if weight is None else [weight],
        ragged=numbered
        and (options.unweighted or options.weight_column is not None or declared.weighted is False),
        width_remedy=", or pass --unweighted to read the ids alone" * numbered + width_remedy,
    )
    columns.check_stray_ids(0, groups[0])
    used = [*ends] if weight is None else [*ends, weight]
    source.report.facts.update(rows=columns.height, columns_used=[layout.title_of(at) for at in used])
    labels, tails, heads = columns.labels[0], columns.codes[ends[0]], columns.codes[ends[1]]
    if options.header is None and not layout.header and layout.dialect.name == "comma":
        _note_numbered_columns(layout, tails, heads)
    if declared.two_sided:
        source.report.note(
            "the two columns number different kinds of node, so the second's ids start with 'b'."
        )
        first, second = (each.take(as_items(range(len(each)))) for each in columns.labels[:2])
        labels, heads = (
            Labels.distinct([*map(str, first), *(f"b{each}" for each in second)], source.name),
            heads + len(first),
        )
    elif declared.nodes and isinstance(labels.ids, np.ndarray):
        labels, tails, heads = _with_declared_nodes(layout, labels.ids, declared.nodes, tails, heads)
    if declared.rows not in (None, columns.height):
        source.report.note(
            f"{declared.rows:,} edges are declared, and there are {columns.height:,} rows. "
            "Check that the file is whole."
        )
    weights = edge_weights(columns, options)
    if kind is not None and options.directed is None:
        from submax.readers.graphs.edge_directions import mixed_graph

        arcs = np.array([str(each).lower() == "directed" for each in columns.labels[-1].ids])[
            columns.codes[kind]
        ]
        return mixed_graph(source, options, labels, tails, heads, weights, arcs)
    directed = next(
        each for each in (options.directed, declared.directed, edges_are_arcs) if each is not None
    )
    return build_graph(
        labels, tails, heads, weights, source.report, directed=directed, duplicates=options.duplicates
    )


def _note_numbered_columns(layout: Layout, tails: Items, heads: Items) -> None:
    """pandas heads columns without names 0,1. That is an edge too, but seldom one that stands alone."""
    if layout.rows[0].cells[:2] != ["0", "1"] or len(tails) == 1:
        return
    if not any((each[1:] == end).any() for each in (tails, heads) for end in (tails[0], heads[0])):
        line = layout.source.line_at(layout.start)
        layout.source.report.note(f"line {line}, 0,1, is taken as an edge. If it is not, pass --header.")


def _note_measurements(layout: Layout, ends: tuple[int, int]) -> None:
    """A table of names and features reads as a graph too."""
    for at in filter(layout.is_numeric, ends):
        cells = layout.sampled(at)
        if 2 * sum(number_in_cell(cell) % 1 > 0 for cell in cells) > len(cells):
            layout.source.report.note(
                f"column {layout.title_of(at)} holds fractions, yet is taken as an end of each edge. "
                "For a table of features, use an objective such as facility-location."
            )


def _with_declared_nodes(
    layout: Layout, ids: Offsets, nodes: int, tails: Items, heads: Items
) -> tuple[Labels, Items, Items]:
    """KONECT numbers its nodes from 1, and counts those without an edge too."""
    if len(ids) == nodes or ids[0] < 1 or ids[-1] > nodes:
        return Labels(ids), tails, heads
    items = as_items(ids - 1)
    return Labels.counting(check_declared(layout.source, nodes, "nodes"), 1), items[tails], items[heads]


def without_attribute_dicts(source: Source) -> bytes:
    """networkx ends each line with the edge's attributes, as in `{'weight': 3}`. Keep the weight alone."""
    if not re.search(rb"[\s,]\{('.*)?\}[ \t]*(\r|\n|\Z)", source.text[:2000]):
        return source.text
    attribute = re.compile(rb"'weight': (?:np\.\w+\()?([^,})]*)")

    def weight(attributes: re.Match[bytes]) -> bytes:
        found = attribute.search(attributes[0])
        return found[1] if found else b"1"

    return re.sub(rb"(?<=[\s,])\{[^\r\n]*", weight, source.text)


def edge_weights(columns: Columns, options: ReadOptions) -> Floats | None:
    if not columns.number_columns:
        return None
    columns.require_numbers("weight", ", or pass --unweighted or --weight-column")
    columns.check_decimal_marks(options.decimal_comma)
    if found := columns.first_cell(columns.numbers < 0):
        row, _, cell = found
        raise columns.error(row, f"the weight is {cell}. {NEGATIVE_WEIGHT} Correct it, or pass --unweighted.")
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
        int(counts[2]) if counts else None,
    )


def _find_ends(layout: Layout, width_remedy: str) -> tuple[tuple[int, int], list[int]]:
    """The columns of the two ends, and the remaining ones."""
    source = layout.source
    columns = layout.filled_columns()
    if len(columns) > 2 and layout.has_index():
        source.report.facts["index_column_dropped"] = True
        columns = columns[1:]
    if len(columns) < 2:
        raise source.error(
            f"the row {excerpt(layout.rows[0].cells[0])} has one field, and an edge needs two ids. "
            f"Correct the row, or name the separator with --delimiter{width_remedy}.",
            offset=layout.start,
        )
    if named := headed_ends([layout.names[at] for at in columns]):
        tail, head = (columns[at] for at in named)
    else:
        unweighted = [at for at in columns if weight_rank(layout.names[at]) != 0]
        tail, head = (unweighted if len(unweighted) > 1 else columns)[:2]
        if len(columns) > 2 and len(layout.rows) > 3 and counts_up(layout.sampled(tail)):
            if words(layout.names[tail]) in (["id"], ["edge"], ["edge", "id"], ["row"]):
                tail, head = columns[1:3]
            else:
                source.report.note(
                    f"column {layout.title_of(tail)} counts the rows, yet is taken as an end of each edge. "
                    "If it is an index, head the ends' columns source and target."
                )
    return (tail, head), [at for at in columns if at not in (tail, head)]


def _find_weight(
    layout: Layout, ends: tuple[int, int], others: list[int], options: ReadOptions, declared: Declared
) -> int | None:
    if options.weight_column is not None:
        if options.unweighted:
            raise UsageError("--unweighted and --weight-column contradict each other. Pass one of them.")
        column = layout.column(options.weight_column, "--weight-column")
        if column in ends:
            raise layout.source.error(
                f"column {layout.title_of(column)} holds ids. Name another weight column."
            )
        return column
    if options.unweighted or declared.weighted is False or not others:
        return None
    column = min(others, key=lambda at: weight_rank(layout.names[at]))
    if weight_rank(layout.names[column]) < len(WEIGHT_WORDS) or declared.weighted:
        return column
    title, heading, note = (
        layout.title_of(column),
        set(words(layout.names[column])),
        layout.source.report.note,
    )
    remedy = f"To use it as the weight, pass --weight-column {column + 1}."
    if heading & TIME_WORDS or _looks_like_times(layout.sampled(column)):
        note(f"column {title} looks like timestamps, so every edge has weight 1. {remedy}")
    elif heading & LABEL_WORDS or all(map(_is_word, layout.sampled(column))):
        note(f"column {title} looks like labels, so every edge has weight 1. Name any with --weight-column.")
    else:
        if layout.header or len(others) > 1:
            note(f"column {title} is taken as the weight. Overrule with --weight-column or --unweighted.")
        return column
    return None


def _is_word(cell: str) -> bool:
    """Text that is not a number in some dress, such as `$5` or `1 200`, which must be refused instead."""
    return not cell or (
        is_text(cell) and (bool(re.search(r"[^\W\d]{2}|^[^\W\d]", cell)) or not _has_digit(cell))
    )


def _has_digit(cell: str) -> bool:
    return any(letter.isdigit() for letter in cell)


def _looks_like_times(cells: list[str]) -> bool:
    """Dates, or seconds to nanoseconds since 1970 that fall between 1985 and 2100."""
    if all(re.match(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}|\d\d?:\d\d", cell) for cell in cells):
        return True
    numbers = [number_in_cell(cell) for cell in cells]
    if all(number.is_integer() and 19000101 <= number <= 21001231 for number in numbers):
        return all(1 <= number // 100 % 100 <= 12 and 1 <= number % 100 <= 31 for number in numbers)
    scaled = ([number / unit for number in numbers] for unit in (1, 1e3, 1e6, 1e9))
    # Whole multiples of a million are rather weights in small units.
    rounded = all(number % 1e6 == 0 and number < 1e12 for number in numbers)
    return not rounded and any(all(4.7e8 < number < 4.1e9 for number in each) for each in scaled)
