"""The spread of a given set, from as many fresh sets as it takes."""

from typing import NamedTuple

import numpy as np

from submax.objectives.cascades.diffusion import Diffusion, Sample
from submax.objectives.cascades.tuning import TUNING
from submax.support.arrays import Floats, Items, as_items
from submax.support.memo import remembered


class Tally(NamedTuple):
    hits: int
    size: int


class Valuer:
    """It draws until the standard error is a share `error` of the spread, or `visits` nodes have been met.

    All sets of items are tried on the start of one sequence of samples, so that their errors go together.
    """

    def __init__(self, diffusion: Diffusion, mean_size: float, error: float, visits: float) -> None:
        self.diffusion = diffusion
        self.mean_size = mean_size
        self.error = error
        self.visits = visits
        self.tallies: dict[bytes, Tally] = {}
        self._kept: dict[int, Sample] = {}

    def tally(self, items: Items) -> Tally:
        return remembered(self.tallies, np.sort(items), lambda: self._counted(items), 16)

    def _counted(self, items: Items) -> Tally:
        hits = size = visits = 0
        count = TUNING.pilot_sets * (len(items) > 0)
        while count > size / 10:
            sample = self._sample(size, count, items, visits)
            hits += int(sample.counts(items).sum())
            size += sample.size
            visits += max(sample.visits, sample.size)
            share = (hits + 1) / (size + 2)
            wanted = max((1 - share) / share / self.error**2, TUNING.fewest_value_sets)
            count = int(min(wanted, self.visits * size / visits, 30 * size) - size)
        return Tally(hits, size or TUNING.fewest_value_sets)

    def shares_in_order(self, items: Items) -> Floats:
        """Each set counts for the first item that it holds. Where that takes too long, some stand for all."""
        hits, size = self.tally(items)
        counts = np.zeros(len(items))
        done = visits = 0
        count = TUNING.pilot_sets * (len(items) > 0)
        while count > 0:
            sample = self._sample(done, count, items[:1], visits)
            counts += sample.counts(items)
            done += sample.size
            visits += max(sample.visits, sample.size)
            count = int(min(size, 2 * self.visits * done / visits, 30 * done) - done)
        shares: Floats = counts * (hits / size / (counts.sum() or 1))
        return shares

    def _sample(self, first: int, count: int, stops: Items, visits: int) -> Sample:
        """Small sets are drawn whole, in blocks that are kept. Large ones end at the `stops`."""
        if self.mean_size > TUNING.large_set:
            pace = (visits + self.mean_size) / (first + 1)
            return self.diffusion.draw(
                "fresh cascades", first, min(count, TUNING.most_sets_at_once), stops, pace
            )
        if (found := self._kept.get(first)) is None:
            block = max(TUNING.block_sets, min(first, TUNING.most_sets_at_once) // 2)
            found = self.diffusion.draw("fresh cascades", first, block, as_items(), self.mean_size)
            if visits < TUNING.most_kept_visits:
                self._kept[first] = found
        return found
