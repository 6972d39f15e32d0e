"""What an algorithm may yield.

A yield is one round: a query, a list of queries, or a `Fork`. Every gain or value that a query asks
for counts once, however cheaply the kernel finds it.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from typing import Any, TypeVar

import numpy as np

from submax.arrays import Floats, Items
from submax.kernels.state import State

T = TypeVar("T")
Steps = Generator[Any, Any, T]


class Query(ABC):
    state: State

    @abstractmethod
    def count(self) -> int:
        """The number of gains or values asked for."""

    @abstractmethod
    def answer(self) -> Floats: ...

    def work(self) -> int:
        """The number of gains and additions that the answer takes."""
        return self.count()

    def parts(self, count: int) -> Sequence["Query"]:
        """Queries that can be answered at the same time, and whose answers join to give this one's."""
        return [self]


class Gains(Query):
    """f(S + x) − f(S − x) for each item x: the gain of an outsider, or what a member contributes."""

    def __init__(self, state: State, items: Items) -> None:
        self.state, self.items = state, items

    def count(self) -> int:
        return len(self.items)

    def answer(self) -> Floats:
        return self.state.gains(self.items)

    def parts(self, count: int) -> Sequence[Query]:
        return [Gains(self.state, part) for part in np.array_split(self.items, count)]


class SequenceGains(Query):
    """The gain of each item given S and the items before it."""

    def __init__(self, state: State, items: Items) -> None:
        self.state, self.items = state, items

    def count(self) -> int:
        return len(self.items)

    def answer(self) -> Floats:
        return self.state.sequence_gains(self.items)


class Sampled(Query):
    """A query with one answer, or one row of answers, for each of several sets R."""

    def __init__(self, state: State, sets: Sequence[Items]) -> None:
        self.state, self.sets = state, sets

    def work(self) -> int:
        return self.count() + sum(map(len, self.sets))

    def parts(self, count: int) -> Sequence[Query]:
        from copy import copy

        parts = [copy(self) for _ in range(min(count, len(self.sets)) or 1)]
        for at, part in enumerate(parts):
            part.state = self.state.copy()
            part.sets = self.sets[at * len(self.sets) // len(parts) : (at + 1) * len(self.sets) // len(parts)]
        return parts


class SetGains(Sampled):
    """f(S ∪ R) − f(S) for each set R."""

    def count(self) -> int:
        return len(self.sets)

    def answer(self) -> Floats:
        return np.array([self.state.sequence_gains(items).sum() for items in self.sets])


class GainsAfter(Sampled):
    """`Gains` of the items given S ∪ R: a row for each set R."""

    def __init__(self, state: State, sets: Sequence[Items], items: Items) -> None:
        super().__init__(state, sets)
        self.items = items

    def count(self) -> int:
        return len(self.sets) * len(self.items)

    def answer(self) -> Floats:
        rows = [self.state.prefix_gains(added, np.array([len(added)]), self.items) for added in self.sets]
        return np.concatenate(rows) if rows else np.empty((0, len(self.items)))


class GreedyRun:
    """Add to the state the best of `items`, again and again, until it has `size` members.

    `gains` are the items' gains now. The oracle asks for a gain again only when its old value leads the
    rest, and counts each such question as a round. Gains at or below `floor` are not taken.
    """

    def __init__(self, state: State, items: Items, gains: Floats, size: int, floor: float = 0.0) -> None:
        self.state, self.items, self.gains, self.size, self.floor = state, items, gains, size, floor


class Fork:
    """Branches that share no state. They cost the rounds of the longest; the answer lists their results."""

    def __init__(self, branches: Sequence[Steps[Any]]) -> None:
        self.branches = branches
