"""Geometric grids, and bisection whose test takes rounds."""

import math
from collections.abc import Callable

import numpy as np

from submax.oracle.queries import Steps


def geometric(low: float, high: float, factor: float) -> list[float]:
    """low, low × factor, and so on, ending with `high` itself."""
    steps = math.ceil(math.log(high / low, factor) - 1e-9) if high > low else 0
    return [low * factor**step for step in range(steps)] + [high]


def falling(high: float, low: float, epsilon: float) -> list[float]:
    """high, high × (1 − ε), and so on, ending with the first that is at most `low`."""
    return [high * (1 - epsilon) ** step for step in range(math.ceil(math.log(low / high, 1 - epsilon)) + 1)]


def geometric_sizes(high: int, factor: float) -> list[int]:
    """The distinct whole parts of `geometric(1, high, factor)`."""
    return list(np.unique(np.array(geometric(1, high, factor), np.int64)).tolist())


def last_true(count: int, holds: Callable[[int], Steps[bool]]) -> Steps[int]:
    """The last index below `count` at which a test that turns false just once holds, or -1."""
    low, high = -1, count
    while high - low > 1:
        middle = (low + high) // 2
        if (yield from holds(middle)):
            low = middle
        else:
            high = middle
    return low
