"""Which points lie within a radius of which sites, without a matrix of all pairs.

A tree or a matrix product finds the pairs that may be near enough. Where its rounding leaves any doubt,
the plain formula decides.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from submax.data.identical_rows import Distinct, distinct_rows
from submax.data.rows import is_sparse, rows_from_pairs, stacked, submatrix
from submax.similarity.places import EARTH_KM, unit_vectors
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


class Tabled(ByFormula):
    """A matrix whose rows are the points."""

    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix

    def _formula(self, sites: Items, points: Items) -> Floats:
        return self.matrix[points, sites]

    def _within(self, radius: float, sites: Items, points: Items) -> NearPairs:
        def search(some: Items, others: Items) -> Pairs:
            return _pairs_where(radius >= self.matrix[np.ix_(others, some)].T)

        return NearPairs(_by_tiles(search, sites, points, self.memory), points)


class Euclidean(ByFormula):
    """Between rows of features in double precision, which are both dense or both sparse."""

    def __init__(self, sites: Any, points: Any) -> None:
        self.sites = sites
        self.points = points
        self.width = int(np.diff(points.indptr).max() + 1) if is_sparse(points) else points.shape[1]

    def _formula(self, sites: Items, points: Items) -> Floats:
        steps = self.sites[sites] - self.points[points]
        return np.sqrt(_dots(steps, steps))

    def distinct_sites(self, sites: Items) -> Distinct:
        return distinct_rows(self.sites, sites)

    def distinct_points(self, points: Items) -> Distinct:
        return distinct_rows(self.points, points)

    def _vectors(self, rows: Any) -> Any:
        """Points whose straight distances rise with this metric's."""
        return rows

    def _chords(self, radius: float) -> tuple[float, float]:
        """The straight distances below which a pair is surely within the radius, and above which not."""
        return radius * (1 - MARGIN), radius * (1 + MARGIN)

    def _within(self, radius: float, sites: Items, points: Items) -> NearPairs:
        sure, most = self._chords(radius)
        ours, theirs = self._vectors(self.sites), self._vectors(self.points)

        def decided(some: Items, others: Items, pairs: Pairs, is_near: Flags) -> Pairs:
            doubtful = np.flatnonzero(~is_near)
            is_near[doubtful] = self.between(some[pairs[0][doubtful]], others[pairs[1][doubtful]]) <= radius
            return pairs[0][is_near], pairs[1][is_near]

        if not is_sparse(theirs) and theirs.shape[1] <= TUNING.most_tree_width:
            return _by_tree(ours, theirs, sites, points, (sure, most), decided, self.memory)
        # Centred, since a product of two large offsets would swamp the differences.
        centre = None if is_sparse(theirs) else np.median(theirs[:: len(theirs) // 101 + 1], axis=0)
        ours, theirs = (each if centre is None else each - centre for each in (ours, theirs))
        our_squares, their_squares = _dots(ours, ours), _dots(theirs, theirs)
        error = (theirs.shape[1] + 16) * 2.0**-50

        def search(some: Items, others: Items) -> Pairs:
            tile = ours[some] @ theirs[others].T
            tile = tile.toarray() if is_sparse(tile) else tile
            tile *= -2
            tile += (1 - error) * their_squares[others]
            tile += (1 - error) * our_squares[some, None]
            pairs = _pairs_where(tile <= most * most)
            doubt = 2 * error * (our_squares[some[pairs[0]]] + their_squares[others[pairs[1]]])
            return decided(some, others, pairs, tile[pairs] + doubt < sure * sure)

        return NearPairs(_by_tiles(search, sites, points, self.memory), points)


class Haversine(Euclidean):
    """Great-circle km, between rows of latitude and longitude in degrees."""

    def _formula(self, sites: Items, points: Items) -> Floats:
        (north, east), (other_north, other_east) = self.sites[sites].T, self.points[points].T
        # Two spellings of one place, at the date line or at a pole, are just 0 apart.
        turn = east - other_east
        turn -= 360 * np.round(turn / 360)
        rings = [np.cos(np.radians(each)) * (np.abs(each) < 90) for each in (north, other_north)]
        rise = np.sin(np.radians(north - other_north) / 2) ** 2
        share = rise + rings[0] * rings[1] * np.sin(np.radians(turn) / 2) ** 2
        kilometres: Floats = 2 * EARTH_KM * np.arcsin(np.sqrt(np.minimum(share, 1)))
        return kilometres

    def _vectors(self, rows: Any) -> Any:
        return unit_vectors(rows)

    def _chords(self, radius: float) -> tuple[float, float]:
        chord = 2 * math.sin(min(radius / EARTH_KM, math.pi) / 2)
        return max(chord - MARGIN, 0), chord + MARGIN


class Cosine(Euclidean):
    """1 − max(0, cos). A row of zeros is 1 away from every row."""

    def __init__(self, sites: Any, points: Any) -> None:
        scaled = _near_unit(points)
        super().__init__(scaled if sites is points else _near_unit(sites), scaled)

    def _formula(self, sites: Items, points: Items) -> Floats:
        ours, theirs = self.sites[sites], self.points[points]
        norms = np.sqrt(_dots(ours, ours) * _dots(theirs, theirs))
        return 1 - np.clip(_dots(ours, theirs) / np.where(norms > 0, norms, 1), 0, 1)

    def _vectors(self, rows: Any) -> Any:
        norms = np.sqrt(_dots(rows, rows))
        return _times(rows, 1 / np.where(norms > 0, norms, 1))

    def _chords(self, radius: float) -> tuple[float, float]:
        if radius >= 1:
            return 3.0, 3.0
        # A row of zeros lies at the origin, where its chords say nothing about its distances.
        has_zeros = not (_dots(self.sites, self.sites).all() and _dots(self.points, self.points).all())
        margin = MARGIN * self.width
        sure = 0 if has_zeros else math.sqrt(2 * max(radius - margin, 0))
        return sure, math.sqrt(2 * (radius + margin))


def _dots(ours: Any, theirs: Any) -> Floats:
    products = ours.multiply(theirs) if is_sparse(ours) else ours * theirs
    return np.asarray(products.sum(axis=1)).ravel()


def _times(rows: Any, factors: Floats) -> Any:
    return rows.multiply(factors[:, None]).tocsr() if is_sparse(rows) else rows * factors[:, None]


def _near_unit(rows: Any) -> Any:
    """Each row times a power of two, which rounds nothing, so that no square overflows or vanishes."""
    largest = abs(rows).max(axis=1)
    exponents = np.frexp(largest.toarray().ravel() if is_sparse(rows) else largest)[1]
    return _times(rows, np.ldexp(1.0, np.minimum(-exponents, 1000)))


def _pairs_where(tile: Flags) -> Pairs:
    rows, columns = np.divmod(np.flatnonzero(tile), tile.shape[1])
    return as_items(rows), as_items(columns)


def require_room_for_pairs(pairs: float, memory: float | None) -> None:
    require_room(
        PAIR_BYTES * pairs,
        f"Holding about {pairs:,.0f} pairs within the radius",
        "Lower --radius, or choose among fewer sites with --candidates.",
        memory,
    )


def _by_tiles(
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


def _by_tree(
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
