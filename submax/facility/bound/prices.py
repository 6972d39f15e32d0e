"""The relaxation of facility location: a price for each point."""

import numpy as np

from submax.bounds.relaxation import Descent, Relaxation
from submax.bounds.shares import soft_choice
from submax.bounds.shortlist import Shortlist
from submax.constraints.best import Best
from submax.kernels.passes.pricing import moved_prices, row_excess, soft_counts
from submax.kernels.states.maximum import SparseMaximum
from submax.support.arrays import Floats, Items, SparseRows, flags_of
from submax.support.cores import slices, spread

FIRST_RATE, RESUMED_RATE = 0.3, 0.04  # of a step, as a share of the margin at a point
SOFTNESS = 0.2  # of the choice of the best items, as a share of the gap for each member
PAIRS_A_PART = 400_000


class Prices(Relaxation):
    """A set's net value is at most `offset` plus facility location on `rows`, plus its items' `bonus`."""

    def __init__(self, rows: SparseRows, offset: float, good: Items, bonus: Floats | None = None) -> None:
        self.rows = rows
        self.offset = offset
        self.bonus = bonus
        leading = self.leading(good)
        best, second = leading[:, -2:].T
        self.good_net_value = offset + float(leading[:, :-1].sum())
        self.good_net_value += 0 if bonus is None else float(bonus[good].sum())
        # Were the good set the best, each price would lie between the point's two greatest savings.
        margins = best - second
        self.start = best - 0.2 * margins
        self.rate = FIRST_RATE
        usual = np.partition(margins, len(margins) // 2)[len(margins) // 2] if len(margins) else 1
        usual = usual or margins.mean() or best.mean() or rows.values().max(initial=0)
        self.low, self.high = 0.0, np.inf
        self.scale = (margins + usual) / 2
        self.work = 40_000 + 1.2 * len(rows.columns) + 25 * rows.height + 10 * rows.width
        parts = slices(rows.height, rows.height // (len(rows.columns) // PAIRS_A_PART + 1) + 1)
        self._parts = [rows._replace(starts=rows.starts[part.start : part.stop + 1]) for part in parts]
        middle = int(np.searchsorted(rows.starts, len(rows.columns) // 2))
        # Each has counts of its own for all points, so more would cost more than they save.
        self._halves = [slice(0, middle), slice(middle, rows.height)] if len(parts) > 1 else parts

    def leading(self, good: Items) -> Floats:
        """For each point, the saving that it counts under this set, and the next."""
        state = SparseMaximum(self.rows)
        state.extend(good)
        leading: Floats = state.cache_array[: 2 * self.rows.width].reshape(-1, 2)
        return leading

    def resume(self, prices: Floats, scales: Floats | None = None) -> None:
        """Start from prices that are nearly right."""
        self.start = prices
        self.rate = RESUMED_RATE
        self.scale = self.scale if scales is None else scales

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        if len(self._parts) < 2:
            profits = row_excess(self.rows, multipliers)
        else:
            profits = np.concatenate(spread(lambda part: row_excess(part, multipliers), self._parts))
        return self.offset + float(multipliers.sum()), profits if self.bonus is None else profits + self.bonus

    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        return 1 - self.counts(flags_of(chosen, self.rows.height).astype(float), multipliers)

    def counts(self, shares: Floats, multipliers: Floats) -> Floats:
        """For each point, the total share of the items that save it more than its price."""
        rows = self.rows
        if len(self._halves) < 2:
            return soft_counts(rows, shares, multipliers)

        def of_half(half: slice) -> Floats:
            own = rows._replace(starts=rows.starts[half.start : half.stop + 1])
            return soft_counts(own, shares[half], multipliers)

        first, second = spread(of_half, self._halves)
        return first + second

    def descent(self, shortlist: Shortlist) -> Descent:
        return SmoothedSteps(self, shortlist)


class SmoothedSteps(Descent):
    """Many items are nearly alike, so the best few lie together, and plain subgradients zigzag.

    Here each item near the cutoff counts in part. The bound itself still comes from the very best.
    """

    relaxation: Prices

    def __init__(self, prices: Prices, shortlist: Shortlist) -> None:
        super().__init__(prices, shortlist)
        self._memory = np.zeros((len(prices.start), 2))

    def _move(
        self, profits: Floats, best: Best, value: float, bound_before: float, steps_in_all: float
    ) -> None:
        prices = self.relaxation
        allowed = self.shortlist.allowed
        done = self.steps / steps_in_all
        softness = SOFTNESS * (1 - 0.6 * done) * (self.bound - value) / max(len(best.chosen), 1)
        self.settled = not softness > 1e-14 * abs(self.bound)
        if self.settled:
            return
        shares = soft_choice(allowed, profits, best, softness)
        self.shares += max(3 / (self.steps + 2), 0.02) * (shares - self.shares)
        rate = prices.rate * (FIRST_RATE / prices.rate / steps_in_all) ** done
        counts = prices.counts(shares, self.multipliers)
        self.multipliers = moved_prices(
            self.multipliers, counts, prices.scale, self._memory, rate, 1 - 0.9**self.steps
        )
