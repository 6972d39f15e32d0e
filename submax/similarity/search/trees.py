"""k-d trees, which in few dimensions find the nearest rows exactly, and put near rows next to each other."""

from typing import Any

import numpy as np

from submax.similarity.base import Similarity
from submax.similarity.space import Rows
from submax.support.arrays import Floats, Items, as_items

FEWEST_ITEMS = 500  # a search takes as long as comparing a row with these
FEWEST_PAIRS = 3e8  # which take as long as importing SciPy's tree
BAND = 16_384  # of the rows that search


def has_few_dimensions(similarity: Similarity) -> bool:
    return similarity.space is not None and similarity.space.is_direct


def suits_tree(similarity: Similarity, points: int, items: int) -> bool:
    return has_few_dimensions(similarity) and items >= FEWEST_ITEMS and points * items >= FEWEST_PAIRS


class Tree:
    def __init__(self, rows: Rows) -> None:
        from scipy.spatial import cKDTree

        # Splitting at medians would take quadratic time on many equal rows.
        self._tree: Any = cKDTree(rows.vectors, balanced_tree=False, compact_nodes=False)

    @property
    def order(self) -> Items:
        """Of the rows, leaf by leaf."""
        return as_items(self._tree.indices)

    def nearest(self, rows: Rows, depth: int) -> tuple[Items, Floats]:
        """For each row, the positions and squared distances of its nearest, and then -1 and infinity."""
        distances, positions = self._tree.query(rows.vectors, list(range(1, depth + 1)))
        return as_items(np.where(positions < self._tree.n, positions, -1)), np.square(distances)
