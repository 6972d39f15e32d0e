"""max-min: a distance is possible if k items have no closer pair. Tabu search removes such pairs."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from submax.constraints.allowed import Allowed
from submax.dispersion.balls import balls, pairs_within
from submax.exact.model import MOST_ENTRIES, Model, ones_at
from submax.facility.instance import FacilityInstance
from submax.facility.valuing import lower_keys
from submax.oracle.monitor import Monitor
from submax.similarity.base import TILE_ENTRIES
from submax.similarity.size import pair_work
from submax.support.arrays import Flags, Floats, Items, as_items, flags_of, items_where, positions_in, without
from submax.support.cores import slices, spread, tick

ABOVE = 1 + 1e-9
BARRED = 1 << 20  # conflicts, of an item that may not come in


@dataclass(frozen=True)
class SpacingTuning:
    fewest_steps: int = 4000  # of the default, and the following for each member and item, up to the next
    steps_a_swap: float = 1
    most_work: float = 1.2e9
    step_work: float = 25_000
    # The share by which the distance is raised at once. It grows with success, and shrinks with failure.
    first_step: float = 0.002
    most_step: float = 0.02
    last_step: float = 0.001
    tries_a_member: float = 1  # steps without fewer conflicts, after which a distance is given up
    fewest_tries: int = 300
    margin: float = 0.1  # beyond the distance, up to which an item's neighbours are kept
    most_held: float = 2e7  # neighbours
    band: int = 512


TUNING = SpacingTuning()


def gaps_in_order(instance: FacilityInstance, members: Items) -> Floats:
    """Each member's distance from those before it, and from the given rows."""
    similarity = instance.similarity

    def gaps_of(band: slice) -> Floats:
        own = members[band]
        tile = similarity.keys(similarity.point_side(own), similarity.item_side(own))
        keys = tile.min(1, initial=np.inf, where=np.tri(len(own), k=-1, dtype=bool))
        return lower_keys(similarity, own, members[: band.start], keys)

    keys = np.concatenate([np.zeros(0), *spread(gaps_of, slices(len(members), TUNING.band), blas=True)])
    return np.minimum(similarity.costs_of(keys), instance.baseline[members])


class Spacing:
    """`monitor.best` is the set to beat, and keeps its size.

    No such set has a least distance above `most`.
    """

    def __init__(self, instance: FacilityInstance, allowed: Allowed, monitor: Monitor, seed: int) -> None:
        self.instance = instance
        self.monitor = monitor
        self.most = instance.similarity.top
        self.queries = self.bound_queries = 0
        self._items = allowed.choosable()
        self._allowed = allowed.among(self._items)
        self._random = np.random.default_rng([seed, 5])
        self._step = TUNING.first_step
        self._near: dict[int, tuple[Items, Floats]] = {}
        self._reach = self._work = 0.0
        self._held = 0
        steps = TUNING.fewest_steps + TUNING.steps_a_swap * allowed.k * len(self._items)
        self.default_work = min(TUNING.step_work * steps, TUNING.most_work)

    @property
    def is_open(self) -> bool:
        size = len(self.monitor.best)
        return (
            len(self._allowed.included) < size < len(self._items)
            and self.most > self.monitor.best_value * ABOVE
        )

    def lower_most(self, distance: float) -> None:
        self.most = self.monitor.bound = max(min(self.most, distance), self.monitor.best_value)

    def _offer(self, members: Items) -> None:
        items = self._items[members]
        self.monitor.offer(items, float(gaps_in_order(self.instance, items).min()))

    def _find_neighbours(self, items: Items) -> None:
        similarity = self.instance.similarity
        if self._held > TUNING.most_held:
            self._near, self._held = {}, 0

        def of_band(band: slice) -> list[tuple[int, tuple[Items, Floats]]]:
            keys = similarity.keys(similarity.point_side(self._items[items[band]], True), self._side)
            found = [items_where(row < self._limit) for row in keys]
            pairs = zip(items[band].tolist(), found, keys, strict=True)
            return [(item, (at, similarity.costs_of(row[at].astype(float)))) for item, at, row in pairs]

        for part in spread(of_band, slices(len(items), 4 * TILE_ENTRIES // len(self._items) + 1), blas=True):
            self._near.update(part)
            self._held += sum(len(at) for _, (at, _) in part)
        # One row alone is a product with a vector, which memory limits.
        self._work += (
            len(items) * len(self._items) * pair_work(similarity.entry_cost) * (5 if len(items) == 1 else 0.5)
        )
        self.queries += len(items) * len(self._items)

    def _within(self, item: int, distance: float) -> Items:
        if item not in self._near:
            self._find_neighbours(as_items([item]))
        at, costs = self._near[item]
        near: Items = at[(costs < distance) & (at != item)]
        return near

    def improve(self, work: float) -> None:
        similarity = self.instance.similarity
        self._side = similarity.item_side(self._items, quick=True)
        ends = self._work + work
        while self._work < ends and self.is_open:
            before = self.monitor.best_value
            # Single precision must not pass the present distance for a greater one.
            least = before * ABOVE + 2 * similarity.quick_error + 1e-300
            distance = max(min(before * (1 + self._step), self.most), least)
            members = positions_in(self._items, self.monitor.best)
            if distance > self._reach:
                self._reach = distance * (1 + TUNING.margin)
                self._limit = float(similarity.keys_of(np.array([min(self._reach, similarity.top)]))[0])
                self._near, self._held = {}, 0
                self._find_neighbours(members)
            if (found := self._spaced(members, distance, ends)) is not None:
                self._offer(found)
            if self.monitor.best_value == before:
                if not self._step and found is not None:
                    return
                self._step = self._step / 3 if self._step > TUNING.last_step else 0
            else:
                self._step = min(1.6 * self._step, TUNING.most_step)

    def _spaced(self, members: Items, distance: float, ends: float) -> Items | None:
        """Each step brings in an item with the fewest close members, and removes the one with the most."""
        allowed, random = self._allowed, self._random
        conflicts = np.where(self.instance.baseline[self._items] < distance, BARRED // 2, 0).astype(np.int32)
        for member in members.tolist():
            conflicts[self._within(member, distance)] += 1
        conflicts[members] += BARRED
        members = np.concatenate([allowed.included, without(members, allowed.included)])
        free = members[len(allowed.included) :]
        tabu: deque[int] = deque()
        most_tries = max(TUNING.tries_a_member * len(members), TUNING.fewest_tries)
        fewest, tries = np.inf, 0
        self._work += 3000 * len(members) + TUNING.step_work
        while total := int((conflicts[members] - BARRED).sum(dtype=np.int64)):
            fewest, tries = (total, 0) if total < fewest else (fewest, tries + 1)
            if tries > most_tries or self._work > ends:
                return None
            tick()
            self._work += TUNING.step_work + 0.5 * len(conflicts) + 3 * len(members)
            options = (
                conflicts
                if allowed.is_plain
                else np.where(self._may_come(members, conflicts), conflicts, BARRED)
            )
            if (least := options.min()) >= BARRED // 2:
                if not tabu:
                    return None
                conflicts[tabu.popleft()] -= BARRED
                continue
            best = np.flatnonzero(options == least)
            item = int(best[random.integers(len(best))])
            conflicts[self._within(item, distance)] += 1
            conflicts[item] += BARRED
            crowding = conflicts[free] + random.random(len(free))
            slot = int(np.argmax(crowding if allowed.is_plain else crowding * self._may_go(members, item)))
            conflicts[self._within(int(free[slot]), distance)] -= 1
            tabu.append(int(free[slot]))
            free[slot] = item
            while len(tabu) > random.integers(2, 10):
                conflicts[tabu.popleft()] -= BARRED
        return members

    def _may_come(self, members: Items, conflicts: Items) -> Flags:
        """Under quotas: into a group with a crowded member, or in place of one that its group can spare."""
        limits = self._allowed.limits
        assert limits is not None
        free = members[len(self._allowed.included) :]
        counts = limits.counts(members)
        is_crowded = flags_of(limits.groups[free[conflicts[free] > BARRED]], len(counts))
        has_place = (counts < limits.most) & (is_crowded & (counts > limits.least)).any()
        may_come: Flags = (is_crowded | has_place)[limits.groups]
        return may_come

    def _may_go(self, members: Items, item: int) -> Flags:
        limits = self._allowed.limits
        assert limits is not None
        free = members[len(self._allowed.included) :]
        return limits.allows_swaps(members, free, as_items([item]))[:, 0]

    def bound(self, effort: int = 1) -> None:
        """An item in a set of m has m − 1 others at least that far away, and m items must have so many."""
        similarity, items, size = self.instance.similarity, self._items, len(self.monitor.best)
        if size <= len(self._allowed.included) or size == len(items):
            self.lower_most(0)
        elif len(items) ** 2 * pair_work(2 * similarity.entry_cost) < effort * TUNING.most_work / 10:
            side = similarity.item_side(items)

            def reach(band: slice) -> Floats:
                costs = similarity.costs_of(similarity.keys(similarity.point_side(items[band]), side))
                others = np.partition(costs, 1 - size, axis=1)[:, 1 - size] if size > 1 else similarity.top
                return np.minimum(others, self.instance.baseline[items[band]])

            reaches = np.concatenate(
                spread(reach, slices(len(items), TILE_ENTRIES // len(items) + 1), blas=True)
            )
            self.bound_queries += len(items)
            self.lower_most(float(np.sort(reaches)[-size]))

    def close(self) -> bool:
        """HiGHS seeks a greater distance until there is none. Return whether it could tell."""
        from submax.exact.closing import solved_within

        items = self._items
        while self.is_open:
            distance = self.monitor.best_value * ABOVE + 1e-150
            if pairs_within(self.instance, items, items, distance) > 4 * MOST_ENTRIES:
                return False
            model = self._model(distance)
            answer = solved_within(
                model, self._allowed._replace(k=len(self.monitor.best)), True, self.monitor
            )
            before = self.monitor.best_value
            if answer is not None and len(answer["chosen"]):
                self._offer(items_where(answer["chosen"]))
            if answer is not None and answer.get("infeasible"):
                self.lower_most(before)
            elif self.monitor.best_value == before:
                return False
        return True

    def _model(self, distance: float) -> Model:
        """At most one of each close pair, and none that is close to a given row."""
        from scipy.sparse import vstack

        items = self._items
        near = balls(self.instance, items, items, np.sort(self.monitor.best), distance)
        is_first = near.owners() < near.columns
        ends = np.concatenate([near.owners()[is_first], near.columns[is_first]])
        count = len(ends) // 2
        pair_rows = ones_at(np.tile(as_items(np.arange(count)), 2), ends, (count, len(items)))
        barred = items_where(self.instance.baseline[items] < distance)
        barred_rows = ones_at(as_items(np.arange(len(barred))), barred, (len(barred), len(items)))
        limits = np.append(np.ones(count), np.zeros(len(barred)))
        return Model(np.zeros(len(items)), vstack([pair_rows, barred_rows]), limits)
