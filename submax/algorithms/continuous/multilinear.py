"""The multilinear extension: the mean value of a set that holds each item with its own probability."""

import numpy as np

from submax.algorithms.problem import Problem
from submax.oracle.queries import ExactPartials, ExactValue, MeanGainsAfter, Query, SetGains, Steps
from submax.support.arrays import Floats, Items, SparseRows, as_items, items_where


class Multilinear:
    """In closed form where the objective has one, and from `samples` random sets where not."""

    def __init__(self, problem: Problem, samples: int) -> None:
        self.random, self.state, self.samples = problem.random, problem.state(), samples

    def _sets(self, point: Floats) -> SparseRows:
        support = items_where(point > 0)
        chances = point[support].astype(np.float32)
        inside = self.random.random((self.samples, len(support)), np.float32) < chances
        starts = np.append(0, np.count_nonzero(inside, axis=1).cumsum())
        return SparseRows(starts, np.tile(support, self.samples).compress(inside.ravel()), None, len(point))

    def partials(self, point: Floats, items: Items) -> Steps[Floats]:
        query: Query
        if self.state.has_multilinear:
            query = ExactPartials(self.state, point, items)
        else:
            query = MeanGainsAfter(self.state, self._sets(point) if point.any() else [as_items()], items)
        query.multilinear_calls = len(items)
        partials: Floats = yield query
        return partials

    def values(self, *points: Floats) -> Steps[list[float]]:
        queries = [
            ExactValue(self.state, each)
            if self.state.has_multilinear
            else SetGains(self.state, self._sets(each))
            for each in points
        ]
        for query in queries:
            query.multilinear_calls = 1
        return [float(np.mean(answer)) for answer in (yield queries)]


def pipage_rounded(problem: Problem, point: Floats) -> Items:
    """Shift probability between two fractional items, at fair odds, until one is whole. No mean falls."""
    chosen = []
    pending, pending_share = -1, 0.0  # the one item so far that is still fractional
    for item in np.flatnonzero(point > 0).tolist():
        share, total, draw = point[item], pending_share + point[item], problem.random.random()
        if total < 1:
            pending, pending_share = item if draw * total < share else pending, total
        elif draw * (2 - total) < 1 - share:
            chosen.append(pending)
            pending, pending_share = item, total - 1
        else:
            chosen.append(item)
            pending_share = total - 1
    if problem.random.random() < pending_share:
        chosen.append(pending)
    return as_items(chosen[: problem.k])
