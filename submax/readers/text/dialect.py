"""Finding the delimiter of a text file from its first rows."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from submax.data.roles.cells import is_number
from submax.errors import UsageError
from submax.kernels.text.scanner import ScanFault, Scanner
from submax.readers.source import SAMPLE_BYTES

SAMPLE_ROWS = 200  # on which delimiter, header and roles are guessed
FEWEST_SAMPLE_ROWS = 12  # however long they are
SPACES = 0
DELIMITERS = {"tab": ord("\t"), "semicolon": ord(";"), "bar": ord("|"), "comma": ord(","), "space": SPACES}


@dataclass(frozen=True, eq=False, repr=False)
class DelimiterTuning:
    """A delimiter's evenness is the share of rows that it splits into the usual number of fields."""

    least_evenness: float = 0.5  # below it most rows would be refused
    margin: float = 0.25  # by which a likelier delimiter must be beaten, since titles are uneven too
    numeric_for_spaces: float = 0.9  # the share of numbers at which spaces are not inside names
    rows: int = 30  # the last of the sample, which no title is among, give the share of numbers
    columns: int = 40  # and the first cells of each, so that wide rows cost no time


TUNING = DelimiterTuning()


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
        names = {code: name for name, code in DELIMITERS.items()}
        return names.get(self.delimiter, chr(self.delimiter))

    def scanner(self, text: bytes, start: int) -> Scanner:
        return Scanner(text, start, self.delimiter, self.markers, self.marked_width)

    def sample(self, text: bytes, start: int) -> list[Row]:
        """The first rows, up to any that cannot be split: the full scan reports that one."""
        scanner = self.scanner(text, start)
        rows: list[Row] = []
        with suppress(ScanFault):
            while len(rows) < SAMPLE_ROWS and (cells := scanner.cells()):
                rows.append(Row(scanner.row_start, cells))
                if len(rows) >= FEWEST_SAMPLE_ROWS and scanner.at - rows[0].offset > SAMPLE_BYTES // 4:
                    break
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
        delimiter = delimiter or declared[1].decode()
        start = declared.end()
    if delimiter is not None:
        return Dialect(named_delimiter(delimiter), markers), start
    spaces = Dialect(SPACES, markers)
    spaced_rows = spaces.sample(text, start)
    first = spaced_rows[0].offset if spaced_rows else start
    opening = text[first : first + SAMPLE_BYTES]
    candidates = [Dialect(code, markers) for code in DELIMITERS.values() if code and code in opening]
    fits = {candidate: _fit(candidate.sample(text, start)) for candidate in candidates}
    best = next((each for each in fits if fits[each][0] >= TUNING.least_evenness), None)
    if best is None:
        return spaces, start
    for candidate in fits:
        if fits[candidate][0] > fits[best][0] + TUNING.margin:
            best = candidate
    evenness, numeric = fits[best]
    spaced_evenness, spaced_numeric = _fit(spaced_rows)
    # Spaces also occur inside names, so they win only where nothing else splits the rows as well.
    if spaced_numeric > max(numeric, TUNING.numeric_for_spaces) and spaced_evenness >= evenness:
        return spaces, start
    if best.name == "tab" and spaced_evenness == 1 > evenness and spaced_numeric >= numeric:
        return spaces, start
    if best.name == "comma" and _ends_in_decimal_commas(spaced_rows):
        return spaces, start
    return best, start


def _fit(rows: list[Row]) -> tuple[float, float]:
    """The share of rows with the usual width, if that is two or more, and the share of numbers in them."""
    width = usual_width(rows)
    if width < 2:
        return 0.0, 0.0
    even = [row.cells for row in rows if len(row.cells) == width]
    cells = [cell for row in (even[1:] or even)[-TUNING.rows :] for cell in row[: TUNING.columns]]
    return len(even) / len(rows), sum(map(is_number, cells)) / len(cells)


def _ends_in_decimal_commas(spaced_rows: list[Row]) -> bool:
    """Whether rows are like `alice bob 0,5`."""
    return all(
        len(cells) == 3 and is_number(cells[2]) and "," not in cells[0] + cells[1]
        for _, cells in spaced_rows[1:] or spaced_rows
    ) and any("," in cells[-1] for _, cells in spaced_rows)
