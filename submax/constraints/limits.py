"""A budget and quotas, as arrays."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from submax.support.arrays import Flags, Floats, Items, Offsets

MOST_DECIMALS = 12
EXACT_SUMS = 2.0**52
FREE_PRICE = 2.0**-60


class Limits(NamedTuple):
    """Without costs all are 0, and without groups all items are in one.

    `costs` and `budget` are whole numbers of a `unit`, so that no sum of them rounds.
    """

    costs: Floats
    budget: float  # infinite if there is none
    groups: Items
    least: Offsets  # for each group
    most: Offsets
    unit: float = 1.0
    original_costs: Floats | None = None  # as the user gave them
    names: list[Hashable] | None = None  # of the groups
    is_decimal: bool = True  # whether the unit is a power of ten
    # What rules out a set that the others allow. `Allowed.limited` works these out.
    size_binds: bool = True
    budget_binds: bool = False
    quotas_bind: bool = False

    @classmethod
    def none(cls, n: int) -> "Limits":
        return cls(np.zeros(n), math.inf, np.zeros(n, np.int32), np.zeros(1, np.int64), np.full(1, n))

    @property
    def has_budget(self) -> bool:
        return self.budget < math.inf

    def among(self, items: Items) -> "Limits":
        original = None if self.original_costs is None else self.original_costs[items]
        return self._replace(costs=self.costs[items], groups=self.groups[items], original_costs=original)

    def prices(self) -> Floats:
        """The costs, to divide gains by. Free items get so little that they come first."""
        return np.maximum(self.costs, FREE_PRICE)

    def counts(self, items: Items) -> Offsets:
        return np.bincount(self.groups[items], minlength=len(self.least))

    def allows_swaps(self, members: Items, leaving: Items, coming: Items) -> Flags:
        """For each member that might leave, which of the other items may take its place."""
        counts = self.counts(members)
        old, new = self.groups[leaving, None], self.groups[coming]
        may_move = (counts > self.least)[old] & (counts < self.most)[new]
        spare = self.budget - self.costs[members].sum() + self.costs[leaving, None]
        fits: Flags = (may_move | (old == new)) & (self.costs[coming] <= spare)
        return fits

    def in_money(self, units: float) -> float:
        """A number of units as the user would write it: 0.3, and not 0.30000000000000004."""
        return units / round(1 / self.unit) if self.is_decimal else units * self.unit

    def cost_of(self, items: Items) -> float | None:
        if self.original_costs is None:
            return None
        units = float(self.costs[items].sum())
        if units > self.budget:
            return math.fsum(self.original_costs[items])
        if self.is_decimal:
            return self.in_money(units)
        return min(math.fsum(self.original_costs[items]), self.in_money(self.budget))

    def named_counts(self, items: Items) -> dict[Hashable, int] | None:
        if self.names is None:
            return None
        return dict(zip(self.names, self.counts(items).tolist(), strict=False))

    def by_group_and_cost(self, items: Items) -> tuple[Items, Offsets]:
        """Those of the items whose group has a minimum, so sorted, and where each group starts."""
        items = items[self.least[self.groups[items]] > 0] if self.least.any() else items[:0]
        items = items[np.lexsort((self.costs[items], self.groups[items]))]
        return items, np.searchsorted(self.groups[items], np.arange(len(self.least) + 1))

    def cheapest_owed(self, members: Items, outsiders: Items) -> Items:
        """The cheapest outsiders that bring each group to its minimum."""
        items, starts = self.by_group_and_cost(outsiders)
        groups = self.groups[items]
        lacking = self.least - self.counts(members)
        return items[np.arange(len(items)) - starts[groups] < lacking[groups]]


def in_units(costs: Floats, budget: float) -> tuple[Floats, float, float, bool]:
    """The costs and the budget as whole numbers, their unit, and whether that is a power of ten.

    Costs that are written with a few decimals are taken as written. Others lose what lies beyond the last
    binary digits of the budget, which no sum in doubles could keep.
    """
    # What could never be chosen need only stay so.
    capped = np.minimum(costs, 2 * budget + 1)
    total = float(capped.sum()) or 1
    for decimals in range(MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if total * scale >= EXACT_SUMS:
            break
        whole = np.round(capped * scale)
        if np.all((np.abs(whole - capped * scale) <= 4e-16 * whole) | (costs > capped)):
            return whole, float(np.floor(budget * scale * (1 + 4e-16))), 1 / scale, True
    reach = min(budget, total) or float(costs[costs > 0].min())
    unit = 2 * math.ulp(reach)
    return np.floor(np.minimum(costs, 2 * reach) / unit), float(np.floor(budget / unit)), unit, False
