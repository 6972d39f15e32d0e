"""Reading a file of features or similarities."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from submax.data.shards.base import Shards
from submax.data.table import Table
from submax.data.table_sources import as_table
from submax.readers.binary import read_matrix, saved_like
from submax.readers.options import ReadOptions
from submax.readers.source import FilePath, Source, path_text
from submax.readers.tables.column_choice import with_chosen_columns
from submax.readers.tables.detection import table_format
from submax.readers.tables.matrices import table_or_matrix
from submax.readers.tables.text_table import read_text_table
from submax.readers.text.layout import find_layout
from submax.support.registry import Registry

FORMATS = (
    "csv",
    "npy",
    "npz",
    "parquet",
    "mtx",
    "jsonl",
    "vectors",
    "libsvm",
    "safetensors",
    "tsplib",
    "geojson",
    "fps",
)
VECTOR_READERS: Registry[Callable[[Source, ReadOptions], Table]] = Registry(
    "input format",
    "submax.readers.vectors",
    {
        "jsonl": "json_rows:read_json_rows",
        "safetensors": "safetensors:read_safetensors",
        "vectors": "word_vectors:read_word_vectors",
        "libsvm": "libsvm:read_libsvm",
        "tsplib": "tsplib:read_tsplib",
        "fps": "fingerprints:read_fps",
        "geojson": "geojson:read_geojson",
    },
)


def read_table(path: FilePath, **options: Any) -> Table | Shards:
    """Read a table of features, similarities or distances from a file, or from a folder of shards.

    Args:
        path: The file, which may be compressed, or "-" for standard input. A plain .npy or safetensors
            file is mapped, so it must not change while the table, or an objective on it, is in use. Of a
            folder, the .npy or Parquet files are one table, which is read a block at a time.
        **options: Those below. What is left out is detected, and a guess gets a notice in the `report`.
        input_format: "csv" (any delimited text or workbook), "npy", "npz", "parquet", "mtx", "jsonl"
            (or a JSON array), "vectors" (word2vec, GloVe, node2vec), "libsvm", "safetensors", "tsplib",
            "geojson" or "fps"; or for distances "matrix", "pairs", "condensed" or "condensed-lower".
        smiles: The column of SMILES, whose Morgan fingerprints are then the rows.
        id_column: The column of the rows' ids, by name or by position from 1.
        columns: Use only these: a list of names or positions, or text such as "x,y" or "2-5".
            Of several tensors, the name of one.
        drop_columns: Use all but these, given in the same way.
        is_matrix: It holds distances or similarities, so no column is taken for a counter or a label. An
            objective with such a metric sees to this itself.
        encoding: Of text, such as "utf-8", "utf-16" or "cp1252".
        sheet: The name of a sheet of an Excel workbook. By default the first.
        delimiter: The character between cells, or "tab" or "space".
        header: Whether the first row holds names.
        decimal_comma: Read 1,250 as one and a quarter.
        thousands: The mark between groups of digits, where the file leaves it open.
    """
    return load_table(path, ReadOptions.of(options))


def load_table(path: FilePath, options: ReadOptions) -> Table | Shards:
    if os.path.isdir(path_text(path)):
        from submax.readers.shards.tables import table_shards

        return table_shards(os.fspath(path), options)
    if options.smiles is not None:
        from submax.readers.vectors.fingerprints import read_smiles

        return read_smiles(options.open(path), options)
    table = table_or_matrix(options.open(path), options, table_in)
    return table if options.columns is None else replace(table, asked=options.asked)


def table_in(source: Source, options: ReadOptions) -> Table:
    kind = options.format_among(FORMATS) or table_format(source, options)
    if kind == "parquet":
        from submax.readers.tables.parquet import read_parquet

        return read_parquet(source, options)
    if kind in ("npy", "npz"):
        matrix = read_matrix(source)
        return replace(_from_matrix(source, matrix, options), extract=lambda rows: saved_like(matrix[rows]))
    if kind == "mtx":
        from submax.readers.graphs.matrix_market import read_entries

        return _from_matrix(source, read_entries(source).matrix(), options)
    if kind != "csv":
        return _read_vectors(source, kind, options)
    source.report.facts["format"] = "table"
    return read_text_table(find_layout(source, options, features=True), options)


def _read_vectors(source: Source, kind: str, options: ReadOptions) -> Table:
    source.report.facts["format"] = kind
    if options.delimiter or options.header or options.decimal_comma:
        given = "--delimiter" if options.delimiter else "--header" if options.header else "--decimal-comma"
        raise source.error(f"{given} does not apply to the format {kind}. Leave it out.")
    return VECTOR_READERS[kind](source, options)


def _from_matrix(source: Source, matrix: Any, options: ReadOptions) -> Table:
    return with_chosen_columns(source, as_table(matrix, source.report), options)
