"""The semidefinite bound of pairwise objectives, which is the stronger on graphs without cliques."""

import math
from copy import copy

import numpy as np

from submax.bounds.confidence import FAILURE
from submax.bounds.eigenvalues import Balanced
from submax.bounds.relaxation import SemidefiniteBound
from submax.bounds.shortlist import Shortlist
from submax.data.rows import submatrix
from submax.kernels.passes.mixing import climb, product, turn_vectors
from submax.support.arrays import Floats, SparseRows, flags_of
from submax.support.memory import free_bytes
from submax.support.ticks import counted, tick

LANES, MOST_RANK = 8, 64
FEWEST_SWEEPS, MOST_SWEEPS = 8, 3000
ALWAYS_PROVEN = 2500  # items, whose dense factorisation takes a moment
FEWEST_STEPS, MOST_STEPS = 16, 600  # for an eigenvalue
MOST_TRIES = 10  # that share the chance of failure
OVERSHOOT = 0.7


def sweep_work(pairs: SparseRows) -> float:
    """Of a sweep at the least rank, or of two products."""
    return 40_000 + 3 * len(pairs.columns) + 50 * pairs.height


def least_work(pairs: SparseRows) -> float:
    return 2.5 * FEWEST_SWEEPS * sweep_work(pairs)


class Price:
    """Of a place in the set. It rises while the items' shares add up to more than there is `room` for."""

    def __init__(self, room: int, least: float) -> None:
        self.room, self.least, self.value = room, least, least
        self._boldness, self._excess = 0.5, 0.0

    def start_among(self, gains: Floats) -> None:
        if 0 < self.room < len(gains):
            self.value = max(float(np.partition(gains, -self.room)[-self.room]), self.least)

    def follow(self, taken: float, slope: float) -> None:
        """`slope` is how the shares would answer one by one. On a dense matrix they hold each other back."""
        excess = taken - self.room
        if excess * self._excess < 0:
            self._boldness = max(self._boldness / 3, 0.5)
        elif abs(excess) > 0.7 * abs(self._excess) > 0 and self.value > self.least:
            self._boldness = min(1.5 * self._boldness, self.room + 1)
        self._excess = excess
        self.value = max(self.value + (self._boldness * excess / slope if slope else 0), self.least)


class Semidefinite:
    """On sets x² = x, so adding u(x − x²)/2 for each item changes no value. Large u make the objective
    concave, and then it lies below its tangent at any point.

    The best u and point come from the relaxation in which each item is a unit vector, whose first coordinate
    is 2x − 1. Each call goes on from the vectors of the last.
    """

    def __init__(self, linear: Floats, pairs: SparseRows, scale: float, shortlist: Shortlist) -> None:
        self.shortlist, allowed = shortlist, shortlist.allowed
        included = flags_of(allowed.included, allowed.n).astype(float)
        penalties = scale * product(pairs, included)
        self._constant = float(linear @ included - penalties @ included / 2)
        if len(allowed.candidates) < allowed.n:
            pairs = submatrix(pairs, allowed.candidates, flags_of(allowed.candidates, allowed.n))
        # In units of the largest penalty, so that single precision can hold the sums.
        largest = 1.0 if pairs.weights is None else float(pairs.weights.max(initial=0)) or 1
        self._pairs = pairs if pairs.weights is None else pairs._replace(weights=pairs.weights / largest)
        self._unit = scale * largest
        self._linear = (linear - penalties)[allowed.candidates] / self._unit
        self._price = Price(allowed.room, shortlist.outside / self._unit)
        self._random, self._tries = np.random.default_rng(0), 0
        self._vectors = np.zeros((pairs.height, 0), np.float32)

    def bound(self, work: float, to_beat: float, may_sample: bool) -> SemidefiniteBound | None:
        size, sweep = self._pairs.height, sweep_work(self._pairs)
        is_provable = size <= ALWAYS_PROVEN or (0.02 * size**3 <= work and 20 * size**2 < free_bytes())
        if len(self._pairs.columns) == 0 or not (is_provable or (may_sample and self._tries < MOST_TRIES)):
            return None
        affordable = min(work / sweep, 4 * MOST_SWEEPS, 40 * size)
        # Some optimum has a rank of √(2n) at most, and far less comes close.
        lanes = min(math.sqrt(affordable) / 10, math.sqrt(2 * size) / LANES + 1, MOST_RANK / LANES)
        rank = LANES * max(int(lanes), 1)
        pulls = self._turn(rank, int(np.clip(0.4 * affordable * LANES / rank, FEWEST_SWEEPS, MOST_SWEEPS)))
        steps = int(np.clip(0.2 * affordable, FEWEST_STEPS, MOST_STEPS))
        if self._tangent_bound(pulls, steps // 2) >= to_beat:
            return None
        matrix = Balanced(self._pairs, pulls)
        estimate = matrix.estimate(min(steps, size), self._random)
        if is_provable:
            shift = matrix.proven_shift(estimate)
        else:
            self._tries += 1
            shift = matrix.likely_shift(estimate, 2 * steps, FAILURE / MOST_TRIES, self._random)
        return SemidefiniteBound(self._tangent_bound(matrix.shifted(shift), steps // 2), is_provable)

    def _turn(self, rank: int, sweeps: int) -> Floats:
        """Return the u."""
        old = self._vectors
        if rank > old.shape[1]:
            fresh = self._random.standard_normal((len(old), rank - old.shape[1]), np.float32)
            vectors = np.hstack([old, fresh * np.float32(0.1 if old.shape[1] else 1)])
            self._vectors = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
        fields, pulls = 2 * self._linear - self._pairs.row_sums(), np.zeros(len(old))
        if old.shape[1] == 0:
            self._price.start_among(fields / 2)
        with counted("solving the semidefinite relaxation", sweeps) as advance:
            for left in range(sweeps - 1, -1, -1):
                overshoot = OVERSHOOT if left > sweeps / 8 else 0
                turn_vectors(self._pairs, fields - 2 * self._price.value, self._vectors, overshoot, pulls)
                if left:
                    heights = self._vectors[:, 0].astype(float)
                    yields = (1 - np.square(heights) + 0.02) / (pulls + 0.1)
                    self._price.follow((len(heights) + float(heights.sum())) / 2, float(yields.sum()))
                advance(1)
        return pulls

    def _tangent_bound(self, diagonal: Floats, steps: int) -> float:
        """At points that climb the concave function, from the vectors' own."""
        allowed, linear = self.shortlist.allowed, self._linear + diagonal / 2
        point, bound = np.clip((1 + self._vectors[:, 0].astype(float)) / 2, 0, 1), math.inf
        yields, price = 1 / np.maximum(diagonal, 1e-9), copy(self._price)
        for left in range(steps - 1, -1, -1):
            tick()
            climb(self._pairs, linear - price.value, diagonal, point)
            price.follow(float(point.sum()), float(yields[(point > 0) & (point < 1)].sum()))
            if left % (steps // 3 + 1) == 0:
                pull, profits = product(self._pairs, point) + diagonal * point, np.zeros(allowed.n)
                profits[allowed.candidates] = (linear - pull) * self._unit
                curved = float(np.einsum("i,i", point, pull)) / 2 * self._unit
                bound = min(bound, curved * (1 + 1e-11) + self.shortlist.best_under(profits).total)
        return self._constant + bound
