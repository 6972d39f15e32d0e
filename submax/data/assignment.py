"""Who is served by whom."""

from collections.abc import Hashable
from typing import NamedTuple

from submax.support.arrays import Floats


class Assignment(NamedTuple):
    """Each served row, with the chosen or given item that is nearest to it."""

    ids: list[Hashable]  # of the served rows
    chosen: list[Hashable | None]  # None where that is a given row of another table, or nothing serves it
    distances: Floats  # 1 − s for cosine and rbf, and the similarity for a matrix of those
