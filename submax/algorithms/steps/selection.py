"""A growing set, and the one filter that spares queries: an old gain is an upper bound."""

import sys

import numpy as np

from submax.algorithms.problem import Problem
from submax.kernels.search.sifting import outdated, reaching, record
from submax.kernels.states.state import State
from submax.oracle.queries import Gains, Steps
from submax.support.arrays import Floats, Items


class Selection:
    """`bounds` holds each item's last known gain, or minus infinity if it cannot be chosen."""

    def __init__(self, state: State, bounds: Floats) -> None:
        """`bounds` are the gains given `state` as it is now."""
        self.state = state
        self.bounds = bounds
        self.size = 0
        self._asked_at = np.zeros(len(bounds), np.int32)

    @classmethod
    def start(cls, problem: Problem) -> Steps["Selection"]:
        """An empty selection, after one round for the singleton gains."""
        gains = yield from problem.singleton_gains()
        state = problem.state()
        if problem.n == state.n:
            return cls(state, gains)
        bounds = np.full(state.n, -np.inf)
        bounds[problem.candidates] = gains
        return cls(state, bounds)

    def copy(self) -> "Selection":
        twin = Selection(self.state.copy(), self.bounds.copy())
        if self.size:
            twin.size, twin._asked_at = self.size, self._asked_at.copy()
        return twin

    def members(self) -> Items:
        return self.state.members()[self.state.size - self.size :]

    def largest_bound(self) -> float:
        return float(self.bounds.max(initial=-np.inf))

    def forbid(self, items: Items) -> None:
        self.bounds[items] = -np.inf

    def add(self, items: Items) -> None:
        self.state.extend(items)
        self.forbid(items)
        self.size += len(items)

    def free(self, among: Items | None = None) -> Items:
        """The items that can still be chosen."""
        return self.hopeful(-sys.float_info.max, among)

    def hopeful(self, threshold: float, among: Items | None = None) -> Items:
        """The items whose last known gain reaches the threshold."""
        return reaching(self.bounds, threshold, among)

    def stale(self, items: Items) -> Items:
        return outdated(self._asked_at, self.size, items)

    def learn(self, items: Items, gains: Floats) -> None:
        record(self.bounds, self._asked_at, self.size, items, gains)

    def _ask(self, items: Items) -> Steps[None]:
        if len(stale := self.stale(items)):
            self.learn(stale, (yield Gains(self.state, stale)))

    def refresh(self, items: Items) -> Steps[Floats]:
        """The present gains of items that can be chosen. Takes a round unless all are known."""
        yield from self._ask(items)
        return self.bounds.take(items)

    def passing(self, threshold: float, among: Items | None = None) -> Steps[Items]:
        """The items whose gain reaches the threshold. Only the hopeful ones are asked about."""
        hopeful = self.hopeful(threshold, among)
        yield from self._ask(hopeful)
        return self.hopeful(threshold, hopeful)

    def best(self, among: Items | None = None) -> Steps[tuple[int, float]]:
        """The best item and its gain, in at most two rounds: the old leader, then its rivals."""
        items = self.free(among)
        if len(items) == 0:
            return -1, -np.inf
        leader = int(np.argmax(self.bounds[items]))
        (gain,) = yield from self.refresh(items[leader : leader + 1])
        ahead = self.bounds[items] > gain
        ahead[: leader + 1] |= self.bounds[items[: leader + 1]] == gain
        rivals = items[ahead]
        gains = yield from self.refresh(rivals)
        return int(rivals[np.argmax(gains)]), float(gains.max())
