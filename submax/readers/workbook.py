"""Excel workbooks, as the CSV text of one sheet, so that every reader of text takes them."""

import csv
import io
import warnings
import zipfile

from submax.errors import InputError
from submax.readers.compression import ALWAYS_ALLOWED
from submax.support.extras import require

LAST_ROW = 1 << 20


def sheet_text(data: bytes, sheet: str | None) -> tuple[bytes, str, list[str]]:
    """Return the text, with a line for each row, the sheet's name, and the names of all sheets."""
    openpyxl = require("openpyxl", "excel", "Reading .xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = (name for name in archive.namelist() if "/media/" not in name)
            if any(b"<!ENTITY" in archive.read(name).replace(b"\0", b"") for name in parts):
                raise InputError("the workbook declares XML entities, which are not expanded. Save it again.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {each.title: each for each in book.worksheets}
            if sheet is not None and sheet not in sheets:
                raise InputError(f"there is no sheet {sheet!r}. Name one of: {', '.join(sheets)}.")
            chosen = sheets[next(iter(sheets)) if sheet is None else sheet]
            chosen.reset_dimensions()
            rows = []
            width = 0
            for number, cells in enumerate(chosen.iter_rows(values_only=True), 1):
                row = list(cells)
                while row and row[-1] is None:
                    row.pop()
                rows.append(row)
                width = max(width, len(row))
                if number > LAST_ROW or number * width > ALWAYS_ALLOWED // 4:
                    raise InputError("the sheet spans too many cells. Delete stray ones, or save it as CSV.")
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(f"this workbook is damaged ({str(error)[:80]}). Save it again.") from None
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [None] * (width - len(row)) for row in rows)
    return text.getvalue().encode(), chosen.title, list(sheets)
