"""Each metric's way to the pairs within a radius.

A tree or a matrix product finds the pairs that may be near enough. Where its rounding leaves any doubt,
the plain formula decides.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from submax.data.identical_rows import Distinct, distinct_rows
from submax.data.rows import dense, is_sparse
from submax.objectives.graphs.pair_search import (
    MARGIN,
    TUNING,
    ByFormula,
    NearPairs,
    Pairs,
    by_tiles,
    by_tree,
    pairs_where,
)
from submax.similarity.other_spaces import centred, squared_jaccard
from submax.similarity.places import EARTH_KM, unit_vectors
from submax.similarity.space import Rows
from submax.support.arrays import Floats, Items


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
        decided = partial(self._decided, radius)
        if not is_sparse(theirs) and theirs.shape[1] <= TUNING.most_tree_width:
            return by_tree(ours, theirs, sites, points, (sure, most), decided, self.memory)
        # Centred, since a product of two large offsets would swamp the differences.
        centre = None if is_sparse(theirs) else np.median(theirs[:: len(theirs) // 101 + 1], axis=0)
        ours, theirs = (each if centre is None else each - centre for each in (ours, theirs))
        our_squares, their_squares = _dots(ours, ours), _dots(theirs, theirs)
        error = (theirs.shape[1] + 16) * 2.0**-50

        def search(some: Items, others: Items) -> Pairs:
            tile = ours[some] @ theirs[others].T
            tile = dense(tile)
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

    least_cosine = 0.0

    def __init__(self, sites: Any, points: Any) -> None:
        scaled = _near_unit(points)
        super().__init__(scaled if sites is points else _near_unit(sites), scaled)

    def _formula(self, sites: Items, points: Items) -> Floats:
        ours, theirs = self.sites[sites], self.points[points]
        norms = np.sqrt(_dots(ours, ours) * _dots(theirs, theirs))
        return 1 - np.clip(_dots(ours, theirs) / np.where(norms > 0, norms, 1), self.least_cosine, 1)

    def _vectors(self, rows: Any) -> Any:
        norms = np.sqrt(_dots(rows, rows))
        return _times(rows, 1 / np.where(norms > 0, norms, 1))

    def _chords(self, radius: float) -> tuple[float, float]:
        if radius >= 1 - self.least_cosine:
            return 3.0, 3.0
        # A row of zeros lies at the origin, where its chords say nothing about its distances.
        has_zeros = not (_dots(self.sites, self.sites).all() and _dots(self.points, self.points).all())
        margin = MARGIN * self.width
        sure = 0 if has_zeros else math.sqrt(2 * max(radius - margin, 0))
        return sure, math.sqrt(2 * (radius + margin))


class Correlation(Cosine):
    """1 − r, between dense rows. A constant row has r = 0 with every row."""

    least_cosine = -1.0

    def __init__(self, sites: Floats, points: Floats) -> None:
        rows = centred(_near_unit(points))
        super().__init__(rows if sites is points else centred(_near_unit(sites)), rows)


class Manhattan(Euclidean):
    """Between dense rows."""

    def _formula(self, sites: Items, points: Items) -> Floats:
        lengths: Floats = np.abs(self.sites[sites] - self.points[points]).sum(1)
        return lengths

    def _chords(self, radius: float) -> tuple[float, float]:
        sure, most = super()._chords(radius)
        return sure / math.sqrt(self.width), most

    def _within(self, radius: float, sites: Items, points: Items) -> NearPairs:
        if self.width <= TUNING.most_tree_width:
            return super()._within(radius, sites, points)
        from scipy.spatial.distance import cdist

        # In many dimensions a straight distance says too little about this one.
        def tile(some: Items, others: Items) -> Floats:
            return cdist(self.sites[some], self.points[others], "cityblock")

        return self._within_tiles(tile, radius, sites, points)


class Tanimoto(ByFormula):
    """The share of two rows' bits that only one of them has."""

    def __init__(self, sites: Rows, points: Rows) -> None:
        self.sites = sites
        self.points = points
        self.width = points.vectors.shape[1]

    def _formula(self, sites: Items, points: Items) -> Floats:
        ours, theirs = self.sites.vectors[sites], self.points.vectors[points]
        in_one, in_either = (np.bitwise_count(each).sum(1) for each in (ours ^ theirs, ours | theirs))
        shares: Floats = in_one / np.maximum(in_either, 1)
        return shares

    def distinct_sites(self, sites: Items) -> Distinct:
        return distinct_rows(self.sites.vectors, sites)

    def distinct_points(self, points: Items) -> Distinct:
        return distinct_rows(self.points.vectors, points)

    def _within(self, radius: float, sites: Items, points: Items) -> NearPairs:
        def tile(some: Items, others: Items) -> Floats:
            # The second rows are unpacked, and the sites are the fewer.
            squares = squared_jaccard(self.points[others], self.sites[some])
            return np.sqrt(squares, out=squares).T

        return self._within_tiles(tile, radius, sites, points)


def _dots(ours: Any, theirs: Any) -> Floats:
    products = ours.multiply(theirs) if is_sparse(ours) else ours * theirs
    return np.asarray(products.sum(axis=1)).ravel()


def _times(rows: Any, factors: Floats) -> Any:
    return rows.multiply(factors[:, None]).tocsr() if is_sparse(rows) else rows * factors[:, None]


def _near_unit(rows: Any) -> Any:
    """Each row times a power of two, which rounds nothing, so that no square overflows or vanishes."""
    largest = abs(rows).max(axis=1)
    exponents = np.frexp(dense(largest).ravel())[1]
    return _times(rows, np.ldexp(1.0, np.minimum(-exponents, 1000)))
