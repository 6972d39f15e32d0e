"""An inverted file: the items in cells around centres. A row is compared only with its nearest few cells."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from submax.kernels.metrics.distances import keep_lowest
from submax.kernels.passes.adjacency import group
from submax.similarity.base import TILE_ENTRIES, Similarity
from submax.similarity.search.nearest import Side, band_height, nearest_in_tile, nearest_of
from submax.similarity.search.trees import has_few_dimensions
from submax.similarity.size import pair_work
from submax.similarity.space import Rows
from submax.support.arrays import Floats, Items, as_items
from submax.support.cores import slices, spread, tick

CellNumbers = NDArray[np.uint16]  # there are at most √(2^31) cells


@dataclass(frozen=True)
class CellTuning:
    rows_a_centre: int = 32  # of the sample for Lloyd's steps
    lloyd_steps: int = 4
    fewest_probes: int = 8
    kept_probes: int = 24  # of every point, since most passes want no more
    fetching_pairs: int = 60  # fetching a row for a cell takes as long as so many pairs
    crowding: float = 1.3  # a row's cells are larger than the mean, as large ones lie where rows do
    least_items_a_cell: int = 4  # with fewer, fetching a row takes longer than comparing it
    band_entries: float = 8e6  # of the rows that a thread holds at once


TUNING = CellTuning()
_known: WeakKeyDictionary[Similarity, "Cells"] = WeakKeyDictionary()


def cell_count(similarity: Similarity) -> int:
    return math.isqrt(similarity.items)


def probes_within(similarity: Similarity, items: int, work: float) -> int | None:
    """How many cells a row can visit for this work. None where an exact search is as quick."""
    count = cell_count(similarity)
    if (
        similarity.space is None
        or has_few_dimensions(similarity)
        or items < TUNING.least_items_a_cell * count
    ):
        return None
    affordable = work / pair_work(similarity.entry_cost)
    a_probe = TUNING.crowding * items / count + TUNING.fetching_pairs
    probes = max(int(affordable / a_probe), TUNING.fewest_probes)
    return probes if 1.5 * (count + probes * a_probe) < items else None


def cells_of(similarity: Similarity) -> "Cells":
    if similarity not in _known:
        _known[similarity] = Cells(similarity)
    return _known[similarity]


def lloyd_steps(similarity: Similarity, rows: Rows, weights: Floats, centres: Rows, steps: int) -> Rows:
    assert similarity.space is not None
    for _ in range(steps):
        labels = nearest_of(similarity, rows, centres)
        centres = similarity.space.means(rows, labels, weights, len(centres))
    return centres


def by_label(labels: Items, values: Items, count: int) -> list[Items]:
    starts, grouped, *_ = group(labels, values, None, count, False, True)
    return np.split(grouped, starts[1:-1])


class Cells:
    """They depend on the items alone, and on no seed. They do not hold their similarity, so it can go."""

    def __init__(self, similarity: Similarity) -> None:
        count = cell_count(similarity)
        order = as_items(np.random.default_rng(0).permutation(similarity.items))
        sample = similarity.item_side(np.sort(order[: TUNING.rows_a_centre * count]), quick=True)
        seeds = similarity.item_side(order[:count], quick=True)
        self.centres = lloyd_steps(similarity, sample, np.ones(len(sample)), seeds, TUNING.lloyd_steps)
        self.count = len(self.centres)
        # One pass serves the items and the points, where those are the same.
        probes = TUNING.kept_probes if similarity.is_own_points else 1
        nearest = self.ranked(
            similarity, lambda band: similarity.item_side(band, True), similarity.items, probes
        )
        self.of_item = as_items(nearest[:, 0])
        self._of_point = nearest if similarity.is_own_points else None

    def probed(self, similarity: Similarity, points: Items, probes: int) -> CellNumbers:
        """For each of the points, its nearest cells."""
        if self._of_point is not None and probes <= TUNING.kept_probes:
            return self._of_point[points, :probes]
        return self.ranked(
            similarity, lambda band: similarity.point_side(points[band], True), len(points), probes
        )

    def ranked(self, similarity: Similarity, side: Side, count: int, probes: int) -> CellNumbers:
        """For each of so many rows, its nearest cells."""
        found = np.empty((count, min(probes, self.count)), np.uint16)

        def fill(band: slice) -> None:
            found[band] = nearest_in_tile(similarity, side(band), self.centres, found.shape[1])[0]

        spread(fill, slices(count, band_height(similarity, self.count)), blas=True, name="grouping rows")
        return found

    def visitors(self, probed: CellNumbers) -> list[Items]:
        """For each cell, the ascending positions of the rows that probe it."""
        rows = np.repeat(np.arange(len(probed), dtype=np.int32), probed.shape[1])
        return by_label(as_items(probed.ravel()), rows, self.count)

    def holding(self, items: Items) -> list[Items]:
        """For each cell, the positions of its items among these."""
        return by_label(self.of_item[items], as_items(np.arange(len(items))), self.count)


def probed_nearest(
    similarity: Similarity, points: Items, items: Items, depth: int, probes: int
) -> tuple[Items, Floats]:
    """For each of the points, the positions and keys of the nearest of the items that its cells hold."""

    def located(band: slice) -> tuple[Rows, CellNumbers]:
        own = points[band]
        return similarity.point_side(own, quick=True), cells.probed(similarity, own, probes)

    cells = cells_of(similarity)
    return _nearest_in_cells(similarity, located, len(points), items, depth)


def probed_items(
    similarity: Similarity, targets: Rows, items: Items, depth: int, probes: int
) -> tuple[Items, Floats]:
    """The same for rows that are no points, such as means."""
    probed = cells_of(similarity).ranked(similarity, targets.__getitem__, len(targets), probes)
    return _nearest_in_cells(
        similarity, lambda band: (targets[band], probed[band]), len(targets), items, depth
    )


def _nearest_in_cells(
    similarity: Similarity,
    located: Callable[[slice], tuple[Rows, CellNumbers]],
    count: int,
    items: Items,
    depth: int,
) -> tuple[Items, Floats]:
    cells = cells_of(similarity)
    held = cells.holding(items)
    slots = np.full((count, depth), -1, np.int32)
    keys = np.full((count, depth), np.inf)

    def fill(band: slice) -> None:
        rows, probed = located(band)
        for own, visitors in zip(held, cells.visitors(probed), strict=True):
            if len(own) and len(visitors):
                offered = similarity.item_side(items[own], quick=True)
                for part in slices(len(visitors), max(TILE_ENTRIES // len(own), 64)):
                    tick()
                    at = visitors[part] + band.start
                    kept, lowest = slots[at], keys[at]
                    tile = similarity.screened_keys(rows[visitors[part]], offered, lowest)
                    keep_lowest(tile, own, kept, lowest)
                    slots[at], keys[at] = kept, lowest

    height = min(int(TUNING.band_entries / max(similarity.entry_cost, 64)), count // 2 + 1)
    spread(fill, slices(count, height), blas=True, name="finding neighbours")
    return slots, keys
