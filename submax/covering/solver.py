"""Finding a cheap cover: dives along the multipliers, local search among the sets they favour, and HiGHS."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from submax.constraints.allowed import Allowed
from submax.covering.multipliers import Multipliers
from submax.covering.problem import Cover
from submax.data.labels import Labels
from submax.data.rows import submatrix, transposed
from submax.exact.model import MOST_ENTRIES, Model, ones_at
from submax.kernels.passes.pricing import column_counts, row_prices
from submax.kernels.search.covers import CoverSearch
from submax.kernels.search.lazy import LazyGreedy
from submax.kernels.states.coverage import Coverage
from submax.oracle.monitor import Monitor
from submax.support.arrays import Flags, Floats, Items, as_items, flags_of, items_where, positions_in
from submax.support.ticks import tick


@dataclass(frozen=True)
class CoverTuning:
    work_an_entry: float = 40_000  # of the default, up to the next; and beyond that, the one after
    small_work: float = 7e8
    large_work_an_entry: float = 100
    bound_steps: tuple[int, int] = (100, 1200)  # the fewest and the most
    dive_steps: int = 40  # after each fixing
    dive_share: float = 0.12  # of the sets that are still to be chosen, which one fixing takes
    search_sets: int = 6  # for each element, that local search looks at
    kept_shares: tuple[float, ...] = (0, 0.3, 0.5, 0.65, 0.4, 0.75)  # of the best cover, in turn, for a dive
    stage_work: float = 2e7  # between two looks at the clock
    proof_entries: int = 1000  # up to which the default asks HiGHS, for so many nodes
    proof_nodes: int = 100


TUNING = CoverTuning()


def default_cover_work(cover: Cover) -> float:
    entries = len(cover.rows.columns)
    return min(TUNING.work_an_entry * entries, TUNING.small_work) + TUNING.large_work_an_entry * entries


def greedy_cover(cover: Cover) -> Items:
    """Of all elements."""
    state = Coverage(cover.rows, None, None)
    everyone = as_items(np.arange(cover.rows.height))
    LazyGreedy(state, everyone, state.gains(everyone), 0, None, np.maximum(cover.costs, 1)).advance(
        len(everyone), 2**62
    )
    return state.members()


class CoverSolver:
    """`start` is a cover, by the sets' names.

    `on_better` gets each cheaper one, and says if it accepts it.
    """

    def __init__(self, cover: Cover, start: Items, seed: int, on_better: Callable[[Items], bool]) -> None:
        self.cover = cover.reduced()
        self.cost = float(cover.costs[positions_in(cover.names, start)].sum()) + cover.paid
        self.asked = 0
        self._best = positions_in(self.cover.names, start)
        self._on_better = on_better
        self._random = np.random.default_rng([seed, 3])
        self._turn = 0
        self._proven = self.cover.paid
        self.multipliers = Multipliers(self.cover)
        self._offer(self.cover, as_items() if self.cover.is_done else self._best)

    @property
    def least(self) -> float:
        """No cover costs less."""
        bound = self._proven if self.cover.is_done else max(self._proven, math.ceil(self.multipliers.bound))
        return min(bound, self.cost)

    @property
    def is_open(self) -> bool:
        return self.least < self.cost and not self.cover.is_done

    def _offer(self, part: Cover, chosen: Items) -> None:
        cost = part.paid + float(part.costs[chosen].sum())
        names = np.concatenate([part.taken, part.names[chosen]])
        if cost < self.cost and self._on_better(names):
            self.cost = cost
            self._best = positions_in(self.cover.names, names)

    def bound(self, work: float) -> None:
        if self.is_open:
            steps = int(np.clip(work / (len(self.cover.rows.columns) / 2 + 20_000), *TUNING.bound_steps))
            self.multipliers.climb(steps, self.cost - 1)

    def improve(self, work: float) -> None:
        """Each turn keeps a part of the best cover, dives to a whole one, and searches on from there."""
        first_work = work / 5
        while work > 0 and self.is_open:
            share = TUNING.kept_shares[self._turn % len(TUNING.kept_shares)]
            self._turn += 1
            start, spent = self._dive(self._kept(share))
            work -= spent + self._search(start, min(max(2 * spent, first_work), max(work - spent, 1e5)))

    def _kept(self, share: float) -> Items:
        """The members that add least to the gap between the cover's cost and the bound, by and large."""
        best, rows = self._best, self.cover.rows
        counts = np.maximum(column_counts(rows, best), 1)
        wasted = row_prices(submatrix(rows, best), self.multipliers.prices * (counts - 1) / counts)
        gaps = np.maximum(self.multipliers.reduced_costs[best], 0) + wasted
        noisy = gaps + self._random.exponential(gaps.mean() / 2 + 1e-9 if len(gaps) else 1, len(gaps))
        return best[np.argsort(noisy)[: int(share * len(best))]]

    def _dive(self, chosen: Items) -> tuple[Items, float]:
        """Take the sets of the largest shares, price the rest again, and so on."""
        part, prices, work = self.cover, self.multipliers.prices, 0.0
        while True:
            prices = prices[part.left_by(chosen)]
            work += 6 * len(part.rows.columns)
            part = part.after(chosen)
            if part.is_done or part.rows.height == 0:
                self._offer(part, as_items())
                return positions_in(self.cover.names, part.taken), work
            multipliers = Multipliers(part, prices, is_warm=True)
            multipliers.climb(TUNING.dive_steps)
            prices, shares = multipliers.prices, multipliers.shares
            work += multipliers.work
            self.asked += multipliers.asked
            noise = 1 + 0.1 * self._random.random(len(shares))
            ratings = shares * noise - 1e-3 * multipliers.reduced_costs / part.costs
            count = max(int(TUNING.dive_share * shares.sum()), int(np.count_nonzero(shares > 0.9)), 1)
            chosen = _apart(part, ratings, count)

    def _search(self, start: Items, work: float) -> float:
        cover = self.cover
        is_core = self._promising() | flags_of(np.concatenate([start, self._best]), cover.rows.height)
        core = cover.narrowed(is_core)
        prices = self.multipliers.prices
        penalties: Floats = 1 + (5 * prices / (float(prices.mean()) or 1)).round()
        start = positions_in(core.names, cover.names[start])
        seed = int(self._random.integers(2**63))
        search = CoverSearch(
            core.rows, transposed(core.rows), core.costs, core.weights, core.slack, penalties, start, 0, seed
        )
        while search.work < work and self.is_open:
            tick()
            before = self.cost
            if search.run(self.cost - 1 - core.paid, min(TUNING.stage_work, work)):
                self._offer(core, search.chosen())
                if self.cost == before:
                    break
        self.asked += search.asked
        return search.work + 30 * len(cover.rows.columns) + 1e5

    def _promising(self) -> Flags:
        """Each element's few sets of least reduced cost. Equal costs say too little, so then all are."""
        cover, multipliers = self.cover, self.multipliers
        is_possible = self._within_reduced_cost()
        if np.ptp(cover.costs) == 0 or cover.rows.height <= TUNING.search_sets * cover.rows.width:
            return is_possible
        order = as_items(np.argsort(multipliers.reduced_costs / cover.costs - multipliers.shares))
        holders = transposed(submatrix(cover.rows, order))
        ranks = np.arange(len(holders.columns)) - np.repeat(holders.starts[:-1], holders.lengths())
        leading = order[holders.columns[ranks < TUNING.search_sets]]
        return is_possible & flags_of(np.append(leading, order[: 2 * cover.rows.width]), cover.rows.height)

    def _within_reduced_cost(self) -> Flags:
        """The sets that a cheaper cover could hold."""
        return self.multipliers.bound + self.multipliers.reduced_costs <= self.cost - 1 + 1e-9 * self.cost

    def close(self, monitor: Monitor, at_any_size: bool) -> None:
        """HiGHS, on the sets that the multipliers leave."""
        if not self.is_open:
            return
        core = self.cover.narrowed(self._within_reduced_cost() | flags_of(self._best, self.cover.rows.height))
        if len(core.rows.columns) > (MOST_ENTRIES if at_any_size else TUNING.proof_entries):
            return
        allowed = Allowed.of(Labels.counting(core.rows.height), core.rows.height)
        chosen, bound = solved_cover(core, allowed, monitor, None if at_any_size else TUNING.proof_nodes)
        if chosen is not None:
            self._offer(core, chosen)
        if math.isfinite(bound):
            self._proven = max(self._proven, math.ceil(core.paid + bound * (1 - 1e-9) - 1e-6))


def solved_cover(
    cover: Cover, allowed: Allowed, monitor: Monitor, nodes: int | None = None
) -> tuple[Items | None, float]:
    """HiGHS's best allowed cover, and its bound on the cost, which is infinite if there is no cover."""
    from scipy import sparse

    from submax.exact.closing import solved_within

    rows = cover.rows
    holders = ones_at(rows.columns, rows.owners(), (rows.width, rows.height))
    model = Model(-cover.costs, -holders, -np.ones(rows.width))
    if cover.slack > 0:
        # A further variable for each element waives it.
        scale = float(cover.weights.mean())
        blocks: Any = [[-holders, -sparse.eye_array(rows.width)], [None, cover.weights[None] / scale]]
        matrix: Any = sparse.block_array(blocks)
        model = Model(
            np.pad(-cover.costs, (0, rows.width)), matrix, np.append(model.limits, cover.slack / scale)
        )
    answer = solved_within(model, allowed, False, monitor, nodes)
    if answer is None:
        return None, -math.inf
    chosen = items_where(answer["chosen"]) if len(answer["chosen"]) else None
    return chosen, math.inf if answer.get("infeasible") else -float(answer.get("bound", math.inf))


def _apart(cover: Cover, ratings: Floats, count: int) -> Items:
    """The best rated sets, less any that shares much with a better one."""
    rows = cover.rows
    is_covered = np.zeros(rows.width, bool)
    left = float(cover.weights.sum())
    chosen: list[int] = []
    for item in np.argsort(-ratings)[:count].tolist():
        own = rows.columns[rows.starts[item] : rows.starts[item + 1]]
        new = own[~is_covered[own]]
        if 2 * len(new) > len(own) and (left > cover.slack or not chosen):
            chosen.append(item)
            is_covered[new] = True
            left -= cover.weights[new].sum()
    return as_items(chosen)
