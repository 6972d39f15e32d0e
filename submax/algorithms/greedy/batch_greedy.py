"""Batch greedy: submax's own, for functions whose time is their rounds."""

import math
from dataclasses import dataclass

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.thresh_seq import thresh_seq
from submax.oracle.queries import Gains, SequenceGains, SetGains, Steps
from submax.support.arrays import Items, as_items, top_sum


@dataclass(frozen=True)
class BatchGreedyTuning:
    negligible: float = 1e-12  # of the best single gain: it ends once no more than this is left to gain
    delta: float = 0.05  # of ThreshSeq. A failure costs rounds, and no value


TUNING = BatchGreedyTuning()


def batch_greedy(problem: Problem, *, epsilon: float = 0.05) -> Steps[Items]:
    """Each round takes all that gain, given those before them, nearly the mean of the best known gains.

    Unless the objective is monotone, a second set avoids the first, and a random half of the first competes
    too. docs/methods/algorithms.md has the proofs.
    """
    empty = yield from Selection.start(problem)
    first = Growth(problem, empty.copy(), epsilon)
    yield from first.grow()
    if problem.monotone or len(taken := first.selection.members()) == 0:
        return first.kept
    empty.forbid(taken)
    second = Growth(problem, empty, epsilon, [first.kept, taken[problem.random.random(len(taken)) < 0.5]])
    yield from second.grow()
    return (yield from second.best())


class Growth:
    """One set. It is given up once it cannot beat the best of the `competitors`."""

    def __init__(
        self, problem: Problem, selection: Selection, epsilon: float, competitors: list[Items] | None = None
    ) -> None:
        self.problem, self.selection, self.epsilon = problem, selection, epsilon
        self.kept = as_items()  # the members, but for any that ThreshSeq took at a loss
        self._has_competitors = competitors is not None
        self._unvalued = competitors or []
        self._best, self._best_value = as_items(), 0.0  # of the competitors
        self._is_beaten = False

    def grow(self) -> Steps[None]:
        """In phases, each of which lowers the room or the headroom by a share of ε/2."""
        selection = self.selection
        floor = max(TUNING.negligible * selection.largest_bound(), 0)
        shrunk = 1 - self.epsilon / 2
        most_idle = 2 * math.ceil(math.log2(self.problem.n + 1))
        room, headroom = selection.room, selection.headroom()  # at the start of the phase
        idle = 0  # rounds since then
        while selection.room and not self._is_beaten and (left := selection.headroom()) > floor:
            if selection.room <= shrunk * room or left <= shrunk * headroom:
                room, headroom = selection.room, left
                idle = 0
            if idle < most_idle:
                yield from self._take_batch()
                idle += 1
            else:
                threshold = max(shrunk * left / self.problem.k, math.ulp(0))
                found = yield from thresh_seq(
                    self.problem, selection, threshold, self.epsilon / 2, TUNING.delta
                )
                self.kept = np.concatenate([self.kept, found.kept])

    def _threshold(self) -> float:
        room = self.selection.room
        return max((1 - self.epsilon) * top_sum(self.selection.bounds, room) / room, math.ulp(0))

    def _in_order(self, items: Items) -> Items:
        """The best, then by falling bound. The nearly equal are shuffled, as neighbours are often alike."""
        items = self.problem.random.permutation(items)
        logs = np.log(self.selection.bounds[items])
        bands = np.floor((logs - logs.max()) / math.log1p(-self.epsilon / 2))
        bands[logs.argmax()] = -1
        return items[np.argsort(bands, kind="stable")]

    def _take_batch(self) -> Steps[None]:
        selection, threshold = self.selection, self._threshold()
        near = selection.may_pass(max((1 - self.epsilon) * threshold, math.ulp(0)))
        stale, sequence = selection.stale(near), self._in_order(selection.may_pass(threshold, near))
        sequence = sequence[: 2 * selection.room + 8]
        sets = [self.kept] * (self._has_competitors and len(self.kept) > 0) + self._unvalued
        gains, in_turn, values = yield [
            Gains(selection.state, stale),
            SequenceGains(selection.state, sequence),
            SetGains(self.problem.state(), sets),
        ]
        selection.learn(stale, gains)
        # A known gain outweighs a second computation of it, which may round the other way.
        in_turn[:1] = selection.bounds[sequence[:1]]
        if self._has_competitors:
            own = float(values[0]) if len(self.kept) else 0.0
            self._take_values(values[len(sets) - len(self._unvalued) :].tolist())
            self._is_beaten = own + top_sum(selection.bounds, selection.room) <= self._best_value
        order = np.argsort(-in_turn, kind="stable")[: selection.room]
        taken = sequence[order[in_turn[order] >= self._threshold()]]
        selection.add(taken)
        self.kept = np.concatenate([self.kept, taken])

    def _take_values(self, values: list[float]) -> None:
        for items, value in zip(self._unvalued, values, strict=True):
            if value > self._best_value:
                self._best, self._best_value = items, value
        self._unvalued = []

    def best(self) -> Steps[Items]:
        """Of this set and its competitors."""
        if not self._is_beaten:
            self._unvalued.append(self.kept)
            self._take_values((yield SetGains(self.problem.state(), self._unvalued)).tolist())
        return self._best


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee:
    epsilon = settings["epsilon"]
    if case.monotone:
        return Guarantee(1 - math.exp(epsilon - 1))
    return Guarantee((1 - epsilon) / (8 - 6 * epsilon), "in expectation")


BATCH_GREEDY = Algorithm(
    batch_greedy,
    guarantee,
    ratio="1 − 1/e − ε or 1/8 − ε",
    rounds="log n log k",
    queries="n log n log k",
    paper="submax's own",
    needs_old_gains=True,
)
