"""coverage.py's database: each test is the set of the lines, or branches, that it ran."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from submax.data.labels import Labels
from submax.data.rows import rows_from_pairs
from submax.data.set_system import SetSystem
from submax.readers.source import Source
from submax.support.arrays import Offsets, as_items
from submax.support.ticks import tick

PHASE = re.compile(r"\|(setup|run|teardown)$")  # that pytest-cov adds to a test's id
LINE_BITS = 21


def read_coverage(source: Source) -> SetSystem:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(source.data)
            names = {
                number: PHASE.sub("", name)
                for number, name in database.execute("SELECT id, context FROM context")
            }
            found = [(names[context], keys) for context, keys in _covered(database) if names[context]]
    except (sqlite3.Error, TypeError, KeyError) as error:
        raise source.error(
            f"this is no database of coverage.py ({error}). Name its .coverage file."
        ) from None
    if not found:
        raise source.error(
            "no line has a test as its context. Record them with pytest --cov --cov-context=test."
        )
    tests = {name: at for at, name in enumerate(sorted({name for name, _ in found}))}
    elements, columns = np.unique(np.concatenate([keys for _, keys in found]), return_inverse=True)
    owners = np.repeat([tests[name] for name, _ in found], [len(keys) for _, keys in found])
    rows = rows_from_pairs(as_items(owners), as_items(columns), None, (len(tests), len(elements))).rows
    source.report.facts["format"] = "coverage"
    labels = Labels(list(tests))
    # A test that ran no measured line has no context.
    labels.omits_empty = True
    return SetSystem(labels, rows, source.report, Labels.counting(len(elements)))


def _covered(database: sqlite3.Connection) -> Iterator[tuple[int, Offsets]]:
    """A context, and a number for each line or branch of it.

    Branches, where recorded, stand in place of lines.
    """
    for file, context, bits in database.execute("SELECT file_id, context_id, numbits FROM line_bits"):
        tick()
        lines = np.flatnonzero(np.unpackbits(np.frombuffer(bits, np.uint8), bitorder="little"))
        yield context, (file << 2 * LINE_BITS) + lines
    arcs = np.array(
        database.execute("SELECT context_id, file_id, fromno, tono FROM arc ORDER BY 1").fetchall(), np.int64
    )
    for own in np.split(arcs, np.flatnonzero(np.diff(arcs[:, 0])) + 1) if len(arcs) else ():
        # An entry or an exit has a negative line.
        starts, ends = (own[:, at] % (1 << LINE_BITS) for at in (2, 3))
        yield int(own[0, 0]), (own[:, 1] << 2 * LINE_BITS) + (starts << LINE_BITS) + ends
