"""Reading chosen columns of a delimited file as ids and numbers."""

from collections.abc import Callable, Sequence

import numpy as np

from submax.data.graph import NEGATIVE_WEIGHT
from submax.data.labels import Labels
from submax.data.roles.cells import GROUPED, is_missing, is_number, is_text
from submax.errors import InputError, excerpt
from submax.kernels.text.interning import IdPool
from submax.kernels.text.scanner import ROLES, SPELLING_NAMES
from submax.readers.text.formatted import UNCLEAR_COMMA, Unclear, is_formatted, read_formatted
from submax.readers.text.ids import resolve_ids
from submax.readers.text.layout import Layout
from submax.support.arrays import Flags, Items
from submax.support.ticks import tick

MOST_IGNORED_FIELDS = 64
NEGATIVE_REFUSAL = f"the weight is {{}}. {NEGATIVE_WEIGHT} Correct it, or pass --unweighted."


class Columns:
    """One scan of a file. Each group of `ids` shares its labels, as the two ends of an edge do.

    `codes[column]` indexes the group's entry in `labels`. `numbers` has the number columns in the
    file's order, with NaN for any cell that is not a finite number. With `ragged`, rows may have
    any number of fields after the last one that is read.
    """

    def __init__(
        self,
        layout: Layout,
        ids: Sequence[Sequence[int]],
        numbers: Sequence[int],
        *,
        ragged: bool = False,
        width_remedy: str = "",
    ) -> None:
        self.layout = layout
        self.number_columns = sorted(numbers)
        source = layout.source
        scanner = layout.scanner()
        lines = scanner.line_count()
        pools = [IdPool(2 * lines + 1024) for _ in ids]
        pool_of = {column: pool for group, pool in zip(ids, pools, strict=True) for column in group}
        id_columns = sorted(pool_of)
        needed = max(id_columns + self.number_columns, default=0) + 1
        fewest = needed if ragged else max(needed, layout.filled_columns()[-1] + 1)
        roles = bytearray(fewest + MOST_IGNORED_FIELDS * ragged)
        for columns, role in (id_columns, "id"), (numbers, "number"):
            for column in columns:
                roles[column] = ROLES[role]
        with source.scanning(fewest, width_remedy):
            codes, self.numbers, spellings = scanner.columns(
                bytes(roles), [pool_of[column] for column in id_columns], fewest, lines
            )
        self.height = len(self.numbers)
        self.codes: dict[int, Items] = dict(zip(id_columns, codes, strict=True))
        self.labels: list[Labels] = [
            resolve_ids(pool, [self.codes[column] for column in group], source.report)
            for group, pool in zip(ids, pools, strict=True)
        ]
        self.spellings = dict(zip(SPELLING_NAMES, spellings.T, strict=True))
        self._read_formatted()
        if scanner.marked_rows:
            source.report.note(
                f"{scanner.marked_rows:,} lines that begin with # or % have the columns of a row, and are "
                "taken as data. To make one a comment, put a space after the mark."
            )
        if layout.dialect.marked_width and layout.dialect.delimiter:
            self._note_comments_like_rows()

    def _read_formatted(self) -> None:
        """The scanner reads plain numbers. A column with any others is read again, a cell at a time."""
        source = self.layout.source
        spellings = self.spellings
        odd = (
            spellings["text"]
            + spellings["comma or thousands"]
            + spellings["point"] * (source.thousands == ".")
        )
        places = np.flatnonzero(odd).tolist()
        places = [at for at in places if self._may_be_formatted(at)]
        if not places:
            return
        columns = [self.number_columns[at] for at in places]
        rows = [[cells[column] for column in columns] for cells in iter(self.layout.scanner().cells, [])]
        is_decimal = (
            source.decimal_comma or self.layout.dialect.name == "semicolon" or bool(spellings["comma"].any())
        )
        for at, column, cells in zip(places, columns, zip(*rows, strict=True), strict=True):
            tick()
            title = self.layout.title_of(column)
            is_shown = any(
                "," in cell and ("." in cell[cell.index(",") :] or cell.count(",") > 1) for cell in cells
            )
            # Beside a decimal comma, as in 1.250,5, the scanner sees text.
            mark = source.thousands_mark if spellings["text"][at] and not is_shown else source.thousands
            try:
                found = read_formatted(cells, mark, is_decimal and not is_shown)
            except Unclear as unclear:
                raise self.error(unclear.args[0], f"column {title} {unclear.args[1]}") from None
            if found is None:
                continue
            self.numbers[:, at] = found.numbers
            for spelling in spellings.keys() - {"missing"}:
                spellings[spelling][at] = 0
            if found.unit:
                source.report.note(
                    f"column {title} is read without its {found.unit}, so that 10{found.unit} is 10."
                )
            if found.thousands and not (source.thousands or source.decimal_comma):
                remedy = " If it marks decimals, pass --decimal-comma." * (
                    found.thousands == "," and not is_shown
                )
                source.report.note(
                    f"in column {title}, {found.thousands!r} is read as between thousands.{remedy}"
                )

    def _may_be_formatted(self, at: int) -> bool:
        """So that a column with `inf`, or other text, costs no further pass."""
        gaps = np.flatnonzero(np.isnan(self.numbers[:, at]))[:1] if self.spellings["text"][at] else ()
        cells = [self.cell(int(row), self.number_columns[at]) for row in gaps]
        return all(
            is_missing(cell) or is_formatted(cell, self.layout.source.thousands_mark) for cell in cells
        )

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

    def offset_of(self, row: int) -> int:
        return self.layout.scanner().row_spans(np.array([row], np.int64))[0][0]

    def repeated_id(self, row: int, column: int, remedy: str) -> InputError:
        return self.error(row, f"the id {excerpt(self.cell(row, column))} is on an earlier row too. {remedy}")

    def line_of(self, row: int) -> int:
        return self.layout.source.line_at(self.offset_of(row))

    def cell(self, row: int, column: int) -> str:
        return self.layout.dialect.scanner(self.layout.source.text, self.offset_of(row)).cells()[column]

    def error(self, row: int, message: str) -> InputError:
        return self.layout.source.error(message, offset=self.offset_of(row))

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

    def read_infinities(self, remedy: Callable[[str], str]) -> None:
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
                if cell.lower().removeprefix("+") in ("inf", "infinity"):
                    numbers[at] = np.inf
                elif not is_missing(cell):
                    found = f"column {self.layout.title_of(column)} holds {excerpt(cell)}"
                    raise self.error(row, f"{found}, which is not a finite number. {remedy(cell)}")
        self.spellings["text"][:] = 0

    def _grouped_cells(self, at: int) -> list[tuple[int, str]]:
        """The rows and cells with a point in this column of `numbers`, if all may separate thousands."""
        column = self.number_columns[at]
        found = []
        for row, cells in enumerate(iter(self.layout.scanner().cells, [])):
            if GROUPED.fullmatch(cells[column]):
                found.append((row, cells[column]))
            elif "." in cells[column] and not is_missing(cells[column]):
                return []
        return found

    def read_thousands(self) -> None:
        """Where the comma is the decimal mark, 1.250 is 1250."""
        point, text = self.spellings["point"], self.spellings["text"]
        for at in np.flatnonzero(point + text).tolist():
            for row, cell in self._grouped_cells(at):
                self.numbers[row, at] = float(cell.replace(".", "").replace(",", "."))
                (point if is_number(cell) else text)[at] -= 1
                self.layout.report.facts["thousands_point"] = True

    def _check_points(self) -> None:
        """A point that may separate thousands is refused among decimal commas, and else may be noted."""
        source = self.layout.source
        spellings = self.spellings
        has_commas = (
            source.report.facts.get("decimal_comma") or spellings["comma"][spellings["text"] == 0].any()
        )
        if not has_commas and self.layout.dialect.name != "semicolon":
            return
        has_commas = has_commas or spellings["comma or thousands"].any()
        suspects = (spellings["point"] > 0) & (has_commas | (spellings["whole"] > 0))
        suspects &= spellings["comma"] + spellings["comma or thousands"] == 0
        for at in np.flatnonzero(suspects).tolist():
            for row, cell in self._grouped_cells(at)[:1]:
                found = f"column {self.layout.title_of(self.number_columns[at])} holds {excerpt(cell)}"
                advice = "If its point separates thousands, pass --decimal-comma."
                if has_commas:
                    other = "If not, write all numbers with the same decimal mark."
                    raise self.error(row, f"{found} among decimal commas. {advice} {other}")
                source.report.note(f"{found}, which is read as a fraction. {advice}")
                return

    def check_decimal_marks(self, decimal_comma: bool) -> None:
        """Refuse numbers whose comma or point might separate thousands."""
        if decimal_comma:
            self.read_thousands()
        else:
            self._check_points()
        point, comma, unclear = (self.spellings[name] for name in ("point", "comma", "comma or thousands"))
        usable = self.spellings["text"] == 0
        commas = usable & (comma + unclear > 0)
        if not commas.any():
            return
        is_decimal = decimal_comma or comma[usable].any() or self.layout.dialect.name == "semicolon"
        is_decimal = is_decimal or "decimal_comma" in self.layout.report.facts
        if (commas & (point > 0)).any():
            at, problem = np.argmax(commas & (point > 0)), "mixes decimal points with commas, as in {}."
            remedy = "Write all numbers alike, without thousands separators."
        elif not is_decimal:
            at, problem = np.argmax(commas), "holds {},"
            remedy = UNCLEAR_COMMA
        else:
            self.layout.report.facts["decimal_comma"] = True
            return
        column = self.number_columns[at]
        scanner = self.layout.scanner()
        while "," not in (cell := scanner.cells()[column]):
            pass
        message = f"column {self.layout.title_of(column)} {problem.format(excerpt(cell))} {remedy}"
        raise self.layout.source.error(message, offset=scanner.row_start)

    def require_numbers(self, what: str, remedy: str = "") -> None:
        if found := self.first_cell(np.isnan(self.numbers)):
            row, cell = found
            problem = "missing" if is_missing(cell) else "not finite" if is_number(cell) else "not a number"
            shown = f" {excerpt(cell)}" if cell else ""
            raise self.error(row, f"the {what}{shown} is {problem}. Correct the row{remedy}.")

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
