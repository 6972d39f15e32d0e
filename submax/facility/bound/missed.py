"""What the pairs that probing missed could take off a bound, as a sample of the clients shows it."""

from typing import NamedTuple

import numpy as np

from submax.bounds.confidence import highest_mean
from submax.facility.near import Clients
from submax.facility.tuning import BOUND
from submax.similarity.base import TILE_ENTRIES, Similarity
from submax.similarity.search.cells import CellNumbers, cells_of
from submax.similarity.size import pair_work
from submax.support.arrays import Floats, Items, as_items
from submax.support.cores import slices, spread

STRETCH = 512


class MissedPairs(NamedTuple):
    """Whatever the set, its missed pairs save a client no more than the best of those pairs would.

    Only the part above the client's price counts. As a share of the client's mass, weight times cap, it lies
    in [0, 1], and the clients are drawn in proportion to their masses. No price may depend on the draw.
    """

    drawn: Items  # positions among the clients, with repeats
    masses: Floats
    savings: Floats  # of each one's best missed pair
    total: float  # of all clients' masses

    @classmethod
    def of(
        cls,
        similarity: Similarity,
        clients: Clients,
        items: Items,
        probed: CellNumbers,
        draws: int,
        random: np.random.Generator,
    ) -> "MissedPairs":
        """`probed` has the cells that each client was compared with."""
        masses = clients.weights * clients.caps
        total = float(masses.sum())
        drawn = as_items(random.choice(len(masses), draws, p=masses / total) if total > 0 else ())
        limits = similarity.keys_of(clients.caps[drawn])
        keys = _nearest_missed(similarity, clients.points[drawn], limits, items, probed[drawn])
        costs = similarity.costs_of(keys)
        savings = clients.weights[drawn] * np.maximum(clients.caps[drawn] - costs, 0)
        return cls(drawn, masses[drawn], savings, total)

    def most_saved(self, prices: Floats) -> float:
        """With 99.9% confidence."""
        if len(self.drawn) == 0:
            return 0.0
        shares = np.maximum(self.savings - prices[self.drawn], 0) / self.masses
        return self.total * highest_mean(float(shares.mean()), len(shares))


def checks_within(similarity: Similarity, item_count: int, pass_work: float) -> int:
    """How many clients to draw, beside a pass of this work."""
    affordable = BOUND.checking_share * pass_work / (item_count * pair_work(similarity.entry_cost))
    return int(np.clip(affordable, BOUND.fewest_checks, BOUND.most_checks))


def misses_much(
    similarity: Similarity, clients: Clients, items: Items, probed: CellNumbers, random: np.random.Generator
) -> bool:
    """By a sample of its own, since the one for the bound must not decide anything."""
    trial = MissedPairs.of(similarity, clients, items, probed, BOUND.trial_checks, random)
    return bool((trial.savings / trial.masses).sum() > BOUND.most_missed * BOUND.trial_checks)


def _nearest_missed(
    similarity: Similarity, points: Items, limits: Floats, items: Items, probed: CellNumbers
) -> Floats:
    """Or the point's limit, if that is lower. No key is overstated."""
    cells = cells_of(similarity)
    served = similarity.point_side(points, quick=True)
    is_missed = np.ones((cells.count, len(points)), bool)
    is_missed[probed, np.arange(len(points))[:, None]] = False
    held = cells.holding(items)

    def nearest_in(some: slice) -> Floats:
        lowest = limits.copy()
        for cell in range(some.start, some.stop):
            for part in slices(len(held[cell]), STRETCH):
                offered = similarity.item_side(items[held[cell][part]], quick=True)
                for band in slices(len(points), TILE_ENTRIES // len(offered)):
                    lows = np.where(is_missed[cell, band], lowest[band], 0)[:, None]
                    keys = similarity.screened_keys(served[band], offered, lows, lowest=True).min(1)
                    np.minimum(lowest[band], keys, out=lowest[band], where=is_missed[cell, band])
        return lowest

    found = spread(nearest_in, slices(cells.count, 8), blas=True, name="checking the neighbours")
    keys: Floats = np.min(found, axis=0)
    return keys
