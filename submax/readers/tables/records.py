"""The formats whose columns have names and types: Parquet, and JSON records."""

import re

from submax.data.frames import Frame
from submax.readers.binary import binary_format
from submax.readers.parquet_frame import parquet_frame
from submax.readers.source import Source, is_safetensors


def frame_in(source: Source) -> Frame | None:
    """None for any other format."""
    if kind := binary_format(source):
        return parquet_frame(source) if kind == "parquet" else None
    if is_safetensors(source.content) or not re.match(rb'\s*+(\[\s*+)?\{\s*+"', source.text):
        return None
    from submax.readers.vectors.json_rows import json_records

    return json_records(source)
