"""Opening and writing a Parquet file, whatever it holds."""

import io
from typing import Any

from submax.data.frames import Frame
from submax.readers.source import Source
from submax.support.extras import require
from submax.support.memory import require_room


def pyarrow(module: str = "pyarrow") -> Any:
    return require(module, "parquet", "Reading Parquet")


def parquet_bytes(table: Any) -> bytes:
    stream = io.BytesIO()
    pyarrow("pyarrow.parquet").write_table(table, stream)
    return stream.getvalue()


def parquet_frame(source: Source) -> Frame:
    parquet = pyarrow("pyarrow.parquet")
    source.report.facts["format"] = "parquet"
    try:
        file = parquet.ParquetFile(io.BytesIO(source.data))
        cells = file.metadata.num_rows * file.metadata.num_columns
        require_room(16 * cells, source.name, "Use a part of it.")
        data = file.read()
        data.validate(full=True)
        frame = Frame(data, source.report)
        _ = frame.names  # they are decoded only now, and may be damaged too
    except (MemoryError, pyarrow().ArrowCapacityError):
        raise source.error(
            "the table does not fit in memory. Put it in a folder, to read it in parts."
        ) from None
    except (pyarrow().ArrowException, OSError, ValueError) as error:
        raise source.error(f"this Parquet file is damaged ({error}). Get a fresh copy.") from None
    return frame
