"""A further column beside pairs or edges."""

from collections.abc import Callable
from typing import NamedTuple

from submax.data.labels import Labels
from submax.support.arrays import Floats, Items


class PairColumn(NamedTuple):
    """For each row, its element, or the node that its edge leads to, as a place in `ids`; and its number."""

    title: str  # of the column of those ids
    ids: Labels
    codes: Items
    numbers: Floats


# Takes a column's name, and the titles of the two columns of ids if they are known. None without that column.
ColumnReader = Callable[[str, list[str]], PairColumn | None]
