"""Small random instances of every objective, each with its formula written out independently."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

import submax

METRICS = ("euclidean", "cosine", "rbf", "similarity", "distance")


@dataclass
class Instance:
    objective: submax.Objective
    formula: Callable[[np.ndarray], float]  # of a Boolean vector

    def value(self, items):
        chosen = np.zeros(self.objective.n, bool)
        chosen[list(items)] = True
        return float(self.formula(chosen))

    @cached_property
    def tolerance(self):
        return (
            1e-9 * sum(self.value([item]) for item in range(self.objective.n))
            + 2 * self.objective.slack
            + 1e-300
        )

    def optimum(self, k, include=(), exclude=()):
        free = sorted(set(range(self.objective.n)) - {*include, *exclude})
        sizes = range(min(k - len(include), len(free)) + 1)
        return max(self.value([*include, *added]) for size in sizes for added in combinations(free, size))


def random_weights(random, n, scale=1.0, density=None):
    """An adjacency matrix: directed or not, and with unit, whole or fractional weights."""
    weights = [np.ones((n, n)), random.integers(1, 5, (n, n)), random.random((n, n))][random.integers(3)]
    weights = weights * (random.random((n, n)) < (random.uniform(0.15, 0.7) if density is None else density))
    if random.random() < 0.5:
        weights = np.triu(weights) + np.triu(weights).T
    np.fill_diagonal(weights, 0)
    return weights * scale


def maxcut(w, random):
    return Instance(submax.MaxCut(w), lambda s: w[s][:, ~s].sum())


def revmax(w, random):
    alpha = random.choice([0.05, 0.5, 0.8, 1])
    return Instance(submax.RevMax(w, alpha=alpha), lambda s: (w[s].sum(0)[~s] ** alpha).sum())


def revmax_monotone(w, random):
    return Instance(submax.RevMaxMonotone(w), lambda s: (w[s].sum(0) ** 0.9).sum())


def max_cover(w, random):
    closed = bool(random.integers(2))
    return Instance(submax.MaxCover(w, closed=closed), lambda s: (w[s].any(0) | (s & closed)).sum())


def influence(w, random):
    p = random.choice([0.01, 0.4, 1])
    return Instance(
        submax.Influence(w, probability=p), lambda s: s.sum() + (1 - (1 - p) ** (w[s] > 0).sum(0))[~s].sum()
    )


def traffic(w, random):
    return Instance(submax.Traffic(w), lambda s: w[s[:, None] | s].sum())


def cascade(w, random):
    """The estimate is a coverage of sampled sets. That they have the right odds is tested apart."""
    objective = submax.Cascade(w, probability=[None, 0.3][random.integers(2)], simulations=60)
    objective = objective.surrogate(None).objective
    holds = np.zeros((len(w), 60), bool)
    holds[objective.sets.owners(), objective.sets.columns] = True
    return Instance(objective, lambda s: len(w) * holds[s].any(0).mean())


def movie_rec(w, random):
    ratings = random.choice([0, 0, 1, 3.5, 4.5, 5], (5, len(w)))
    kinds = w[:, :4] > 0
    genres = {movie: [*map(str, np.flatnonzero(row)), "unknown"] for movie, row in enumerate(kinds)}
    alpha = ratings.sum(0).max() / 2
    return Instance(
        submax.MovieRec(ratings, genres, impute=False),
        lambda s: ratings[:, s].sum() + alpha * kinds[s].any(0).sum() + (ratings[:, s] > 4.5).any(1).sum(),
    )


def similarities(x, metric):
    """The matrix that a metric stands for, by plain loops over pairs."""
    if metric in ("similarity", "distance"):
        return x if metric == "similarity" else x.max() - x
    if metric == "cosine":
        norms = np.linalg.norm(x, axis=1)
        units = x / np.where(norms > 0, norms, 1)[:, None]
        return np.maximum(units @ units.T, 0)
    distances = np.array([np.linalg.norm(x - row, axis=1) for row in x])
    if metric == "euclidean":
        return distances.max() - distances
    return np.exp(-(distances**2) / ((x - x[0]).var(0).sum() or 1))


def table_and_flags(w, random):
    """A table, its similarities, and flags that choose the dense, sparse or matrix-free path."""
    metric = random.choice(METRICS)
    x = w if metric in ("similarity", "distance") else w - w.mean() * random.integers(2)
    data = csr_array(x) if random.random() < 0.4 else x
    return data, similarities(x, metric), {"metric": str(metric), "memory": [None, 0][random.integers(2)]}


def facility_location(w, random):
    data, matrix, flags = table_and_flags(w, random)
    return Instance(submax.FacilityLocation(data, **flags), lambda s: matrix[:, s].max(1, initial=0).sum())


def graph_cut(w, random):
    data, matrix, flags = table_and_flags(w, random)
    share = random.choice([0.3, 0.5, 1, 1])
    objective = submax.GraphCut(data, redundancy=share, **flags)
    return Instance(objective, lambda s: matrix[:, s].sum() - share * matrix[s][:, s].sum())


def log_det(w, random):
    kernel = similarities(w, "rbf")
    return Instance(submax.LogDet(w), lambda s: np.linalg.slogdet(np.eye(s.sum()) + kernel[s][:, s])[1])


def feature_based(w, random):
    return Instance(
        submax.FeatureBased(csr_array(w) if random.integers(2) else w), lambda s: np.sqrt(w[s].sum(0)).sum()
    )


def combination(w, random):
    first, other = [maxcut, revmax_monotone][random.integers(2)](w, random), facility_location(w, random)
    return Instance(
        2.5 * first.objective + other.objective, lambda s: 2.5 * first.formula(s) + other.formula(s)
    )


MAKERS = {
    "cascade": cascade,
    "movie-rec": movie_rec,
    "facility-location": facility_location,
    "graph-cut": graph_cut,
    "log-det": log_det,
    "feature-based": feature_based,
    "combination": combination,
    "maxcut": maxcut,
    "revmax": revmax,
    "revmax-monotone": revmax_monotone,
    "max-cover": max_cover,
    "influence": influence,
    "traffic": traffic,
}


def instance(name, seed, n=9, scale=1.0, density=None):
    random = np.random.default_rng(seed)
    return MAKERS[name](random_weights(random, n, scale, density), random)
