"""The semidefinite bound of pairwise objectives, which is the stronger on graphs without cliques."""

import math
from copy import copy
from dataclasses import dataclass

import numpy as np

from submax.bounds.confidence import FAILURE
from submax.bounds.eigenvalues import NormalisedMatrix
from submax.bounds.relaxation import SemidefiniteBound
from submax.bounds.shortlist import Shortlist
from submax.data.rows import submatrix
from submax.kernels.passes.mixing import ascend_coordinates, mixing_sweep, product
from submax.support.arrays import Floats, SparseRows, flags_of
from submax.support.memory import free_bytes
from submax.support.ticks import counted, tick

VECTOR_WIDTH = 8  # the kernel takes ranks that are multiples of this


@dataclass(frozen=True)
class SemidefiniteTuning:
    """The work is counted in sweeps of the mixing method at the least rank."""

    most_rank: int = 64  # some optimum has a rank of √(2n) at most, and far less comes close
    mixing_share: float = 0.4  # of the work
    sweeps: tuple[int, int] = (8, 3000)  # at least and at most
    over_relaxation: float = 0.7  # which speeds the sweeps up; the last eighth go without
    eigenvalue_share: float = 0.2  # of the work for Lanczos's estimate; its test takes twice as many steps
    eigenvalue_steps: tuple[int, int] = (16, 600)
    always_proven: int = 2500  # items, whose dense factorisation takes a moment
    most_tries: int = 10  # of a statistical bound, which share the chance of failure


TUNING = SemidefiniteTuning()


def sweep_work(pairs: SparseRows) -> float:
    """Of a sweep at the least rank, or of two products."""
    return 40_000 + 3 * len(pairs.columns) + 50 * pairs.height


def least_work(pairs: SparseRows) -> float:
    return TUNING.sweeps[0] / TUNING.mixing_share * sweep_work(pairs)


class SizeMultiplier:
    """The price of a place in the set. It rises while the items' shares add up to more than `room`."""

    def __init__(self, room: int, least: float) -> None:
        self.room = room
        self.least = least
        self.value = least
        self._step_size = 0.5
        self._excess = 0.0

    def start_among(self, gains: Floats) -> None:
        if 0 < self.room < len(gains):
            self.value = max(float(np.partition(gains, -self.room)[-self.room]), self.least)

    def follow(self, taken: float, slope: float) -> None:
        """`slope` is how the shares would answer one by one. On a dense matrix they hold each other back."""
        excess = taken - self.room
        if excess * self._excess < 0:
            self._step_size = max(self._step_size / 3, 0.5)
        elif abs(excess) > 0.7 * abs(self._excess) > 0 and self.value > self.least:
            self._step_size = min(1.5 * self._step_size, self.room + 1)
        self._excess = excess
        self.value = max(self.value + (self._step_size * excess / slope if slope else 0), self.least)


class Semidefinite:
    """On sets x² = x, so adding u(x − x²)/2 for each item changes no value. Large u make the objective
    concave, and then it lies below its tangent at any point.

    The best u and point come from the relaxation in which each item is a unit vector, whose first coordinate
    is 2x − 1. Each call goes on from the vectors of the last.
    """

    def __init__(self, linear: Floats, pairs: SparseRows, scale: float, shortlist: Shortlist) -> None:
        self.shortlist = shortlist
        allowed = shortlist.allowed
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
        self._price = SizeMultiplier(allowed.room, shortlist.outside / self._unit)
        self._random = np.random.default_rng(0)
        self._tries = 0
        self._vectors = np.zeros((pairs.height, 0), np.float32)

    def bound(self, work: float, to_beat: float, may_sample: bool) -> SemidefiniteBound | None:
        size = self._pairs.height
        sweep = sweep_work(self._pairs)
        is_provable = size <= TUNING.always_proven or (0.02 * size**3 <= work and 20 * size**2 < free_bytes())
        may_sample &= self._tries < TUNING.most_tries
        if len(self._pairs.columns) == 0 or not (is_provable or may_sample):
            return None
        affordable = min(work / sweep, 4 * TUNING.sweeps[1], 40 * size)
        rank = min(
            VECTOR_WIDTH * math.sqrt(affordable) / 10, math.sqrt(2 * size) + VECTOR_WIDTH, TUNING.most_rank
        )
        rank = VECTOR_WIDTH * max(int(rank / VECTOR_WIDTH), 1)
        sweeps = int(np.clip(TUNING.mixing_share * affordable * VECTOR_WIDTH / rank, *TUNING.sweeps))
        duals = self._mix(rank, sweeps)
        steps = int(np.clip(TUNING.eigenvalue_share * affordable, *TUNING.eigenvalue_steps))
        if self._tangent_bound(duals, steps // 2) >= to_beat:
            return None
        matrix = NormalisedMatrix(self._pairs, duals)
        estimate = matrix.estimate(min(steps, size), self._random)
        if is_provable:
            shift = matrix.proven_shift(estimate)
        else:
            self._tries += 1
            shift = matrix.likely_shift(estimate, 2 * steps, FAILURE / TUNING.most_tries, self._random)
        return SemidefiniteBound(self._tangent_bound(matrix.shifted(shift), steps // 2), is_provable)

    def _mix(self, rank: int, sweeps: int) -> Floats:
        """Return the u."""
        old = self._vectors
        if rank > old.shape[1]:
            fresh = self._random.standard_normal((len(old), rank - old.shape[1]), np.float32)
            vectors = np.hstack([old, fresh * np.float32(0.1 if old.shape[1] else 1)])
            self._vectors = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
        linear = 2 * self._linear - self._pairs.row_sums()
        duals = np.zeros(len(old))
        if old.shape[1] == 0:
            self._price.start_among(linear / 2)
        with counted("solving the semidefinite relaxation", sweeps) as advance:
            for left in range(sweeps - 1, -1, -1):
                over_relaxation = TUNING.over_relaxation if left > sweeps / 8 else 0
                mixing_sweep(
                    self._pairs, linear - 2 * self._price.value, self._vectors, over_relaxation, duals
                )
                if left:
                    heights = self._vectors[:, 0].astype(float)
                    slopes = (1 - np.square(heights) + 0.02) / (duals + 0.1)
                    self._price.follow((len(heights) + float(heights.sum())) / 2, float(slopes.sum()))
                advance(1)
        return duals

    def _tangent_bound(self, diagonal: Floats, steps: int) -> float:
        """At points found by coordinate ascent on the concave function, from the vectors' own."""
        allowed = self.shortlist.allowed
        linear = self._linear + diagonal / 2
        point = np.clip((1 + self._vectors[:, 0].astype(float)) / 2, 0, 1)
        bound = math.inf
        slopes = 1 / np.maximum(diagonal, 1e-9)
        price = copy(self._price)
        for left in range(steps - 1, -1, -1):
            tick()
            ascend_coordinates(self._pairs, linear - price.value, diagonal, point)
            price.follow(float(point.sum()), float(slopes[(point > 0) & (point < 1)].sum()))
            if left % (steps // 3 + 1) == 0:
                gradient = product(self._pairs, point) + diagonal * point
                profits = np.zeros(allowed.n)
                profits[allowed.candidates] = (linear - gradient) * self._unit
                curved = float(np.einsum("i,i", point, gradient)) / 2 * self._unit
                bound = min(bound, curved * (1 + 1e-11) + self.shortlist.best_under(profits).total)
        return self._constant + bound
