"""Set systems: a set a line, OR-Library's set-cover files, and matrices whose rows are the sets."""

from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.roles.cells import counts_up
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
    lengths = np.diff(starts) if options.has_next_shard else np.trim_zeros(np.diff(starts), "b")
    if len(lengths) == 0:
        raise source.error("the file has no sets. Check the step that wrote it.")
    if blank := np.count_nonzero(lengths == 0):
        source.report.note(f"{blank:,} blank lines count as empty sets. If they are none, remove them.")
    firsts = [row.cells[0] for row in dialect.sample(source.text, 0)][bool(options.header) :]
    if len(firsts) > 3 and counts_up(firsts):
        source.report.note(
            "each line begins with its own number, which is taken as an element. "
            "If it is the set's id, pass --input-format named-sets."
        )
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
        remedy = (
            "It has a line for each set: pass --input-format rail" if is_rail(lines) else "Get a whole copy"
        )
        raise source.error(f"the counts do not add up as in an OR-Library set-cover file. {remedy}.")
    sets = int(lines.values[1])
    counts = lines.values[places].astype(np.int64)
    entries = np.setdiff1d(np.arange(places[0], len(lines.values)), places, assume_unique=True)
    elements = as_items(np.repeat(np.arange(len(places)), counts))
    rows = rows_from_pairs(lines.nodes(entries, sets), elements, None, (sets, len(places))).rows
    source.report.facts.update(format="orlib", costs_ignored=True)
    costs = lines.values[2 : 2 + sets].copy()
    return SetSystem(
        Labels.counting(sets, 1), rows, source.report, Labels.counting(len(places), 1), costs=costs
    )


def rail_counts(lines: NumberRows) -> list[int] | None:
    """Where each set's count stands among the numbers, if they have the shape of OR-Library's rail files."""
    values = lines.values
    if len(lines) < 3 or lines.widths[0] != 2 or not (values[0] >= 1 and 1 <= values[1] < len(values) / 2):
        return None
    at = 3
    places = []
    for _ in range(int(values[1])):
        if at >= len(values) or not 1 <= values[at] <= values[0]:
            return None
        places.append(at)
        at += 2 + int(values[at])
    return places if at == len(values) + 1 and len(values) > values[0] else None


def is_rail(lines: NumberRows) -> bool:
    """Each set must begin a line, since counts may add up by chance."""
    places = rail_counts(lines)
    return places is not None and bool(np.isin(np.array(places) - 1, lines.starts).all())


def read_rail(source: Source, lines: NumberRows) -> SetSystem:
    """Rows, columns, and then for each column, which is a set, its cost, a count and its rows."""
    if (found := rail_counts(lines)) is None:
        raise source.error("the counts do not add up as in an OR-Library rail file. Get a whole copy.")
    places = np.array(found)
    width = int(lines.values[0])
    entries = np.delete(np.arange(len(lines.values)), np.concatenate([[0, 1], places - 1, places]))
    owners = as_items(np.repeat(np.arange(len(places)), lines.values[places].astype(np.int64)))
    rows = rows_from_pairs(owners, lines.nodes(entries, width), None, (len(places), width)).rows
    source.report.facts.update(format="rail", costs_ignored=True)
    labels, elements = Labels.counting(len(places), 1), Labels.counting(width, 1)
    return SetSystem(labels, rows, source.report, elements, costs=lines.values[places - 1])


def read_named_sets(source: Source, options: ReadOptions) -> SetSystem:
    """Each line begins with its set's id."""
    from submax.readers.graphs.neighbour_lists import IdRows

    dialect = set_dialect(source, options)
    sample = dialect.sample(source.text, 0)
    rows = IdRows(source, dialect, sample[1].offset if options.header and sample[1:] else 0)
    is_element = np.ones(len(rows.codes), bool)
    is_element[rows.starts[:-1]] = False
    (labels, items), (elements, codes) = rows.nodes(~is_element), rows.nodes(is_element)
    members = rows_from_pairs(np.repeat(items, rows.widths - 1), codes, None, (len(labels), len(elements)))
    source.report.facts["format"] = "named-sets"
    return SetSystem(labels, members.rows, source.report, elements)


def sets_of_matrix(
    source: Source, matrix: Any, first: int = 0, labels: Labels | None = None, elements: Labels | None = None
) -> SetSystem:
    """Rows and columns without ids count from `first`."""
    rows = rows_from_matrix(matrix, f"{source.name}: the matrix of sets")
    labels = labels or Labels.counting(rows.height, first)
    elements = elements or Labels.counting(rows.width, first)
    return SetSystem(labels, rows, source.report, elements)
