"""Set systems: a set a line, OR-Library's set-cover files, and matrices whose rows are the sets."""

from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.rows import rows_from_matrix, rows_from_pairs
from submax.data.set_system import SetSystem
from submax.kernels.text.interning import IdPool
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.dialect import Dialect, named_delimiter
from submax.readers.text.ids import resolve_ids
from submax.readers.text.number_rows import NumberRows
from submax.support.arrays import as_items


def set_dialect(source: Source, options: ReadOptions) -> Dialect:
    if options.delimiter is not None:
        return Dialect(named_delimiter(options.delimiter))
    opening = b"\n".join(line for line in source.opening.splitlines() if not line.startswith((b"#", b"%")))
    counts = {code: opening.count(code) for code in b"\t;,|"}
    commonest = max(counts, key=counts.__getitem__)
    return Dialect(commonest if 2 * counts[commonest] > opening.count(b"\n") else 0)


def read_set_lines(source: Source, options: ReadOptions) -> SetSystem:
    """Sets count from 0. A blank line among them is an empty set, so that the numbers follow the lines."""
    dialect = set_dialect(source, options)
    scanner = dialect.scanner(source.text, 0)
    pool = IdPool(len(source.text) + 1024)
    with source.scanning():
        if options.header:
            scanner.cells()
        codes, starts, _ = scanner.ragged(pool, True)
    lengths = np.diff(starts) if options.has_sequel else np.trim_zeros(np.diff(starts), "b")
    if len(lengths) == 0:
        raise source.error("the file has no sets. Check the step that wrote it.")
    if blank := np.count_nonzero(lengths == 0):
        source.report.note(f"{blank:,} blank lines count as empty sets. If they are none, remove them.")
    elements = resolve_ids(pool, [codes], source.report)
    source.report.facts.update(format="sets", delimiter=dialect.name)
    owners = as_items(np.repeat(np.arange(len(lengths)), lengths))
    rows = rows_from_pairs(owners, codes, None, (len(lengths), len(elements))).rows
    return SetSystem(Labels.counting(len(lengths)), rows, source.report, elements)


def or_library_counts(lines: NumberRows) -> list[int] | None:
    """Where each element's count stands among the numbers, if they have OR-Library's shape exactly."""
    values = lines.values
    if (
        len(lines) < 3
        or lines.widths[0] != 2
        or not (values[:2] >= 1).all()
        or not values[:2].sum() < len(values)
    ):
        return None
    at = 2 + int(values[1])
    places = []
    for _ in range(int(values[0])):
        if at >= len(values) or not 0 <= values[at] <= values[1]:
            return None
        places.append(at)
        at += 1 + int(values[at])
    return places if at == len(values) else None


def is_or_library(source: Source, lines: NumberRows) -> bool:
    """The counts of a plain file may add up by chance. Its numbers then go beyond the declared columns."""
    if (places := or_library_counts(lines)) is None:
        return False
    entries = np.delete(lines.values, places)[places[0] :]
    if ((entries >= 1) & (entries <= lines.values[1])).all():
        return True
    source.report.note(
        "the counts add up as in an OR-Library file, but not all numbers name a column, so each line is "
        "taken as a set. To find the fault, pass --input-format orlib."
    )
    return False


def read_or_library(source: Source, lines: NumberRows) -> SetSystem:
    """Rows, columns, each column's cost, then for each row a count and its columns, which are the sets."""
    places = or_library_counts(lines)
    if places is None:
        raise source.error("the counts do not add up as in an OR-Library set-cover file. Get a whole copy.")
    sets = int(lines.values[1])
    counts = lines.values[places].astype(np.int64)
    entries = np.setdiff1d(np.arange(places[0], len(lines.values)), places, assume_unique=True)
    elements = as_items(np.repeat(np.arange(len(places)), counts))
    rows = rows_from_pairs(lines.nodes(entries, sets), elements, None, (sets, len(places))).rows
    source.report.facts.update(format="orlib", costs_ignored=True)
    return SetSystem(Labels.counting(sets, 1), rows, source.report, Labels.counting(len(places), 1))


def sets_of_matrix(
    source: Source, matrix: Any, first: int = 0, labels: Labels | None = None, elements: Labels | None = None
) -> SetSystem:
    """Rows and columns without ids count from `first`."""
    rows = rows_from_matrix(matrix, f"{source.name}: the matrix of sets")
    labels = labels or Labels.counting(rows.height, first)
    elements = elements or Labels.counting(rows.width, first)
    return SetSystem(labels, rows, source.report, elements)
