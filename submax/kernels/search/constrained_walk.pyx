"""Simulated annealing's moves within a budget and quotas."""

from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.hashing cimport uniform
from submax.kernels.search.feasibility cimport FeasibilityTracker
from submax.kernels.search.walk cimport NEIGHBOUR_WORK, Walk
from submax.kernels.states.state cimport State

cdef enum:
    FEW_DRAWS = 4  # of members, for an outsider to replace
    MANY_DRAWS = 24  # for each move of an ejection chain
    LONGEST_CHAIN = 48


cdef class ConstrainedWalk(Walk):
    """A walk within a budget and quotas. `tracker` holds the state's set, and knows `items` as `names`.

    The quotas and the size hold after every move. Above zero temperature the spending may stray from the
    budget, and `price` is for a unit of cost. Only allowed sets are remembered.
    """

    cdef FeasibilityTracker tracker
    cdef const int32_t[::1] names, groups
    cdef const double[::1] costs
    cdef double[::1] last_gains  # each item's gain or loss when it was last asked
    # `by_group` has each group's items from its entry in `firsts`: its members, and then its outsiders.
    cdef int32_t[::1] by_group, slot_of
    cdef int64_t[::1] firsts, member_counts
    cdef double temperature
    cdef double penalty  # how fast the price rises with overspending
    cdef double usual_cost
    cdef double overlap  # how much better than their two gains foretold the last swaps were
    cdef int32_t chain[LONGEST_CHAIN]
    cdef Py_ssize_t chain_length

    def __init__(
        self, State state, items, links, backlinks, FeasibilityTracker tracker, names, gains, moves, price,
        seed,
    ):
        Walk.__init__(self, state, items, links, backlinks, tracker.limit, False, moves, price, seed)
        self.index_items()
        self.tracker = tracker
        self.names = names
        self.last_gains = np.array(gains, float)
        self.costs = costs = np.asarray(tracker.costs)[names]
        self.groups = groups = np.asarray(tracker.groups)[names]
        inside = state.holds(items)
        order = np.lexsort((~inside, groups))
        self.by_group, self.slot_of = order.astype(np.int32), np.argsort(order).astype(np.int32)
        self.firsts = np.searchsorted(groups[order], np.arange(tracker.least.shape[0] + 1)).astype(np.int64)
        self.member_counts = np.bincount(groups[inside], minlength=tracker.least.shape[0]).astype(np.int64)
        self.usual_cost = costs[inside].sum() / max(inside.sum(), 1) or costs.mean() or 1

    cdef inline double refresh(self, Py_ssize_t at) except? -1e308 nogil:
        self.last_gains[at] = self.ask(at)
        return self.last_gains[at]

    cdef int move(self, Py_ssize_t at, double gain) except -1 nogil:
        cdef int32_t group = self.groups[at], other
        cdef bint leaving = self.holds(at)
        cdef Py_ssize_t border = self.firsts[group] + self.member_counts[group] - leaving
        other = self.by_group[border]
        self.by_group[self.slot_of[at]], self.slot_of[other] = other, self.slot_of[at]
        self.by_group[border], self.slot_of[at] = at, border
        self.member_counts[group] += -1 if leaving else 1
        self.tracker.flip(self.names[at])
        self.work += 15
        return self.flip(at, gain)

    cdef inline void record_if_allowed(self) noexcept nogil:
        if self.state.value > self.best_value and self.tracker.is_allowed():
            self.record()

    cdef inline double charge(self, double cost) noexcept nogil:
        """What spending this much more takes off a move's net gain."""
        cdef double over = self.tracker.spent - self.tracker.budget
        if self.penalty == 0:
            return INFINITY if over + cost > 0 else 0
        return cost * max(self.price + self.penalty * (over + cost / 2), 0)

    cdef inline double accepted_change(self) noexcept nogil:
        """The least change that Metropolis's rule accepts this time."""
        return self.temperature * log(1 - uniform(&self.counter)) if self.temperature else 0

    cdef inline bint group_has_room(self, int32_t group) noexcept nogil:
        return self.tracker.counts[group] < self.tracker.most[group]

    cdef inline bint has_room(self, Py_ssize_t at) noexcept nogil:
        """Whether the quotas and the size let this outsider in, with no group left short."""
        if self.tracker.owed:
            return self.tracker.is_owed(self.names[at])
        return self.tracker.size < self.limit and self.group_has_room(self.groups[at])

    cdef inline Py_ssize_t member_of(self, int32_t group) noexcept nogil:
        if self.member_counts[group] == 0:
            return -1
        return self.by_group[self.firsts[group] + self.drawn(0, self.member_counts[group])]

    cdef inline Py_ssize_t outsider_of(self, int32_t group) noexcept nogil:
        cdef int64_t first = self.firsts[group] + self.member_counts[group]
        cdef int64_t end = self.firsts[group + 1]
        return self.by_group[self.drawn(first, end)] if first < end else -1

    cdef inline Py_ssize_t any_member(self) noexcept nogil:
        """One that its group can spare, or -1 if the draw finds none."""
        cdef Py_ssize_t at
        if self.state.size == 0:
            return -1
        at = self.positions[self.state.order[self.drawn(0, self.state.size)]]
        return at if at >= 0 and self.tracker.can_drop(self.names[at]) else -1

    cdef int swap_in(self, Py_ssize_t at, double gain, double least_change) except -1 nogil:
        """Try an outsider in place of the weakest of some members."""
        cdef int32_t group = self.groups[at]
        cdef Py_ssize_t attempt, member, weakest = -1
        cdef double net_loss, least = INFINITY, charge, loss
        for attempt in range(FEW_DRAWS):
            if attempt % 2 and self.group_has_room(group):
                member = self.any_member()
            else:
                member = self.member_of(group)
            if member >= 0:
                net_loss = self.last_gains[member] + self.charge(self.costs[at] - self.costs[member])
                if net_loss < least:
                    weakest, least = member, net_loss
        self.work += 6 * FEW_DRAWS
        if weakest < 0 or gain - least + 2 * self.overlap < least_change:
            return 0
        charge = least - self.last_gains[weakest]
        self.move(at, gain)
        loss = self.ask(weakest)
        self.overlap += 0.02 * (max(self.last_gains[weakest] - loss, 0) - self.overlap)
        if gain - loss - charge < least_change:
            return self.move(at, gain)
        self.last_gains[weakest] = loss
        return self.move(weakest, loss)

    cdef int swap_out(self, Py_ssize_t at, double loss) except -1 nogil:
        """Take a member out, and put in the best of some neighbours, or the member again."""
        cdef Py_ssize_t other, best = -1, _
        cdef double gain, net, best_net, best_gain = 0
        self.move(at, loss)
        best_net = loss - self.charge(self.costs[at]) + self.accepted_change()
        for _ in range(self.swap_draws):
            other = self.neighbour_of(at)
            self.work += NEIGHBOUR_WORK
            if not self.has_room(other):
                other = self.outsider_of(self.groups[at])
            if other != at and other != best and not self.holds(other):
                net = -self.charge(self.costs[other])
                if net > -INFINITY:
                    gain = self.ask(other)
                    if net + gain >= best_net:
                        best, best_gain, best_net = other, gain, net + gain
        if best < 0:
            return self.move(at, loss)
        self.last_gains[best] = best_gain
        return self.move(best, best_gain)

    cdef int step(self, Py_ssize_t at) except -1 nogil:
        """Add or drop the item, or else try it in a swap."""
        cdef double gain = self.refresh(at), least_change = self.accepted_change()
        cdef Py_ssize_t member, _
        self.work += 10
        if not self.holds(at):
            # At zero temperature an item that adds nothing would only use up room.
            if self.has_room(at) and gain - self.charge(self.costs[at]) > least_change:
                return self.move(at, gain)
            return self.swap_in(at, gain, least_change)
        if self.tracker.can_drop(self.names[at]) and -gain - self.charge(-self.costs[at]) >= least_change:
            return self.move(at, gain)
        if self.temperature == 0 or uniform(&self.counter) < self.swap_share:
            self.swap_out(at, gain)
        for _ in range(<Py_ssize_t>self.swap_share - 1):
            self.record_if_allowed()
            member = self.member_of(self.groups[at])
            if member >= 0:
                self.swap_out(member, self.refresh(member))
        return 0

    def sweep(self, double temperature, double work):
        work += self.work
        self.temperature = temperature
        self.penalty = 0
        if self.tracker.budget < INFINITY:
            self.penalty = temperature / (2 + 0.1 * self.state.size ** 0.5) / self.usual_cost ** 2
        with nogil:
            while self.work < work:
                self.step(self.at)
                self.record_if_allowed()
                self.at += 1
                if self.penalty:
                    self.excess += self.tracker.spent - self.tracker.budget
                if self.at == self.items.shape[0]:
                    self.price = max(self.price + 0.3 * self.penalty * self.excess / self.at, 0)
                    self.at, self.excess = 0, 0

    cdef inline double density(self, Py_ssize_t at) noexcept nogil:
        """Its last gain for its cost, which is a whole number and may be 0."""
        return self.last_gains[at] / (self.costs[at] + 1e-9)

    cdef Py_ssize_t sparsest_member(self, Py_ssize_t spared) noexcept nogil:
        """Of some members that can go, the one of least gain for cost, or -1."""
        cdef Py_ssize_t at, found = -1, _
        for _ in range(MANY_DRAWS):
            at = self.any_member()
            if at >= 0 and at != spared and self.costs[at] > 0:
                if found < 0 or self.density(at) < self.density(found):
                    found = at
        self.work += 6 * MANY_DRAWS
        return found

    cdef Py_ssize_t densest_outsider(self, Py_ssize_t barred) noexcept nogil:
        """Of some outsiders that fit, the one of most gain for cost, or -1."""
        cdef Py_ssize_t attempt, at, found = -1
        for attempt in range(MANY_DRAWS):
            at = self.neighbour_of(barred) if attempt % 2 else self.drawn(0, self.items.shape[0])
            if at != barred and not self.holds(at) and self.tracker.can_add(self.names[at]):
                if found < 0 or self.density(at) > self.density(found):
                    found = at
        self.work += 12 * MANY_DRAWS
        return found

    cdef inline int extend_chain(self, Py_ssize_t at, double gain) except -1 nogil:
        self.chain[self.chain_length] = at
        self.chain_length += 1
        return self.move(at, gain)

    cdef int ejection_chain(self, Py_ssize_t at) except -1 nogil:
        """One for several: flip the item, drop others until the budget holds, and spend what is left."""
        cdef double before = self.state.value, gain
        cdef Py_ssize_t other
        self.chain_length = 0
        self.extend_chain(at, self.ask(at))
        while self.tracker.spent > self.tracker.budget and self.state.value > before:
            other = self.sparsest_member(at)
            if other < 0 or self.chain_length == LONGEST_CHAIN:
                break
            self.extend_chain(other, self.ask(other))
        while self.tracker.spent <= self.tracker.budget and self.chain_length < LONGEST_CHAIN:
            other = self.densest_outsider(at)
            gain = self.ask(other) if other >= 0 else 0
            if gain <= 0:
                break
            self.extend_chain(other, gain)
        if self.state.value <= before or not self.tracker.is_allowed():
            while self.chain_length:
                self.chain_length -= 1
                other = self.chain[self.chain_length]
                self.move(other, self.ask(other))
        return 0

    cdef inline bint may_start_chain(self, Py_ssize_t at) noexcept nogil:
        if self.holds(at):
            return self.costs[at] > self.usual_cost or self.density(at) < 1.2 * self.price
        return self.density(at) > 0.8 * self.price and self.group_has_room(self.groups[at])

    cdef int repair_budget(self) except -1:
        """Drop members until the budget holds. Where the quotas forbid that, go back to the best set."""
        cdef Py_ssize_t at
        while self.tracker.spent > self.tracker.budget and (at := self.sparsest_member(-1)) >= 0:
            self.move(at, self.ask(at))
        if not self.tracker.is_allowed():
            wanted = np.isin(self.items, self.best_members())
            for at in np.flatnonzero(wanted != self.state.holds(self.items.base)):
                self.move(at, self.ask(at))
        return 0

    def climb(self, double work):
        work += self.work
        self.temperature = self.penalty = 0
        self.repair_budget()
        with nogil:
            while self.work < work:
                self.step(self.at)
                if self.tracker.budget < INFINITY and self.may_start_chain(self.at):
                    self.ejection_chain(self.at)
                self.at = (self.at + 1) % self.items.shape[0]
            self.recorded_at = -INFINITY
            self.record_if_allowed()
