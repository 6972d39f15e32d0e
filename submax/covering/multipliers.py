"""The Lagrangian bound of a cover (Caprara, Fischetti and Toth 1999). At its best it is the linear program's.

With a price for each element, no cover costs less than all prices, less what the slack waives, less what
any set's prices exceed its cost by. The prices climb a smoothed form of that, on the sets that are nearly
tight.
"""

from dataclasses import dataclass

import numpy as np

from submax.covering.problem import Cover
from submax.data.rows import submatrix, transposed
from submax.kernels.passes.pricing import row_prices
from submax.support.arrays import Floats, items_where
from submax.support.ticks import tick


@dataclass(frozen=True)
class MultiplierTuning:
    # Of the choice of a set, as a share of its cost: at first, when prices are known already, and at last.
    softness: tuple[float, float, float] = (0.08, 0.015, 0.0015)
    rate: float = 0.7  # of a step, as a multiple of the softness
    steps_a_core: int = 20
    # In units of softness. No set that is dearer can come to count before the next core.
    core_width: float = 16
    step_work: float = 40_000


TUNING = MultiplierTuning()


class Multipliers:
    """`shares` nears the linear program's answer.

    A cover with a set costs at least `bound` and its `reduced_costs`.
    """

    def __init__(self, cover: Cover, prices: Floats | None = None, is_warm: bool = False) -> None:
        """`prices` are where to start. With `is_warm` they are near the best already."""
        self.cover = cover
        self.work = 0.0
        self.asked = 0
        self.bound = -np.inf
        self.shares = np.zeros(cover.rows.height)
        self._is_warm = is_warm
        if prices is None:
            rows = cover.rows
            prices = np.full(rows.width, cover.costs.max(initial=1))
            np.minimum.at(
                prices, rows.columns, np.repeat(cover.costs / np.maximum(rows.lengths(), 1), rows.lengths())
            )
        self.prices = self.last_prices = prices
        self._price_all(prices)

    def _price_all(self, prices: Floats) -> Floats:
        cover = self.cover
        reduced_costs = cover.costs - row_prices(cover.rows, prices)
        total = float(prices.sum())
        bound = total - float(prices @ cover.waived(prices)) + float(np.minimum(reduced_costs, 0).sum())
        bound += cover.paid - 1e-11 * (total + cover.paid)
        if bound > self.bound:
            self.bound, self.prices, self.reduced_costs = bound, prices.copy(), reduced_costs
        self.work += len(cover.rows.columns) + 8 * len(reduced_costs)
        self.asked += len(reduced_costs)
        return reduced_costs

    def climb(self, steps: int, enough: float = np.inf) -> None:
        """Until the bound exceeds `enough`."""
        cover = self.cover
        prices = self.last_prices = self.prices.copy()
        reduced_costs = self.reduced_costs
        schedule = np.geomspace(TUNING.softness[self._is_warm], TUNING.softness[2], max(steps, 2))
        mean, square = np.zeros(len(prices)), np.ones(len(prices))
        self._is_warm = True
        for first in range(0, steps, TUNING.steps_a_core):
            if self.bound > enough:
                return
            tick()
            core = items_where(reduced_costs < TUNING.core_width * schedule[first] * cover.costs)
            rows = submatrix(cover.rows, core)
            holders, costs = transposed(rows), cover.costs[core]
            scales = (prices + prices.mean()) / 2
            for softness in schedule[first : first + TUNING.steps_a_core]:
                logits = (row_prices(rows, prices) / costs - 1) / softness
                shares = 1 / (1 + np.exp(np.clip(-logits, -30, 30)))
                # Adam's rule, towards prices at which each element is covered once.
                slopes = np.maximum(1 - row_prices(holders, shares) - cover.waived(prices), -3)
                slopes[(prices == 0) & (slopes < 0)] = 0
                mean += 0.3 * (slopes - mean)
                square += 0.1 * (slopes * slopes - square)
                prices += TUNING.rate * softness * scales * mean / (np.sqrt(square) + 0.3)
                np.maximum(prices, 0, out=prices)
                self.shares[core] += 0.1 * (shares - self.shares[core])
                self.work += TUNING.step_work + 1.5 * len(rows.columns) + 10 * len(core) + 10 * len(prices)
            self.work += 8 * len(rows.columns)
            reduced_costs = self._price_all(prices)
            self.shares[reduced_costs > TUNING.core_width * softness * cover.costs] = 0
