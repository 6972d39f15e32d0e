"""Parquet tables."""

from dataclasses import replace
from typing import Any

from submax.data.frames import Frame
from submax.data.labels import Labels
from submax.data.table import Table
from submax.data.table_sources import table_of_frame
from submax.readers.options import ReadOptions
from submax.readers.parquet_frame import parquet_bytes, parquet_frame
from submax.readers.source import Source
from submax.readers.tables.column_choice import column_choice


def parquet_table(source: Source, frame: Frame, options: ReadOptions, is_whole: bool = True) -> Table:
    names = frame.names
    choice = column_choice(source, frame.names, options)
    index = [names.index(name) for name in _saved_index(source, frame) if name in names]
    if index and choice.id_column is None and index[0] not in choice.dropped and frame.is_distinct(index[0]):
        choice = choice._replace(id_column=index[0])
    return table_of_frame(frame, choice, [at for at in range(len(names)) if at not in index], is_whole)


def _saved_index(source: Source, frame: Frame) -> list[Any]:
    """pandas saves its index as last columns, whose names these are, or as a range."""
    try:
        return list((frame.data.schema.pandas_metadata or {}).get("index_columns", []))
    except ValueError:
        raise source.error("pandas' part of this Parquet file is damaged. Get a fresh copy.") from None


def read_parquet(source: Source, options: ReadOptions) -> Table:
    frame = parquet_frame(source)
    table = parquet_table(source, frame, options)
    saved = _saved_index(source, frame)
    labels = table.labels
    if "id_column" not in source.report.facts and saved and isinstance(saved[0], dict):
        # A range is saved as its ends, which outlive any later change to the rows.
        steps = range(saved[0].get("start", 0), saved[0].get("stop", 0), saved[0].get("step") or 1)
        if len(steps[: len(frame) + 1]) == len(frame) and steps != range(len(frame)):
            labels = Labels(steps)
    return replace(table, labels=labels, extract=lambda rows: parquet_bytes(frame.data.take(rows)))
