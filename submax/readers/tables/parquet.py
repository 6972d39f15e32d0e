"""Parquet tables."""

import io
from dataclasses import replace

from submax.data.labels import Labels
from submax.data.table import Table
from submax.data.table_sources import table_of_frame
from submax.readers.options import ReadOptions
from submax.readers.parquet_frame import parquet_frame
from submax.readers.source import Source
from submax.readers.tables.column_choice import wishes_of
from submax.support.arrays import Offsets
from submax.support.extras import require


def read_parquet(source: Source, options: ReadOptions) -> Table:
    frame = parquet_frame(source)
    names, wishes = frame.names, wishes_of(source, frame.names, options)
    # pandas saves its index as a last column.
    try:
        saved = (frame.data.schema.pandas_metadata or {}).get("index_columns", [])
    except ValueError:
        raise source.error("pandas' part of this Parquet file is damaged. Get a fresh copy.") from None
    index = [names.index(name) for name in saved if name in names]
    if index and wishes.id_column is None and frame.is_distinct(index[0]):
        wishes = wishes._replace(id_column=index[0])
    table = table_of_frame(frame, wishes, [at for at in range(len(names)) if at not in index])
    labels = table.labels
    if "id_column" not in source.report.facts and saved and isinstance(saved[0], dict):
        # A range is saved as its ends, which outlive any later change to the rows.
        steps = range(saved[0].get("start", 0), saved[0].get("stop", 0), saved[0].get("step") or 1)
        if len(steps[: len(frame) + 1]) == len(frame) and steps != range(len(frame)):
            labels = Labels(steps)

    def extract(rows: Offsets) -> bytes:
        stream = io.BytesIO()
        require("pyarrow.parquet", "parquet", "Parquet").write_table(frame.data.take(rows), stream)
        return stream.getvalue()

    return replace(table, labels=labels, extract=extract)
