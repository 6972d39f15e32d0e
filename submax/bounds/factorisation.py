"""The factorisation bound for log-det (Nikolov 2015; Li and Xie 2024), augmented as in Li (2024).

Write I + K = tI + FFᵀ, with a row f of F for each item. For any Θ that is positive definite, with eigenvalues
β₁ ≤ β₂ ≤ …, a set of at most k items has

    log det ≤ Σ over i ≤ k of (tβᵢ − 1 − log tβᵢ) + Σ over its items of (log t + fᵀΘf).

The best Θ is the gradient of a concave function of Fᵀ diag(x) F at its highest shares x. So the multipliers
here are such shares. Θ is a multiple of I less a few directions, which the items that have a share span: only
their rows of K are ever needed.
"""

from dataclasses import dataclass, replace

import numpy as np

from submax.bounds.relaxation import Descent, Relaxation
from submax.bounds.shares import soft_choice
from submax.bounds.shortlist import Shortlist
from submax.constraints.best import Best
from submax.similarity.kernels import Kernel, Linear, Stored
from submax.support.arrays import Floats, Items, as_items, flags_of, items_where
from submax.support.cores import slices, spread, tick
from submax.support.effort import MULTIPLICATION_WORK


@dataclass(frozen=True)
class FactorisationTuning:
    most_held: int = 1500  # items, whose kernel is held and has its least eigenvalue found
    most_direct: int = 700  # items that all have a share. Of more, a working set has
    working_items: tuple[int, int] = (3, 150)  # for each member, and besides
    working_steps: int = 8  # between two passes over all items
    most_width: int = 400  # of a linear kernel's rows, up to which those are the factor
    least_share: float = 5e-4  # of an item that is counted
    close_enough: float = 2e-4  # share of the gap that the ascent could still close
    step_range: tuple[int, int] = (4, 60)  # within which the default takes about the following work
    work: float = 1.2e9
    most_step_work: float = 2.5e9  # of the default


TUNING = FactorisationTuning()
ROUNDING = 1e-12


def eigen_work(size: int) -> float:
    return 0.15 * size**3 + 80 * size**2


@dataclass(eq=False, repr=False)
class Factorisation(Relaxation):
    """For `weight` times log-det on the `kernel`, plus each member's `bonus`. K less `shift` I is FFᵀ."""

    kernel: Kernel
    variances: Floats
    k: int
    start: Floats
    weight: float
    bonus: Floats
    shift: float = 0.0

    @classmethod
    def of(
        cls, kernel: Kernel, variances: Floats, k: int, good: Items, weight: float, bonus: Floats
    ) -> "Factorisation":
        shift = 0.0
        if kernel.items <= TUNING.most_held and not _is_narrow(kernel):
            kernel = Stored(kernel.block(slice(None), slice(None)))
            eigenvalues = np.linalg.eigvalsh(kernel.matrix)
            shift = float(eigenvalues[0] - ROUNDING * np.abs(eigenvalues).max())
        return cls(kernel, variances, k, flags_of(good, kernel.items).astype(float), weight, bonus, shift)

    def __post_init__(self) -> None:
        self.work = self.step_work(self.kernel, self.k)
        self.fewest_steps = int(np.clip(TUNING.work / self.work, *TUNING.step_range))

    @staticmethod
    def step_work(kernel: Kernel, k: int) -> float:
        n = kernel.items
        if _is_narrow(kernel):
            width = int(kernel.entry_cost)
            return 3e5 + eigen_work(width) + n * (150 + width * (6 + 3 * width * MULTIPLICATION_WORK))
        size = _working_size(n, k)
        pair = 2 + k * MULTIPLICATION_WORK
        if n > TUNING.most_held:
            pair += 4 + kernel.entry_cost * MULTIPLICATION_WORK
        inner = 0 if size == n else TUNING.working_steps
        return 3e5 + (1 + inner) * eigen_work(size) + n * size * pair

    def among(self, items: Items) -> "Factorisation":
        kernel = Stored(self.kernel.block(items, items))
        return replace(
            self,
            kernel=kernel,
            variances=self.variances[items],
            start=self.start[items],
            bonus=self.bonus[items],
        )

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        # This is t. A kernel that rounding has left indefinite is raised to a true one.
        floor = 1 + max(self.shift, 0)
        if isinstance(self.kernel, Linear) and _is_narrow(self.kernel):
            slopes, rest, taken = self._by_features(self.kernel.rows, multipliers, floor)
        else:
            slopes, rest, taken = self._by_items(multipliers, floor)
        terms = floor * np.append(slopes, rest)
        terms -= 1 + np.log(terms)
        constant = float(terms[:-1].sum() + (self.k - len(slopes)) * terms[-1])
        whole = rest * (self.variances - self.shift)
        profits = np.log(floor) + whole * (1 + ROUNDING) - taken
        return self.weight * (constant + ROUNDING * self.k), self.weight * profits + self.bonus

    def _slopes(self, eigenvalues: Floats, floor: float) -> tuple[Floats, float]:
        """The β of the largest of these ascending eigenvalues, and the one that all others share."""
        falling = np.maximum(eigenvalues[::-1], 0)
        tails = np.append(np.cumsum(falling[::-1])[::-1], 0)[: self.k]
        levels = tails / (self.k - np.arange(len(tails)))
        count = int(np.argmax(np.append(falling, 0)[: len(levels)] <= levels))
        return 1 / (floor + falling[:count]), float(1 / (floor + levels[count]))

    def _by_features(self, rows: Floats, shares: Floats, floor: float) -> tuple[Floats, float, Floats]:
        """Those, and by how much each item's fᵀΘf is less than it would be if all were the shared one."""
        counted = items_where(shares > 0)
        eigenvalues, vectors = np.linalg.eigh((rows[counted].T * shares[counted]) @ rows[counted])
        slopes, rest = self._slopes(eigenvalues, floor)
        along = rows @ (vectors[:, ::-1][:, : len(slopes)] * np.sqrt(np.maximum(rest - slopes, 0)))
        return slopes, rest, np.einsum("ij,ij->i", along, along)

    def _by_items(self, shares: Floats, floor: float) -> tuple[Floats, float, Floats]:
        counted = items_where(shares > TUNING.least_share)
        if len(counted) == 0:
            return np.zeros(0), 1 / floor, np.zeros(len(shares))
        roots = np.sqrt(shares[counted])
        gram = self.kernel.block(counted, counted) - self.shift * np.eye(len(counted))
        eigenvalues, vectors = np.linalg.eigh(gram * np.outer(roots, roots))
        # The direction of an eigenvalue that may be all rounding is no unit vector.
        eigenvalues[eigenvalues < 1e-6 * eigenvalues[-1]] = 0
        slopes, rest = self._slopes(eigenvalues, floor)
        scales = np.sqrt(np.maximum(rest - slopes, 0) / eigenvalues[::-1][: len(slopes)] * (1 - 1e-9))
        directions = vectors[:, ::-1][:, : len(slopes)] * roots[:, None] * scales

        def taken(band: slice) -> Floats:
            tick()
            along = self.kernel.block(band, counted) @ directions
            is_own = (band.start <= counted) & (counted < band.stop)
            along[counted[is_own] - band.start] -= self.shift * directions[is_own]
            return np.asarray(np.einsum("ij,ij->i", along, along))

        return slopes, rest, np.concatenate(spread(taken, slices(len(shares), TUNING.most_held), blas=True))

    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        raise NotImplementedError("its descents follow the profits")

    def descent(self, shortlist: Shortlist) -> Descent:
        n = self.kernel.items
        is_direct = _is_narrow(self.kernel) or _working_size(n, self.k) == n
        return MirrorAscent(self, shortlist) if is_direct else WorkingSets(self, shortlist)


def _is_narrow(kernel: Kernel) -> bool:
    return isinstance(kernel, Linear) and kernel.entry_cost <= min(TUNING.most_width, kernel.items)


def _working_size(n: int, k: int) -> int:
    size = TUNING.working_items[0] * k + TUNING.working_items[1]
    return n if n <= max(TUNING.most_direct, 1.5 * size) else size


class MirrorAscent(Descent):
    """The shares are a soft choice under the sum of the profits so far.

    The rate grows while the moves agree.
    """

    def __init__(self, relaxation: Relaxation, shortlist: Shortlist, logits: Floats | None = None) -> None:
        super().__init__(relaxation, shortlist)
        self.logits = 2 * relaxation.start if logits is None else logits
        self.multipliers = self.shares = self._soft_choice()
        self._rate = 0.0
        self._last: Floats | None = None

    def _soft_choice(self) -> Floats:
        allowed = self.shortlist.allowed
        # All gain something, so that the set is full.
        logits = self.logits - self.logits[allowed.candidates].min(initial=0) + 20
        return soft_choice(allowed, logits, allowed.best_under(logits), 1)

    def _move(
        self, profits: Floats, best: Best, value: float, bound_before: float, steps_in_all: float
    ) -> None:
        shares = self.multipliers
        gap = (
            best.total
            - float(profits @ shares)
            + float(np.mean(best.cutoff)) * (shares.sum() - len(best.chosen))
        )
        excess = (profits - best.cutoff) * flags_of(self.shortlist.allowed.candidates, len(profits))
        # Only the shares that are neither 0 nor 1 can move.
        weights = shares * (1 - shares) + 1e-300
        moves = excess - np.average(excess, weights=weights)
        size = float(np.sqrt(np.average(moves**2, weights=weights)))
        self.settled = (
            self.bound <= value or abs(gap) < TUNING.close_enough * (self.bound - value) or size < 1e-100
        )
        if self.settled:
            return
        if self._last is None:
            self._rate = 1 / size
        else:
            last_size = float(np.sqrt(np.average(self._last**2, weights=weights)))
            agreement = float(np.average(moves * self._last, weights=weights)) / (size * last_size + 1e-300)
            self._rate = min(self._rate * 2**agreement, 2 / size)
        self._last = moves
        self.logits = self.logits + np.clip(self._rate * moves, -4, 4)
        self.multipliers = self.shares = self._soft_choice()


class WorkingSets(Descent):
    """Each step prices all items, and then finds the best shares among those that have one or should."""

    relaxation: Factorisation

    def _move(
        self, profits: Floats, best: Best, value: float, bound_before: float, steps_in_all: float
    ) -> None:
        self.settled = self.steps >= steps_in_all or self.bound <= value
        if self.settled:
            return
        relaxation, allowed, shares = self.relaxation, self.shortlist.allowed, self.multipliers
        size = _working_size(len(shares), relaxation.k)
        is_kept = (shares > 0.02) | (relaxation.start > 0)
        ratings = np.where(is_kept, np.inf, profits - best.cutoff)
        items = as_items(
            np.union1d(np.argpartition(-ratings, size)[:size], items_where(relaxation.start > 0))
        )
        known = np.clip(shares[items], 0.1, 0.98 if self.steps > 1 else 0.7)
        shortlist = Shortlist(items, allowed.among(items), 0)
        inner = MirrorAscent(relaxation.among(items), shortlist, np.log(known / (1 - known)))
        while inner.steps < TUNING.working_steps and not inner.settled:
            tick()
            inner.step(value, TUNING.working_steps)
        self.multipliers = self.shares = np.zeros(len(shares))
        self.shares[items] = inner.best_multipliers
