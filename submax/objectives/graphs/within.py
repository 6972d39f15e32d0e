"""Which points lie within a radius of which sites, without a matrix of all pairs.

A tree or a matrix product finds the pairs that may be near enough. Where its rounding leaves any doubt,
the plain formula decides.
"""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from submax.data.identical_rows import Distinct, distinct_rows
from submax.data.rows import is_sparse, submatrix
from submax.objectives.graphs.pair_search import (
    TUNING,
    NearPairs,
    Pairs,
    by_tiles,
    by_tree,
    pairs_where,
    require_room_for_pairs,
)
from submax.similarity.places import EARTH_KM, unit_vectors
from submax.support.arrays import Flags, Floats, Items, SparseRows, as_items
from submax.support.cores import slices

MARGIN = 1e-12  # far above the rounding of a distance in few dimensions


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
            return pairs_where(radius >= self.matrix[np.ix_(others, some)].T)

        return NearPairs(by_tiles(search, sites, points, self.memory), points)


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
            return by_tree(ours, theirs, sites, points, (sure, most), decided, self.memory)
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
            pairs = pairs_where(tile <= most * most)
            doubt = 2 * error * (our_squares[some[pairs[0]]] + their_squares[others[pairs[1]]])
            return decided(some, others, pairs, tile[pairs] + doubt < sure * sure)

        return NearPairs(by_tiles(search, sites, points, self.memory), points)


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
