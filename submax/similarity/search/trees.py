"""k-d trees, which in few dimensions find the nearest rows exactly, and put near rows next to each other."""

from typing import Any

import numpy as np

from submax.data.identical_rows import distinct_rows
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


def _tree_of(vectors: Floats) -> Any:
    from scipy.spatial import cKDTree

    # Splitting at medians would take quadratic time on many equal rows.
    return cKDTree(vectors, balanced_tree=False, compact_nodes=False)


def leaf_order(rows: Rows) -> Items:
    return as_items(_tree_of(rows.vectors).indices)


class Tree:
    """For the `depth` nearest of some rows."""

    def __init__(self, rows: Rows, depth: int) -> None:
        self._ranks = list(range(1, depth + 1))
        kept = _first_copies(rows, depth)
        self._tree = _tree_of(rows.vectors[kept])
        self._positions = as_items(np.append(kept, -1))

    def nearest(self, rows: Rows) -> tuple[Items, Floats]:
        """For each row, the positions and squared distances of its nearest, and then -1 and infinity."""
        distances, places = self._tree.query(rows.vectors, self._ranks)
        return self._positions[places], np.square(distances)


def _first_copies(rows: Rows, most: int) -> Items:
    """Equal rows share a leaf, all of which every search near it would read."""
    firsts, kinds = distinct_rows(rows.vectors, as_items(np.arange(len(rows))))
    if len(firsts) == len(rows):
        return firsts
    order = np.argsort(kinds, kind="stable")
    earlier_copies = np.arange(len(rows)) - np.searchsorted(kinds[order], kinds[order])
    return as_items(np.sort(order[earlier_copies < most]))
