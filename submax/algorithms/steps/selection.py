"""A growing set, and the one filter that spares queries: an old gain is an upper bound."""

import sys

import numpy as np

from submax.algorithms.problem import Problem
from submax.kernels.search.known_gains import outdated, reaching, record
from submax.kernels.states.state import State
from submax.oracle.queries import Gains, Steps
from submax.support.arrays import Floats, Items, as_items, top_sum


class Selection:
    """`bounds` holds each item's last known gain, or minus infinity if it cannot be chosen."""

    def __init__(self, state: State, bounds: Floats, k: int, is_lazy: bool = True) -> None:
        """`bounds` are the gains given `state` as it is now."""
        self.state = state
        self.bounds = bounds
        self.k = k
        self.is_lazy = is_lazy
        self.size = 0
        self._asked_at = np.zeros(len(bounds), np.int32)

    @classmethod
    def start(cls, problem: Problem) -> Steps["Selection"]:
        """An empty selection, after one round for the singleton gains."""
        gains = yield from problem.singleton_gains()
        state = problem.state()
        if problem.n == state.n:
            return cls(state, gains, problem.k, problem.is_lazy)
        bounds = np.full(state.n, -np.inf)
        bounds[problem.candidates] = gains
        return cls(state, bounds, problem.k, problem.is_lazy)

    def copy(self) -> "Selection":
        twin = Selection(self.state.copy(), self.bounds.copy(), self.k, self.is_lazy)
        if self.size:
            twin.size, twin._asked_at = self.size, self._asked_at.copy()
        return twin

    def members(self) -> Items:
        return self.state.members()[self.state.size - self.size :]

    @property
    def room(self) -> int:
        return self.k - self.size

    def headroom(self) -> float:
        """No k items can add more."""
        return top_sum(self.bounds, self.k)

    def leader(self) -> Items:
        """The item of the largest bound, as a set."""
        return as_items([self.bounds.argmax()])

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
        return self.may_pass(-sys.float_info.max, among)

    def may_pass(self, threshold: float, among: Items | None = None) -> Items:
        """The items whose last known gain reaches the threshold."""
        return reaching(self.bounds, threshold, among)

    def worth_asking(self, threshold: float, among: Items | None = None) -> Items:
        """The items that a filter must look at: those that may pass, or without laziness, all."""
        return self.may_pass(threshold, among) if self.is_lazy else self.free(among)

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
        """The items whose gain reaches the threshold. Only those that may pass are asked about."""
        possible = self.worth_asking(threshold, among)
        if self.is_lazy:
            yield from self._ask(possible)
        else:
            self.learn(possible, (yield Gains(self.state, possible)))
        return self.may_pass(threshold, possible)

    def best(self, among: Items | None = None) -> Steps[tuple[int, float]]:
        """The best item and its gain, in at most two rounds: the old leader, then those that may beat it."""
        items = self.free(among)
        if len(items) == 0:
            return -1, -np.inf
        if not self.is_lazy:
            yield from self._ask(items)
        leader = int(np.argmax(self.bounds[items]))
        (gain,) = yield from self.refresh(items[leader : leader + 1])
        ahead = self.bounds[items] > gain
        ahead[: leader + 1] |= self.bounds[items[: leader + 1]] == gain
        contenders = items[ahead]
        gains = yield from self.refresh(contenders)
        return int(contenders[np.argmax(gains)]), float(gains.max())
