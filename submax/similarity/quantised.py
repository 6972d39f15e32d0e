"""A similarity quantised to whole numbers, held in memory if it fits and worked out again if not."""

import math

import numpy as np

from submax.kernels.passes.tiles import add_slabs, quantise, sums_above
from submax.moved import forwarding
from submax.similarity.base import EVERYTHING, TILE_ENTRIES, Similarity
from submax.support.arrays import Index, Items, Offsets, as_items, items_where
from submax.support.cores import allowed, slices, spread, tick

HIGHEST = 2**30 - 1
STRETCH = 1024  # columns of a tile
NAME = "comparing rows"
LEAST_MIRRORED_COST = 128  # below this, copying an entry takes as long as working it out
LEAST_SHARED_ENTRIES = 1 << 22


def quantisation_step(similarity: Similarity) -> float:
    """A power of two, so that whole similarities stay exact."""
    return math.ldexp(1, max(math.frexp(similarity.top * 1.001)[1] - 30, -1000))


def quantised_tile(similarity: Similarity, points: Index, items: Index, out: Items | None = None) -> Items:
    tick()
    values = similarity.block(points, items, quick=True)
    quantised = np.empty(values.shape, np.int32) if out is None else out
    quantise(values, 1 / quantisation_step(similarity), quantised)
    return quantised


def _mirrored(similarity: Similarity, held: Items) -> Items:
    """Fill the matrix from the tiles on one side of its diagonal."""

    def fill(tile: tuple[slice, slice]) -> None:
        band, stretch = tile
        quantised = quantised_tile(similarity, band, stretch, held[band, stretch])
        if band != stretch:
            held[stretch, band] = quantised.T

    parts = slices(similarity.points, STRETCH // 2)
    spread(fill, [(band, stretch) for at, band in enumerate(parts) for stretch in parts[at:]], True, NAME)
    return held


class QuantisedMatrix:
    """Sums of entries are exact, so a gain is the same however it is reached. Tiles never depend on `-j`."""

    def __init__(self, similarity: Similarity, memory: float) -> None:
        self.similarity = similarity
        self.points, self.items = similarity.points, similarity.items
        self.unit = quantisation_step(similarity)
        self.by_point: Items | None = None
        self.by_item: Items | None = None
        held = None
        if self.size(similarity) <= memory:
            held = np.empty((self.points, self.items), np.int32)
        # One row alone is a matrix-vector product, which is that much slower an entry than a tile.
        self.row_price = 10.0 if held is None else 1.0
        if held is not None and held.size <= TILE_ENTRIES:
            self.totals = quantised_tile(similarity, EVERYTHING, EVERYTHING, held).sum(0, dtype=np.int64)
        else:
            if held is not None and similarity.symmetric and similarity.entry_cost >= LEAST_MIRRORED_COST:
                self.by_point = _mirrored(similarity, held)
            everyone = as_items(np.arange(self.points))
            self.totals = self._slab_sums(
                everyone, np.zeros_like(everyone), np.full_like(everyone, HIGHEST), held
            )
        if held is not None:
            self.by_point = held
            self.by_item = held if similarity.symmetric else np.ascontiguousarray(held.T)

    @staticmethod
    def size(similarity: Similarity) -> int:
        """In bytes, if it is held."""
        return similarity.points * similarity.items * (4 if similarity.symmetric else 8)

    def rows(self, items: Items, points: slice = slice(None)) -> Items:
        """A row for each item."""
        if self.by_item is not None:
            return self.by_item[items, points]
        if self.similarity.symmetric:
            return quantised_tile(self.similarity, items, points)
        return np.ascontiguousarray(quantised_tile(self.similarity, points, items).T)

    def row(self, item: int) -> Items:
        return self.rows(as_items([item])).ravel()

    def shift(self, old: Items, new: Items) -> Offsets:
        """How each item's gain changes when the points' best entries go from `old` to `new`."""
        risen, fallen = items_where(new > old), items_where(new < old)
        return self._slab_sums(fallen, new[fallen], old[fallen]) - self._slab_sums(
            risen, old[risen], new[risen]
        )

    def excess(self, items: Items, floor: Items) -> Offsets:
        """For each item, by how much it exceeds the points' `floor`, in all."""

        def sums(part: slice) -> Offsets:
            if self.by_item is not None:
                return sums_above(self.by_item, items[part], floor)
            total = np.zeros(len(items[part]), np.int64)
            rows = as_items(range(len(items[part])))
            for band in slices(self.points, TILE_ENTRIES // len(rows)):
                total += sums_above(self.rows(items[part], band), rows, floor[band])
            return total

        step = 256 if self.by_item is None else max(LEAST_SHARED_ENTRIES // self.points, len(items) // 16)
        return np.concatenate(
            [np.zeros(0, np.int64), *spread(sums, slices(len(items), step), self.by_item is None, NAME)]
        )

    def _slab_sums(self, points: Items, low: Items, high: Items, keep: Items | None = None) -> Offsets:
        """For each item, the parts of its entries that lie between each point's low and high, in all."""
        if self.by_point is None:
            return self._computed_slab_sums(points, low, high, keep)
        held = self.by_point

        def from_held(part: slice) -> Offsets:
            sums = np.zeros(self.items, np.int64)
            add_slabs(held, points[part], low[part], high[part], sums)
            return sums

        step = max(-(-len(points) // allowed()), LEAST_SHARED_ENTRIES // self.items)
        return sum(spread(from_held, slices(len(points), step)), np.zeros(self.items, np.int64))

    def _computed_slab_sums(self, points: Items, low: Items, high: Items, keep: Items | None) -> Offsets:
        """The same from new tiles, which are written to `keep`."""
        totals = np.zeros(self.items, np.int64)

        def from_new_band(band: slice) -> Offsets:
            sums = np.zeros(self.items, np.int64)
            for stretch in slices(self.items, STRETCH):
                add_tile(band, stretch, sums)
            return sums

        def into_stretch(stretch: slice) -> None:
            for band in slices(len(points), TILE_ENTRIES // STRETCH):
                add_tile(band, stretch, totals)

        def add_tile(band: slice, stretch: slice, sums: Offsets) -> None:
            tile = quantised_tile(
                self.similarity, points[band], stretch, None if keep is None else keep[band, stretch]
            )
            add_slabs(tile, np.arange(len(tile), dtype=np.int32), low[band], high[band], sums[stretch])

        if keep is not None:
            return sum(
                spread(from_new_band, slices(len(points), TILE_ENTRIES // STRETCH), True, NAME), totals
            )
        if len(points):
            spread(into_stretch, slices(self.items, STRETCH), True, NAME)
        return totals


__getattr__ = forwarding(__name__, {"LevelMatrix": f"{__name__}:QuantisedMatrix"})
