"""Which points lie within a radius of which sites, without a matrix of all pairs."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.data.identical_rows import Distinct
from submax.data.rows import rows_from_pairs, stacked, submatrix
from submax.support.arrays import Flags, Floats, Items, SparseRows, as_items
from submax.support.cores import slices, spread, tick
from submax.support.memory import free_bytes, require_room

PAIR_BYTES = 32  # with the copies that the bound and polish make
MARGIN = 1e-12  # far above the rounding of a distance in few dimensions
STAGE = "finding pairs within the radius"

Pairs = tuple[Items, Items]


@dataclass(frozen=True)
class RadiusTuning:
    most_tree_width: int = 6  # columns. With more, a k-d tree prunes too little to beat a matrix product
    probed_sites: int = 300  # for the estimate of the pairs
    estimate_error: float = 4  # only an estimate so many times too large is refused without a count
    tree_sites: int = 2048  # that one task looks up in the tree
    # A tile of distances, which stays in the processor's cache.
    tile_sites: int = 256
    tile_points: int = 2048
    block_entries: int = 1 << 20  # of a task's temporary arrays


TUNING = RadiusTuning()


class NearPairs(NamedTuple):
    """A row for each site. Column j stands for `points[j]`, in an order that keeps neighbours close."""

    rows: SparseRows
    points: Items


class Distances(ABC):
    """Between sites and points, both by their numbers."""

    memory: float | None = None  # for the pairs; by default all that is free

    def distinct_sites(self, sites: Items) -> Distinct:
        return Distinct.all_of(len(sites))

    def distinct_points(self, points: Items) -> Distinct:
        return Distinct.all_of(len(points))

    def within(self, radius: float, sites: Items, points: Items) -> NearPairs:
        """Sites that are just alike are looked up once."""
        if len(sites) == 0 or len(points) == 0:
            return NearPairs(
                SparseRows(np.zeros(len(sites) + 1, np.int64), as_items(), None, len(points)), points
            )
        firsts, kinds = self.distinct_sites(sites)
        found = self._within(radius, sites[firsts], points)
        if len(firsts) == len(sites):
            return found
        require_room_for_pairs(found.rows.lengths()[kinds].sum(), self.memory)
        return found._replace(rows=submatrix(found.rows, kinds))

    @abstractmethod
    def _within(self, radius: float, sites: Items, points: Items) -> NearPairs: ...

    @abstractmethod
    def nearest(self, radius: float, sites: Items, count: int) -> tuple[Items, Floats]:
        """For each of `count` points, its nearest site and the distance; or −1 and infinity if too far."""


class ByFormula(Distances):
    width = 1

    def between(self, sites: Items, points: Items) -> Floats:
        """Of each site to the point beside it."""
        parts = slices(len(sites), TUNING.block_entries // self.width)
        return np.concatenate([np.zeros(0), *(self._formula(sites[part], points[part]) for part in parts)])

    @abstractmethod
    def _formula(self, sites: Items, points: Items) -> Floats: ...

    def _decided(self, radius: float, sites: Items, points: Items, pairs: Pairs, is_near: Flags) -> Pairs:
        """Those of the pairs that are known to be near, or that the formula finds so."""
        doubtful = np.flatnonzero(~is_near)
        is_near[doubtful] = self.between(sites[pairs[0][doubtful]], points[pairs[1][doubtful]]) <= radius
        return pairs[0][is_near], pairs[1][is_near]

    def _within_tiles(
        self, tile_of: Callable[[Items, Items], Floats], radius: float, sites: Items, points: Items
    ) -> NearPairs:
        """A tile has the distances from some sites to some points, but for rounding."""
        margin = MARGIN * self.width * radius

        def search(some: Items, others: Items) -> Pairs:
            tile = tile_of(some, others)
            pairs = pairs_where(tile <= radius + margin)
            return self._decided(radius, some, others, pairs, tile[pairs] < radius - margin)

        return NearPairs(by_tiles(search, sites, points, self.memory), points)

    def nearest(self, radius: float, sites: Items, count: int) -> tuple[Items, Floats]:
        """Of two sites that are as near, the first."""
        firsts, kinds = self.distinct_points(as_items(np.arange(count)))
        rows, points = self.within(radius, sites, firsts)
        owners = rows.owners()
        points = points[rows.columns]
        lengths = self.between(sites[owners], points)
        least = np.full(count, np.inf)
        np.minimum.at(least, points, lengths)
        wins = lengths == least[points]
        first = np.full(count, len(sites), np.int32)
        np.minimum.at(first, points[wins], owners[wins])
        return as_items(np.append(sites, -1)[first[firsts[kinds]]]), least[firsts[kinds]]


def pairs_where(tile: Flags) -> Pairs:
    rows, columns = np.divmod(np.flatnonzero(tile), tile.shape[1])
    return as_items(rows), as_items(columns)


def require_room_for_pairs(pairs: float, memory: float | None) -> None:
    require_room(
        PAIR_BYTES * pairs,
        f"Holding about {pairs:,.0f} pairs within the radius",
        "Lower --radius, or choose among fewer sites with --candidates.",
        memory,
    )


def by_tiles(
    search: Callable[[Items, Items], Pairs], sites: Items, points: Items, memory: float | None
) -> SparseRows:
    """Each band takes sites from all over, so the first ones foretell how many pairs there will be."""
    order = np.random.default_rng(0).permutation(len(sites))
    most_pairs = (free_bytes() if memory is None else memory) / PAIR_BYTES
    done = []

    def band(part: slice) -> SparseRows:
        some = sites[order[part]]
        tails = []
        heads = []
        for span in slices(len(points), TUNING.tile_points):
            tick()
            pairs = search(some, points[span])
            tails.append(pairs[0])
            heads.append(pairs[1] + span.start)
        rows = rows_from_pairs(np.concatenate(tails), np.concatenate(heads), None, (len(some), len(points)))
        done.append((len(rows.rows.columns), len(some)))
        pair_count, site_count = np.sum(list(done), axis=0)
        if (expected := pair_count * len(sites) / site_count) > most_pairs:
            require_room_for_pairs(expected, memory)
        return rows.rows

    height = min(TUNING.tile_sites, min(32 * TUNING.block_entries, int(most_pairs / 4)) // len(points))
    parts = slices(len(sites), height)
    return submatrix(stacked(spread(band, parts, blas=True, name=STAGE)), as_items(np.argsort(order)))


def by_tree(
    ours: Floats,
    theirs: Floats,
    sites: Items,
    points: Items,
    chords: tuple[float, float],
    decided: Callable[[Items, Items, Pairs, Flags], Pairs],
    memory: float | None,
) -> NearPairs:
    """The pairs are estimated, and then counted, neither of which takes memory."""
    from scipy.spatial import KDTree

    sure, most = chords
    points = points[KDTree(theirs[points], balanced_tree=False).indices]
    tree = KDTree(theirs[points], balanced_tree=False)
    some = sites[:: len(sites) // TUNING.probed_sites + 1]
    estimate = KDTree(ours[some]).count_neighbors(tree, most) * len(sites) / len(some)
    if PAIR_BYTES * estimate > TUNING.estimate_error * (free_bytes() if memory is None else memory):
        require_room_for_pairs(estimate, memory)
    order = KDTree(ours[sites], balanced_tree=False).indices
    groups = [sites[order[part]] for part in slices(len(sites), TUNING.tree_sites)]
    counts = spread(
        lambda some: int(KDTree(ours[some]).count_neighbors(tree, most)), groups, name="counting pairs"
    )
    require_room_for_pairs(sum(counts), memory)

    def search(some: Items) -> SparseRows:
        near = KDTree(ours[some]).sparse_distance_matrix(tree, most, output_type="ndarray")
        pairs = decided(some, points, (as_items(near["i"]), as_items(near["j"])), near["v"] < sure)
        return rows_from_pairs(*pairs, None, (len(some), len(points))).rows

    parts = [
        part
        for some, count in zip(groups, counts, strict=True)
        for part in np.array_split(some, min(count // TUNING.block_entries + 1, len(some)))
    ]
    rows = stacked(spread(search, parts, name=STAGE))
    return NearPairs(submatrix(rows, as_items(np.argsort(order))), points)
