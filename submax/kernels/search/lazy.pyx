"""Lazy greedy's loop, written once against the base state."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.search.gain_queue cimport Entry, GainQueue
from submax.kernels.states.state cimport State


cdef class LazyGreedy:
    """Adds to `state` the best of `items`, again and again, while its gain exceeds `floor`.

    `gains` are the items' gains given the state as it is now.
    """

    cdef State state
    cdef GainQueue queue
    cdef double floor

    def __init__(self, State state not None, const int32_t[::1] items, const double[::1] gains, double floor):
        cdef Py_ssize_t i
        state.check(items)
        cdef unsigned char[::1] closed = (np.asarray(state.place) > 0).view(np.uint8)
        self.state, self.floor = state, floor
        self.queue = GainQueue(state.n, np.asarray(gains).max(initial=0))
        with nogil:
            for i in range(items.shape[0]):
                if gains[i] > floor and not closed[items[i]]:
                    closed[items[i]] = True
                    self.queue.put(Entry(gains[i], items[i], <int32_t>state.size))

    def advance(self, Py_ssize_t size, int64_t steps):
        """Take at most `steps` steps towards a set of `size`. Return (gains asked, finished)."""
        cdef int64_t asked = 0
        cdef Entry top
        cdef State state = self.state
        cdef GainQueue queue = self.queue
        with nogil:
            while steps and queue.count and state.size < size:
                steps -= 1
                top = queue.take()
                if top.asked_at == state.size:
                    state.insert(top.item, top.gain)
                    continue
                state.expect(queue.upcoming(3), queue.upcoming(8))
                top.gain, top.asked_at = state.marginal(top.item), <int32_t>state.size
                asked += 1
                if top.gain > self.floor:
                    queue.put(top)
        return asked, queue.count == 0 or state.size >= size
