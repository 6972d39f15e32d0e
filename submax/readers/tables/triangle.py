"""One triangle of a matrix, in rows that each grow or shrink by a cell, as PHYLIP and atlases have it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from submax.data.labels import Labels
from submax.data.matrices import places_of_pairs
from submax.data.roles.cells import counts_up, is_missing, is_number, is_text, number_in_cell
from submax.data.rows import dense
from submax.data.table import Table
from submax.errors import excerpt
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.dialect import DELIMITERS, Dialect, Row, named_delimiter
from submax.readers.text.formatted import Unclear, read_formatted
from submax.readers.text.ids import labels_from_texts
from submax.support.memory import require_room
from submax.support.ticks import tick

CONDENSED = ("condensed", "condensed-lower")


def squared_up(table: Table, is_lower: bool) -> Table:
    """From a list of all pairs: the upper triangle by rows, as SciPy's pdist has it, or the lower."""
    size = places_of_pairs(table.values.shape)
    if size is None:
        raise table.report.error("this is no list of all pairs of some places. Leave out --input-format.")
    pairs = np.asarray(dense(table.values), float).ravel()
    require_room(28 * size * size, "The matrix", "Use fewer rows.")
    values = np.zeros((size, size))
    values[np.tril_indices(size, -1) if is_lower else np.triu_indices(size, 1)] = pairs
    refusal = str(table.report.error("this is a list of all pairs. Pass --metric distance."))
    square = Table(values + values.T, Labels.counting(size), table.report, refusal=refusal)

    def as_matrix(metric: str) -> Table:
        if metric == "similarity":
            raise table.report.error(
                "a list of pairs lacks each item's similarity to itself. Give the matrix, or distances."
            )
        return square

    return replace(square, as_matrix=as_matrix)


def _step(rows: list[Row]) -> int:
    """1 if each row is a cell longer than the last, -1 if shorter, and else 0."""
    steps = {len(second.cells) - len(first.cells) for first, second in pairwise(rows)}
    return steps.pop() if len(rows) > 2 and steps in ({1}, {-1}) else 0


def read_triangle(source: Source, options: ReadOptions) -> Table | None:
    """The other triangle is left blank. None if the rows have another shape."""
    codes = DELIMITERS.values() if options.delimiter is None else [named_delimiter(options.delimiter)]
    for dialect in map(Dialect, codes):
        sample = dialect.sample(source.text, 0)
        if _step(sample) or _step(sample[1:]):
            break
    else:
        return None
    scanner = dialect.scanner(source.text, 0)
    rows = []
    with source.scanning():
        while cells := scanner.cells():
            tick()
            rows.append(Row(scanner.row_start, cells))
    if all(not row.cells[-1] for row in rows):
        rows = [Row(offset, cells[:-1]) for offset, cells in rows]
    has_top = not _step(sample) or options.header or any(map(is_text, rows[0].cells[1:]))
    top, rows = (rows[0].cells, rows[1:]) if has_top else ([], rows)
    step = len(rows[1].cells) - len(rows[0].cells)
    for before, row in pairwise(rows):
        if len(row.cells) - len(before.cells) != step:
            raise source.error("the row is out of step with the triangle. Correct it.", offset=row.offset)
    source.report.facts.update(format="table", delimiter=dialect.name, header=len(top) > 1)
    return _table(source, top, rows, step > 0, options)


def _table(source: Source, top: list[str], rows: list[Row], is_lower: bool, options: ReadOptions) -> Table:
    firsts = [row.cells[0] for row in rows]
    is_even = len({number_in_cell(row.cells[-1 if is_lower else 0]) for row in rows}) == 1
    shortest = min(len(rows[0].cells), len(rows[-1].cells))
    has_ids = shortest > 1 or all(map(is_text, firsts)) or (counts_up(firsts) and not is_even)
    numbers = [_numbers(source, row, has_ids, options) for row in rows]
    lacking = 1 - (shortest - has_ids)  # 1 where a row has only its id
    if lacking < 0:
        raise source.error("the rows differ in length, and are no whole triangle. Fill them up.")
    ends = {row[-1 if is_lower else 0] for row in numbers if row}
    has_diagonal = not lacking and (ends in ({0}, {1}) or all(np.isnan(each) for each in ends))
    size = len(rows) + (not has_diagonal and not lacking)
    require_room(20 * size * size, "The matrix", "Use fewer rows.")
    values = np.full((size, size), np.nan)
    for at, row in enumerate(numbers):
        if is_lower:
            values[at + size - len(rows), : len(row)] = row
        else:
            values[at, size - len(row) :] = row
    names = [cell for cell in top if cell]
    ids = firsts if has_ids else names[-size:] if len(names) > 1 else []
    if has_ids and size > len(rows):
        spare = [name for name in names[1 - size :] if name not in firsts]
        spare = spare or [name for name in names[-size:] if name not in firsts]
        ids = [*spare[:1], *ids] if is_lower else [*ids, *spare[-1:]]
    refusal = str(source.error("the rows are a triangle. Pass --metric distance or --metric similarity."))
    if not ids:
        return Table(values, Labels.counting(size), source.report, refusal=refusal)
    if [name for name in names if name in ids] != [each for each in ids if each in names] and len(names) > 1:
        raise source.error("the triangle's columns are in another order than its rows. Order them alike.")
    labels, items = labels_from_texts(ids, source.report)
    if len(labels) != size:
        raise source.error(f"the triangle has {size} places and {len(labels)} ids. Write out its diagonal.")
    labels = labels.subset(items)
    return Table(values, labels, source.report, list(map(str, labels.ids)), refusal=refusal)


def _numbers(source: Source, row: Row, has_id: bool, options: ReadOptions) -> list[float]:
    cells = row.cells[has_id:]
    if mark := source.thousands_mark:
        try:
            if (formatted := read_formatted(cells, mark, False)) is not None:
                return formatted.numbers
        except Unclear as unclear:
            raise source.error(f"the row {unclear.args[1]}", offset=row.offset) from None
    for cell in cells:
        if not is_number(cell) and not is_missing(cell):
            raise source.error(f"{excerpt(cell)} is not a number. Correct it.", offset=row.offset)
        if cell[-4:-3] == "," and not options.decimal_comma and b";" not in source.text[:4096]:
            raise source.error(
                f"the comma in {excerpt(cell)} may mark decimals or thousands. For decimals pass "
                "--decimal-comma, and else save the file without thousands separators.",
                offset=row.offset,
            )
    return list(map(number_in_cell, cells))
