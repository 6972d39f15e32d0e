"""How long work on all pairs of a large table will take, from the time of a few tiles."""

import math
from collections.abc import Callable
from functools import cached_property
from time import perf_counter

from submax.similarity.base import TILE_ENTRIES, Similarity
from submax.similarity.quantised import STRETCH, quantised_tile
from submax.similarity.size import SINGLE_MULTIPLICATION_WORK, is_small_table
from submax.support.cores import allowed, spread
from submax.support.text import duration

LEAST_WORK = 6.25e9  # for a notice: whether to speak is counted, not timed
PAIR_WORK = 2.5  # of what follows an entry's product
TIMED_TILES = 6
# From lazy greedy on real and clustered rows: 3.3 passes at k = 10, 4.8 at 100 and 5.6 at 500.
PASSES_PER_LOG_K = 0.85
SPARE_ROWS = 200  # that it works out singly, beyond the k chosen
HOLDING_SECONDS = 8e-9  # to store an entry in new memory, and to read it a few times


class Forecaster:
    """Each kind of tile is timed once, so that the same question gets the same words."""

    def __init__(self, similarity: Similarity) -> None:
        self.similarity = similarity

    def facility_location(self, sample: int | None, has_neighbors: bool, memory: float, k: int) -> str | None:
        rows = self._rows(sample)
        is_repeated = not has_neighbors and 4 * rows**2 > memory
        passes = 1 + PASSES_PER_LOG_K * math.log(max(k, 1)) if is_repeated else 1
        if not self._is_long(rows, passes):
            return None
        seconds = passes * rows**2 * self._quick_pace / allowed()
        how = ""
        if is_repeated:
            seconds += (k + SPARE_ROWS) * rows * self._row_pace
            how = f", as often as greedy does for k = {k:,},"
        elif not has_neighbors:
            seconds += rows**2 * HOLDING_SECONDS / allowed()
        if sample:
            return _notice(rows, how, seconds, "A smaller --sample is quicker.")
        auto = "--alg auto without --neighbors" if has_neighbors else "--alg auto"
        return _notice(rows, how, seconds, f"{auto} is quicker, and so is --sample 10000.")

    def graph_cut(self, sample: int | None, has_neighbors: bool) -> str | None:
        rows = self._rows(sample)
        # Its sums are in double precision, which takes twice as long.
        if not self._is_long(rows, 2 + has_neighbors):
            return None
        pace = self._summing_pace + (self._quick_pace if has_neighbors else 0)
        remedy = "A smaller --sample is quicker." if sample else "--sample 10000 is quicker."
        return _notice(rows, "", rows**2 * pace / allowed(), remedy)

    def _rows(self, sample: int | None) -> int:
        return min(sample or self.similarity.items, self.similarity.items)

    def _is_long(self, rows: int, passes: float) -> bool:
        cost = self.similarity.entry_cost
        if self.similarity.space is None or is_small_table(rows, rows, cost):
            return False
        return passes * rows**2 * (cost * SINGLE_MULTIPLICATION_WORK + PAIR_WORK) / allowed() > LEAST_WORK

    @cached_property
    def _quick_pace(self) -> float:
        return self._pace(self._quantised, TILE_ENTRIES // STRETCH, STRETCH)

    @cached_property
    def _row_pace(self) -> float:
        return self._pace(self._quantised, 1, 4 * STRETCH) / allowed()

    @cached_property
    def _summing_pace(self) -> float:
        return self._pace(lambda points, items: self.similarity.block(points, items).sum(0), 512, 512)

    def _quantised(self, points: slice, items: slice) -> object:
        return quantised_tile(self.similarity, points, items)

    def _pace(self, work: Callable[[slice, slice], object], height: int, width: int) -> float:
        """One core's seconds for an entry, while the others work too."""
        count = self.similarity.items
        height, width = min(height, count), min(width, count)

        def timed(tile: int) -> float:
            top = (count - height) * tile // TIMED_TILES
            left = (count - width) * (TIMED_TILES - tile) // TIMED_TILES
            started = perf_counter()
            work(slice(top, top + height), slice(left, left + width))
            return perf_counter() - started

        # The first ones pay for warming up.
        return sorted(spread(timed, range(TIMED_TILES), blas=True))[TIMED_TILES // 3] / (height * width)


def _notice(rows: int, how: str, seconds: float, remedy: str) -> str:
    return f"Comparing all pairs of {rows:,} rows{how} takes about {duration(seconds)}. {remedy}"
