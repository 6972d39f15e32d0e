"""What the formats with a line for each row share."""

import re
from collections.abc import Callable, Iterable

from submax.readers.source import SAMPLE_BYTES, Source
from submax.readers.text.dialect import FEWEST_SAMPLE_ROWS, SAMPLE_ROWS, Dialect
from submax.support.arrays import Offsets

FILLED_LINE = re.compile(rb"(?<![^\r\n])[ \t\x1a]*+[^\r\n]+")


def first_lines(text: bytes) -> list[re.Match[bytes]]:
    """Those that are not blank."""
    lines = []
    for line in FILLED_LINE.finditer(text):
        lines.append(line)
        if len(lines) == SAMPLE_ROWS or (len(lines) >= FEWEST_SAMPLE_ROWS and line.end() > SAMPLE_BYTES):
            break
    return lines


def most_lines(text: bytes) -> int:
    return Dialect().scanner(text, 0).line_count()


def lines_at(text: bytes, offsets: Offsets) -> list[bytes]:
    return [line[0] for offset in offsets.tolist() if (line := FILLED_LINE.search(text, offset))]


def file_of(source: Source, lines: Iterable[bytes]) -> bytes:
    """With the source's line ends and encoding."""
    ending = source.line_end
    return source.encoded(b"".join(line + ending for line in lines))


def place_by_line(source: Source, offsets: Offsets) -> Callable[[int, int], str]:
    return lambda row, _: f"{source.name}, line {source.line_at(int(offsets[row]))} (row {row + 1})"
