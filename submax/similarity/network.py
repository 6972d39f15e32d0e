"""Points that are served by chosen items, with what has been worked out about recent sets."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from submax.similarity.base import Similarity
from submax.similarity.near import Clients
from submax.similarity.service import Service, savings_in_order, serve
from submax.support.arrays import Floats, Items, as_items

T = TypeVar("T")

# Up to both of these, passes over all pairs take a few seconds at most.
MOST_SMALL_ROWS, MOST_SMALL_WORK = 20_000, 2e11


def is_small_table(points: int, items: int, entry_cost: float) -> bool:
    return points * items <= MOST_SMALL_ROWS**2 and points * items * entry_cost <= MOST_SMALL_WORK


class Network:
    """On a large table a pass over all points takes a while, so the last few are remembered."""

    def __init__(self, similarity: Similarity) -> None:
        self.similarity = similarity
        self._totals: dict[bytes, float] = {}
        self._savings: dict[bytes, Floats] = {}
        self._costs: dict[bytes, Floats] = {}
        self._services: dict[bytes, Service] = {}
        self.orders: dict[bytes, Items] = {}

    @property
    def is_large(self) -> bool:
        """Whether the default must do without a pass over all pairs. A given matrix has had one."""
        similarity = self.similarity
        is_small = is_small_table(similarity.points, similarity.items, similarity.entry_cost)
        return similarity.space is not None and not is_small

    def total(self, members: Items) -> float:
        """The cost of serving every point from its nearest member."""
        if len(members) == 0:
            return self.similarity.points * self.similarity.unserved
        total = self._totals.get(np.sort(members).tobytes())
        return self._value(members)[1] if total is None else total

    def savings(self, members: Items) -> Floats:
        """What each member saves, given those before it."""
        savings = self._savings.get(members.tobytes()) if len(members) else np.zeros(0)
        return (self._value(members)[0] if savings is None else savings).copy()

    def costs(self, members: Items) -> Floats:
        """Of each point."""
        return remembered(
            self._costs, np.sort(members), lambda: serve(self.similarity, members, 1).costs[:, 0], 2
        )

    def _value(self, members: Items) -> tuple[Floats, float]:
        savings, costs = savings_in_order(self.similarity, members)
        remembered(self._costs, np.sort(members), lambda: costs, 2)
        remembered(self._savings, members, lambda: savings, 4)
        return savings, remembered(self._totals, np.sort(members), lambda: float(costs.sum()), 8)

    def service(self, members: Items) -> Service:
        """For the ascending members, perhaps in single precision."""
        depth = 2 if self.is_large else 4
        return remembered(
            self._services, members, lambda: serve(self.similarity, members, depth, quick=True), 1
        )

    def everyone(self, caps: Floats) -> Clients:
        return Clients(as_items(np.arange(len(caps))), np.ones(len(caps)), caps)

    def limited(self, caps: Floats, total: float) -> Floats:
        """A set that pays more than a known set's `total` at one point is no better, whatever it pays."""
        return np.minimum(caps, total) if self.similarity.unserved > 0 else caps


def remembered(memory: dict[bytes, Any], items: Items, work: Callable[[], T], most: int) -> T:
    found: T | None = memory.get(key := items.tobytes())
    if found is None:
        found = memory[key] = work()
        for old in list(memory)[:-most]:
            memory.pop(old, None)
    return found
