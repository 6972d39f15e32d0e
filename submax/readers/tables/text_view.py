"""What the columns of a delimited table hold."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from submax.data.report import Report
from submax.data.roles.cells import is_missing, is_number, is_truth
from submax.data.roles.embeddings import Kind, kind_of_lists, stacked
from submax.data.roles.tuning import TUNING
from submax.errors import InputError, excerpt
from submax.readers.text.columns import Columns
from submax.readers.text.formatted import is_formatted, thousands_advice
from submax.readers.text.ids import labels_from_texts
from submax.readers.text.layout import Layout
from submax.readers.text.marks import check_decimal_marks
from submax.support.arrays import Floats, Matrix


class TextView(Layout):
    """A layout that is a `FeatureView`."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(
            layout.source, layout.dialect, layout.start, layout.width, layout.rows, layout.header
        )
        self.layout = layout
        self._kinds: dict[int, Kind] = {}

    def filled(self, column: int, most: int | None = None) -> list[str]:
        cells = (row.cells[column] for row in self.rows[:most] if column < len(row.cells))
        return [cell for cell in cells if not is_missing(cell)]

    def holds_uuids(self, column: int) -> bool:
        return False

    def kind_of(self, column: int) -> Kind:
        if column not in self._kinds:
            cells = self.filled(column)[: TUNING.kind_cells]
            is_text = 2 * sum(map(self._is_amount, cells)) < len(cells)
            self._kinds[column] = kind_of_lists(self.names[column], cells) if is_text else "number"
            if is_text:
                self._note_thousands(column, [cell for cell in cells if not is_number(cell)])
        return self._kinds[column]

    def _note_thousands(self, column: int, texts: list[str]) -> None:
        """1.200.000 may be a version, and 1 200 a code."""
        if texts and all(map(thousands_advice, texts)):
            found = f"column {self.title_of(column)} holds {excerpt(texts[0])}"
            self.source.report.note(f"{found}, which is taken as text.{thousands_advice(texts[0])}")

    def _is_amount(self, cell: str) -> bool:
        if is_number(cell):
            # A number with zeros in front, such as 007, is a code and no quantity.
            return not re.fullmatch(r"0\d+", cell)
        return is_truth(cell) or is_formatted(cell, self.source.thousands_mark)

    def refuse_split_lists(self) -> None:
        """Without quotes a list falls apart at the delimiter, and its two ends would pass for text."""
        cells = self.rows[-1].cells
        offset = self.rows[-1].offset
        for at, cell in enumerate(cells):
            opened = re.search(r"(^|[,;\t])\[+\s*([-+]?[0-9.][-+0-9.eE]*)?$", cell)
            rest = cells[at + 1 :] if opened else []
            end = next((each for each in rest if not is_number(each)), "")
            if "]" in end and (is_number(end.partition("]")[0]) or end[0] == "]"):
                raise self.source.error(
                    f"the list that begins in column {at + 1} is split at each {self.dialect.name}. "
                    "Put the lists in quotes, or name a --delimiter that they do not hold, such as tab.",
                    offset=offset,
                )

    def numbers(self, columns: Columns) -> Floats:
        """Those that were scanned, once their spelling has been checked."""
        columns.read_infinities("Correct it, or leave the column out with --drop-columns.")
        check_decimal_marks(columns)
        return columns.numbers

    def lists(self, column: int, columns: Columns) -> Floats:
        def error(row: int, message: str) -> InputError:
            return columns.error(row, f"column {self.title_of(column)} {message}")

        cells = (None if len(cell) < 9 and is_missing(cell) else cell for cell in self.texts(column))
        return stacked(cells, columns.height, error)

    def holds_lists(self, column: int) -> bool:
        return self.kind_of(column) in ("embedding", "lists")

    def cells(self, column: int) -> Matrix:
        # What a scan has to say about the file was said by the first.
        columns = Columns(replace(self.layout, source=self.source.fresh()), [], [column])
        if self.kind_of(column) == "embedding":
            return self.lists(column, columns)
        if self.kind_of(column) == "number":
            numbers = self.numbers(columns)[:, 0]
            is_whole = columns.spellings["whole"] + columns.spellings["missing"] == columns.height
            # Long ids would be rounded together.
            if not (is_whole[0] and np.any(np.abs(numbers) >= 2**53)):
                return numbers
        return np.fromiter((cell or None for cell in self.texts(column)), object)

    def as_ids(self, column: int) -> Matrix:
        """Labels that look like numbers are read as ids are, so that 1.1 and 1.10 are two."""
        texts = np.array(list(self.texts(column)))
        is_known = np.array([not is_missing(text) for text in texts])
        distinct, codes = np.unique(texts[is_known], return_inverse=True)
        labels, places = labels_from_texts(distinct.tolist(), Report({}))
        written = np.full(len(texts), None, object)
        written[is_known] = labels.take(places[codes])
        return written

    def texts(self, column: int) -> Iterator[str]:
        """The rows' widths must have been checked by a scan."""
        return (cells[column] for cells in iter(self.scanner().cells, []))
