"""Simulated annealing's add, drop and swap moves under a limit on the size."""

from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, uint64_t

import numpy as np

from submax.kernels.hashing cimport uniform
from submax.kernels.states.state cimport State


cdef inline bint accepts(double change, double temperature, uint64_t* counter) noexcept nogil:
    """Metropolis's rule."""
    if change >= 0:
        return True
    return change > -12 * temperature and uniform(counter) < exp(change / temperature)


cdef class Walk:
    """Moves `items` in and out of `state`, and remembers the best set of at most `limit` that it meets.

    Above zero temperature the size may stray from the limit: each member pays a price, which is steered
    to keep it near. With `exact_size`, only sets of just that size count.

    `links` has a row of columns for each of `items`, and `backlinks` a row of positions in `items` for each
    column, or is None if the columns are such positions. Neighbours for a swap are drawn along them.
    """

    def __init__(self, State state, items, links, backlinks, limit, bint exact_size, moves, price, seed):
        state.check(items)
        self.state = state
        self.items = items
        self.limit = limit
        self.exact_size = exact_size
        self.price = price
        self.counter = seed
        self.link_starts, self.link_columns = (None, None) if links is None else links[:2]
        self.back_starts, self.back_columns = (None, None) if backlinks is None else backlinks[:2]
        self.gain_work, self.flip_work, self.swap_share, self.swap_draws = moves
        if self.swap_share > 1:
            self.index_items()
        self.spare = -1
        self.best = np.empty(limit + 1, np.int32)
        self.best_value = self.recorded_at = -INFINITY
        self.record()

    def index_items(self):
        positions = np.full(self.state.n, -1, np.int32)
        positions[self.items] = np.arange(len(self.items))
        self.positions = positions

    def best_members(self):
        return np.array(self.best.base[:self.best_size])

    cdef void record(self) noexcept nogil:
        cdef Py_ssize_t i, size = self.state.size
        cdef bint allowed = size == self.limit or (size < self.limit and not self.exact_size)
        if self.state.value > self.best_value and allowed:
            # A large set is copied only as often as the moves since have paid for.
            if self.work - self.recorded_at >= size - 200:
                for i in range(size):
                    self.best[i] = self.state.order[i]
                self.best_size, self.best_value = size, self.state.value
                self.recorded_at = self.work

    cdef Py_ssize_t neighbour_of(self, Py_ssize_t at) noexcept nogil:
        cdef Py_ssize_t column
        if self.link_starts is None or self.link_starts[at] == self.link_starts[at + 1]:
            return self.drawn(0, self.items.shape[0])
        column = self.link_columns[self.drawn(self.link_starts[at], self.link_starts[at + 1])]
        if self.back_starts is None:
            return column
        return self.back_columns[self.drawn(self.back_starts[column], self.back_starts[column + 1])]

    cdef int swap(self, Py_ssize_t at, double loss, double temperature) except -1 nogil:
        """Take a member out, and put in the best of some neighbours, or the member again."""
        cdef Py_ssize_t attempt, other, best = -1
        cdef double gain, best_gain = -INFINITY
        self.flip(at, loss)
        for attempt in range(self.swap_draws + 1):
            other = self.neighbour_of(at) if attempt else self.spare
            self.work += NEIGHBOUR_WORK
            if other >= 0 and other != at and other != best and not self.holds(other):
                gain = self.ask(other)
                if gain > best_gain:
                    best, best_gain = other, gain
        if best < 0 or not accepts(best_gain - loss, temperature, &self.counter):
            return self.flip(at, loss)
        if best == self.spare:
            self.spare = -1
        return self.flip(best, best_gain)

    cdef int swap_members(self, double temperature) except -1 nogil:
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

    def sweep(self, double temperature, double work):
        """Sweep over the items, flipping each by Metropolis's rule, until this much more work is done."""
        cdef State state = self.state
        cdef double gain, price, penalty = temperature / (2 + 0.1 * self.limit ** 0.5)
        cdef double lowest = -INFINITY if self.exact_size else 0
        cdef bint member
        work += self.work
        self.spare = -1
        with nogil:
            while self.work < work:
                member = self.holds(self.at)
                price = max(self.price + penalty * (state.size - member + 0.5 - self.limit), lowest)
                gain = self.ask(self.at)
                if accepts(price - gain if member else gain - price, temperature, &self.counter):
                    self.flip(self.at, gain)
                    self.record()
                elif member and self.swap_share and uniform(&self.counter) < self.swap_share:
                    self.swap(self.at, gain, temperature)
                    self.record()
                    self.swap_members(temperature)
                self.excess += state.size - self.limit
                self.at += 1
                if self.at == self.items.shape[0]:
                    self.price = max(self.price + 0.3 * penalty * self.excess / self.at, lowest)
                    self.at, self.excess = 0, 0

    cdef int repair_size(self) except -1 nogil:
        """Drop the least useful members, or add the best items, until the size is allowed."""
        cdef Py_ssize_t at, best
        cdef double gain, best_gain
        cdef bint dropping
        while self.state.size > self.limit or (self.exact_size and self.state.size < self.limit):
            dropping = self.state.size > self.limit
            best, best_gain = -1, 0
            for at in range(self.items.shape[0]):
                if self.holds(at) == dropping:
                    gain = self.ask(at)
                    if best < 0 or (gain < best_gain if dropping else gain > best_gain):
                        best, best_gain = at, gain
            if best < 0:
                break
            self.flip(best, best_gain)
        return 0

    def climb(self, double work):
        """Sweep on with moves that lose nothing, within the limit, until this much more work is done."""
        cdef State state = self.state
        cdef double gain
        work += self.work
        with nogil:
            self.repair_size()
            while self.work < work:
                gain = self.ask(self.at)
                if not self.holds(self.at):
                    if state.size < self.limit and gain > 0:
                        self.flip(self.at, gain)
                    elif self.spare < 0 or gain >= self.spare_gain:
                        self.spare, self.spare_gain = self.at, gain
                elif gain < 0 and not self.exact_size:
                    self.flip(self.at, gain)
                else:
                    self.swap(self.at, gain, 0)
                self.at = (self.at + 1) % self.items.shape[0]
            self.recorded_at = -INFINITY
            self.record()
