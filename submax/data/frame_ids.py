"""The ids in a column of a frame."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from submax.data.frames import Frame
from submax.data.labels import Labels
from submax.support.arrays import Items, as_items

SAVED_INDEX = "__index_level_0__"  # pandas' name for an index that has none


def is_saved_index(name: str) -> bool:
    return name.startswith("__index_level_")


def coded_ids(frame: Frame, column: int) -> tuple[Labels, Items]:
    """The ids and each row's place among them. As in a file, integers ascend and others keep their order."""
    cells = frame.column(column)
    title = frame.title_of(column)
    lists = f"column {title} holds lists, and no ids. Give each id a row of its own."
    if cells.ndim > 1:
        raise frame.error(lists)
    if frame.is_numeric(column):
        gaps = np.flatnonzero(~np.isfinite(cells)).tolist()
    else:
        gaps = [at for at, cell in enumerate(cells) if _is_no_id(cell)]
    if gaps:
        raise frame.error(f"row {gaps[0]} (counting from 0) has no {title}. Fill it in, or drop the row.")
    if frame.is_numeric(column):
        ids, places = np.unique(cells, return_inverse=True)
        is_plain = np.all((ids == np.floor(ids.astype(float))) & (np.abs(ids) < 2**53))
        return Labels(ids.astype(np.int64) if is_plain else ids.tolist()), as_items(places)
    try:
        distinct, codes = interned(cells)
    except TypeError:
        raise frame.error(lists) from None
    # A file's ids are printed, so dates and UUIDs become text.
    return Labels.distinct(map(str, distinct) if frame.in_file else distinct, f"Column {title}"), codes


def interned(cells: Iterable[Any]) -> tuple[list[Any], Items]:
    """The distinct cells as they first appear, and each cell's place among them."""
    places: dict[Hashable, int] = {}
    codes = as_items([places.setdefault(cell, len(places)) for cell in cells])
    return list(places), codes


def _is_no_id(cell: object) -> bool:
    return cell is None or (isinstance(cell, str | float) and (cell == "" or cell != cell))


def with_index_as_columns(data: Any) -> Any:
    """pandas' `stack` and `groupby` leave a pair's two ids in the index."""
    if hasattr(data, "iloc") and data.index.nlevels == 2 and (data.ndim == 1 or data.shape[1] == 1):
        return data.reset_index(allow_duplicates=True)
    return data


def own_columns(frame: Frame) -> list[int]:
    """Of a Parquet file: all but an index without a name, which pandas saves as a last column."""
    if not len(frame):
        raise frame.error("the file has no rows. Check the step that wrote it.")
    return [at for at, name in enumerate(frame.names) if not is_saved_index(name)]
