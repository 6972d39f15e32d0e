"""The form of a mixed-integer linear model."""

from typing import Any, NamedTuple

import numpy as np

from submax.support.arrays import Floats

MOST_ENTRIES = 5e6


class Model(NamedTuple):
    """Maximise `profits` · v over v in [0, 1], where `matrix` v ≤ `limits`.

    The first variables are whole, and say which items are chosen.
    """

    profits: Floats
    matrix: Any
    limits: Floats
    constant: float = 0.0  # a set's net value is this plus its total profit


def ones_at(rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
