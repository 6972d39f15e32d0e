"""Parquet tables."""

import io
from typing import Any

import numpy as np

from submax.data.labels import Labels
from submax.data.table import Table
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.tables.column_choice import choose_columns
from submax.support.arrays import Offsets
from submax.support.extras import require
from submax.support.memory import require_room


def read_parquet(source: Source, options: ReadOptions) -> Table:
    """A column of equally long lists, as embeddings are stored, is as many features."""
    parquet, arrow = (
        require("pyarrow.parquet", "parquet", "Reading Parquet"),
        require("pyarrow", "parquet", "Parquet"),
    )
    source.report.facts["format"] = "parquet"
    try:
        file = parquet.ParquetFile(io.BytesIO(source.data))
        require_room(
            16 * file.metadata.num_rows * file.metadata.num_columns, source.name, "Use a part of it."
        )
        frame = file.read()
    except (arrow.ArrowException, OSError) as error:
        raise source.error(f"this Parquet file is damaged ({error}). Get a fresh copy.") from None
    names, types = frame.column_names, arrow.types

    def is_text(at: int) -> bool:
        kind = frame.schema.types[at]
        kind = kind.value_type if _is_list(types, kind) else kind
        return not (
            types.is_integer(kind)
            or types.is_floating(kind)
            or types.is_boolean(kind)
            or types.is_decimal(kind)
        )

    def seems_distinct(at: int) -> bool:
        column = frame.column(at)
        return not (types.is_nested(column.type) or column.null_count) and len(column.unique()) == len(column)

    # pandas saves its index as a last column.
    saved = (frame.schema.pandas_metadata or {}).get("index_columns", [])
    index = [name for name in saved if name in names]
    if index and options.id_column is None and seems_distinct(names.index(index[0])):
        options = options.but(id_column=index[0])
    columns = [at for at, name in enumerate(names) if name not in index]
    id_column, features = choose_columns(
        source, names, columns, options, is_text=is_text, seems_distinct=seems_distinct
    )
    blocks, titles = [], []
    for at in features:
        column, width = frame.column(at).combine_chunks(), 1
        if is_text(at):
            raise source.error(f"column {names[at]} does not hold numbers. Take it out of --columns.")
        if _is_list(types, column.type):
            lengths = column.value_lengths().unique().to_pylist()
            if len(lengths) != 1 or not lengths[0]:
                raise source.error(f"the lists in column {names[at]} differ in length. Pass --drop-columns.")
            column, width = column.flatten(), lengths[0]
        blocks.append(
            column.cast(arrow.float64(), safe=False).to_numpy(zero_copy_only=False).reshape(-1, width)
        )
        titles += [names[at]] if width == 1 else [f"{names[at]}[{each}]" for each in range(width)]
    labels = Labels.counting(frame.num_rows)
    if id_column is None and saved and isinstance(saved[0], dict):
        # A range is saved as its ends, which outlive any later change to the rows.
        steps = range(saved[0].get("start", 0), saved[0].get("stop", 0), saved[0].get("step") or 1)
        if len(steps[: frame.num_rows + 1]) == frame.num_rows and steps != range(frame.num_rows):
            labels = Labels(steps)
    if id_column is not None:
        source.report.facts["id_column"] = names[id_column]
        ids = frame.column(id_column).to_pylist()
        plain = all(type(each) is int and abs(each) < 2**53 for each in ids)
        labels = Labels.distinct(ids if plain else map(str, ids), f"{source.name}: column {names[id_column]}")
    source.report.facts["columns_used"] = [names[at] for at in features]

    def extract(rows: Offsets) -> bytes:
        stream = io.BytesIO()
        parquet.write_table(frame.take(rows), stream)
        return stream.getvalue()

    return Table(np.hstack(blocks), labels, source.report, titles, extract=extract)


def _is_list(types: Any, kind: Any) -> bool:
    return bool(types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind))
