"""Opening a Parquet file, whatever it holds."""

import io

from submax.data.frames import Frame
from submax.readers.source import Source
from submax.support.extras import require
from submax.support.memory import require_room


def parquet_frame(source: Source) -> Frame:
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
        data = file.read()
        data.validate(full=True)
        frame = Frame(data, source.report)
        _ = frame.names  # they are decoded only now, and may be damaged too
    except (arrow.ArrowException, OSError, ValueError) as error:
        raise source.error(f"this Parquet file is damaged ({error}). Get a fresh copy.") from None
    return frame
