"""Tables in delimited text."""

import re
from dataclasses import replace

import numpy as np

from submax.data.input_columns import InputColumns, point_columns
from submax.data.labels import Labels
from submax.data.roles.features import FeatureRoles
from submax.data.table import Table
from submax.readers.options import ReadOptions
from submax.readers.tables.column_choice import column_choice
from submax.readers.tables.text_view import TextView
from submax.readers.text.columns import Columns
from submax.readers.text.layout import Layout
from submax.support.arrays import Offsets, as_items

TOTAL = re.compile(r"(?i)((grand|sub) ?)?(totals?|totale|sum|summe|all|overall|(ins)?gesamt)\b.{0,30}")


def read_text_table(
    layout: Layout, options: ReadOptions, first_holds_ids: bool = False, keep_empty: bool = False
) -> Table:
    """`keep_empty` is for a matrix whose every column is an item, even one without values."""
    source = layout.source
    view = TextView(layout)
    view.refuse_split_lists()
    choice = column_choice(source, layout.names, options.but(is_matrix=options.is_matrix or keep_empty))
    filled = layout.filled_columns()
    has_index = (first_holds_ids or layout.has_index()) and filled[:1] == [0]
    roles = FeatureRoles(view, filled, choice, 0 if has_index else None)
    id_column = roles.id_column
    lists = [at for at in roles.features if view.holds_lists(at)]
    scalars = [at for at in roles.features if at not in lists]
    columns = Columns(layout, [] if id_column is None else [[id_column]], scalars)
    values, origins = view.numbers(columns), scalars
    if lists:
        blocks = {at: values[:, [place]] for place, at in enumerate(scalars)}
        blocks |= {at: view.lists(at, columns) for at in lists}
        origins = [at for at in roles.features for _ in range(blocks[at].shape[1])]
        values = np.hstack([blocks[at] for at in roles.features]) if len(blocks) > 1 else blocks[lists[0]]
    if not keep_empty:
        values, origins = roles.leave_out_empty(values, origins)
    roles.note_doubts(values)
    if id_column is not None:
        source.report.facts["id_column"] = layout.title_of(id_column)
    else:
        _note_empty_row(layout)
    used = [layout.title_of(at) for at in roles.features]
    source.report.facts.update(rows=columns.height, columns_used=used)

    def place(row: int, column: int) -> str:
        line = columns.line_of(row)
        return f"{source.name}, line {line} (row {row + 1}), column {layout.title_of(origins[column])}"

    inputs = InputColumns(
        layout.names, origins, view.cells, roles.notices, view.as_ids, point_columns(view, lists)
    )
    table = Table(
        values,
        Labels.counting(columns.height) if id_column is None else row_labels(columns, id_column),
        source.report,
        inputs.feature_names() if layout.header else None,
        place,
        lambda rows: extract_rows(layout, rows),
        inputs=inputs,
    )
    return _without_total(table, columns)


def _without_total(table: Table, columns: Columns) -> Table:
    """A last row of sums. Other columns may hold means, so its name or most of its columns must show it."""
    values = table.values
    last = len(values) - 1
    if last < 3:
        return table
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.nansum(values[:-1], axis=0) if np.isnan(values[:-1].sum()) else values[:-1].sum(0)
        is_sum = (sums != 0) & np.isclose(sums, values[-1], rtol=1e-3, atol=0)
    if not is_sum.any():
        return table
    line = columns.line_of(last)
    if any(TOTAL.fullmatch(columns.cell(last, at)) for at in range(min(columns.layout.width, 3))):
        table.report.note(
            f"line {line} is a total of the rows above it, and is left out. If it is data, rename it."
        )
        table.report.facts.update(rows=last, rows_dropped=1)
        kept = np.arange(last)
        return replace(table, values=values[:-1], labels=table.labels.subset(as_items(kept)), origin=kept)
    if last > 3 and 2 * is_sum.sum() >= np.count_nonzero(sums):
        table.report.note(f"line {line} is the sum of the rows above it. If it is a total, remove it.")
    return table


def _note_empty_row(layout: Layout) -> None:
    """pandas writes a row of missing values so, and would number the later rows differently."""
    text = layout.source.text
    delimiter = bytes([layout.dialect.delimiter])
    found = [text.find(b"\n" + delimiter * (layout.width - 1) + end, layout.start) for end in (b"\n", b"\r")]
    if layout.width > 1 and (at := max(found)) >= 0 and layout.dialect.sample(text, at):
        layout.source.report.note(
            f"line {layout.source.line_at(at + 1)} has no values, and is not counted among the rows. "
            "To keep each row's number, add an id column."
        )


def row_labels(columns: Columns, column: int) -> Labels:
    labels, codes = columns.labels[0], columns.codes[column]
    if len(labels) < len(codes):
        firsts = np.unique(codes, return_index=True)[1]
        row = int(np.setdiff1d(np.arange(len(codes)), firsts)[0])
        raise columns.repeated_id(row, column, "Name another --id-column.")
    return labels.subset(codes)


def extract_rows(layout: Layout, rows: Offsets) -> bytes:
    source = layout.source
    ascending = np.sort(rows)
    span_of = dict(zip(ascending.tolist(), layout.scanner().row_spans(ascending), strict=True))
    spans = [span_of[row] for row in rows.tolist()]
    if layout.header:
        scanner = layout.dialect._replace(markers=b"").scanner(source.text, layout.header.offset)
        spans = scanner.row_spans(np.zeros(1, np.int64)) + spans
    ending = source.line_end
    lines = (source.text[start:end] for start, end in spans)
    return source.encoded(
        b"".join(each if each.endswith((b"\n", b"\r")) else each + ending for each in lines)
    )
