"""The sets that may be chosen."""

import math
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from submax.constraints.best import Best, Room, best_in
from submax.constraints.feasibility import fault_in
from submax.constraints.limits import Limits
from submax.data.labels import Labels
from submax.errors import InputError, UsageError, excerpt
from submax.kernels.search.feasibility import FeasibilityTracker
from submax.kernels.search.lazy import LazyGreedy
from submax.kernels.states.state import State
from submax.support.arrays import Flags, Floats, Items, Matrix, as_items, flags_of, items_where, top_sum
from submax.support.validation import whole_number

BUDGET_BITS = 20  # in a linear model, where one unit must be beyond the solver's tolerances


class Rows(NamedTuple):
    """A vector x of zeros and ones is allowed if `least` ≤ `matrix` x ≤ `most`, and x holds `fixed`."""

    matrix: Any  # sparse, by rows
    least: Floats
    most: Floats
    fixed: Flags


class Allowed(NamedTuple):
    """At most `k` of `n` items, with all of `included` and none of `excluded`, within any `limits`.

    Greedy asks it to `grow` a set, polish what it `allows`, bounds for the `best_under` profits, and exact
    solving for its `rows`.
    """

    n: int
    k: int  # included items count, and it never exceeds what can be chosen
    included: Items
    excluded: Items
    candidates: Items  # all others that some allowed set holds, ascending
    limits: Limits | None = None

    @classmethod
    def of(
        cls, labels: Labels, k: int, include: Iterable[Hashable] = (), exclude: Iterable[Hashable] = ()
    ) -> "Allowed":
        n, k = len(labels), whole_number("k", k)
        included, excluded = labels.find(include), labels.find(labels.less_dropped(exclude))
        check_id_lists(labels, k, included, excluded, as_items())
        candidates = items_where(~flags_of(np.concatenate([included, excluded]), n))
        return cls(n, min(k, len(included) + len(candidates)), included, excluded, candidates)

    def beside(self, given: Items, are_members: bool) -> "Allowed":
        """With items that cannot be chosen again. If they `are_members`, every set holds them, beyond k."""
        candidates = self._outside(given)
        included, excluded = self.included, self.excluded[~flags_of(given, self.n)[self.excluded]]
        if are_members:
            included = np.concatenate([given, included])
        else:
            excluded = np.concatenate([excluded, given])
        k = len(included) + min(self.room, len(candidates))
        return Allowed(self.n, k, included, excluded, candidates)

    def limited(self, limits: Limits) -> "Allowed":
        """Within a budget and quotas too. What amounts to a smaller k is made one."""
        if fault := fault_in(limits, self.k, self.included, self.candidates):
            raise UsageError(fault)
        return self._with(limits)

    def _with(self, limits: Limits) -> "Allowed":
        """The limits must be feasible."""
        wide = self._replace(limits=limits)
        fitting = self.candidates[wide.tracker().addable(self.candidates)]
        by_cost = fitting[np.argsort(limits.costs[fitting])]
        # The cheapest first make the largest set, as in any matroid.
        largest = len(wide._replace(k=self.n).tracker().admit(by_cost))
        room = min(self.room, largest)
        costs = limits.costs[by_cost]
        left = limits.budget - limits.costs[self.included].sum()
        held, sizes = limits.counts(self.included), limits.counts(fitting)
        budget_binds = bool(room and costs[-room:].sum() > left)
        quotas_bind = bool(
            (held < limits.least).any() or (limits.most - held < np.minimum(sizes, room)).any()
        )
        limits = limits._replace(
            size_binds=room < largest, budget_binds=budget_binds, quotas_bind=quotas_bind
        )
        return self._replace(k=len(self.included) + room, candidates=fitting, limits=limits)

    def within(self, k: int | None = None, budget: float | None = None) -> "Allowed | None":
        """The same with a smaller k, or a smaller budget in units. None if that leaves no set."""
        smaller = self if k is None else self._replace(k=min(k, self.k))
        if smaller.room < 0:
            return None
        if self.limits is None:
            return smaller
        limits = self.limits
        if budget is not None:
            limits = limits._replace(budget=min(budget, limits.budget))
        return None if fault_in(limits, smaller.k, self.included, self.candidates) else smaller._with(limits)

    @property
    def has_budget(self) -> bool:
        """Whether one binds."""
        return self.limits is not None and self.limits.budget_binds

    @property
    def has_quotas(self) -> bool:
        return self.limits is not None and self.limits.quotas_bind

    @property
    def is_plain(self) -> bool:
        """Whether any `room` of the candidates may be chosen."""
        return not (self.has_budget or self.has_quotas)

    @property
    def size_binds(self) -> bool:
        return self.limits is None or self.limits.size_binds

    @property
    def room(self) -> int:
        """How many candidates may be chosen."""
        return self.k - len(self.included)

    def choosable(self) -> Items:
        """The included items and the candidates, ascending."""
        return items_where(flags_of(np.concatenate([self.included, self.candidates]), self.n))

    def among(self, items: Items) -> "Allowed":
        """The same on these ascending items, numbered from 0. They must hold an allowed set."""
        if len(items) == len(self.candidates) == self.n:
            return self
        included = as_items(np.searchsorted(items, self.included))
        is_candidate = flags_of(self.candidates, self.n)[items]
        excluded = items_where(~(is_candidate | flags_of(included, len(items))))
        limits = self.limits and self.limits.among(items)
        return Allowed(len(items), self.k, included, excluded, items_where(is_candidate), limits)

    def allows(self, items: Items) -> bool:
        chosen = flags_of(items, self.n)
        if len(items) > self.k or not chosen[self.included].all() or chosen[self.excluded].any():
            return False
        if (limits := self.limits) is None:
            return True
        counts = limits.counts(items)
        meets_quotas = ((limits.least <= counts) & (counts <= limits.most)).all()
        return bool(meets_quotas and limits.costs[items].sum() <= limits.budget)

    def tracker(self, members: Items | None = None) -> FeasibilityTracker:
        """One that holds the included items, and these."""
        limits = self.limits or Limits.none(self.n)
        cheapest, starts = limits.by_group_and_cost(self.candidates if limits.has_budget else as_items())
        tracker = FeasibilityTracker(
            self.k, limits.budget, limits.costs, limits.groups, limits.least, limits.most, starts, cheapest
        )
        tracker.extend(self.included)
        if members is not None:
            tracker.extend(members)
        return tracker

    def needed(self) -> Flags:
        """For each candidate, whether a group's minimum might call for it although it gains nothing."""
        if not self.has_quotas:
            return np.zeros(len(self.candidates), bool)
        return self.tracker().owing(self.candidates)

    def prices(self) -> Floats | None:
        """What greedy divides each item's gain by, if a budget binds."""
        return self.limits.prices() if self.limits and self.limits.budget_binds else None

    def first_set(self) -> Items:
        """The cheapest allowed set."""
        return self.completed(self.included)

    def fitting(self, items: Items) -> Items:
        """The included items, and then those of these that fit, in turn."""
        return np.concatenate([self.included, self.tracker().admit(items)])

    def completed(self, items: Items) -> Items:
        """An allowed set: the items that fit, in turn, and the cheapest that the groups then lack."""
        if self.limits is None or self.is_plain or self.allows(items):
            return items
        members = self.fitting(items)
        owed = self.limits.cheapest_owed(members, self._outside(members))
        return as_items(np.concatenate([members, owed]))

    def _outside(self, items: Items) -> Items:
        return self.candidates[~flags_of(items, self.n)[self.candidates]]

    def grow(self, state: State, items: Items, most_steps: int = 2**62) -> int:
        """Add the best of the items to the state, while one gains and is allowed. Return the gains asked."""
        tracker = None if self.is_plain else self.tracker(state.members())
        loop = LazyGreedy(state, items, state.gains(items), 0, tracker, self.prices())
        asked, _ = loop.advance(self.k, most_steps)
        if tracker is not None and tracker.owed:
            members = self.completed(state.members())
            state.extend(members[~state.holds(members)])
        return asked

    def topped_up(self, items: Items, random: "np.random.Generator | None" = None) -> Items:
        """An allowed set with its free places filled: by the first candidates, or by random ones."""
        if len(items) >= self.k:
            return items
        spare = self._outside(items)
        count = self.k - len(items)
        if self.is_plain:
            added = spare[:count] if random is None else random.choice(spare, count, replace=False)
        else:
            added = self.tracker(items).admit(spare if random is None else random.permutation(spare))
        return as_items(np.concatenate([items, added]))

    def most_added(self, profits: Floats) -> float:
        """The most that candidates can add to the included items, given a profit for each candidate."""
        return top_sum(profits, self.room) if self.is_plain else best_in(self._room_left(), profits).total

    @property
    def choice_work(self) -> float:
        """What limits add to the work of `best_under`. Groups need a sort, and a budget a dozen prices."""
        if self.is_plain:
            return 0
        once = 40_000 + len(self.candidates) * (60 if self.has_quotas else 10)
        return once * (12 if self.has_budget else 1)

    def _room_left(self) -> Room:
        assert self.limits is not None
        return Room.beside(self.included, self.room, self.limits, self.candidates)

    def best_under(self, profits: Floats, outside: float = 0) -> Best:
        """`profits` are of all items. A place may also go to an item from elsewhere, of profit `outside`.

        With a budget or quotas there may be no such item, and each has a cutoff of its own.
        """
        room = self.room
        free = profits if len(self.candidates) == self.n else profits[self.candidates]
        if not self.is_plain:
            assert outside == 0
            best = best_in(self._room_left(), free)
            cutoffs = np.zeros(self.n)
            cutoffs[self.candidates] = best.cutoff
            chosen = np.concatenate([np.sort(self.included), self.candidates[best.chosen]])
            return Best(best.total + float(profits[self.included].sum()), chosen, cutoffs)
        top = free.argpartition(-room)[-room:] if 0 < room < len(free) else np.arange(min(len(free), room))
        leading = free[top]
        cutoff = max(float(leading.min()), outside) if len(top) == room > 0 else outside
        chosen = self.candidates[top if cutoff > outside else top[leading > outside]]
        spare = room - len(chosen)
        if len(self.included):
            chosen = np.concatenate([np.sort(self.included), chosen])
        return Best(float(profits[chosen].sum()) + spare * outside, chosen, cutoff)

    def rows(self, full: bool) -> Rows:
        """With `full`, for the sets that leave no room.

        The costs under a large budget are rounded down, so a set that is barely over it may fit too.
        """
        from scipy.sparse import csr_array, vstack

        matrix: Any = np.ones((1, self.n))
        least, most = np.array([self.k * full], float), np.array([self.k], float)
        if self.limits and self.has_budget:
            unit = 2.0 ** max(math.frexp(self.limits.budget)[1] - BUDGET_BITS, 0)
            costs = np.minimum(self.limits.costs, self.limits.budget + unit)
            matrix = np.vstack([matrix, costs // unit])
            least, most = np.append(least, 0), np.append(most, self.limits.budget // unit)
        if self.limits and self.has_quotas:
            places = self.limits.groups, np.arange(self.n)
            members = csr_array((np.ones(self.n), places), (len(self.limits.least), self.n))
            matrix = vstack([csr_array(matrix), members], "csr")
            least, most = np.append(least, self.limits.least), np.append(most, self.limits.most)
        return Rows(csr_array(matrix), least, most, flags_of(self.included, self.n))


def check_id_lists(labels: Labels, k: int, included: Matrix, excluded: Matrix, given: Matrix) -> None:
    if len(included) == 0:
        return
    for others, words in (excluded, "included and excluded"), (given, "given and included"):
        for both in labels.take(included[np.isin(included, others)][:1]):
            raise InputError(f"The id {excerpt(both)} is both {words}. Take it off one of the lists.")
    if len(included) > k:
        raise UsageError(f"k is {k}, and the {len(included)} included items count towards it. Raise k.")
