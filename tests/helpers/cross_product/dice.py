"""Random numbers and tables that are often awkward: with ties, zeros and duplicates."""

import numpy as np


class Dice:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def chance(self, probability):
        return bool(self.random.random() < probability)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def between(self, least, most):
        return int(self.random.integers(least, most + 1))

    def some(self, items, most):
        """From one to `most` of them, if there are any."""
        return self.random.permutation(list(items))[: self.between(1, most)].astype(int).tolist()

    def amounts(self, *shape):
        """None is negative."""
        style = self.pick("equal", "whole", "whole", "decimal", "uneven")
        if style == "equal":
            values = np.ones(shape)
        elif style == "whole":
            values = self.random.integers(1, 4, shape).astype(float)
        elif style == "decimal":
            values = self.random.integers(1, 30, shape) / 10
        else:
            values = np.round(np.exp(2 * self.random.normal(size=shape)), 3)
        return values * (self.random.random(shape) >= self.pick(0, 0, 0.3, 0.6))

    def scores(self, n):
        signs = self.random.choice([-1, 1], n) if self.chance(0.3) else 1
        return (self.amounts(n) * signs + 0.0).tolist()

    def with_duplicates(self, rows):
        return rows[self.random.integers(len(rows), size=len(rows))] if self.chance(0.35) else rows

    def points(self, count, width):
        style = self.pick("grid", "cloud", "clusters")
        if style == "grid":
            rows = self.random.integers(-1, 3, (count, width)).astype(float)
        elif style == "cloud":
            rows = 3 * self.random.normal(size=(count, width))
        else:
            centres = self.random.integers(-30, 30, (3, width))
            rows = centres[self.random.choice(3, count, p=[0.7, 0.2, 0.1])] + self.random.random(
                (count, width)
            )
        return self.with_duplicates(np.round(rows, 2) + 0.0)

    def adjacency(self, n, density=None):
        weights = self.amounts(n, n) * (self.random.random((n, n)) < (density or self.pick(0.3, 0.6, 1)))
        if self.chance(0.5):
            weights = np.triu(weights) + np.triu(weights).T
        np.fill_diagonal(weights, 0)
        return weights

    def incidence(self, n, width):
        return self.with_duplicates(self.random.random((n, width)) < self.pick(0.2, 0.5)).astype(int)
