"""k-center: a radius is possible if k balls of it cover all points.

So the search and the bound are a cover's.
"""

import math
from dataclasses import dataclass

import numpy as np

from submax.constraints.allowed import Allowed
from submax.covering.multipliers import Multipliers
from submax.covering.problem import Cover
from submax.covering.solver import solved_cover
from submax.data.rows import transposed
from submax.dispersion.balls import balls
from submax.facility.instance import FacilityInstance
from submax.kernels.search.covers import CoverSearch
from submax.oracle.monitor import Monitor
from submax.similarity.paths import NODE_WORK, PathLengths
from submax.similarity.size import pair_work
from submax.support.arrays import (
    Flags,
    Floats,
    Items,
    as_items,
    flags_of,
    items_where,
    positions_in,
    without,
)
from submax.support.ticks import tick

BELOW = 1 - 1e-9  # two products may round one distance differently


@dataclass(frozen=True)
class CentreTuning:
    work_a_pair: float = 3000  # of the default, for each point and item, within the next two
    least_work: float = 1e7  # enough to set up the two dozen covers that a radius may need to fall by half
    most_work: float = 1.2e9
    pairs: float = 8e5  # of a cover, for which its points are thinned
    fewest_points_a_member: int = 8
    items: int = 5000  # that the search looks at, or the following for each member
    items_a_member: int = 30
    first_step: float = 0.05  # by which share the radius is lowered at once, until that fails
    last_step: float = 0.002
    try_share: float = 0.04  # of the work, for a step above the last
    most_pass_work: float = 6e8  # of finding one cover's pairs for the bound
    cover_work: float = 3e5  # of setting a search up, and the following for each pair
    entry_work: float = 30
    bisections: int = 5
    bound_steps: int = 240
    stage_work: float = 2e7


TUNING = CentreTuning()


class Centres:
    """`monitor.best` is the set to beat. No allowed set has a radius below `least`."""

    def __init__(self, instance: FacilityInstance, allowed: Allowed, monitor: Monitor, seed: int) -> None:
        self.instance = instance
        self.allowed = allowed
        self.monitor = monitor
        self.least = 0.0
        self.queries = self.bound_queries = 0
        self._random = np.random.default_rng([seed, 4])
        self._choosable = allowed.choosable()
        self._step = TUNING.first_step
        similarity = instance.similarity
        work = TUNING.work_a_pair * similarity.points * len(self._choosable)
        self.default_work = min(max(work, TUNING.least_work), TUNING.most_work)
        k = max(allowed.k, 1)
        self._is_item = self._some(
            self._choosable, similarity.items, max(TUNING.items, TUNING.items_a_member * k)
        )
        count = max(TUNING.pairs * k / (2 * max(self._is_item.sum(), 1)), TUNING.fewest_points_a_member * k)
        self._is_point = self._some(as_items(np.arange(similarity.points)), similarity.points, int(count))
        self._watch(monitor.best, self.radius * BELOW)

    def _some(self, items: Items, n: int, count: int) -> Flags:
        return flags_of(items if count >= len(items) else self._random.choice(items, count, replace=False), n)

    def _point_work(self, item_count: int, share: float = 1) -> float:
        """Of finding which of so many items are near one point, by looking at that share of them."""
        similarity = self.instance.similarity
        if isinstance(similarity, PathLengths):
            return NODE_WORK * similarity.network.nodes / max(self.allowed.k, 1)
        return share * item_count * pair_work(2 * similarity.entry_cost)

    @property
    def radius(self) -> float:
        return -self.monitor.best_value

    @property
    def is_open(self) -> bool:
        return self.allowed.room > 0 and self.least < self.radius * BELOW

    def _watch(self, members: Items, radius: float) -> None:
        """The points that these members leave beyond the radius count from now on, and may be centres."""
        costs = self.instance.costs(members)
        far = items_where(costs >= radius)
        far = far[np.argsort(-costs[far])[: 20 * self.allowed.k + 100]]
        self._is_point[far] = True
        if self.instance.similarity.is_own_points:
            self._is_item[far[flags_of(self._choosable, len(costs))[far]]] = True

    def _offer(self, members: Items, radius: float) -> None:
        self.monitor.offer(members, -float(self.instance.costs(members).max()))
        self._watch(members, radius)

    def _cover(self, items: Items, radius: float, is_point: Flags) -> Cover:
        points = items_where(is_point & (self.instance.baseline >= radius))
        return Cover.whole(balls(self.instance, points, items, np.sort(self.monitor.best), radius))

    def improve(self, work: float) -> None:
        """Lower the radius, and swap until all is covered again."""
        try_work = TUNING.try_share * work
        start = self.monitor.best
        while work > 0 and self.is_open:
            radius = max(self.radius * (1 - self._step), self.least * (1 + 1e-9)) * BELOW
            items = items_where(self._is_item | flags_of(np.append(start, self.monitor.best), self.allowed.n))
            # Most pairs can be skipped in few dimensions.
            pass_work = np.count_nonzero(self._is_point) * self._point_work(len(items), 1 / 4)
            if pass_work > work + self.default_work / 4:
                return
            cover = self._cover(items, radius, self._is_point)
            found, spent = self._covered(cover, items, start, try_work if self._step else work)
            work -= spent + pass_work + TUNING.entry_work * len(cover.rows.columns) + TUNING.cover_work
            if found is not None:
                self._offer(start := found, radius)
                similarity = self.instance.similarity
                work -= similarity.points * len(found) * pair_work(2 * similarity.entry_cost)
            elif self._step:
                self._step = self._step / 2.5 if self._step > TUNING.last_step else 0
                start = self.monitor.best
            else:
                return

    def _covered(self, cover: Cover, items: Items, start: Items, work: float) -> tuple[Items | None, float]:
        allowed = self.allowed.among(items)
        holders = transposed(cover.rows)
        if cover.rows.width == 0 or not holders.lengths().all():
            return None, 0
        at = positions_in(items, start)
        members = np.concatenate([allowed.included, without(at, allowed.included)])
        tracker = None if allowed.is_plain else allowed.tracker(members)
        seed = int(self._random.integers(2**63))
        fixed = len(allowed.included)
        search = CoverSearch(
            cover.rows, holders, cover.costs, cover.weights, 0, cover.weights, members, fixed, seed, tracker
        )
        is_found = False
        while search.work < work and not is_found:
            tick()
            is_found = search.run(allowed.k, min(TUNING.stage_work, work))
        self.queries += search.asked
        return items[search.chosen()] if is_found else None, search.work

    def raise_least(self, radius: float) -> None:
        """No allowed set has all points nearer than this."""
        radius = math.ceil(radius * BELOW) if self.instance.similarity.whole else radius
        self.least = min(max(self.least, radius), self.radius)
        self.monitor.bound = -self.least

    def bound(self, effort: int = 1) -> None:
        """By bisection. If even parts of balls cannot cover some of the points, that radius is too small."""
        items, k = self._choosable, self.allowed.k
        affordable = int(effort * TUNING.most_pass_work / (self._point_work(len(items)) + 1))
        count = min(affordable, int(effort * 4 * TUNING.pairs * max(k, 1) / (2 * len(items) + 1)))
        if count < 3 * k:
            return
        is_point = self._some(items_where(self._is_point), len(self._is_point), count)
        is_point[np.argmax(self.instance.costs(self.monitor.best))] = True
        prices = np.full(len(is_point), k / (2 * np.count_nonzero(is_point)))

        def rules_out(radius: float) -> bool:
            is_too_small = self.is_open and self._is_too_small(radius * BELOW, is_point, prices, effort)
            if is_too_small:
                self.raise_least(radius if radius == self.radius else radius * BELOW)
            return is_too_small

        high = self.radius
        # The first try is mostly to find the points that matter.
        rules_out(self.least + 0.9 * (high - self.least))
        for _ in range(TUNING.bisections * effort):
            if not rules_out(middle := (self.least + high) / 2):
                high = middle
        if high == self.radius:
            rules_out(self.radius)

    def _is_too_small(self, radius: float, is_point: Flags, prices: Floats, effort: int) -> bool:
        """It leaves the points' `prices` where the next radius should start from."""
        cover = self._cover(self._choosable, radius, is_point)
        if cover.left_by(as_items(np.arange(cover.rows.height))).any():
            return True
        included = positions_in(self._choosable, self.allowed.included)
        rest = cover.after(included)
        if rest.is_done:
            return False
        points = items_where(is_point & (self.instance.baseline >= radius))[cover.left_by(included)]
        multipliers = Multipliers(rest, prices[points])
        multipliers.climb(min(effort * TUNING.bound_steps, 20 + len(rest.rows.columns)), self.allowed.k)
        prices[points] = multipliers.last_prices
        self.bound_queries += multipliers.asked
        return multipliers.bound > self.allowed.k

    def close(self) -> bool:
        """HiGHS seeks a smaller radius until there is none. Return whether it could tell."""
        items = self._choosable
        while self.is_open:
            radius = self.radius * BELOW
            cover = self._cover(items, radius, self._is_point)
            # Any cover will do.
            free = cover._replace(costs=0 * cover.costs)
            found, bound = solved_cover(free, self.allowed.among(items), self.monitor)
            before = self.radius, np.count_nonzero(self._is_point)
            if found is not None:
                self._offer(items[found], radius)
            if bound == math.inf:
                self.raise_least(self.radius)
            elif (self.radius, np.count_nonzero(self._is_point)) == before:
                return False
        return True
