"""Numbers as spreadsheets show them: with thousands marks, a currency, a percent or a typeset minus."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from submax.data.roles.cells import GROUPED, is_missing, is_number

CURRENCY = "[$€£¥₹₩₽]"
GAPS = "\u00a0\u202f\u2009'\u2019"  # which only ever stand between thousands
FORMATTED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+\u2212\u2013]?)\s*(?P<before>{CURRENCY}?)\s*(?P<later>[-\u2212]?)"
    rf"(?P<digits>[0-9][0-9.,{GAPS}]*?|[.,][0-9]+)(?P<power>[eE][-+\u2212]?[0-9]+)?"
    rf"\s*(?P<after>{CURRENCY}|%|)(?(open)\))"
)
SPACED = re.compile(r"[-+]?[1-9][0-9]{0,2}( [0-9]{3})+([.,][0-9]+)?")
SPACED_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2}( [0-9]{3})+,[0-9]+")  # 1 250,5 can be nothing else
UNCLEAR_COMMA = (
    "whose comma may mark decimals or thousands. Pass --decimal-comma, or --thousands , for those."
)


class Formatted(NamedTuple):
    numbers: list[float]
    unit: str
    thousands: str


class Unclear(Exception):
    """It holds the row at fault, and the rest of a sentence that begins with the column."""


def _grouped(digits: str, mark: str) -> bool:
    """In threes; or in twos before the last three, as in India."""
    between, point = re.escape(mark), r"\." if mark == "," else "," if mark == "." else "[.,]"
    groups = rf"(({between}[0-9]{{3}})*|({between}[0-9]{{2}})*){between}[0-9]{{3}}"
    return re.fullmatch(rf"[1-9][0-9]{{0,2}}{groups}({point}[0-9]*)?", digits) is not None


def _parts(cell: str, thousands: str | None) -> re.Match[str] | None:
    return FORMATTED.fullmatch(cell.replace(" ", GAPS[0]) if thousands == " " else cell)


def is_formatted(cell: str, thousands: str | None = None) -> bool:
    if thousands in (None, ".") and (
        SPACED_DECIMAL.fullmatch(cell) or ("," in cell and GROUPED.fullmatch(cell))
    ):
        return True
    found = _parts(cell, thousands)
    if found is None or (found["open"] and not (found["before"] or found["after"])):
        return False
    # Points alone are as likely a version or an address.
    marks = [",", *GAPS, *["."] * (thousands == "." or bool(found["before"] or found["after"]))]
    return is_number(found["digits"]) or any(_grouped(found["digits"], mark) for mark in marks)


def thousands_advice(cell: str) -> str:
    """A sentence for a cell that is text, unless its points or spaces stand between thousands."""
    if SPACED.fullmatch(cell):
        return " If its spaces separate thousands, pass --thousands space."
    return " If its points separate thousands, pass --decimal-comma." if GROUPED.fullmatch(cell) else ""


def read_formatted(cells: Iterable[str], thousands: str | None, decimal_comma: bool) -> Formatted | None:
    """None if a cell is other text, or if the numbers are plain ones with a decimal comma."""
    parts = []
    for cell in cells:
        if not is_missing(cell) and not is_formatted(cell, thousands):
            return None
        parts.append(_parts(cell, thousands))
    filled = {row: each for row, each in enumerate(parts) if each}
    unit = _unit(filled)
    mark = thousands or ("." if decimal_comma else _thousands_mark(filled, unit))
    if all(is_number(each[0]) for each in filled.values()) and not thousands and mark != ",":
        return None
    is_used = bool(mark) and any(_grouped(each["digits"], mark) for each in filled.values())
    numbers = [float("nan")] * len(parts)
    for row, each in filled.items():
        digits = each["digits"]
        gap = next((gap for gap in (mark, *GAPS) if gap and _grouped(digits, gap)), "")
        digits = digits.replace(gap, "")
        if not is_number(digits) or ((mark == "," or is_used) and mark in digits):
            raise Unclear(row, f"holds {each[0]!r}, whose marks are not in threes. Write all numbers alike.")
        if not mark and not gap and _grouped(digits, ","):
            raise Unclear(row, f"holds {each[0]!r}, {UNCLEAR_COMMA}")
        is_negative = bool(each["open"]) or (each["sign"] + each["later"]) not in ("", "+")
        number = float(digits.replace(",", ".") + (each["power"] or "").replace("\u2212", "-"))
        numbers[row] = -number if is_negative else number
    return Formatted(numbers, unit, mark if is_used else "")


def _unit(filled: dict[int, re.Match[str]]) -> str:
    """A bare number may stand among prices. Among percentages it could be a fraction."""
    units = {each["before"] + each["after"]: row for row, each in reversed(filled.items())}
    named = sorted(units.keys() - {""}, key=units.__getitem__)
    bare = [row for row, each in filled.items() if not each["after"] and each["digits"].strip("0.,")]
    if len(named) > 1 or (named == ["%"] and bare):
        row = units[named[1]] if len(named) > 1 else bare[0]
        raise Unclear(row, f"holds {filled[row][0]!r} among numbers in {named[0]}. Give all one unit.")
    return named[0] if named else ""


def _thousands_mark(filled: dict[int, re.Match[str]], unit: str) -> str:
    """What the cells show it to be, or nothing."""
    digits = [each["digits"] for each in filled.values()]
    commas = [each for each in digits if "," in each]
    if not all(_grouped(each, ",") for each in commas) or any(each.count(".") > 1 for each in digits):
        return "."
    if not commas:
        return ""
    bare = [each for each in digits if each.isdecimal()]
    # Beside 950 and 870, 1,200 is hardly 1.2; and beside 1200 it is hardly the same.
    is_continued = max(map(len, bare), default=0) == 3 and len(commas) > 1
    is_settled = any(each.count(",") > 1 or "." in each for each in commas) or unit in tuple("$£¥₹₩")
    return "," if is_settled or is_continued else ""
