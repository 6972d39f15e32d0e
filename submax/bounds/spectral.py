"""An eigenvalue bound for pairwise objectives, which is the stronger on graphs without cliques."""

from contextlib import suppress

import numpy as np

from submax.bounds.shortlist import Shortlist
from submax.support.arrays import Floats, SparseRows
from submax.support.cholesky import cholesky_diagonal
from submax.support.ticks import counted, tick

STEPS = 200
MOST_AT_ONCE = 1500  # items, for one call of LAPACK, which cannot be stopped
LANCZOS_STEPS = 200


def spectral_work(items: int) -> float:
    return 0.1 * items**3 + STEPS * (40_000 + 0.3 * items**2)


def spectral_bound(linear: Floats, pairs: SparseRows, scale: float, shortlist: Shortlist) -> float:
    """On sets, x² = x. So adding u(x − x²) for each item changes no value, and a large u makes it concave.

    A concave function lies below its tangent at any point, and Frank–Wolfe steps look for the best point.
    """
    size = len(linear)
    matrix = np.zeros((size, size))
    matrix[pairs.owners(), pairs.columns] = scale * pairs.values()
    tick()
    # Any positive spreads give a bound. They are found at unit scale, where squares stay in range.
    unit = matrix / (matrix.max() or 1)
    spread = np.sqrt(np.einsum("ij,ij->i", unit, unit) ** 0.25 * unit.sum(1) ** 0.5)
    roots = np.where(spread > 0, spread, 1)
    tick()
    shifts = definite_shift(matrix / np.outer(roots, roots)) * spread**2
    matrix[np.diag_indices(size)] = shifts
    linear, point, bound = linear + shifts / 2, np.full(size, min(shortlist.allowed.room / size, 0.5)), np.inf
    pull, spent = matrix @ point, 0.0  # `spent` is what the point's share of outside items scores
    for _ in range(STEPS):
        tick()
        scores = linear - pull
        total, chosen, _ = shortlist.best_under(scores)
        bound = min(bound, float(point @ pull) / 2 + total)
        move, turn = -point, matrix[chosen].sum(0) - pull
        move[chosen] += 1
        rise, curvature = total - spent - float(scores @ point), float(move @ turn)
        if rise <= 0 or curvature <= 0:
            break
        step = min(rise / curvature, 1)
        spent += step * (total - float(scores[chosen].sum()) - spent)
        point, pull = point + step * move, pull + step * turn
    return bound


def definite_shift(matrix: Floats) -> float:
    """About the least addition to the diagonal that leaves no negative eigenvalue, and never less.

    The matrix is symmetric, with zeros on its diagonal and no negative entry.
    """
    if len(matrix) <= MOST_AT_ONCE:
        eigenvalues = np.linalg.eigvalsh(matrix)
        return float(1e-9 * eigenvalues[-1] - eigenvalues[0])
    # No eigenvalue is further from 0 than the largest sum of a row.
    radius = float(matrix.sum(1).max())
    if radius == 0:
        return 0.0
    # An estimate may fall short, so it counts only once a factorisation has proven it.
    estimate = -radius * _least_eigenvalue(matrix / radius)
    for margin in 1e-6, 1e-3, 3e-2:
        shift, shifted = estimate * (1 + margin) + 1e-9 * radius, matrix.copy()
        np.fill_diagonal(shifted, shift)
        with suppress(np.linalg.LinAlgError):
            cholesky_diagonal(shifted, "proving the eigenvalue bound")
            return shift + 1e-9 * radius
    return radius * (1 + 1e-9)


def _least_eigenvalue(matrix: Floats) -> float:
    """An estimate from above, by Lanczos's method, for eigenvalues from −1 to 1."""
    basis, images = np.zeros((2, LANCZOS_STEPS, len(matrix)))
    vector = np.random.default_rng(0).standard_normal(len(matrix))
    with counted("estimating an eigenvalue", LANCZOS_STEPS) as advance:
        for step in range(LANCZOS_STEPS):
            for _ in range(2):
                vector = vector - (basis[:step] @ vector) @ basis[:step]
            if (length := np.linalg.norm(vector)) < 1e-10:
                break
            basis[step] = vector / length
            vector = images[step] = matrix @ basis[step]
            advance(1)
    return float(np.linalg.eigvalsh(basis @ images.T)[0])
