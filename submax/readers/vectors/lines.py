"""What the formats with a line for each row share."""

import re
from collections.abc import Callable, Iterable

from submax.readers.source import Source
from submax.readers.text.dialect import SAMPLE_BYTES, SAMPLE_ROWS, Dialect
from submax.support.arrays import Offsets

FILLED_LINE = re.compile(rb"(?<![^\r\n])[ \t\x1a]*+[^\r\n]+")


def first_lines(text: bytes) -> list[re.Match[bytes]]:
    """Those that are not blank."""
    lines = []
    for line in FILLED_LINE.finditer(text):
        lines.append(line)
        if len(lines) == SAMPLE_ROWS or (len(lines) >= 12 and line.end() > SAMPLE_BYTES):
            break
    return lines


def most_lines(text: bytes) -> int:
    return Dialect().scanner(text, 0).line_count()


def lines_at(text: bytes, offsets: Offsets) -> list[bytes]:
    return [line[0] for offset in offsets.tolist() if (line := FILLED_LINE.search(text, offset))]


def file_of(source: Source, lines: Iterable[bytes]) -> bytes:
    """With the source's line ends and encoding."""
    ending = b"\r\n" if b"\r\n" in source.text[: 1 << 20] else b"\n"
    return source.encoded(b"".join(line + ending for line in lines))


def place_by_line(source: Source, offsets: Offsets) -> Callable[[int, int], str]:
    return lambda row, _: f"{source.name}, line {source.line_at(int(offsets[row]))} (row {row + 1})"
