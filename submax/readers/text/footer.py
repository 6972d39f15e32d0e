"""The notes that reports put below a table."""

import re

from submax.errors import excerpt
from submax.readers.source import Source
from submax.readers.text.dialect import Dialect

MOST_LINES = 12
LAST_BYTES = 1 << 13
NOTE = re.compile(r"(?i)((data )?sources?|(foot)?notes?|quelle|nb|n\.b\.)\s*:|[*†©]\s*\w+ \w|copyright\s")


def drop_footer(source: Source, dialect: Dialect, width: int) -> bool:
    """Lines of prose alone in their rows, from a blank line or a word such as `Source:` to the end."""
    if width < 2 or not dialect.delimiter:
        return False
    text = source.text
    lines = text[-LAST_BYTES:].splitlines(keepends=True)[1:][-MOST_LINES:]
    start = len(text)
    found = None
    prose = None
    for line in reversed(lines):
        start -= len(line)
        rows = dialect.sample(line, 0)
        first, *others = rows[0].cells if rows else [""]
        if any(others) or (first and " " not in first) or line.count(b'"') % 2:
            break
        prose = (start, first) if first else prose
        if prose and (not first or NOTE.match(first)):
            found = prose
    if found is None:
        return False
    source.report.note(
        f"line {source.line_at(found[0])}, {excerpt(found[1])}, and any after it are left out as notes. "
        "If they are data, fill in their other columns."
    )
    source.text = text[: found[0]]
    return True
