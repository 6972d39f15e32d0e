"""Wide rows on a few main directions.

No two are farther apart there, so a short product rules out most pairs.
"""

import numpy as np

from submax.similarity.space import BLOCK_ENTRIES, Space
from submax.support.arrays import Flags, Items, as_items
from submax.support.cores import slices, spread

DIRECTIONS = 31
SAMPLE = 1000


class Projection:
    def __init__(self, space: Space) -> None:
        sample = space.rows(as_items(np.arange(0, space.height, space.height // SAMPLE + 1))).vectors
        sample = sample - sample.mean(0)
        basis = np.random.default_rng(0).normal(size=(space.width, DIRECTIONS))
        for _ in range(2):
            basis = np.linalg.qr(sample.T @ (sample @ basis))[0]
        single = basis.astype(np.float32)
        parts = slices(space.height, BLOCK_ENTRIES // space.width)
        vectors = np.vstack(spread(lambda part: space.rows(part, True).vectors @ single, parts, blas=True))
        # Each row's share of a squared distance, less all that rounding can add to it.
        margins = 16 * DIRECTIONS**0.5 * space.product_error * space.squared_norms()
        self._halves = ((np.einsum("ij,ij->i", vectors, vectors) - margins) / 2).astype(np.float32)
        self._left = np.column_stack([vectors, np.ones(len(vectors), np.float32)])
        self._right = np.column_stack([vectors, -self._halves])

    @staticmethod
    def pays_in(space: Space | None) -> bool:
        return space is not None and space.single and space.width >= 3 * DIRECTIONS

    def may_be_near(self, rows: Items, others: Items, key: float) -> tuple[Flags, Flags]:
        """Which of the rows, and of the others, can be in a pair whose squared distance is this or less."""
        tile = self._left[rows] @ self._right[others].T
        least = self._halves[rows] - key / 2
        is_near = tile.max(1) >= least
        return is_near, (tile[is_near] >= least[is_near, None]).any(0)
