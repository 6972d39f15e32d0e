"""Reading a file of features or similarities."""

from dataclasses import replace
from typing import Any

from submax.data.dense_blocks import with_columns
from submax.data.labels import Labels
from submax.data.rows import is_sparse
from submax.data.table import Table
from submax.data.table_sources import as_table
from submax.readers.binary import binary_format, read_matrix, saved_like
from submax.readers.options import ReadOptions
from submax.readers.source import FilePath, Source
from submax.readers.tables.column_choice import choose_columns
from submax.readers.tables.text_table import read_text_table
from submax.readers.text.layout import find_layout
from submax.support.arrays import as_items

FORMATS = ("csv", "npy", "npz", "parquet", "mtx")


def read_table(path: FilePath, **options: Any) -> Table:
    """Read a table of features, similarities or distances from a file.

    Args:
        path: The file, which may be compressed, or "-" for standard input. A plain .npy file is mapped, so
            it must not change while the table, or an objective on it, is in use.
        **options: Those below. What is left out is detected, and a guess gets a notice in the `report`.
        input_format: "csv" (any delimited text or workbook), "npy", "npz", "parquet" or "mtx".
        id_column: The column of the rows' ids, by name or by position from 1.
        columns: Use only these: a list of names or positions, or text such as "x,y" or "2-5".
        drop_columns: Use all but these, given in the same way.
        encoding: Of text, such as "utf-8", "utf-16" or "cp1252".
        sheet: The name of a sheet of an Excel workbook. By default the first.
        delimiter: The character between cells, or "tab" or "space".
        header: Whether the first row holds names.
        decimal_comma: Read 1,250 as one and a quarter.
    """
    return load_table(path, ReadOptions.of(options))


def load_table(path: FilePath, options: ReadOptions) -> Table:
    return table_in(options.open(path), options)


def table_in(source: Source, options: ReadOptions) -> Table:
    kind = options.format_among(FORMATS) or binary_format(source)
    if kind == "parquet":
        from submax.readers.tables.parquet import read_parquet

        return read_parquet(source, options)
    if kind in ("npy", "npz"):
        matrix = read_matrix(source)
        return replace(_from_matrix(source, matrix, options), extract=lambda rows: saved_like(matrix[rows]))
    if kind == "mtx" or (kind is None and source.text[:40].lstrip(b"% ").lower().startswith(b"matrixmarket")):
        from submax.readers.graphs.matrix_market import read_entries

        return _from_matrix(source, read_entries(source).matrix(), options)
    source.report.facts["format"] = "table"
    return read_text_table(find_layout(source, options, features=True), options)


def _from_matrix(source: Source, matrix: Any, options: ReadOptions) -> Table:
    table = as_table(matrix, source.report)
    if (options.columns, options.drop_columns, options.id_column) == (None, None, None):
        return table
    width = table.values.shape[1]
    id_column, features = choose_columns(
        source,
        [""] * width,
        list(range(width)),
        options,
        is_text=lambda _: False,
        seems_distinct=lambda _: False,
    )
    labels = table.labels
    if id_column is not None:
        column = table.values[:, [id_column]]
        ids = (column.toarray() if hasattr(column, "toarray") else column).ravel().tolist()
        if not all(float(each).is_integer() for each in ids):
            raise source.error(
                f"column {id_column + 1} does not hold whole numbers. Name another --id-column."
            )
        labels = Labels.distinct(map(int, ids), f"{source.name}: column {id_column + 1}")
    values = table.values
    values = values[:, features] if is_sparse(values) else with_columns(values, as_items(features))
    return replace(table, values=values, labels=labels)
