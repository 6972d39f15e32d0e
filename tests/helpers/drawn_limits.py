"""Random budgets and quotas on a few items, with the allowed sets found by trying all."""

from itertools import combinations

import numpy as np


def drawn_limits(seed, n, kinds):
    """Arguments of `maximize`, and the sets that they allow. `kinds` names some of the limits below."""
    random = np.random.default_rng(seed)
    while True:
        tenths, groups = random.integers(0, 12, n), random.permutation(np.arange(n) % 3)
        budget, k, arguments = 10**6, n, {}
        least, most = np.zeros(3, int), np.full(3, n)
        if "budget" in kinds:
            budget = int(random.integers(8, 30))
            arguments.update(costs=(tenths / 10).tolist(), budget=budget / 10)
        if "minimums" in kinds:
            least = random.integers(0, 3, 3)
        if "minimums" in kinds or "maximums" in kinds:
            most = np.maximum(least, random.integers(1, 3, 3))
            quotas = {group: (int(least[group]), int(most[group])) for group in range(3)}
            arguments.update(groups=groups.tolist(), quotas=quotas)
        if "k" in kinds:
            arguments["k"] = k = int(random.integers(2, 6))
        include, exclude = ([1], [2]) if seed % 3 == 0 else ([], [])
        sets = {
            frozenset(items)
            for size in range(k + 1)
            for items in map(list, combinations(range(n), size))
            if tenths[items].sum() <= budget
            and set(include) <= set(items)
            and set(exclude).isdisjoint(items)
            and (least <= (counts := np.bincount(groups[items], minlength=3))).all()
            and (counts <= most).all()
        }
        if len(sets) > 1:
            return {**arguments, "include": include, "exclude": exclude}, sets


MIXES = ["budget", "budget k", "maximums k", "minimums", "budget minimums", "budget minimums k"]
