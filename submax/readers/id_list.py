"""Files of ids, one a line."""

import re

from submax.arrays import Items, as_items
from submax.data.labels import Labels
from submax.errors import excerpt
from submax.readers.cells import is_heading
from submax.readers.ids import position_of_text
from submax.readers.layout import counts_up
from submax.readers.source import FilePath, Source


def numbered_lines(source: Source) -> list[tuple[int, str]]:
    """The lines that are not blank, without padding."""
    lines = (line.strip() for line in re.split(r"\r\n|\r|\n", source.text.decode().rstrip("\x1a")))
    return [(number, line) for number, line in enumerate(lines, 1) if line.strip(',;|\t "')]


def unquoted(line: str) -> str:
    """The one field of a line that a spreadsheet saved."""
    line = line.rstrip(",;|\t ")
    return line[1:-1].replace('""', '"').strip() if re.fullmatch(r'"([^"]|"")*"', line) else line


def without_index(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Drop the header and row numbers that pandas and R write around a single column."""
    rows = [re.fullmatch(r'"?(\d+)"?[,;\t|](.+)', line) for _, line in lines]
    first = next((at for at, row in enumerate(rows[:4]) if row), 0)
    if first and all(rows[first:]) and counts_up([row[1] for row in rows[first:] if row]):
        # The ranking that --csv writes has a gain and a value after the id.
        ending = r"(,[^,]*){2}$" if lines[0][1] == "rank,id,gain,value" else "$^"
        return [
            (number, re.sub(ending, "", row[2]).strip())
            for (number, _), row in zip(lines, rows, strict=True)
            if row
        ]
    return lines


def read_id_list(path: FilePath, labels: Labels, encoding: str | None = None) -> tuple[Items, list[str]]:
    """The items that a file names, without repeats, and any notices. An empty file names none."""
    source = Source(path, encoding, may_be_empty=True)
    found: dict[int, None] = {}
    lines = without_index(numbered_lines(source))
    for at, (number, line) in enumerate(lines):
        item = position_of_text(labels, line)
        if item is None:
            item = position_of_text(labels, unquoted(line))
        if item is not None:
            found[item] = None
        elif line[0] in "#%":
            continue
        elif not found and any(is_heading(unquoted(text)) for _, text in lines[at : at + 3]):
            source.report.note(f"line {number}, {excerpt(line)}, is taken as a heading and left out.")
        else:
            raise source.error(labels.unknown(unquoted(line)).replace("The id", "the id", 1), line=number)
    return as_items(list(found)), source.report.notices
