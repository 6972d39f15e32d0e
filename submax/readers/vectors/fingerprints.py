"""Molecules: chemfp's FPS files, and fingerprints from a column of SMILES."""

import re
from dataclasses import replace

import numpy as np

from submax.data.input_columns import InputColumns
from submax.data.labels import Labels
from submax.data.roles.names import names_ids
from submax.data.table import Table
from submax.errors import excerpt
from submax.readers.binary import require_text
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.tables.text_table import extract_rows, row_labels
from submax.readers.tables.text_view import TextView
from submax.readers.text.columns import Columns
from submax.readers.text.ids import own_labels
from submax.readers.text.layout import find_column, find_layout
from submax.readers.vectors.lines import file_of
from submax.support.arrays import as_items
from submax.support.extras import require
from submax.support.memory import require_room
from submax.support.ticks import counted

MORGAN_RADIUS, MORGAN_BITS = 2, 2048


def read_fps(source: Source, options: ReadOptions) -> Table:
    """On each line a fingerprint in hexadecimal, a tab and an id."""
    options.refuse("an FPS file", "columns", "drop_columns", "id_column")
    lines = [(number, line) for number, line in enumerate(source.text.splitlines(), 1) if line.strip()]
    header = [line for _, line in lines if line.startswith(b"#")]
    lines = [each for each in lines if not each[1].startswith(b"#")]
    fields = [line.split(b"\t") for _, line in lines]
    if not fields:
        raise source.error("the file has no fingerprints. Check the step that wrote it.")
    for (number, _), (digits, *rest) in zip(lines, fields, strict=True):
        if not rest or len(digits) != len(fields[0][0]) or not re.fullmatch(rb"(?:[0-9a-fA-F]{2})+", digits):
            raise source.error(
                "this is no fingerprint like the first, a tab and an id. Correct it.", line=number
            )
    require_room(5 * len(fields) * len(fields[0][0]), source.name, "Use a part of it.")
    packed = np.frombuffer(bytes.fromhex(b"".join(each[0] for each in fields).decode()), np.uint8)
    bits = np.unpackbits(packed.reshape(len(fields), -1), axis=1, bitorder="little")
    named = own_labels([each[1].decode() for each in fields], source.report)
    if named is None:
        source.report.note("an id is missing or repeated, so rows count from 0.")
    labels = Labels.counting(len(bits)) if named is None else named[0].subset(named[1])
    return Table(
        bits,
        labels,
        source.report,
        extract=lambda rows: file_of(source, header + [lines[at][1] for at in rows]),
    )


def read_smiles(source: Source, options: ReadOptions) -> Table:
    """A molecule that RDKit cannot parse is left out."""
    assert options.smiles is not None
    options.refuse("--smiles, whose fingerprints are the features", "columns", "drop_columns")
    require_text(source, "--smiles", "Save the molecules as CSV.")
    chem = require("rdkit.Chem", "chem", "--smiles")
    morgan = require("rdkit.Chem.rdFingerprintGenerator", "chem", "--smiles").GetMorganGenerator
    is_numbered = str(options.smiles).isdecimal()
    layout = find_layout(
        source, options if is_numbered or options.header is not None else options.but(header=True)
    )
    column = find_column(source, layout.names, options.smiles, "--smiles")
    named = [at for at, name in enumerate(layout.names) if names_ids(name) and layout.is_distinct(at)][:1]
    if options.id_column is not None:
        named = [find_column(source, layout.names, options.id_column, "--id-column")]
    columns = Columns(layout, [named] * len(named), [])
    labels = row_labels(columns, named[0]) if named else Labels.counting(columns.height)
    view = TextView(layout)
    require_room(2 * columns.height * MORGAN_BITS, source.name, "Use a part of it.")
    bits = np.zeros((columns.height, MORGAN_BITS), np.uint8)
    generator = morgan(radius=MORGAN_RADIUS, fpSize=MORGAN_BITS)
    failed = []
    with (
        require("rdkit.rdBase", "chem", "--smiles").BlockLogs(),
        counted("making fingerprints", len(bits)) as advance,
    ):
        for row, text in enumerate(view.texts(column)):
            if text and (molecule := chem.MolFromSmiles(text)) is not None:
                bits[row] = generator.GetFingerprintAsNumPy(molecule)
            else:
                failed.append(row)
            advance(1)
    if len(failed) == len(bits):
        raise columns.error(
            0, f"{excerpt(columns.cell(0, column))} is no SMILES. Name another column for --smiles."
        )
    source.report.facts.update(format="table", fingerprints="Morgan", rows=len(bits))
    inputs = InputColumns(layout.names, [column] * MORGAN_BITS, view.cells, (), view.as_ids)
    table = Table(bits, labels, source.report, extract=lambda rows: extract_rows(layout, rows), inputs=inputs)
    if not failed:
        return table
    source.report.note(
        f"{len(failed):,} SMILES cannot be parsed and are left out, the first on line "
        f"{columns.line_of(failed[0])}."
    )
    source.report.facts["rows_dropped"] = len(failed)
    kept = np.delete(np.arange(len(bits)), failed)
    return replace(table, values=bits[kept], labels=labels.after_dropping(as_items(kept)), origin=kept)
