"""Add, drop and swap moves at a temperature, written once against the base state."""

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from submax.kernels.hashing cimport uniform
from submax.kernels.search.feasibility cimport FeasibilityTracker
from submax.kernels.states.state cimport State

cdef enum:
    FEW_DRAWS = 4
    MANY_DRAWS = 24
    LONGEST_CHAIN = 48


cdef class Walk:
    """Moves `items` in and out of `state`, and remembers the best set of at most `limit` that it meets.

    Above zero temperature the size may stray from the limit: each member pays a price, which is steered
    to keep it near. With `exact`, only sets of just that size count.

    `links` has a row of columns for each of `items`, and `backlinks` a row of positions in `items` for each
    column, or is None if the columns are such positions. Rivals for a swap are drawn along them.
    """

    cdef State state
    cdef const int32_t[::1] items, positions, link_columns, back_columns
    cdef const int64_t[::1] link_starts, back_starts
    cdef Py_ssize_t limit, at, rivals, spare
    cdef bint exact
    cdef uint64_t counter
    cdef double price, ask_rate, move_rate, swap_share, spare_gain, recorded_at, excess
    cdef readonly double best_value, work
    cdef readonly int64_t asked
    cdef int32_t[::1] best
    cdef Py_ssize_t best_size

    def __init__(self, State state, items, links, backlinks, Py_ssize_t limit, bint exact, pace, price, seed):
        state.check(items)
        self.state, self.items, self.limit, self.exact = state, items, limit, exact
        if links is None:
            self.link_starts, self.link_columns = None, None
        else:
            self.link_starts, self.link_columns = links.starts, links.columns
        if backlinks is None:
            self.back_starts, self.back_columns = None, None
        else:
            self.back_starts, self.back_columns = backlinks.starts, backlinks.columns
        self.ask_rate, self.move_rate, self.swap_share, self.rivals = pace
        if self.swap_share > 1:
            positions = np.full(state.n, -1, np.int32)
            positions[items] = np.arange(len(items))
            self.positions = positions
        self.price, self.counter, self.spare = price, seed, -1
        self.best, self.best_value = np.empty(limit + 1, np.int32), -INFINITY
        self.recorded_at = -INFINITY
        self.record()

    def best_members(self):
        return np.array(self.best.base[:self.best_size])

    cdef inline double length(self, Py_ssize_t at) noexcept nogil:
        return 1 if self.link_starts is None else self.link_starts[at + 1] - self.link_starts[at]

    cdef inline double ask(self, Py_ssize_t at) except? -1e308 nogil:
        self.asked += 1
        self.work += 14 + (self.ask_rate * self.length(at) if self.ask_rate else 0)
        return self.state.marginal(self.items[at])

    cdef inline int flip(self, Py_ssize_t at, double gain) except -1 nogil:
        self.work += 30 + self.move_rate * self.length(at)
        if self.state.place[self.items[at]]:
            return self.state.erase(self.items[at], gain)
        return self.state.insert(self.items[at], gain)

    cdef inline void record(self) noexcept nogil:
        cdef Py_ssize_t i, size = self.state.size
        cdef bint allowed = size == self.limit or (size < self.limit and not self.exact)
        if self.state.value > self.best_value and allowed:
            # A large set is copied only as often as the moves since have paid for.
            if self.work - self.recorded_at >= size - 200:
                for i in range(size):
                    self.best[i] = self.state.order[i]
                self.best_size, self.best_value, self.recorded_at = size, self.state.value, self.work

    cdef inline bint accepts(self, double change, double temperature) noexcept nogil:
        if change >= 0:
            return True
        return change > -12 * temperature and uniform(&self.counter) < exp(change / temperature)

    cdef inline Py_ssize_t drawn(self, int64_t first, int64_t end) noexcept nogil:
        return first + <int64_t>(uniform(&self.counter) * (end - first))

    cdef Py_ssize_t rival_of(self, Py_ssize_t at) noexcept nogil:
        cdef Py_ssize_t column
        if self.link_starts is None or self.link_starts[at] == self.link_starts[at + 1]:
            return self.drawn(0, self.items.shape[0])
        column = self.link_columns[self.drawn(self.link_starts[at], self.link_starts[at + 1])]
        if self.back_starts is None:
            return column
        return self.back_columns[self.drawn(self.back_starts[column], self.back_starts[column + 1])]

    cdef int swap(self, Py_ssize_t at, double loss, double temperature) except -1 nogil:
        """Take a member out, and put in the best of some rivals, or the member again."""
        cdef Py_ssize_t attempt, rival, best = -1
        cdef double gain, best_gain = -INFINITY
        self.flip(at, loss)
        for attempt in range(self.rivals + 1):
            rival = self.rival_of(at) if attempt else self.spare
            self.work += 20
            if rival >= 0 and rival != at and rival != best and not self.state.place[self.items[rival]]:
                gain = self.ask(rival)
                if gain > best_gain:
                    best, best_gain = rival, gain
        if best < 0 or not self.accepts(best_gain - loss, temperature):
            return self.flip(at, loss)
        if best == self.spare:
            self.spare = -1
        return self.flip(best, best_gain)

    cdef int shuffle(self, double temperature) except -1 nogil:
        """Try the swaps that a share above 1 asks for, of members that are drawn at random."""
        cdef int32_t item
        cdef Py_ssize_t at, _
        for _ in range(<Py_ssize_t>self.swap_share - 1):
            item = self.state.order[self.drawn(0, self.state.size)]
            at = self.positions[item]
            if at >= 0:
                self.swap(at, self.ask(at), temperature)
                self.record()
        return 0

    def wander(self, double temperature, double work):
        """Sweep over the items, flipping each by Metropolis's rule, until this much more work is done."""
        cdef State state = self.state
        cdef double gain, price, stiffness = temperature / (2 + 0.1 * self.limit ** 0.5)
        cdef double lowest = -INFINITY if self.exact else 0
        cdef bint member
        work += self.work
        self.spare = -1
        with nogil:
            while self.work < work:
                member = state.place[self.items[self.at]] > 0
                price = max(self.price + stiffness * (state.size - member + 0.5 - self.limit), lowest)
                gain = self.ask(self.at)
                if self.accepts(price - gain if member else gain - price, temperature):
                    self.flip(self.at, gain)
                    self.record()
                elif member and self.swap_share and uniform(&self.counter) < self.swap_share:
                    self.swap(self.at, gain, temperature)
                    self.record()
                    self.shuffle(temperature)
                self.excess += state.size - self.limit
                self.at += 1
                if self.at == self.items.shape[0]:
                    self.price = max(self.price + 0.3 * stiffness * self.excess / self.at, lowest)
                    self.at, self.excess = 0, 0

    cdef int fit(self) except -1 nogil:
        """Drop the least useful members, or add the best items, until the size is allowed."""
        cdef Py_ssize_t at, best
        cdef double gain, best_gain
        cdef bint dropping
        while self.state.size > self.limit or (self.exact and self.state.size < self.limit):
            dropping, best, best_gain = self.state.size > self.limit, -1, 0
            for at in range(self.items.shape[0]):
                if (self.state.place[self.items[at]] > 0) == dropping:
                    gain = self.ask(at)
                    if best < 0 or (gain < best_gain if dropping else gain > best_gain):
                        best, best_gain = at, gain
            if best < 0:
                break
            self.flip(best, best_gain)
        return 0

    def descend(self, double work):
        """Sweep on with moves that lose nothing, within the limit, until this much more work is done."""
        cdef State state = self.state
        cdef double gain
        work += self.work
        with nogil:
            self.fit()
            while self.work < work:
                gain = self.ask(self.at)
                if not state.place[self.items[self.at]]:
                    if state.size < self.limit and gain > 0:
                        self.flip(self.at, gain)
                    elif self.spare < 0 or gain >= self.spare_gain:
                        self.spare, self.spare_gain = self.at, gain
                elif gain < 0 and not self.exact:
                    self.flip(self.at, gain)
                else:
                    self.swap(self.at, gain, 0)
                self.at = (self.at + 1) % self.items.shape[0]
            self.recorded_at = -INFINITY
            self.record()


cdef class ConstrainedWalk(Walk):
    """The same within a budget and quotas. `tracker` holds the state's set, and knows `items` as `names`.

    The quotas and the size hold after every move. Above zero temperature the spending may stray from the
    budget, and `price` is for a unit of cost. Only allowed sets are remembered.
    """

    cdef FeasibilityTracker tracker
    cdef const int32_t[::1] names, groups
    cdef const double[::1] costs
    cdef double[::1] seen  # each item's gain or loss when it was last asked
    # `seats` has each group's items from its entry in `firsts`, the `seated` members first.
    cdef int32_t[::1] seats, seat_of
    cdef int64_t[::1] firsts, seated
    cdef double temperature, stiffness, usual_cost
    cdef double overlap  # how much better than their two gains foretold the last swaps were
    cdef int32_t chain[LONGEST_CHAIN]
    cdef Py_ssize_t chain_length

    def __init__(
        self, State state, items, links, backlinks, FeasibilityTracker tracker, names, gains, pace, price,
        seed,
    ):
        Walk.__init__(self, state, items, links, backlinks, tracker.limit, False, pace, price, seed)
        self.tracker, self.names, self.seen = tracker, names, np.array(gains, float)
        costs, groups = np.asarray(tracker.costs)[names], np.asarray(tracker.groups)[names]
        inside = state.holds(items)
        self.costs, self.groups = costs, groups
        seats = np.lexsort((~inside, groups))
        self.seats, self.seat_of = seats.astype(np.int32), np.argsort(seats).astype(np.int32)
        self.firsts = np.searchsorted(groups[seats], np.arange(tracker.least.shape[0] + 1)).astype(np.int64)
        self.seated = np.bincount(groups[inside], minlength=tracker.least.shape[0]).astype(np.int64)
        positions = np.full(state.n, -1, np.int32)
        positions[items] = np.arange(len(items))
        self.positions = positions
        self.usual_cost = costs[inside].sum() / max(inside.sum(), 1) or costs.mean() or 1

    cdef inline bint holds(self, Py_ssize_t at) noexcept nogil:
        return self.state.place[self.items[at]] > 0

    cdef inline double look(self, Py_ssize_t at) except? -1e308 nogil:
        self.seen[at] = self.ask(at)
        return self.seen[at]

    cdef int move(self, Py_ssize_t at, double gain) except -1 nogil:
        cdef int32_t group = self.groups[at], other
        cdef bint leaving = self.holds(at)
        cdef Py_ssize_t border = self.firsts[group] + self.seated[group] - leaving
        other = self.seats[border]
        self.seats[self.seat_of[at]], self.seat_of[other] = other, self.seat_of[at]
        self.seats[border], self.seat_of[at] = at, border
        self.seated[group] += -1 if leaving else 1
        self.tracker.flip(self.names[at])
        self.work += 15
        return self.flip(at, gain)

    cdef inline void keep(self) noexcept nogil:
        if self.state.value > self.best_value and self.tracker.is_allowed():
            self.record()

    cdef inline double charge(self, double cost) noexcept nogil:
        """What spending this much more takes off a move's worth."""
        cdef double over = self.tracker.spent - self.tracker.budget
        if self.stiffness == 0:
            return INFINITY if over + cost > 0 else 0
        return cost * max(self.price + self.stiffness * (over + cost / 2), 0)

    cdef inline double hurdle(self) noexcept nogil:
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
        if self.seated[group] == 0:
            return -1
        return self.seats[self.drawn(self.firsts[group], self.firsts[group] + self.seated[group])]

    cdef inline Py_ssize_t outsider_of(self, int32_t group) noexcept nogil:
        cdef int64_t first = self.firsts[group] + self.seated[group]
        return self.seats[self.drawn(first, self.firsts[group + 1])] if first < self.firsts[group + 1] else -1

    cdef inline Py_ssize_t any_member(self) noexcept nogil:
        """One that its group can spare, or -1 if the draw finds none."""
        cdef Py_ssize_t at
        if self.state.size == 0:
            return -1
        at = self.positions[self.state.order[self.drawn(0, self.state.size)]]
        return at if at >= 0 and self.tracker.can_drop(self.names[at]) else -1

    cdef int swap_in(self, Py_ssize_t at, double gain, double hurdle) except -1 nogil:
        """Try an outsider in place of the weakest of some members."""
        cdef int32_t group = self.groups[at]
        cdef Py_ssize_t attempt, member, weakest = -1
        cdef double burden, least = INFINITY, charge, loss
        for attempt in range(FEW_DRAWS):
            if attempt % 2 and self.group_has_room(group):
                member = self.any_member()
            else:
                member = self.member_of(group)
            if member >= 0:
                burden = self.seen[member] + self.charge(self.costs[at] - self.costs[member])
                if burden < least:
                    weakest, least = member, burden
        self.work += 6 * FEW_DRAWS
        if weakest < 0 or gain - least + 2 * self.overlap < hurdle:
            return 0
        charge = least - self.seen[weakest]
        self.move(at, gain)
        loss = self.ask(weakest)
        self.overlap += 0.02 * (max(self.seen[weakest] - loss, 0) - self.overlap)
        if gain - loss - charge < hurdle:
            return self.move(at, gain)
        self.seen[weakest] = loss
        return self.move(weakest, loss)

    cdef int swap_out(self, Py_ssize_t at, double loss) except -1 nogil:
        """Take a member out, and put in the best of some rivals, or the member again."""
        cdef Py_ssize_t rival, best = -1, _
        cdef double gain, worth, best_worth, best_gain = 0
        self.move(at, loss)
        best_worth = loss - self.charge(self.costs[at]) + self.hurdle()
        for _ in range(self.rivals):
            rival = self.rival_of(at)
            self.work += 20
            if not self.has_room(rival):
                rival = self.outsider_of(self.groups[at])
            if rival != at and rival != best and not self.holds(rival):
                worth = -self.charge(self.costs[rival])
                if worth > -INFINITY:
                    gain = self.ask(rival)
                    if worth + gain >= best_worth:
                        best, best_gain, best_worth = rival, gain, worth + gain
        if best < 0:
            return self.move(at, loss)
        self.seen[best] = best_gain
        return self.move(best, best_gain)

    cdef int step(self, Py_ssize_t at) except -1 nogil:
        """Add or drop the item, or else try it in a swap."""
        cdef double gain = self.look(at), hurdle = self.hurdle()
        cdef Py_ssize_t member, _
        self.work += 10
        if not self.holds(at):
            # At zero temperature an item that adds nothing would only use up room.
            if self.has_room(at) and gain - self.charge(self.costs[at]) > hurdle:
                return self.move(at, gain)
            return self.swap_in(at, gain, hurdle)
        if self.tracker.can_drop(self.names[at]) and -gain - self.charge(-self.costs[at]) >= hurdle:
            return self.move(at, gain)
        if self.temperature == 0 or uniform(&self.counter) < self.swap_share:
            self.swap_out(at, gain)
        for _ in range(<Py_ssize_t>self.swap_share - 1):
            self.keep()
            member = self.member_of(self.groups[at])
            if member >= 0:
                self.swap_out(member, self.look(member))
        return 0

    def wander(self, double temperature, double work):
        work += self.work
        self.temperature, self.stiffness = temperature, 0
        if self.tracker.budget < INFINITY:
            self.stiffness = temperature / (2 + 0.1 * self.state.size ** 0.5) / self.usual_cost ** 2
        with nogil:
            while self.work < work:
                self.step(self.at)
                self.keep()
                self.at += 1
                if self.stiffness:
                    self.excess += self.tracker.spent - self.tracker.budget
                if self.at == self.items.shape[0]:
                    self.price = max(self.price + 0.3 * self.stiffness * self.excess / self.at, 0)
                    self.at, self.excess = 0, 0

    cdef inline double yield_of(self, Py_ssize_t at) noexcept nogil:
        """Its last gain for its cost, which is a whole number and may be 0."""
        return self.seen[at] / (self.costs[at] + 1e-9)

    cdef Py_ssize_t poorest(self, Py_ssize_t spared) noexcept nogil:
        """Of some members that can go, the one that yields least, or -1."""
        cdef Py_ssize_t at, found = -1, _
        for _ in range(MANY_DRAWS):
            at = self.any_member()
            if at >= 0 and at != spared and self.costs[at] > 0:
                if found < 0 or self.yield_of(at) < self.yield_of(found):
                    found = at
        self.work += 6 * MANY_DRAWS
        return found

    cdef Py_ssize_t richest(self, Py_ssize_t barred) noexcept nogil:
        """Of some outsiders that fit, the one that yields most, or -1."""
        cdef Py_ssize_t attempt, at, found = -1
        for attempt in range(MANY_DRAWS):
            at = self.rival_of(barred) if attempt % 2 else self.drawn(0, self.items.shape[0])
            if at != barred and not self.holds(at) and self.tracker.can_add(self.names[at]):
                if found < 0 or self.yield_of(at) > self.yield_of(found):
                    found = at
        self.work += 12 * MANY_DRAWS
        return found

    cdef inline int link(self, Py_ssize_t at, double gain) except -1 nogil:
        self.chain[self.chain_length] = at
        self.chain_length += 1
        return self.move(at, gain)

    cdef int trade(self, Py_ssize_t at) except -1 nogil:
        """One for several: flip the item, drop others until the budget holds, and spend what is left."""
        cdef double before = self.state.value, gain
        cdef Py_ssize_t other
        self.chain_length = 0
        self.link(at, self.ask(at))
        while self.tracker.spent > self.tracker.budget and self.state.value > before:
            other = self.poorest(at)
            if other < 0 or self.chain_length == LONGEST_CHAIN:
                break
            self.link(other, self.ask(other))
        while self.tracker.spent <= self.tracker.budget and self.chain_length < LONGEST_CHAIN:
            other = self.richest(at)
            gain = self.ask(other) if other >= 0 else 0
            if gain <= 0:
                break
            self.link(other, gain)
        if self.state.value <= before or not self.tracker.is_allowed():
            while self.chain_length:
                self.chain_length -= 1
                other = self.chain[self.chain_length]
                self.move(other, self.ask(other))
        return 0

    cdef inline bint is_worth_a_trade(self, Py_ssize_t at) noexcept nogil:
        if self.holds(at):
            return self.costs[at] > self.usual_cost or self.yield_of(at) < 1.2 * self.price
        return self.yield_of(at) > 0.8 * self.price and self.group_has_room(self.groups[at])

    cdef int repay(self) except -1:
        """Drop members until the budget holds. Where the quotas forbid that, go back to the best set."""
        cdef Py_ssize_t at
        while self.tracker.spent > self.tracker.budget and (at := self.poorest(-1)) >= 0:
            self.move(at, self.ask(at))
        if not self.tracker.is_allowed():
            wanted = np.isin(self.items, self.best_members())
            for at in np.flatnonzero(wanted != self.state.holds(self.items.base)):
                self.move(at, self.ask(at))
        return 0

    def descend(self, double work):
        work += self.work
        self.temperature = self.stiffness = 0
        self.repay()
        with nogil:
            while self.work < work:
                self.step(self.at)
                if self.tracker.budget < INFINITY and self.is_worth_a_trade(self.at):
                    self.trade(self.at)
                self.at = (self.at + 1) % self.items.shape[0]
            self.recorded_at = -INFINITY
            self.keep()
