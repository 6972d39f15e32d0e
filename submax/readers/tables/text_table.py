"""Tables in delimited text."""

import re
from functools import cache

import numpy as np

from submax.data.labels import Labels
from submax.data.table import Table
from submax.errors import excerpt
from submax.readers.options import ReadOptions
from submax.readers.tables.column_choice import choose_columns
from submax.readers.text.cells import is_missing, is_number, is_truth
from submax.readers.text.columns import Columns
from submax.readers.text.layout import Layout
from submax.support.arrays import Floats, Offsets
from submax.support.ticks import tick


def read_text_table(
    layout: Layout, options: ReadOptions, first_holds_ids: bool = False, keep_empty: bool = False
) -> Table:
    source = layout.source

    @cache
    def is_text(column: int) -> bool:
        cells = [cell for cell in layout.sampled(column) if not is_missing(cell)]
        # A number with zeros in front, such as 007, is a code and no quantity.
        amounts = [
            is_truth(cell) or (is_number(cell) and not re.fullmatch(r"0\d+", cell)) for cell in cells[:40]
        ]
        return 2 * sum(amounts) < len(amounts)

    @cache
    def seems_distinct(column: int) -> bool:
        cells = layout.sampled(column)
        if len(set(cells) - {""}) < len(cells):
            return False
        return layout.dialect.scanner(source.text, layout.start).distinct(column)

    id_column, features = choose_columns(
        source,
        layout.names,
        layout.filled_columns(),
        options,
        is_text=is_text,
        seems_distinct=seems_distinct,
        has_index=first_holds_ids or layout.has_index(),
    )
    columns = Columns(layout, [] if id_column is None else [[id_column]], features)
    _settle_stray_text(columns)
    columns.check_decimal_marks(options.decimal_comma)
    values = columns.numbers
    empty = columns.spellings["missing"] == columns.height
    if empty.any() and not empty.all() and options.columns is None and not keep_empty:
        titles = [layout.title_of(at) for at, flag in zip(features, empty, strict=True) if flag]
        source.report.note(f"columns without any value are left out: {', '.join(map(excerpt, titles[:12]))}.")
        values, features = values[:, ~empty], np.array(features)[~empty].tolist()
    if _ends_in_totals(values):
        line = source.line_at(columns.offset_of(len(values) - 1))
        source.report.note(f"line {line} is the sum of the rows above it. If it is a total, remove it.")
    if id_column is not None:
        source.report.facts["id_column"] = layout.title_of(id_column)
    else:
        _note_empty_row(layout)
    source.report.facts.update(rows=columns.height, columns_used=[layout.title_of(at) for at in features])

    def place(row: int, column: int) -> str:
        line = source.line_at(columns.offset_of(row))
        return f"{source.name}, line {line} (row {row + 1}), column {layout.title_of(features[column])}"

    return Table(
        values,
        Labels.counting(columns.height) if id_column is None else _row_labels(columns, id_column),
        source.report,
        [layout.names[at] for at in features] if layout.header else None,
        place,
        lambda rows: _extract(layout, rows),
    )


def _ends_in_totals(values: Floats) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        sums = values[:-1].sum(0)
        return len(values) > 4 and bool(sums.any()) and np.allclose(sums, values[-1], rtol=1e-3, atol=0)


def _note_empty_row(layout: Layout) -> None:
    """pandas writes a row of missing values so, and would number the later rows differently."""
    text, delimiter = layout.source.text, bytes([layout.dialect.delimiter])
    found = [text.find(b"\n" + delimiter * (layout.width - 1) + end, layout.start) for end in (b"\n", b"\r")]
    if layout.width > 1 and (at := max(found)) >= 0 and layout.dialect.sample(text, at):
        layout.source.report.note(
            f"line {layout.source.line_at(at + 1)} has no values, and is not counted among the rows. "
            "To keep each row's number, add an id column."
        )


def _settle_stray_text(columns: Columns) -> None:
    """`inf` is kept, since among distances it means no route. Any other text among numbers is refused."""
    layout, has_text = columns.layout, columns.spellings["text"] > 0
    if not has_text.any():
        return
    scanner = layout.dialect.scanner(layout.source.text, layout.start)
    for numbers in columns.numbers:
        tick()
        cells = scanner.cells()
        for at in np.flatnonzero(np.isnan(numbers) & has_text).tolist():
            column = columns.number_columns[at]
            if cells[column].lower().removeprefix("+") in ("inf", "infinity"):
                numbers[at] = np.inf
            elif not is_missing(cells[column]):
                raise layout.source.error(
                    f"column {layout.title_of(column)} holds {excerpt(cells[column])}, which is not a finite "
                    "number. Correct it, or leave the column out with --drop-columns.",
                    offset=scanner.row_start,
                )
    columns.spellings["text"][:] = 0


def _row_labels(columns: Columns, column: int) -> Labels:
    labels, codes = columns.labels[0], columns.codes[column]
    if len(labels) < len(codes):
        firsts = np.unique(codes, return_index=True)[1]
        row = int(np.setdiff1d(np.arange(len(codes)), firsts)[0])
        shown = excerpt(columns.cell(row, column))
        raise columns.error(row, f"the id {shown} is on an earlier row too. Name another --id-column.")
    return labels.subset(codes)


def _extract(layout: Layout, rows: Offsets) -> bytes:
    source, ascending = layout.source, np.sort(rows)
    spans = dict(
        zip(
            ascending.tolist(),
            layout.dialect.scanner(source.text, layout.start).row_spans(ascending),
            strict=True,
        )
    )
    heading = (
        layout.dialect._replace(markers=b"")
        .scanner(source.text, layout.header.offset)
        .row_spans(np.zeros(1, np.int64))
        if layout.header
        else []
    )
    lines = [source.text[start:end] for start, end in [*heading, *(spans[row] for row in rows.tolist())]]
    ending = b"\r\n" if b"\r\n" in source.text[: 1 << 20] else b"\n"
    return source.encoded(
        b"".join(line if line.endswith((b"\n", b"\r")) else line + ending for line in lines)
    )
