"""Squared distances for passes that want only the small ones. Rounded rows rule the others out."""

from dataclasses import dataclass

import numpy as np

from submax.kernels.metrics.screening import is_available, packed, screened_squares
from submax.similarity.space import Rows, Space
from submax.support.arrays import Floats, Matrix


@dataclass(frozen=True)
class ScreeningTuning:
    # With fewer, rounding the rows costs more than it saves.
    fewest_left: int = 32
    fewest_right: int = 96
    fewest_columns: int = 48
    most_columns: int = 1 << 16  # so that the squares of the codes add up in 32 bits
    most_near: float = 0.1  # share of the pairs; beyond it a matrix product is quicker


TUNING = ScreeningTuning()


def screened_distances(
    space: Space, left: Rows, right: Rows, lows: Floats, falls: bool, lowest: bool
) -> Matrix:
    """As `Similarity.screened_keys` describes them."""
    if not _pays(space, left, right):
        return space.squared_distances(left, right, lowest)
    if right.rounded is None:
        right.rounded = packed(right.vectors)
    tile: Matrix = np.empty((len(left), len(right)), np.float32)
    done = screened_squares(
        left.vectors,
        right.vectors,
        right.rounded,
        lacking=(left.lacking, right.lacking) if space.unit else None,
        lows=np.array(lows, float, order="C"),
        falls=falls,
        error=space.product_error if lowest else 0,
        most_share=TUNING.most_near,
        tile=tile,
    )
    if done < len(left):
        tile[done:] = space.squared_distances(left[done:], right, lowest)
    return tile


def _pays(space: Space, left: Rows, right: Rows) -> bool:
    """Only dense rows under Euclid's distance are ever in single precision."""
    return (
        space.single
        and left.vectors.dtype == np.float32
        and len(left) >= TUNING.fewest_left
        and len(right) >= TUNING.fewest_right
        and TUNING.fewest_columns <= space.width <= TUNING.most_columns
        and is_available()
    )
