"""What an algorithm may yield.

A yield is one round: a query, a list of queries, or a `Fork`. Every gain or value that a query asks
for counts once, however cheaply the kernel finds it.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from copy import copy
from typing import Any, NamedTuple, TypeVar

import numpy as np

from submax.kernels.search.feasibility import FeasibilityTracker
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, Offsets, SparseRows, as_items, items_where

T = TypeVar("T")
Steps = Generator[Any, Any, T]
Sets = Sequence[Items] | Items | SparseRows


class Query(ABC):
    state: State
    multilinear_calls = 0  # the values or partial derivatives of the extension that this stands for
    steps = 1  # how often Python may handle a part of the answer

    @abstractmethod
    def count(self) -> int:
        """The number of gains or values asked for."""

    @abstractmethod
    def answer(self) -> Any: ...

    def operations(self) -> int:
        """The number of gains and additions that the answer takes."""
        return self.count()

    def copying_work(self) -> float:
        """What it costs to make a part."""
        return 0

    def parts(self, count: int) -> Sequence["Query"]:
        """Queries that can be answered at the same time, and whose answers join to give this one's."""
        return [self]


class OfItems(Query):
    """A query with one answer for each item."""

    def __init__(self, state: State, items: Items) -> None:
        self.state = state
        self.items = items

    def count(self) -> int:
        return len(self.items)


class Gains(OfItems):
    """f(S + x) − f(S − x) for each item x: the gain of an outsider, or what a member contributes.

    Args:
        state: The set S.
        items: Those to ask about.
    """

    def answer(self) -> Floats:
        return self.state.gains(self.items)

    def parts(self, count: int) -> Sequence[Query]:
        return [Gains(self.state, part) for part in np.array_split(self.items, count)]


class SequenceGains(OfItems):
    """The gain of each item given S and the items before it.

    Args:
        state: The set S.
        items: In order.
    """

    def answer(self) -> Floats:
        return self.state.sequence_gains(self.items)


class Sampled(Query):
    """A query with one answer, or one row of answers, for each of several sets R: a list, or rows."""

    def __init__(self, state: State, sets: Sets) -> None:
        self.state = state
        if isinstance(sets, SparseRows):
            self.joined, self.starts = sets.columns, sets.starts
        elif isinstance(sets, np.ndarray):
            self.joined, self.starts = sets.ravel(), np.arange(len(sets) + 1) * sets.shape[1]
        else:
            self.joined, self.starts = (
                np.concatenate([as_items(), *filter(len, sets)]),
                np.cumsum([0, *map(len, sets)]),
            )

    @property
    def samples(self) -> int:
        return len(self.starts) - 1

    def operations(self) -> int:
        return self.count() + len(self.joined)

    def copying_work(self) -> float:
        return 2 * self.state.cache_array.nbytes + 8 * self.state.n

    def parts(self, count: int) -> Sequence[Query]:
        parts = [copy(self) for _ in range(min(count, self.samples) or 1)]
        for at, part in enumerate(parts):
            starts = self.starts[at * self.samples // len(parts) : (at + 1) * self.samples // len(parts) + 1]
            part.state = self.state.copy()
            part.joined, part.starts = self.joined[starts[0] : starts[-1]], starts - starts[0]
        return parts


class SetGains(Sampled):
    """f(S ∪ R) − f(S) for each set R.

    Args:
        state: The set S.
        sets: A list of them, or the rows of an array.
    """

    def count(self) -> int:
        return self.samples

    def answer(self) -> Floats:
        return self.state.set_gains(self.joined, self.starts)


class GainsAlong(Sampled):
    """For each of several equally long sequences, a row with its `SequenceGains` at the given positions."""

    def __init__(self, state: State, sequences: Items, positions: Offsets) -> None:
        super().__init__(state, sequences)
        self.positions = positions

    def count(self) -> int:
        return self.samples * len(self.positions)

    def answer(self) -> Floats:
        return self.state.gains_along(self.joined.reshape(self.samples, -1), self.positions)


class PrefixValues(Query):
    """f(S ∪ R) − f(S) for prefixes R of several sequences, with a row of lengths for each sequence."""

    def __init__(self, state: State, sequences: Items, lengths: Offsets) -> None:
        self.state = state
        self.sequences = sequences
        self.lengths = lengths

    def count(self) -> int:
        return self.lengths.size

    def answer(self) -> Floats:
        return self.state.prefix_values(self.sequences, self.lengths)


class ExactPartials(Query):
    """Partial derivatives of the multilinear extension, in closed form. No set is asked about."""

    def __init__(self, state: State, point: Floats, items: Items) -> None:
        self.state = state
        self.point = point
        self.items = items

    def count(self) -> int:
        return 0

    def answer(self) -> Floats:
        return self.state.partials(self.point, self.items)


class ExactValue(ExactPartials):
    """What the multilinear extension of a quadratic objective gains between 0 and the point."""

    def __init__(self, state: State, point: Floats) -> None:
        super().__init__(state, point / 2, items_where(point > 0))

    def answer(self) -> Floats:
        return np.array([2 * np.einsum("i,i", self.point[self.items], super().answer())])


class GainsAfter(Sampled):
    """`Gains` of the items given S ∪ R: a row for each set R.

    Args:
        state: The set S.
        sets: A list of the sets R, or the rows of an array.
        items: Those to ask about.
    """

    def __init__(self, state: State, sets: Sets, items: Items) -> None:
        super().__init__(state, sets)
        self.items = items

    def count(self) -> int:
        return self.samples * len(self.items)

    def answer(self) -> Floats:
        return self.state.gains_after(self.joined, self.starts, self.items)


class MeanGainsAfter(GainsAfter):
    """The mean of the rows of `GainsAfter`, without the memory for them."""

    def answer(self) -> Floats:
        total = np.zeros(len(self.items))
        step = max(1, (1 << 18) // self.state.n)
        for first in range(0, self.samples, step):
            rows = self.state.gains_after(self.joined, self.starts[first : first + step + 1], self.items)
            total += rows.cumsum(0)[-1]
        return total / self.samples

    def parts(self, count: int) -> Sequence[Query]:
        # Split by items, since sums in another order could round otherwise.
        parts = [copy(self) for _ in range(count)]
        for part, items in zip(parts, np.array_split(self.items, count), strict=True):
            part.state = self.state.copy()
            part.items = items
        return parts


class PrefixGains(Query):
    """For i from 1 to `longest`, a row with the gain of each of `items` given S and the first i of them.

    All rows are counted, but are worked out only as they are read. S must not change until then.
    """

    def __init__(self, state: State, items: Items, longest: int) -> None:
        self.state = state
        self.items = items
        self.longest = longest
        self.steps = longest

    def count(self) -> int:
        return self.longest * len(self.items) - self.longest * (self.longest + 1) // 2

    def answer(self) -> Iterator[Floats]:
        done = 0
        while done < self.longest:
            end = min(self.longest, done + 1 + min(done // 2, (1 << 22) // len(self.items)))
            rows = np.zeros((end - done, len(self.items)))
            lengths = np.arange(done + 1, end + 1)
            rows[:, done + 1 :] = self.state.prefix_gains(self.items[:end], lengths, self.items[done + 1 :])
            for row, length in zip(rows, lengths, strict=True):
                row[:length] = 0
                yield row
            done = end


class GreedyRun(NamedTuple):
    """Add to the state the best of `items`, again and again, until it has `size` members.

    `gains` are the items' gains now. The oracle asks for a gain again only when its old value leads the
    rest, and counts each such question as a round. Gains at or below `floor` are not taken, unless the
    `tracker` lacks the item's group. With `prices`, the best is by gain for price. It ends once the gains add
    up to `missing`, and a gain counts for no more than is left of that.
    """

    state: State
    items: Items
    gains: Floats
    size: int
    floor: float = 0.0
    tracker: FeasibilityTracker | None = None
    prices: Floats | None = None
    missing: float = np.inf


class EagerRun(NamedTuple):
    """The same for a state that keeps all gains up to date, and has `keep_only` and `add_best`.

    Each addition is a round that asks for the gains of all items that are left.
    """

    state: Any
    items: Items
    size: int


class Fork(NamedTuple):
    """Branches that share no state. They cost the rounds of the longest; the answer lists their results."""

    branches: Sequence[Steps[Any]]
