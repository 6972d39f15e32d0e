"""Edge lists: two ids a row, perhaps a weight, perhaps other columns."""

import re
from typing import NamedTuple

from submax.arrays import Floats
from submax.data.graph import NEGATIVE_WEIGHT, Graph, build_graph
from submax.errors import UsageError, excerpt
from submax.readers.cells import HEAD_WORDS, TAIL_WORDS, is_heading, is_text, number_in_cell, words
from submax.readers.columns import Columns
from submax.readers.layout import Layout, counts_up
from submax.readers.options import ReadOptions

WEIGHT_WORDS = ("weight", "weights", "w", "wt", "volume", "flow", "value", "strength", "count")
TIME_WORDS = frozenset(
    ["time", "timestamp", "ts", "date", "datetime", "year", "epoch", "created", "unixtime"]
)
LABEL_WORDS = frozenset(["id", "key", "type", "label", "kind", "class", "category", "layer", "index"])


class Declared(NamedTuple):
    """What the comments above an edge list say, where they say it."""

    directed: bool | None = None
    weighted: bool | None = None


def read_edge_list(layout: Layout, options: ReadOptions, edges_are_arcs: bool) -> Graph:
    source = layout.source
    declared = _declarations(source.text[: layout.start].decode().lower())
    ends, others = _find_ends(layout)
    weight = _find_weight(layout, ends, others, options, declared)
    numbered = all(map(layout.is_numeric, ends))
    columns = Columns(
        layout,
        [ends],
        [] if weight is None else [weight],
        ragged=numbered and (options.unweighted or options.weight_column is not None),
        width_remedy=", or pass --unweighted to read the ids alone" if numbered else "",
    )
    columns.check_stray_ids(0, ends)
    used = [*ends] if weight is None else [*ends, weight]
    source.report.facts.update(rows=columns.height, columns_used=[layout.title_of(at) for at in used])
    directed = next(
        each for each in (options.directed, declared.directed, edges_are_arcs) if each is not None
    )
    return build_graph(
        columns.labels[0],
        columns.codes[ends[0]],
        columns.codes[ends[1]],
        edge_weights(columns, options),
        source.report,
        directed=directed,
        duplicates=options.duplicates,
    )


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
    return Declared(
        direction[1] in ("directed", "asym") if direction else None,
        weighting[1] not in ("unweighted", "dynamic") if weighting else None,
    )


def _find_ends(layout: Layout) -> tuple[tuple[int, int], list[int]]:
    """The columns of the two ends, and the remaining ones."""
    source = layout.source
    columns = layout.filled_columns()
    if len(columns) > 2 and layout.has_index():
        source.report.facts["index_column_dropped"] = True
        columns = columns[1:]
    if len(columns) < 2:
        raise source.error(
            f"the row {excerpt(layout.rows[0].cells[0])} has one field, and an edge needs two ids. "
            "Correct the row, or name the separator with --delimiter.",
            offset=layout.start,
        )
    tail, head = (_named(layout, columns, known) for known in (TAIL_WORDS, HEAD_WORDS))
    if tail is None or head is None or tail == head:
        unweighted = [at for at in columns if _weight_rank(layout.names[at]) != 0]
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


def _named(layout: Layout, columns: list[int], known: frozenset[str]) -> int | None:
    def matches(name: str) -> bool:
        return is_heading(name) and any(word.removesuffix("id") in known for word in words(name))

    return next((at for at in columns if matches(layout.names[at])), None)


def _weight_rank(name: str) -> int:
    """0 for a column headed `weight`, and more for less telling headings."""
    ranks = [WEIGHT_WORDS.index(word) for word in words(name) if word in WEIGHT_WORDS]
    return min(ranks, default=len(WEIGHT_WORDS))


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
    column = min(others, key=lambda at: _weight_rank(layout.names[at]))
    if _weight_rank(layout.names[column]) < len(WEIGHT_WORDS) or declared.weighted:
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
