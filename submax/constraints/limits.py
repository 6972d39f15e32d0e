"""A budget and quotas, as arrays."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from submax.support.arrays import Floats, Items, Offsets

MOST_DECIMALS = 12
EXACT_SUMS = 2.0**52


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
    stated_costs: Floats | None = None  # as the user gave them
    names: list[Hashable] | None = None  # of the groups
    leeway: float = 0.0  # by how many units rounding the costs up may have narrowed the budget

    @property
    def has_budget(self) -> bool:
        return self.budget < math.inf

    @property
    def has_quotas(self) -> bool:
        return self.names is not None

    def among(self, items: Items) -> "Limits":
        stated = None if self.stated_costs is None else self.stated_costs[items]
        return self._replace(costs=self.costs[items], groups=self.groups[items], stated_costs=stated)

    def counts(self, items: Items) -> Offsets:
        return np.bincount(self.groups[items], minlength=len(self.least))

    def in_money(self, units: float) -> float:
        """A number of units as the user would write it: 0.3, and not 0.30000000000000004."""
        return units / round(1 / self.unit) if self.unit < 1 and not self.leeway else units * self.unit

    def cost_of(self, items: Items) -> float | None:
        if self.stated_costs is None:
            return None
        if self.leeway:
            return math.fsum(self.stated_costs[items])
        return self.in_money(float(self.costs[items].sum()))


def in_units(costs: Floats, budget: float) -> tuple[Floats, float, float, float]:
    """The costs and the budget as whole numbers, their unit, and the leeway.

    Costs that are written with a few decimals are taken as written. Others are rounded up, by less than a
    double can tell in the sum of all that could be chosen.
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
            whole[costs > capped] = math.ceil((2 * budget + 1) * scale) if budget < math.inf else 0
            return whole, float(np.floor(budget * scale * (1 + 4e-16))), 1 / scale, 0.0
    unit = math.ldexp(1, math.frexp(total)[1] - 51)
    return np.ceil(capped / unit), float(np.floor(budget / unit)), unit, float(len(costs))
