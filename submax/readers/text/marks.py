"""What the points, commas and units in a scan's numbers mean."""

from collections.abc import Sequence

import numpy as np

from submax.data.roles.cells import GROUPED, is_infinity, is_missing, is_number
from submax.errors import excerpt
from submax.readers.text.formatted import (
    SPACED_DECIMAL,
    UNCLEAR_COMMA,
    Formatted,
    Unclear,
    is_formatted,
    read_formatted,
)
from submax.readers.text.scan import Scan
from submax.support.ticks import tick

ROWS_A_TICK = 10_000


def read_formatted_columns(scan: Scan) -> None:
    """The scanner reads plain numbers. A column with any others is read again, a cell at a time."""
    source, spellings = scan.layout.source, scan.spellings
    odd = spellings["text"] + spellings["comma or thousands"]
    if source.thousands_mark:
        odd += spellings["point"]
    places = [at for at in np.flatnonzero(odd).tolist() if _may_be_formatted(scan, at)]
    if not places:
        return
    columns = [scan.number_columns[at] for at in places]
    rows = []
    for cells in iter(scan.layout.scanner().cells, []):
        rows.append([cells[column] for column in columns])
        if len(rows) % ROWS_A_TICK == 0:
            tick()
    is_decimal = (
        source.decimal_comma or scan.layout.dialect.name == "semicolon" or bool(spellings["comma"].any())
    )
    for at, column_cells in zip(places, zip(*rows, strict=True), strict=True):
        tick()
        _read_column(scan, at, column_cells, is_decimal)


def _may_be_formatted(scan: Scan, at: int) -> bool:
    """So that plain decimals, `inf` or other text cost no further pass."""
    source = scan.layout.source
    has_text, is_unclear = (scan.spellings[name][at] for name in ("text", "comma or thousands"))
    if source.thousands:
        return bool(has_text or is_unclear or source.thousands == ".")
    if is_unclear and not source.decimal_comma:
        return True
    if source.decimal_comma and (has_text or scan.spellings["point"][at]) and _first_grouped(scan, at):
        return True
    gaps = np.flatnonzero(np.isnan(scan.numbers[:, at]))[:1] if has_text else ()
    cells = [scan.cell(int(row), scan.number_columns[at]) for row in gaps]
    return any(is_missing(cell) or is_formatted(cell, source.thousands_mark) for cell in cells)


def _read_column(scan: Scan, at: int, cells: Sequence[str], is_decimal: bool) -> None:
    source = scan.layout.source
    title = scan.layout.title_of(scan.number_columns[at])
    # As in 1,250.5 or 1,250,000, whatever the other columns have.
    shows_commas = any(
        "," in cell and ("." in cell[cell.index(",") :] or cell.count(",") > 1) for cell in cells
    )
    # They stay text, for the readers that take them.
    infinities = sum(map(is_infinity, cells)) if scan.spellings["text"][at] else 0
    finite = ["" if is_infinity(cell) else cell for cell in cells] if infinities else cells
    mark = source.thousands
    if not mark and not shows_commas:
        mark = _shown_mark(finite, source.decimal_comma, scan.spellings["text"][at] > infinities)
    try:
        found = read_formatted(finite, mark, is_decimal and not shows_commas)
    except Unclear as unclear:
        raise scan.error(unclear.args[0], f"column {title} {unclear.args[1]}") from None
    if found is None:
        return
    scan.numbers[:, at] = found.numbers
    for spelling in scan.spellings.keys() - {"missing"}:
        scan.spellings[spelling][at] = 0
    scan.spellings["text"][at] = infinities
    if mark in (".", " ") and any("," in cell for cell in cells):
        source.report.facts["decimal_comma"] = True
    _report(scan, title, found, shows_commas)


def _shown_mark(cells: Sequence[str], decimal_comma: bool, has_text: bool) -> str | None:
    """A point or a space between thousands. The scanner takes 1.250,5 for text, and 1.250 for a number."""
    if has_text and any(map(SPACED_DECIMAL.fullmatch, cells)):
        return " "
    pointed = [cell for cell in cells if _has_point(cell)]
    are_grouped = all(map(GROUPED.fullmatch, pointed))
    if decimal_comma:
        return "." if are_grouped or has_text else None
    return "." if are_grouped and not all(map(is_number, pointed)) else None


def _has_point(cell: str) -> bool:
    return "." in cell and not is_missing(cell)


def _report(scan: Scan, title: str, found: Formatted, shows_commas: bool) -> None:
    source = scan.layout.source
    if found.unit:
        source.report.note(f"column {title} is read without its {found.unit}, so that 10{found.unit} is 10.")
    if found.thousands == "." and source.decimal_comma:
        source.report.facts["thousands_point"] = True
        if not source.thousands and not _shows_decimal_comma(scan):
            source.report.note(
                f"in column {title}, '.' is read as between thousands, because of --decimal-comma. "
                "If it marks decimals, save this file with decimal commas too."
            )
    elif found.thousands and not source.thousands_mark:
        may_be_decimal = found.thousands == "," and not shows_commas
        remedy = " If it marks decimals, pass --decimal-comma." if may_be_decimal else ""
        source.report.note(f"in column {title}, {found.thousands!r} is read as between thousands.{remedy}")


def _shows_decimal_comma(scan: Scan) -> bool:
    """A second file may come from another program than the input."""
    commas = scan.spellings["comma"] + scan.spellings["comma or thousands"]
    return (
        scan.layout.dialect.name == "semicolon"
        or "decimal_comma" in scan.layout.report.facts
        or bool(commas.any())
    )


def _first_grouped(scan: Scan, at: int) -> tuple[int, str] | None:
    """The first row and cell with a point in this column of `numbers`, if all may separate thousands."""
    column = scan.number_columns[at]
    first = None
    for row, cells in enumerate(iter(scan.layout.scanner().cells, [])):
        if GROUPED.fullmatch(cells[column]):
            first = first or (row, cells[column])
        elif _has_point(cells[column]):
            return None
    return first


def _check_points(scan: Scan) -> None:
    """A point that may separate thousands is refused among decimal commas, and else may be noted."""
    source = scan.layout.source
    spellings = scan.spellings
    has_commas = source.report.facts.get("decimal_comma") or spellings["comma"][spellings["text"] == 0].any()
    if not has_commas and scan.layout.dialect.name != "semicolon":
        return
    has_commas = has_commas or spellings["comma or thousands"].any()
    suspects = (spellings["point"] > 0) & (has_commas | (spellings["whole"] > 0))
    suspects &= spellings["comma"] + spellings["comma or thousands"] == 0
    for at in np.flatnonzero(suspects).tolist():
        if first := _first_grouped(scan, at):
            row, cell = first
            found = f"column {scan.layout.title_of(scan.number_columns[at])} holds {excerpt(cell)}"
            advice = "If its point separates thousands, pass --decimal-comma."
            if has_commas:
                other = "If not, write all numbers with the same decimal mark."
                raise scan.error(row, f"{found} among decimal commas. {advice} {other}")
            source.report.note(f"{found}, which is read as a fraction. {advice}")
            return


def check_decimal_marks(scan: Scan) -> None:
    """Refuse numbers whose comma or point might separate thousands."""
    decimal_comma = scan.layout.source.decimal_comma
    if not decimal_comma:
        _check_points(scan)
    point, comma, unclear = (scan.spellings[name] for name in ("point", "comma", "comma or thousands"))
    usable = scan.spellings["text"] == 0
    commas = usable & (comma + unclear > 0)
    if not commas.any():
        return
    is_decimal = decimal_comma or comma[usable].any() or scan.layout.dialect.name == "semicolon"
    is_decimal = is_decimal or "decimal_comma" in scan.layout.report.facts
    if (commas & (point > 0)).any():
        at, problem = np.argmax(commas & (point > 0)), "mixes decimal points with commas, as in {}."
        remedy = "Write all numbers alike, without thousands separators."
    elif not is_decimal:
        at, problem = np.argmax(commas), "holds {},"
        remedy = UNCLEAR_COMMA
    else:
        scan.layout.report.facts["decimal_comma"] = True
        return
    column = scan.number_columns[at]
    scanner = scan.layout.scanner()
    while "," not in (cell := scanner.cells()[column]):
        pass
    message = f"column {scan.layout.title_of(column)} {problem.format(excerpt(cell))} {remedy}"
    raise scan.layout.source.error(message, offset=scanner.row_start)
