"""Finding the delimiter of a text file from its first rows."""

import re
from collections import Counter
from typing import NamedTuple

from submax.errors import UsageError
from submax.kernels.text.scanner import ScanFault, Scanner
from submax.readers.text.cells import is_number

SAMPLE_ROWS = 200
SAMPLE_BYTES = 1 << 16
SPACES = 0
DELIMITERS = {"tab": ord("\t"), "semicolon": ord(";"), "bar": ord("|"), "comma": ord(","), "space": SPACES}


class Row(NamedTuple):
    offset: int
    cells: list[str]


class Dialect(NamedTuple):
    """The arguments of a `Scanner`."""

    delimiter: int = SPACES
    markers: bytes = b"#%"
    marked_width: int = 0

    @property
    def name(self) -> str:
        return next(
            (name for name, code in DELIMITERS.items() if code == self.delimiter), chr(self.delimiter)
        )

    def scanner(self, text: bytes, start: int) -> Scanner:
        return Scanner(text, start, self.delimiter, self.markers, self.marked_width)

    def sample(self, text: bytes, start: int) -> list[Row]:
        """The first rows, up to any that cannot be split: the full scan reports that one."""
        scanner = self.scanner(text, start)
        rows: list[Row] = []
        try:
            while len(rows) < SAMPLE_ROWS and (cells := scanner.cells()):
                rows.append(Row(scanner.row_start, cells))
                if len(rows) >= 12 and scanner.at - rows[0].offset > SAMPLE_BYTES // 4:
                    break
        except ScanFault:
            pass
        return rows


def usual_width(rows: list[Row]) -> int:
    """The commonest width. Among equals the last of two fields or more wins, since titles come first."""
    counts = Counter(len(row.cells) for row in reversed(rows))
    return max(counts, key=lambda width: (counts[width], width > 1), default=0)


def named_delimiter(name: str) -> int:
    code = {**DELIMITERS, "\\t": ord("\t"), " ": SPACES}.get(name)
    if code is None and (len(name) != 1 or not name.isascii() or name in '"\r\n\0'):
        raise UsageError(f"--delimiter takes one character or one of {', '.join(DELIMITERS)}, not {name!r}.")
    return ord(name) if code is None else code


def find_dialect(text: bytes, start: int, markers: bytes, delimiter: str | None) -> tuple[Dialect, int]:
    """Return the dialect, and the offset after the `sep=;` line that spreadsheets may put first."""
    if declared := re.compile(rb'"?sep=([,;|\t])"?[,;\t]*(\r\n|\r|\n)', re.IGNORECASE).match(text, start):
        delimiter, start = delimiter or declared[1].decode(), declared.end()
    if delimiter is not None:
        return Dialect(named_delimiter(delimiter), markers), start
    spaces = Dialect(SPACES, markers)
    spaced_rows = spaces.sample(text, start)
    first = spaced_rows[0].offset if spaced_rows else start
    opening = text[first : first + SAMPLE_BYTES]
    candidates = [Dialect(code, markers) for code in DELIMITERS.values() if code and code in opening]
    scores = [_score(candidate.sample(text, start)) for candidate in candidates]
    evenness, numeric = max(scores, key=lambda score: score[0] >= 0.5, default=(0.0, 0.0))
    best = scores.index((evenness, numeric)) if scores else 0
    for at, score in enumerate(scores):
        if score[0] > evenness + 0.25:
            best, (evenness, numeric) = at, score
    spaced_evenness, spaced_numeric = _score(spaced_rows)
    # Spaces also occur inside names, so they win only where nothing else splits the rows as well.
    if evenness < 0.5 or (spaced_numeric > max(numeric, 0.9) and spaced_evenness >= evenness):
        return spaces, start
    if candidates[best].name == "tab" and spaced_evenness == 1 > evenness and spaced_numeric >= numeric:
        return spaces, start
    if candidates[best].name == "comma" and _ends_in_decimal_commas(spaced_rows):
        return spaces, start
    return candidates[best], start


def _score(rows: list[Row]) -> tuple[float, float]:
    """The share of rows with the usual width, if that is two or more, and the share of numbers in them."""
    width = usual_width(rows)
    if width < 2:
        return 0.0, 0.0
    even = [row.cells for row in rows if len(row.cells) == width]
    cells = [cell for row in (even[1:] or even)[-30:] for cell in row[:40]]
    return len(even) / len(rows), sum(map(is_number, cells)) / len(cells)


def _ends_in_decimal_commas(spaced_rows: list[Row]) -> bool:
    """Whether rows are like `alice bob 0,5`."""
    return all(
        len(cells) == 3 and is_number(cells[2]) and "," not in cells[0] + cells[1]
        for _, cells in spaced_rows[1:] or spaced_rows
    ) and any("," in cells[-1] for _, cells in spaced_rows)
