"""Telling titles and a header from the first rows of data."""

import re
from dataclasses import dataclass
from itertools import chain

from submax.data.roles.cells import (
    counts_up,
    integer_id,
    is_missing,
    is_number,
    is_text,
    is_truth,
    mostly_numbers,
    number_in_cell,
)
from submax.data.roles.edges import names_ends
from submax.data.roles.names import headed_ends, is_heading, words
from submax.errors import excerpt
from submax.readers.options import ReadOptions
from submax.readers.source import SAMPLE_BYTES, Source
from submax.readers.text.dialect import SPACES, Dialect, Row, usual_width
from submax.readers.text.formatted import is_formatted

LETTERS = (["u", "v"], ["i", "j"])  # for the ends of an edge


@dataclass(frozen=True, eq=False, repr=False)
class HeaderTuning:
    most_titles: int = 10  # reports have a few; more are data of another shape, which the scan refuses
    rows: int = 60  # that a first row is compared with: enough for a column's type to show
    columns: int = 200  # likewise, so that an embedding's thousands cost no time
    far_factor: float = 20  # times a column's largest number, beyond which a first cell is a name
    fewest_codes: int = 5  # below a word, for that to be their heading
    list_rows: int = 20  # fewer where cells hold lists, each of which must be parsed


TUNING = HeaderTuning()


def titles_and_header(
    source: Source, dialect: Dialect, rows: list[Row], options: ReadOptions, features: bool, edges: bool
) -> tuple[int, Row | None]:
    """How many of the rows are titles, and the header: the next row, the comment above it, or none."""
    width = usual_width(rows)
    names_rows = features and _is_bare_r_table(dialect, rows, width)
    titles = 0 if names_rows else _count_titles(source, dialect, rows, width)
    rows = rows[titles:]
    if (names_rows or _lacks_corner(source, dialect, rows, width)) and options.header is not False:
        header: Row | None = Row(rows[0].offset, ["", *rows[0].cells])
    else:
        header = _edge_header(source, dialect, rows, options) if edges else None
        header = header or _find_header(source, dialect, rows, options.header, features)
    if edges and header and header.cells[0].lstrip("#% "):
        header = Row(header.offset, [header.cells[0].lstrip("#% "), *header.cells[1:]])
    return titles, header


def _count_titles(source: Source, dialect: Dialect, rows: list[Row], width: int) -> int:
    most = min(TUNING.most_titles, len(rows) - 1)
    titles = next((at for at in range(most) if not _is_title(source, dialect, rows[at:], width)), most)
    if titles:
        shown = excerpt(" ".join(rows[0].cells).strip())
        more = f", with the {titles - 1} after it" if titles > 1 else ""
        source.report.note(
            f"line {source.line_at(rows[0].offset)}, {shown}, is left out as a title{more}. "
            "If it is data, give it the same columns as the other rows."
        )
    return titles


def _is_title(source: Source, dialect: Dialect, rows: list[Row], width: int) -> bool:
    cells, following = rows[0].cells, rows[1].cells
    filled = [cell for cell in cells if cell]
    if not any(map(is_text, filled)) or _lacks_corner(source, dialect, rows, width):
        return False
    if len(following) == width and all(map(is_heading, following[:2])) and not is_heading(filled[0]):
        return True
    if len(cells) != width:
        # A header over rows with a field too many or too few is no title: the scan refuses those rows.
        return not (len(filled) > 1 and all(map(is_heading, filled[:2]))) and not is_number(filled[0])
    usually_filled = sum(map(bool, rows[-1].cells))
    return len(filled) == 1 < usually_filled and bool(cells[0])


def _lacks_corner(source: Source, dialect: Dialect, rows: list[Row], width: int) -> bool:
    """Whether the first row is a header with no field for the row names, as R writes it."""
    body = [row.cells for row in rows[1:]]
    if len(rows[0].cells) != width - 1 or not body or len(body[0]) != width:
        return False
    names = [cells[0] for cells in body]
    if len(set(names)) < len(names):
        return False
    if names == rows[0].cells[: len(names)] and len(names) > 1:
        return True
    if source.text.startswith(b'"', rows[0].offset) and source.text.startswith(b'"', rows[1].offset):
        return width > 2
    textual = width > 2 and all(map(is_text, rows[0].cells))
    return textual and dialect.delimiter != SPACES and (counts_up(names) or all(map(is_text, names)))


def _is_bare_r_table(dialect: Dialect, rows: list[Row], width: int) -> bool:
    """Whether the rows are as R's write.table leaves them without quotes. Among edges that is a title."""
    if dialect.delimiter != SPACES or len(rows) < 3 or len(rows[0].cells) != width - 1:
        return False
    names = [row.cells[0] for row in rows[1:]]
    named = counts_up(names) or (all(map(is_text, names)) and len(set(names)) == len(names))
    return named and all(map(is_text, rows[0].cells)) and any(map(is_number, rows[1].cells[1:]))


def _find_header(
    source: Source, dialect: Dialect, rows: list[Row], requested: bool | None, features: bool
) -> Row | None:
    """The first row, or the line above it, or none."""
    first = rows[0]
    if requested is None:
        headed = _heads_embedding(rows) if features else None
        if _has_header(source, rows, features) if headed is None else headed:
            return first
        return _commented_header(source, dialect, first) if features and dialect.delimiter != SPACES else None
    if not requested:
        return None
    return first if any(map(is_text, first.cells[1:])) else _commented_header(source, dialect, first) or first


def _edge_header(source: Source, dialect: Dialect, rows: list[Row], options: ReadOptions) -> Row | None:
    """A header that only an edge list would have: names in pairs, or names in a comment."""
    if options.header is False:
        return None
    first = rows[0].cells
    second = _commented_header(source, dialect, rows[1]) if rows[1:] and first[2:] else None
    is_below = second and second.offset > rows[0].offset
    if second and is_below and names_ends(second.cells) and not any(map(is_number, first)):
        raise source.error(
            "this header stands below another row. Keep one header, on top.", offset=second.offset
        )
    if names_ends(first) and not any(map(is_number, first)):
        # `gene1, gene2` is a row like any other above `gene3, gene7`.
        below = {tuple(words(cell)) for row in rows[1 : TUNING.rows] for cell in row.cells[:8]}
        return rows[0] if below.isdisjoint(tuple(words(cell)) for cell in first if is_text(cell)) else None
    above = None if any(map(is_heading, first)) else _commented_header(source, dialect, rows[0])
    if above is None:
        return None
    if len(first) == 2:
        # SNAP's `# FromNodeId ToNodeId` says nothing new.
        return above if options.columns is not None or headed_ends(above.cells) == [1, 0] else None
    has_headings = names_ends(above.cells) or sum(map(is_heading, above.cells)) > 1
    is_comment = dialect.delimiter == SPACES or _has_header(source.fresh(), rows)
    return above if has_headings or above.cells[:2] in LETTERS or not is_comment else None


def _heads_embedding(rows: list[Row]) -> bool | None:
    """Whether the first row has a name above a column of embeddings. None if there is no such column."""
    from submax.data.roles.embeddings import kind_of_lists, opens_list

    for at, top in enumerate(rows[0].cells[: TUNING.columns]):
        below = [
            cell
            for row in rows[1 : TUNING.list_rows]
            for cell in row.cells[at : at + 1]
            if not is_missing(cell)
        ]
        if not is_missing(top) and kind_of_lists(top[:100], below) == "embedding":
            return not opens_list(top)
    return None


def _commented_header(source: Source, dialect: Dialect, first: Row) -> Row | None:
    """The line above the data, if it has a name for each column and only looks like a comment."""
    above = source.text[max(first.offset - SAMPLE_BYTES, 0) : first.offset].splitlines(keepends=True)[-1:]
    if not above or not above[0].startswith((b"#", b"%")):
        return None
    rows = Dialect(dialect.delimiter, b"").sample(above[0].removeprefix(b"# "), 0)
    if not rows or not len(rows[0].cells) == len(first.cells) > 1:
        return None
    names = rows[0].cells
    # A delimiter may end each line.
    is_named = all(map(is_text, names if names[-1] or first.cells[-1] else names[:-1]))
    return Row(first.offset - len(above[0]), names) if is_named else None


def _has_header(source: Source, rows: list[Row], features: bool = False) -> bool:
    first, body = rows[0].cells, [row.cells for row in rows[1 : TUNING.rows]]
    columns = [
        [cells[at] for cells in body if at < len(cells)] for at in range(min(len(first), TUNING.columns))
    ]
    numeric = [at for at, cells in enumerate(columns) if _holds_amounts(cells)]
    text_above_numbers = sum(_is_word(first[at]) for at in numeric)
    recurs = any(
        cell in cells[:3] for cell in first[:3] if is_text(cell) and not is_truth(cell) for cells in body
    )
    # `node1, node2` heads a list of names, but is a row like any other above `node3, node7`.
    alike = any(cell != first[0] and is_text(cell) and words(cell) == words(first[0]) for cell in columns[0])
    if (
        any(map(is_heading, first))
        and not alike
        and (text_above_numbers or not numeric or is_heading(first[0]))
    ):
        return True
    named = first[1 : len(first) - (not first[-1])]  # a delimiter may end each line
    has_blank_corner = bool(named) and first[0].lower() in ("", "unnamed: 0") and all(named + columns[0])
    has_axis_names = counts_up(first[1:]) or counts_up(columns[0]) or set(columns[0]) <= set(first)
    if has_blank_corner and (text_above_numbers or has_axis_names):
        return True
    # Numbers that name their columns may stand beside words, as in `timestamp,773869,767541`.
    wordless = [at for at in numeric if not _is_word(first[at])]
    tops = [first[at] for at in wordless]
    below = [columns[at] for at in wordless]
    are_years = _are_years(tops, below)
    is_apart = features and _stands_apart(tops, below)
    heads_codes = not numeric and not recurs and _heads_codes(first, columns)
    if are_years or is_apart or heads_codes or _numbers_its_columns(first, body):
        verdict = True
    elif numeric and not text_above_numbers:
        return False
    else:
        verdict = 2 * text_above_numbers > len(numeric) and not recurs
        if recurs or (verdict and text_above_numbers > 2):
            return verdict
    shown = excerpt(" ".join(first).strip())
    reading, remedy = ("a header", "--no-header") if verdict else ("data", "--header")
    line = source.line_at(rows[0].offset)
    source.report.note(f"line {line}, {shown}, is taken as {reading}. If it is not, pass {remedy}.")
    return verdict


def _holds_amounts(cells: list[str]) -> bool:
    return mostly_numbers(cells) or mostly_numbers(["0" if is_formatted(cell) else cell for cell in cells])


def _is_word(cell: str) -> bool:
    return is_text(cell) and not is_truth(cell) and not is_formatted(cell)


def _heads_codes(first: list[str], columns: list[list[str]]) -> bool:
    """Whether plain words stand above two columns in which every cell has a digit, as `crew` above `C01`."""
    has_digit = re.compile(r"\d").search
    named = [(top, cells) for top, cells in zip(first, columns, strict=False) if top or any(cells)]
    are_words = all(is_text(top) and not has_digit(top) for top, _ in named)
    codes = sum(len(cells) >= TUNING.fewest_codes and all(map(has_digit, cells)) for _, cells in named)
    return are_words and codes > 1


def _are_years(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the cells are years in order, and nothing below them is one."""
    is_year = re.compile(r"(18|19|20)\d\d").fullmatch
    in_order = cells in (sorted(set(cells)), sorted(set(cells), reverse=True))
    return len(cells) > 1 and in_order and all(map(is_year, cells)) and not any(map(is_year, chain(*below)))


def _stands_apart(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the cells are distinct whole numbers, such as ids, far outside every column's range."""
    if not len(set(cells)) == len(cells) > 1 or None in map(integer_id, cells) or min(map(len, below)) < 3:
        return False
    has_fractions = False
    for cell, column in zip(cells, below, strict=True):
        numbers = [number_in_cell(each) for each in column if is_number(each)] or [0]
        has_fractions |= any(each % 1 for each in numbers)
        if abs(number_in_cell(cell)) <= TUNING.far_factor * max(map(abs, numbers)):
            return False
    return has_fractions or len(cells) > 3


def _numbers_its_columns(first: list[str], body: list[list[str]]) -> bool:
    """Whether the row is 0, 1, 2, ..., which pandas writes above columns without names."""
    if len(first) < 2 or first != [str(at) for at in range(len(first))] or not body:
        return False
    return len(first) > 3 or all(integer_id(cells[0]) is None for cells in body[:5])
