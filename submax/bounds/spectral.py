"""An eigenvalue bound for pairwise objectives, which is the stronger on graphs without cliques."""

import numpy as np

from submax.bounds.shortlist import Shortlist
from submax.support.arrays import Floats, SparseRows

STEPS = 200


def spectral_work(items: int) -> float:
    return 0.1 * items**3 + STEPS * (40_000 + 0.3 * items**2)


def spectral_bound(linear: Floats, pairs: SparseRows, scale: float, shortlist: Shortlist) -> float:
    """On sets, x² = x. So adding u(x − x²) for each item changes no value, and a large u makes it concave.

    A concave function lies below its tangent at any point, and Frank–Wolfe steps look for the best point.
    """
    size = len(linear)
    matrix = np.zeros((size, size))
    matrix[pairs.owners(), pairs.columns] = scale * pairs.values()
    # Any positive spreads give a bound. They are found at unit scale, where squares stay in range.
    unit = matrix / (matrix.max() or 1)
    spread = np.sqrt(np.einsum("ij,ij->i", unit, unit) ** 0.25 * unit.sum(1) ** 0.5)
    roots = np.where(spread > 0, spread, 1)
    eigenvalues = np.linalg.eigvalsh(matrix / np.outer(roots, roots))
    shifts = (1e-9 * eigenvalues[-1] - eigenvalues[0]) * spread**2
    matrix[np.diag_indices(size)] = shifts
    linear, point, bound = linear + shifts / 2, np.full(size, min(shortlist.allowed.room / size, 0.5)), np.inf
    pull, spent = matrix @ point, 0.0  # `spent` is what the point's share of outside items scores
    for _ in range(STEPS):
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
