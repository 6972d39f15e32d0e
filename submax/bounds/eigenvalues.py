"""How far below zero the eigenvalues of a sparse symmetric matrix can lie: for certain, or all but so."""

import math
from contextlib import suppress

import numpy as np

from submax.kernels.passes.mixing import product
from submax.support.arrays import Floats, SparseRows
from submax.support.cholesky import cholesky_diagonal
from submax.support.ticks import counted

MARGINS = (1e-4, 3e-3, 3e-2)  # that are added to an estimate in turn, until it can be proven


class NormalisedMatrix:
    """`rows`, without negative entries, plus a `diagonal`, scaled on both sides to eigenvalues in [−1, 1].

    If none of those is below −s, then `rows` plus the diagonal of `shifted(s)` has no negative one.
    """

    def __init__(self, rows: SparseRows, diagonal: Floats) -> None:
        self.rows = rows
        self.diagonal = diagonal
        self.size = len(diagonal)
        self.sums = rows.row_sums() + diagonal
        self._scales = 1 / np.sqrt(np.where(self.sums > 0, self.sums, 1))
        self._own = np.where(self.sums > 0, diagonal * np.square(self._scales), 1)

    def shifted(self, shift: float) -> Floats:
        return self.diagonal + shift * self.sums

    def _times(self, vector: Floats) -> Floats:
        image = product(self.rows, vector * self._scales)
        image *= self._scales
        image += self._own * vector
        return image

    def estimate(self, steps: int, random: np.random.Generator) -> float:
        """Of the shift that it needs, by Lanczos's method. It may fall short."""
        vector = random.standard_normal(self.size)
        before = np.zeros(self.size)
        length = 0.0
        vector /= _norm(vector)
        middle, beside = list[float](), list[float]()
        with counted("estimating an eigenvalue", steps) as advance:
            for _ in range(steps):
                image = self._times(vector) - length * before
                middle.append(float(np.einsum("i,i", image, vector)))
                image -= middle[-1] * vector
                if (length := _norm(image)) < 1e-10:
                    break
                beside.append(length)
                before, vector = vector, image / length
                advance(1)
        lower = np.diag(middle) + np.diag(beside[: len(middle) - 1], -1)
        return min(max(-float(np.linalg.eigvalsh(lower)[0]), 0), 1)

    def proven_shift(self, estimate: float) -> float:
        """An estimate counts only once a factorisation has shown that it is enough."""
        owners = self.rows.owners()
        rounding = 1e-12 + 4e-16 * self.size**2
        entries = self.rows.values() * self._scales[owners] * self._scales[self.rows.columns]
        for margin in MARGINS:
            shift = estimate * 1.01 + margin
            matrix = np.zeros((self.size, self.size))
            matrix[owners, self.rows.columns] = entries
            np.fill_diagonal(matrix, self._own + shift)
            with suppress(np.linalg.LinAlgError):
                cholesky_diagonal(matrix, "proving the semidefinite bound")
                return shift + rounding
        return 1 + rounding

    def likely_shift(self, estimate: float, steps: int, failure: float, random: np.random.Generator) -> float:
        """It is too small with at most that chance, however poor the estimate is.

        Chebyshev's polynomial T stays within ±1 on [−estimate, 1], and soars below. Applied to a normal
        vector, it gives one of length at least |T(λ) z|, where z is the vector's part along the eigenvector
        of λ. That part is standard normal, and so under `failure` × √(π/2) with at most that chance.
        """
        centre, radius = (1 - estimate) / 2, (1 + estimate) / 2
        before = random.standard_normal(self.size)
        vector = (self._times(before) - centre * before) / radius
        logarithm = 0.0
        with counted("testing the semidefinite bound", steps) as advance:
            for step in range(2, steps + 1):
                image = self._times(vector)
                image -= centre * vector
                image *= 2 / radius
                image -= before
                before, vector = vector, image
                if step % 32 == 0 and (length := _norm(vector)) > 1:
                    before = before / length
                    vector = vector / length
                    logarithm += math.log(length)
                advance(1)
        # The 1 is for rounding. cosh(x) exceeds exp(x)/2.
        growth = logarithm + math.log(2 * (_norm(vector) + 1) / (failure * math.sqrt(math.pi / 2)))
        return min(radius * math.cosh(growth / steps) - centre, 1) + 1e-12


def _norm(vector: Floats) -> float:
    """Not by BLAS, whose sums depend on its threads."""
    return math.sqrt(np.einsum("i,i", vector, vector))
