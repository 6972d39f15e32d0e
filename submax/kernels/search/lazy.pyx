"""Lazy greedy's loop, written once against the base state."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.search.gain_queue cimport Entry, GainQueue
from submax.kernels.search.feasibility cimport FeasibilityTracker
from submax.kernels.states.state cimport State


cdef class LazyGreedy:
    """Adds to `state` the best of `items`, again and again, while its gain exceeds `floor`.

    `gains` are the items' gains given the state as it is now. A `tracker` holds the state's members, and lets
    in only what fits, and also what a group lacks whatever it gains. With `prices`, the best is by gain
    for price. It ends once the gains add up to `missing`, and a gain counts for no more than is left of that.
    """

    cdef State state
    cdef GainQueue queue
    cdef FeasibilityTracker tracker
    cdef const double[::1] prices
    cdef double[::1] known
    cdef double floor, missing
    cdef bint is_constrained, is_priced

    def __init__(
        self, State state not None, const int32_t[::1] items, const double[::1] gains, double floor,
        FeasibilityTracker tracker=None, const double[::1] prices=None, double missing=INFINITY,
    ):
        cdef Py_ssize_t i
        state.check(items)
        cdef unsigned char[::1] closed = (np.asarray(state.place) > 0).view(np.uint8)
        self.state = state
        self.floor = floor
        self.missing = missing
        self.tracker, self.is_constrained = tracker, tracker is not None
        self.prices, self.is_priced = prices, prices is not None
        if self.is_constrained and tracker.costs.shape[0] != state.n:
            raise ValueError("the tracker must be for the state's items")
        if self.is_priced and prices.shape[0] != state.n:
            raise ValueError("the prices must be for the state's items")
        ratings = np.asarray(gains)
        if self.is_priced:
            self.known = np.zeros(state.n)
            own = np.asarray(prices)[np.asarray(items)]
            ratings = (np.minimum(ratings, missing) / own)[own >= 1]
        self.queue = GainQueue(state.n, ratings.max(initial=0))
        with nogil:
            for i in range(items.shape[0]):
                if not closed[items[i]]:
                    closed[items[i]] = True
                    self.offer(items[i], gains[i])

    cdef inline bint is_wanted(self, int32_t item, double gain) noexcept nogil:
        return gain > self.floor or (self.is_constrained and self.tracker.is_owed(item))

    cdef inline void offer(self, int32_t item, double gain) noexcept nogil:
        if not self.is_wanted(item, gain):
            return
        if self.is_priced:
            self.known[item] = gain
            gain = min(gain, self.missing) / self.prices[item] if gain > 0 else gain
        self.queue.put(Entry(gain, item, <int32_t>self.state.size))

    def advance(self, Py_ssize_t size, int64_t steps):
        """Take at most `steps` steps towards a set of `size`. Return (gains asked, finished)."""
        cdef int64_t asked = 0
        cdef double gain
        cdef Entry top
        cdef State state = self.state
        cdef GainQueue queue = self.queue
        with nogil:
            while steps and queue.count and state.size < size and self.missing > 0:
                top = queue.take()
                gain = self.known[top.item] if self.is_priced else top.gain
                if self.is_constrained and not (
                    self.tracker.can_add(top.item) and self.is_wanted(top.item, gain)
                ):
                    continue
                steps -= 1
                if top.asked_at == state.size:
                    state.insert(top.item, gain)
                    self.missing -= gain
                    if self.is_constrained:
                        self.tracker.flip(top.item)
                    continue
                state.expect(queue.upcoming(3), queue.upcoming(8))
                self.offer(top.item, state.marginal(top.item))
                asked += 1
        return asked, queue.count == 0 or state.size >= size or self.missing <= 0
