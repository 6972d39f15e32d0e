"""Files of ids, one a line."""

import json
import re
from contextlib import suppress
from functools import cached_property

import numpy as np

from submax.data.labels import Labels
from submax.data.roles.cells import counts_up, is_number, is_text
from submax.data.roles.names import is_heading
from submax.errors import excerpt
from submax.readers.source import FilePath, Source
from submax.readers.text.ids import labels_from_texts, position_of_text, unknown_id
from submax.support.arrays import Items, as_items
from submax.support.text import printable

SEPARATORS = ',;|\t "'
ONE_A_LINE = "List one id a line, as --ids does."
HEADERS = ("id", "ids", "item", "items", "name")
# What follows the id in the rankings that --csv writes.
RANKING_ENDINGS = {
    "rank,id,gain,value": r"(,[^,]*){2}$",
    "rank,id,gain,value,title": r'(,[^,"]*){2},("([^"]|"")*"|[^,"]*)$',
}


def id_line(text: str) -> str:
    """The id itself, or a JSON string where reading the line would change it."""
    is_one_line = len(text.splitlines()) == 1 and not re.search("[\0\x1a\ufeff\ud800-\udfff]", text)
    is_plain = is_one_line and text == text.strip() and text.strip(SEPARATORS) and _decoded(text) is None
    return text if is_plain else _encoded(text)


def _encoded(text: str) -> str:
    """A line of nothing but separators and quotes would count as blank."""
    if text.strip(SEPARATORS):
        return json.dumps(text)
    return '"' + "".join(f"\\u{ord(each):04x}" for each in text) + '"'


def _decoded(line: str) -> str | None:
    with suppress(ValueError):
        return str(json.loads(line)) if line.startswith('"') else None
    return None


def numbered_lines(source: Source) -> list[tuple[int, str]]:
    """The lines that are not blank, without padding."""
    lines = (line.strip() for line in re.split(r"\r\n|\r|\n", source.text.decode().rstrip("\x1a")))
    return [(number, line) for number, line in enumerate(lines, 1) if line.strip(SEPARATORS)]


def unquoted(line: str) -> str:
    """The one field of a line that a spreadsheet saved."""
    line = line.rstrip(",;|\t ")
    return line[1:-1].replace('""', '"').strip() if re.fullmatch(r'"([^"]|"")*"', line) else line


def without_index(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Drop the header and row numbers that pandas and R write around a single column."""
    rows = [re.fullmatch(r'"?(\d+)"?[,;\t|](.+)', line) for _, line in lines]
    first = next((at for at, row in enumerate(rows[:4]) if row), 0)
    if first and all(rows[first:]) and counts_up([row[1] for row in rows[first:] if row]):
        ending = RANKING_ENDINGS.get(lines[0][1], "$^")
        return [
            (number, re.sub(ending, "", row[2]).strip())
            for (number, _), row in zip(lines, rows, strict=True)
            if row
        ]
    return lines


class _Finder:
    """The item of a line, in any of the ways in which submax or a spreadsheet writes an id."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels

    def as_written(self, line: str) -> int | None:
        text = _decoded(line)
        item = None if text is None else self.labels.position(text)
        return position_of_text(self.labels, line) if item is None else item

    def item_of(self, line: str) -> int | None:
        if (item := self.as_written(line)) is not None:
            return item
        cell = unquoted(line)
        # --csv puts an apostrophe before what a spreadsheet would run.
        spellings = cell, re.sub(r"^'\s*(?=[-+=@])", "", cell)
        found = [position_of_text(self.labels, each) for each in spellings]
        if found == [None, None] and not line.startswith(("#", "%")):
            found = [self._shown.get(each) for each in (line, *spellings)]
        return next((item for item in found if item is not None), None)

    @cached_property
    def _shown(self) -> dict[str, int | None]:
        """The ids that a terminal or --csv shows otherwise than they are. None where two look alike."""
        shown: dict[str, int | None] = {}
        for item, each in enumerate(
            () if isinstance(self.labels.ids, np.ndarray | range) else self.labels.ids
        ):
            if isinstance(each, str) and (text := printable(each).strip()) != each:
                shown[text] = None if text in shown else item
        return shown


def _selected_in_result(source: Source) -> list[str] | None:
    """If the file is what --json writes."""
    try:
        result = json.loads(source.text) if source.text.startswith(b"{") else {}
    except (ValueError, RecursionError):
        return None
    selected = result.get("selected")
    return list(map(str, selected)) if isinstance(selected, list) else None


def read_id_list(
    path: FilePath, labels: Labels, encoding: str | None = None, remedy: str = ""
) -> tuple[Items, list[str]]:
    """The items that a file names, without repeats, and any notices. `remedy` is for unknown ids."""
    source = Source(path, encoding, may_be_empty=True)
    if source.is_npy:
        raise source.error(f"a .npy file holds positions, not ids. {ONE_A_LINE}")
    found: dict[int, None] = {}
    finder = _Finder(labels)
    if (selected := _selected_in_result(source)) is not None:
        for text in selected:
            if (item := finder.as_written(id_line(text))) is None:
                raise source.error(unknown_id(labels, text) + remedy)
            found[item] = None
        return as_items(list(found)), source.report.notices
    lines = numbered_lines(source)
    # Ids may themselves look like numbered rows.
    if not all(finder.as_written(line) is not None for _, line in lines[:5]):
        lines = without_index(lines)
    for at, (number, line) in enumerate(lines):
        item = finder.item_of(line)
        if item is not None:
            found[item] = None
        elif line[0] in "#%":
            continue
        elif not found and any(is_heading(unquoted(text)) for _, text in lines[at : at + 3]):
            source.report.note(f"line {number}, {excerpt(line)}, is taken as a heading and left out.")
        else:
            is_table = not found and re.search(r"[,;\t{]", unquoted(line))
            advice = f" {ONE_A_LINE}" if is_table else ""
            raise source.error(unknown_id(labels, unquoted(line)) + advice + remedy, line=number)
    if not found:
        source.report.note("the file names no id.")
    return as_items(list(found)), source.report.notices


def read_items(source: Source, header: bool | None) -> Labels:
    """The items of a user's own function. A first line such as `id` is a header."""
    lines = [
        (number, unquoted(line))
        for number, line in without_index(numbered_lines(source))
        if not re.match(r"#(\s|$)", line)
    ]
    first = lines[0][1] if lines else ""
    above_numbers = len(lines) > 3 and is_text(first) and all(is_number(text) for _, text in lines[1:50])
    if lines and (header or (header is None and (above_numbers or first.lower() in HEADERS))):
        source.report.note(
            f"line {lines[0][0]}, {excerpt(first)}, is taken as a header. If it is an item, pass --no-header."
        )
        lines = lines[1:]
    if not lines:
        raise source.error("the file has no items. Write one on each line.")
    labels, _ = labels_from_texts(list(dict.fromkeys(text for _, text in lines)), source.report)
    if len(labels) < len(lines):
        source.report.note(f"{len(lines) - len(labels):,} repeated items count once.")
    source.report.facts.update(format="items", items=len(labels))
    return labels
