"""Which columns of an edge list are the ends, and which is the weight."""

import math
import re
from collections.abc import Iterable, Sequence

from submax.data.networks.lengths import length_among
from submax.data.report import Report
from submax.data.roles.cells import counts_up, is_missing, loose_number
from submax.data.roles.names import (
    HEAD_WORDS,
    LABEL_WORDS,
    NODE_WORDS,
    TAIL_WORDS,
    TIME_WORDS,
    WEIGHT_WORDS,
    headed_ends,
    is_heading,
    names_ids,
    paired_ends,
    weight_rank,
    words,
)
from submax.data.roles.view import TableView
from submax.errors import excerpt

Ends = tuple[int, int]

EDGE_KINDS = frozenset(["directed", "undirected", "mutual"])  # in the Type column of Gephi's files
# Cytoscape's usual kinds of interaction.
RELATIONS = frozenset(["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interacts-with"])
NODE_KINDS = NODE_WORDS | {"protein", "gene", "interactor", "participant", "author", "person", "subject"}
SIDES = (("1", "2"), ("0", "1"), ("a", "b"), ("u", "v"), ("i", "j"), ("left", "right"), ("subject", "object"))
SCORE_WORDS = ("combined", "score", "confidence", "similarity")  # the most telling first
LOWEST_RANK = len(WEIGHT_WORDS), len(SCORE_WORDS)
PLACE_WORDS = frozenset(["lat", "latitude", "lon", "lng", "longitude", "x", "y"])


def find_ends(view: TableView, columns: list[int], declared: bool = False) -> Ends:
    """Two of `columns`. With `declared`, the file's format puts the ends first."""
    names = [view.names[at] for at in columns]
    if named := paired_ends(names):
        return columns[named[0]], columns[named[1]]
    if named := headed_ends(names):
        tail, head = (columns[at] for at in named)
        if head < tail and {"head", "relation", "tail"} <= set(map(str.lower, names)):
            return head, tail  # a knowledge graph's triples run from head to tail
        if max(named) < 2 or not _looks_like_times(view.sampled(tail)):
            return tail, head
    unweighted = [at for at in columns if weight_rank(view.names[at]) != 0]
    columns = unweighted if len(unweighted) > 1 else columns
    first = columns[0], columns[1]
    ends, reason = (first, "") if declared or len(columns) == 2 else _likely_ends(view, columns)
    if not view.in_file and ends == first and first not in paired_columns(view.names):
        if len(names) > 3 and not all(is_heading(view.names[at]) for at in ends):
            raise view.error("no columns are named source and target, nor is there one for each row's name.")
        reason = reason or "they come first"
    if reason:
        remedy = "Name others with --columns A,B." if view.in_file else "Or name two source and target."
        titles = " and ".join(map(view.title_of, ends))
        view.report.note(f"columns {titles} are taken as the ends of each edge, as {reason}. {remedy}")
    return ends


def _likely_ends(view: TableView, columns: list[int]) -> tuple[Ends, str]:
    """The ends among three columns or more, and the reason if it leaves doubt."""
    first = columns[0], columns[1]
    pairs = [pair for pair in paired_columns(view.names) if all(_may_be_end(view, at) for at in pair)]
    if first in pairs or first[::-1] in pairs:
        return (first if first in pairs else (first[1], first[0])), ""
    cells = view.sampled(columns[0])
    heading = words(view.names[columns[0]])
    counts = len(cells) > 3 and counts_up(cells)
    is_key = len(set(cells)) == len(cells) and names_ids(view.names[columns[0]])
    for pair in pairs:
        said = {word for at in pair for word in words(view.names[at])}
        if is_key or counts or set(pair) & set(first) or said & (NODE_KINDS | TAIL_WORDS):
            return pair, "their names make a pair"
    if counts and heading in (["id"], ["edge"], ["edge", "id"], ["row"]):
        return (columns[1], columns[2]), ""
    if _is_relation(view, *columns[:3]):
        return (columns[0], columns[2]), f"column {view.title_of(columns[1])} looks like the kind of link"
    if counts:
        return first, f"they come first, though column {view.title_of(columns[0])} counts the rows"
    if all(is_heading(view.names[at]) for at in first) and not is_key:
        return first, ""
    is_plain = len(columns) == 3 and view.is_numeric(columns[2]) and not is_key
    is_plain = is_plain and view.is_numeric(columns[0]) == view.is_numeric(columns[1])
    return first, "" if is_plain else "they come first"


def paired_columns(names: Sequence[str]) -> list[Ends]:
    """Columns whose names differ only in a side, as `Interactor A` and `Interactor B` do."""
    families: dict[tuple[str, ...], dict[str, int]] = {}
    for at, name in enumerate(names[:200]):
        parts = [part.lower() for part in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)][:12]
        for place, part in enumerate(parts):
            families.setdefault((*parts[:place], "", *parts[place + 1 :]), {}).setdefault(part, at)
    found = set()
    for stem, sides in families.items():
        pairs = [(tail, head) for tail in sides if tail in TAIL_WORDS for head in sides if head in HEAD_WORDS]
        # x1, x2, x3 are a series. Names of one word all fall in one family.
        if len(sides) == 2 or (len(stem) == 1 and not {"c", "2"} & sides.keys()):
            pairs += [pair for pair in SIDES if set(pair) <= sides.keys()]
        found |= {(sides[tail], sides[head]) for tail, head in pairs}
    return sorted(found, key=sorted)


def names_ends(names: Sequence[str]) -> bool:
    """Whether these cells head an edge list, as `protein1, protein2` do and `BRCA1, BRCA2` do not."""
    return any(set(words(names[tail])) & (NODE_KINDS | TAIL_WORDS) for tail, _ in paired_columns(names))


def _may_be_end(view: TableView, column: int) -> bool:
    cells = view.sampled(column)
    heading = set(words(view.names[column]))
    if heading & {*TIME_WORDS, *PLACE_WORDS, *SCORE_WORDS, *WEIGHT_WORDS} or all(map(_is_date, cells)):
        return False
    return any(cells) and not any(loose_number(cell) % 1 > 0 for cell in cells)


def _is_relation(view: TableView, left: int, middle: int, right: int) -> bool:
    """Whether the rows are triples, such as `a binds b`."""
    tails, kinds, heads = (set(view.sampled(at)) for at in (left, middle, right))
    if kinds & (tails | heads) or not all(map(_is_word, kinds)):
        return False
    if kinds <= RELATIONS or words(view.names[middle])[:1] in (["relation"], ["interaction"], ["predicate"]):
        return True
    if view.is_numeric(left) != view.is_numeric(right) or not _may_be_end(view, right):
        return False
    if view.is_numeric(right):
        # Ratings of named things share small numbers with the users' ids.
        return bool(tails & heads) and 2 * len(kinds) < len(heads) > 10
    return bool(tails & heads) or 2 * len(kinds) < len(heads)


def note_measurements(view: TableView, ends: Ends) -> None:
    """A table of names and features reads as a graph too."""
    for at in filter(view.is_numeric, ends):
        cells = view.sampled(at)
        if 2 * sum(loose_number(cell) % 1 > 0 for cell in cells) > len(cells):
            view.report.note(
                f"column {view.title_of(at)} holds fractions, yet is taken as an end of each edge. "
                "For a table of features, use an objective such as facility-location."
            )


def find_direction(view: TableView, others: list[int]) -> int | None:
    """The column that says of each edge whether it is directed."""
    return next((at for at in others if set(map(str.lower, view.sampled(at))) <= EDGE_KINDS), None)


def find_weight(
    view: TableView, ends: Ends, others: list[int], declared: bool = False, lengths: bool = False
) -> int | None:
    """One of `others`, or none. With `declared`, the file says that it has weights."""
    if not others:
        if lengths:
            view.report.note("the edges have no length, so each counts 1.")
        return None
    if lengths:
        usable = [at for at in others if _unlike_weights(view, at) != "labels"]
        names = {view.names[at]: at for at in usable if not _looks_like_times(view.sampled(at))}
        if name := length_among(names, view.report):
            return names[name]
        if len(names) > 1:
            remedy = "Name it with --weight-column" if view.in_file else "Name it length"
            raise view.error(f"no column is named as a length, and several could be one. {remedy}.")
        if names and "" not in names:
            (column,) = names.values()
            view.report.add_notices([f"Column {view.title_of(column)} is taken as the length."])
            return column
    column = min(others, key=lambda at: weight_rank(view.names[at]))
    rank = weight_rank(view.names[column])
    if rank == 0 or declared or (rank < len(WEIGHT_WORDS) and view.in_file):
        return column
    named = any(view.names[at] for at in ends) and not all(map(str.isdecimal, view.names))
    # Where the names or the ends are in doubt, only the column after the ends can be a weight.
    is_clear = named and all(_may_be_end(view, at) for at in ends)
    usable = others if is_clear else [at for at in others[:1] if at == max(ends) + 1 == min(ends) + 2]
    paired = {at for pair in paired_columns(view.names) for at in pair}
    usable = [at for at in usable if at not in paired and not _unlike_weights(view, at)]
    if usable[:1] == [0] and _rank(view.names[0]) == LOWEST_RANK:
        usable = usable[1:]  # a first column is rather the row's key
    if not usable:
        _note_no_weight(view, others)
        return None
    column = min(usable, key=lambda at: _rank(view.names[at]))
    if named or len(others) > 1:
        remedy = "Overrule with --weight-column or --unweighted."
        if not view.in_file:
            remedy = "If it is none, drop it or name another column weight."
        view.report.note(f"column {view.title_of(column)} is taken as the weight. {remedy}")
    return column


def _rank(name: str) -> tuple[int, int]:
    """Lower for a name that is likelier a weight's."""
    score = next((at for at, word in enumerate(SCORE_WORDS) if word in words(name)), len(SCORE_WORDS))
    return weight_rank(name), score


def _unlike_weights(view: TableView, column: int) -> str:
    """What the column looks like instead, if anything."""
    heading = set(words(view.names[column]))
    cells = view.sampled(column)
    if heading & TIME_WORDS or heading in ({"month"}, {"quarter"}, {"day"}) or _looks_like_times(cells):
        return "timestamps"
    is_blank = bool(view.names[column]) and all(map(is_missing, cells))
    are_words = any(map(_is_word, cells)) and all(_is_word(cell) or is_missing(cell) for cell in cells)
    return "labels" if heading & {*LABEL_WORDS, "osmid"} or is_blank or are_words else ""


def _note_no_weight(view: TableView, others: list[int]) -> None:
    column = others[0]
    kind = _unlike_weights(view, column)
    finding = f"column {view.title_of(column)} looks like {kind}" if kind else "no column is named weight"
    if not view.in_file:
        remedy = "To use a column, name it weight."
    elif kind == "timestamps":
        remedy = f"To use it as the weight, pass --weight-column {column + 1}."
    else:
        remedy = "Name any with --weight-column."
    view.report.note(f"{finding}, so every edge has weight 1. {remedy}")


def note_unused_attributes(report: Report, numeric: Iterable[str]) -> None:
    """For edges that have these numeric attributes, and no weight."""
    names = sorted(name for name in numeric if not set(words(name)[-1:]) & (LABEL_WORDS | {"osmid"}))
    if not names:
        return
    best = min(names, key=_rank)
    remedy = "copy it to the attribute weight"
    if "file" in report.facts:
        is_plain = re.fullmatch(r"[\w.-]{1,60}", best)
        remedy = f"pass --weight-column {best if is_plain else excerpt(best)}"
    report.note(
        f"the edges have no weight, so each counts 1. They do have {', '.join(map(excerpt, names[:6]))}. "
        f"To use {'it' if len(names) == 1 else excerpt(best)}, {remedy}."
    )


def _is_word(cell: str) -> bool:
    """Text that is not a number in some dress, such as `$5` or `1 200`, which must be refused instead."""
    if not cell:
        return True
    is_text = math.isnan(loose_number(cell)) and not is_missing(cell)
    return is_text and (bool(re.search(r"[^\W\d]{2}|^[^\W\d]", cell)) or not any(map(str.isdigit, cell)))


def _is_date(cell: str) -> bool:
    return re.match(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}|\d\d?:\d\d", cell) is not None


def _looks_like_times(cells: list[str]) -> bool:
    """Dates, or seconds to nanoseconds since 1970 that fall between 1985 and 2100."""
    if all(map(_is_date, cells)):
        return True
    numbers = list(map(loose_number, cells))
    if all(number.is_integer() and 19000101 <= number <= 21001231 for number in numbers):
        return all(1 <= number // 100 % 100 <= 12 and 1 <= number % 100 <= 31 for number in numbers)
    scaled = ([number / unit for number in numbers] for unit in (1, 1e3, 1e6, 1e9))
    # Whole multiples of a million are rather weights in small units.
    rounded = all(number % 1e6 == 0 and number < 1e12 for number in numbers)
    return not rounded and any(all(4.7e8 < number < 4.1e9 for number in each) for each in scaled)
