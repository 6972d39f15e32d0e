"""The largest distance between two rows."""

import math

import numpy as np

from submax.similarity.features import Distances
from submax.support.arrays import as_items
from submax.support.cores import slices, spread

BAND, STRETCH = 256, 2048
BANDS_AT_ONCE = 4


def largest_distance(distances: Distances, most_work: float = math.inf) -> tuple[float, bool]:
    """Return it in units of `length`, and whether it is exact rather than an upper bound.

    Two rows are at most their two norms apart. So rows are tried in order of falling norm, and only against
    those that could beat the record. After `most_work` multiplications the rest are bounded in that way.
    """
    order = as_items(np.argsort(-distances.squares, kind="stable"))
    ordered = distances.restricted(order)
    norms = np.sqrt(ordered.squares)
    record, work = 0.0, 0.0

    def rivals(band: slice) -> int:
        return int(np.searchsorted(-norms, norms[band.start] - record, "right"))

    def farthest(band: slice) -> float:
        found = 0.0
        for first in range(band.start, rivals(band), STRETCH):
            stretch = slice(first, first + STRETCH)
            tile = ordered.products(band, stretch, quick=True)
            tile *= -2
            tile += ordered.squares[stretch].astype(tile.dtype)
            leaders = tile.max(1) + ordered.squares[band]
            margin = 4 * ordered.product_error * ordered.squares[band.start]
            if leaders.max() + margin >= max(found, record) ** 2:
                near = as_items(band.start + np.flatnonzero(leaders + 2 * margin >= leaders.max()))
                found = max(found, math.sqrt(ordered.squared_distances(near, stretch, quick=False).max()))
        return found

    bands = slices(len(order), BAND)
    for group in slices(len(bands), BANDS_AT_ONCE):
        ceiling = 2 * float(norms[bands[group.start].start])
        if ceiling <= record:
            break
        if work > most_work:
            return ceiling, False
        work += sum(max(rivals(band) - band.start, 0) for band in bands[group]) * BAND * distances.entry_cost
        record = max(record, *spread(farthest, bands[group], blas=True))
    return record, True
