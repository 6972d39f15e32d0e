"""Where a delimited file's title, header and data are."""

from dataclasses import dataclass
from functools import cached_property

from submax.data.report import Report
from submax.data.roles.cells import counts_up, is_text, mostly_numbers
from submax.data.roles.names import position_of
from submax.errors import InputError
from submax.kernels.text.scanner import Scanner
from submax.readers.options import ReadOptions
from submax.readers.source import NO_ROWS, Source
from submax.readers.text.dialect import Dialect, Row, find_dialect, usual_width
from submax.readers.text.footer import drop_footer
from submax.readers.text.header import titles_and_header


@dataclass(eq=False, repr=False)
class Layout:
    source: Source
    dialect: Dialect
    start: int  # the offset of the first row of data
    width: int
    rows: list[Row]  # the first rows of data
    header: Row | None = None
    in_file = True

    @cached_property
    def names(self) -> list[str]:
        """A name for each column, empty where there is none."""
        return ((self.header.cells if self.header else []) + [""] * self.width)[: self.width]

    @property
    def report(self) -> Report:
        return self.source.report

    def error(self, message: str) -> InputError:
        return self.source.error(message)

    def scanner(self) -> Scanner:
        """A new one, at the first row of data."""
        return self.dialect.scanner(self.source.text, self.start)

    def is_distinct(self, column: int) -> bool:
        cells = self.sampled(column)
        if len(set(cells) - {""}) < len(cells):
            return False
        return self.scanner().distinct(column)

    def title_of(self, column: int) -> str:
        return self.names[column] or str(column + 1)

    def sampled(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows if column < len(row.cells)]

    def is_numeric(self, column: int) -> bool:
        return mostly_numbers(self.sampled(column))

    def filled_columns(self) -> list[int]:
        """All but the unnamed, empty ones that spreadsheets leave around a table."""
        return [at for at in range(self.width) if self.names[at] or any(self.sampled(at))]

    def has_index(self) -> bool:
        """Whether the first column holds row names, as pandas and R write them."""
        name = self.names[0].lower()
        if self.header is None or not any(self.sampled(0)):
            return False
        return name in ("", "unnamed: 0") or (name == "index" and counts_up(self.sampled(0)))


def find_column(source: Source, names: list[str], wanted: str | int, flag: str) -> int:
    return position_of(names, wanted, flag, source.error)


def find_layout(source: Source, options: ReadOptions, features: bool = False, edges: bool = False) -> Layout:
    dialect, rows = _sample(source, options)
    if features and options.delimiter is None and _is_one_column_of_decimals(dialect, rows, options):
        dialect, rows = _sample(source, options.but(delimiter=";"))
    if features and len(rows) > 2 and drop_footer(source, dialect, usual_width(rows[: len(rows) // 2 + 1])):
        dialect, rows = _sample(source, options)
    if not rows:
        raise source.error(NO_ROWS)
    titles, header = titles_and_header(source, dialect, rows, options, features, edges)
    rows = rows[titles:]
    if header and header.offset == rows[0].offset:
        rows = rows[1:]
        if not rows:
            raise source.error("the file has a header and no rows. If that line is data, pass --no-header.")
    source.report.facts.update(delimiter=dialect.name, header=header is not None)
    if titles:
        source.report.facts["title_rows_dropped"] = titles
    return Layout(source, dialect, rows[0].offset, usual_width(rows), rows, header)


def _sample(source: Source, options: ReadOptions) -> tuple[Dialect, list[Row]]:
    delimiter = "," if "sheet" in source.report.facts else options.delimiter
    dialect, start = find_dialect(source.text, 0, b"#%", delimiter)
    rows = dialect.sample(source.text, start)
    if len(rows) < 2:
        # Every row may begin with an id such as #python.
        bare, _ = find_dialect(source.text, start, b"", options.delimiter)
        marked = bare._replace(markers=b"#%", marked_width=usual_width(bare.sample(source.text, start)))
        if len(rows) < len(marked_rows := marked.sample(source.text, start)) > 1:
            dialect, rows = marked, marked_rows
    elif any(is_text(row.cells[0]) for row in rows[len(rows) // 2 :]):
        dialect = dialect._replace(marked_width=usual_width(rows))
        rows = dialect.sample(source.text, start)
    if not rows:
        with source.scanning():
            dialect.scanner(source.text, start).cells()
    return dialect, rows


def _is_one_column_of_decimals(dialect: Dialect, rows: list[Row], options: ReadOptions) -> bool:
    """`1,5` alone on each line is two columns, unless the header or the user says otherwise."""
    if dialect.name != "comma" or usual_width(rows) != 2 or any(map(is_text, rows[0].cells[1:])):
        return False
    return options.decimal_comma or (
        len(rows[0].cells) == 1 and all("".join(row.cells).lstrip("-").isdecimal() for row in rows[1:])
    )
