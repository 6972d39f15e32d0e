"""The largest distance between two rows."""

import math

import numpy as np

from submax.similarity.size import SINGLE_MULTIPLICATION_WORK
from submax.similarity.space import Space
from submax.support.arrays import Floats, as_items
from submax.support.cores import slices, spread, tick
from submax.support.ticks import counted

BAND = 256
STRETCH = 2048
BANDS_AT_ONCE = 4


def _pair_work(space: Space) -> float:
    return float(space.entry_cost + 20) * SINGLE_MULTIPLICATION_WORK


def largest_distance(space: Space, squares: Floats, most_work: float) -> tuple[float, bool]:
    """Return it in the space's units, and whether it is exact rather than an upper bound.

    Two rows are at most their two norms apart. So rows are tried in order of falling norm, and only against
    those that could beat the record. If that would take over `most_work`, it is the bound.
    """
    norms = np.sqrt(squares) * (1 + 1e-12)
    outer = as_items(np.argpartition(-norms, min(STRETCH, len(norms) - 1))[:STRETCH])
    outermost = outer[np.argsort(-norms[outer], kind="stable")[: 1 if len(norms) <= STRETCH else BAND]]
    record = math.sqrt(space.squared_distances(space.rows(outermost), space.rows(outer)).max())
    ceiling = 2 * float(norms[outermost[0]])
    hopeful = np.flatnonzero(norms + ceiling / 2 > record)
    pair_work = _pair_work(space)
    if np.count_nonzero(2 * norms > record) ** 2 / 2 * pair_work > most_work:
        return ceiling, False
    order = as_items(hopeful[np.argsort(-norms[hopeful], kind="stable")])
    falling = -norms[order]

    def rivals(band: slice) -> int:
        return int(np.searchsorted(falling, -falling[band.start] - record, "right"))

    def farthest(band: slice) -> float:
        found = 0.0
        rows = space.rows(order[band], quick=True)
        margin = 4 * space.product_error * falling[band.start] ** 2
        for first in range(band.start, rivals(band), STRETCH):
            tick()
            stretch = order[first : first + STRETCH]
            longest = space.squared_distances(rows, space.rows(stretch, quick=True)).max(1).astype(float)
            if longest.max() + margin >= max(found, record) ** 2:
                near = order[band][longest + 2 * margin >= longest.max()]
                exact = space.squared_distances(space.rows(near), space.rows(stretch))
                found = max(found, math.sqrt(exact.max()))
        return found

    bands = [band for band in slices(len(order), BAND) if rivals(band) > band.start]
    if sum(rivals(band) - band.start for band in bands) * BAND * pair_work > most_work:
        return ceiling, False
    with counted("finding the largest distance", len(bands)) as advance:
        for group in slices(len(bands), BANDS_AT_ONCE):
            record = max(record, *spread(farthest, bands[group], blas=True))
            advance(len(bands[group]))
    return record, True


def largest_distance_across(
    points: Space, items: Space, ceiling: float, most_work: float
) -> tuple[float, bool]:
    """The same from a row of one space to a row of the other. `ceiling` is an upper bound."""
    if points.height * items.height * _pair_work(points) > most_work:
        return ceiling, False

    def farthest(band: slice) -> float:
        rows = points.rows(band)
        tiles = (points.squared_distances(rows, items.rows(each)) for each in slices(items.height, STRETCH))
        return math.sqrt(max(tile.max() for tile in tiles))

    return max(spread(farthest, slices(points.height, BAND), True, "finding the largest distance")), True
