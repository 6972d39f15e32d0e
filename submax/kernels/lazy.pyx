"""Lazy greedy's heap, written once against the base state."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, malloc

from submax.kernels.state cimport State

ctypedef struct Entry:
    double gain
    int32_t item
    int32_t asked_at  # the size of the set when `gain` was found


cdef inline bint ahead(const Entry* a, const Entry* b) noexcept nogil:
    return (a.gain > b.gain) | ((a.gain == b.gain) & (a.item < b.item))


cdef class LazyHeap:
    """Adds to `state` the best of `items`, again and again, while its gain exceeds `floor`.

    `gains` are the items' gains given the state as it is now.
    """

    cdef State state
    cdef Entry* heap
    cdef Py_ssize_t count
    cdef double floor

    def __init__(self, State state not None, const int32_t[::1] items, const double[::1] gains, double floor):
        cdef Py_ssize_t i
        state.check(items)
        self.state = state
        self.floor = floor
        self.heap = <Entry*>malloc((items.shape[0] + 1) * sizeof(Entry))
        if self.heap == NULL:
            raise MemoryError
        with nogil:
            for i in range(items.shape[0]):
                if gains[i] > floor and not state.place[items[i]]:
                    self.heap[self.count] = Entry(gains[i], items[i], <int32_t>state.size)
                    self.count += 1
            for i in range(self.count // 2 - 1, -1, -1):
                self.sink(i)

    def __dealloc__(self):
        free(self.heap)

    cdef void sink(self, Py_ssize_t at) noexcept nogil:
        cdef Entry moving = self.heap[at]
        cdef Py_ssize_t child = 2 * at + 1
        while child < self.count:
            if child + 1 < self.count:
                child += ahead(&self.heap[child + 1], &self.heap[child])
            if not ahead(&self.heap[child], &moving):
                break
            self.heap[at] = self.heap[child]
            at = child
            child = 2 * at + 1
        self.heap[at] = moving

    cdef void pop(self) noexcept nogil:
        self.count -= 1
        self.heap[0] = self.heap[self.count]
        self.sink(0)

    def advance(self, Py_ssize_t size, int64_t steps):
        """Take at most `steps` steps towards a set of `size`. Return (gains asked, finished)."""
        cdef int64_t asked = 0
        cdef Entry* top = self.heap
        with nogil:
            while steps and self.count and self.state.size < size:
                steps -= 1
                if top.asked_at == self.state.size:
                    self.state.insert(top.item, top.gain)
                    self.pop()
                    continue
                top.gain = self.state.marginal(top.item)
                top.asked_at = <int32_t>self.state.size
                asked += 1
                if top.gain > self.floor:
                    self.sink(0)
                else:
                    self.pop()
        return asked, self.count == 0 or self.state.size >= size
