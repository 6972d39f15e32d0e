"""Reading chosen columns of a delimited file as ids and numbers."""

from collections.abc import Sequence

import numpy as np

from submax.data.graph import NEGATIVE_WEIGHT
from submax.data.roles.cells import is_infinity, is_missing, is_number, is_text
from submax.errors import InputError, excerpt
from submax.readers.text.formatted import thousands_advice
from submax.readers.text.layout import Layout
from submax.readers.text.marks import read_formatted_columns
from submax.readers.text.scan import Scan
from submax.support.arrays import Flags
from submax.support.ticks import tick

NEGATIVE_REFUSAL = f"the weight is {{}}. {NEGATIVE_WEIGHT} Correct it, or pass --unweighted."


class Columns(Scan):
    """With its numbers as their writer meant them, and the checks that readers share."""

    def __init__(
        self,
        layout: Layout,
        ids: Sequence[Sequence[int]],
        numbers: Sequence[int],
        *,
        ragged: bool = False,
        width_remedy: str = "",
    ) -> None:
        super().__init__(layout, ids, numbers, ragged, width_remedy)
        read_formatted_columns(self)
        if self.marked_rows:
            layout.report.note(
                f"{self.marked_rows:,} lines that begin with # or % have the columns of a row, and are "
                "taken as data. To make one a comment, put a space after the mark."
            )
        if layout.dialect.marked_width and layout.dialect.delimiter:
            self._note_comments_like_rows()

    def _note_comments_like_rows(self) -> None:
        """Among text ids, `# of rooms,5` may be data."""
        source = self.layout.source
        bare = self.layout.dialect._replace(markers=b"")
        for mark in b"# ", b"% ":
            at = source.text.find(b"\n" + mark, self.layout.start) if mark[0] in source.text else -1
            rows = bare.sample(source.text, at) if at >= 0 else []
            if rows and len(rows[0].cells) == self.layout.width:
                source.report.note(
                    f"line {source.line_at(at + 1)} and any like it are taken as comments. "
                    "If they are data, put their first field in quotes."
                )

    def repeated_id(self, row: int, column: int, remedy: str) -> InputError:
        return self.error(row, f"the id {excerpt(self.cell(row, column))} is on an earlier row too. {remedy}")

    def first_cell(self, wrong: Flags) -> tuple[int, str] | None:
        """The row and text of the first flagged entry of `numbers`."""
        if not wrong.any():
            return None
        row, at = divmod(int(np.argmax(wrong)), wrong.shape[1])
        return row, self.cell(row, self.number_columns[at])

    def refuse_negative(self, message: str) -> None:
        """`{}` in the message stands for the first negative cell."""
        if found := self.first_cell(self.numbers < 0):
            row, cell = found
            raise self.error(row, message.format(cell))

    def read_infinities(self, remedy: str) -> None:
        """`inf` is kept, since among distances it means no route. Any other text among numbers is refused."""
        has_text = self.spellings["text"] > 0
        if not has_text.any():
            return
        scanner = self.layout.scanner()
        for row, numbers in enumerate(self.numbers):
            tick()
            cells = scanner.cells()
            for at in np.flatnonzero(np.isnan(numbers) & has_text).tolist():
                column = self.number_columns[at]
                cell = cells[column]
                if is_infinity(cell):
                    numbers[at] = np.inf
                elif not is_missing(cell):
                    found = f"column {self.layout.title_of(column)} holds {excerpt(cell)}"
                    raise self.error(
                        row, f"{found}, which is not a finite number. {remedy}{thousands_advice(cell)}"
                    )
        self.spellings["text"][:] = 0

    def require_numbers(self, what: str, remedy: str = "") -> None:
        if found := self.first_cell(np.isnan(self.numbers)):
            row, cell = found
            problem = "missing" if is_missing(cell) else "not finite" if is_number(cell) else "not a number"
            shown = f" {excerpt(cell)}" if cell else ""
            raise self.error(
                row, f"the {what}{shown} is {problem}. Correct the row{remedy}.{thousands_advice(cell)}"
            )

    def check_stray_ids(self, group: int, columns: Sequence[int]) -> None:
        """A repeated header or a line of totals must not pass for data unseen."""
        labels = self.labels[group]
        if isinstance(labels.ids, np.ndarray):
            return
        headings = [self.layout.names[column] for column in columns]
        if all(heading and heading in labels.ids for heading in headings):
            names = map(labels.position, headings)
            again = np.all([self.codes[column] == at for column, at in zip(columns, names, strict=True)], 0)
            if again.any():
                raise self.error(int(np.argmax(again)), "the header appears again. Remove this line.")
        if len(labels) > 3 and is_number(str(labels.ids[len(labels) // 2])):
            ending = [str(label) for label in labels.ids[-1000:]]
            stray = next((label for label in ending if is_text(label) or is_missing(label)), None)
            if stray is not None:
                rows = np.any([self.codes[column] == labels.position(stray) for column in columns], 0)
                line = self.line_of(int(np.argmax(rows)))
                self.layout.report.note(
                    f"line {line} has the id {excerpt(stray)} among numbers, so all ids are text. "
                    "If that line is not data, remove it."
                )
