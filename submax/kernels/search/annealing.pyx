"""Add, drop and swap moves at a temperature, written once against the base state."""

from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from submax.kernels.hashing cimport uniform
from submax.kernels.states.state cimport State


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
