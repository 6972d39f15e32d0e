"""Small random instances of every objective, each with its formula written out independently."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

import submax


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
        return 1e-9 * sum(self.value([item]) for item in range(self.objective.n)) + 1e-300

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


MAKERS = {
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
