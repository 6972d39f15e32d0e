"""Squared distances from a growing set, in few dimensions. A k-d tree skips the far rows."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np

from submax.kernels.states.state cimport State

cdef enum:
    LEAF = 32  # rows, at most


cdef class DistanceTree(State):
    """A row gains its key, which starts at `keys`, or −1 once that is `floor` or less.

    With `is_flat` every other row gains 1, and keys are exact only below the least that a member came with.
    `member_keys` has those, in order. It cannot be copied, and no member can leave.
    """

    cdef const double[:, ::1] vectors
    cdef double[:, ::1] sorted_vectors, low, high
    cdef double[::1] largest, entered  # the largest key under each node; the children of i are 2i and 2i + 1
    cdef int32_t[::1] rows, position
    cdef double floor, cap
    cdef Py_ssize_t width
    cdef readonly bint is_flat

    def __init__(self, const double[:, ::1] vectors, keys, double floor, bint is_flat):
        cdef Py_ssize_t n = vectors.shape[0], nodes = 2 << int(n // LEAF).bit_length()
        self.allocate(n, n)
        self.vectors, self.width = vectors, vectors.shape[1]
        self.floor, self.cap, self.is_flat = floor, INFINITY, is_flat
        self.sorted_vectors = np.array(vectors)
        self.rows, self.position = np.arange(n, dtype=np.int32), np.empty(n, np.int32)
        self.low, self.high = np.empty((2, nodes, self.width))
        self.largest, self.entered = np.full(nodes, INFINITY), np.empty(n)
        with nogil:
            self.split(1, 0, n)
        self.position.base[self.rows.base] = np.arange(n)
        self.cache_array[:] = keys[self.rows.base]

    def member_keys(self):
        return np.array(self.entered.base[:self.size])

    cdef void split(self, Py_ssize_t node, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        cdef Py_ssize_t at, axis, widest = 0
        cdef double low, high
        for axis in range(self.width):
            low, high = INFINITY, -INFINITY
            for at in range(first, end):
                low, high = min(low, self.sorted_vectors[at, axis]), max(high, self.sorted_vectors[at, axis])
            self.low[node, axis], self.high[node, axis] = low, high
            if high - low > self.high[node, widest] - self.low[node, widest]:
                widest = axis
        if end - first > LEAF:
            self.select(first, end - 1, (first + end) // 2, widest)
            self.split(2 * node, first, (first + end) // 2)
            self.split(2 * node + 1, (first + end) // 2, end)

    cdef void select(
        self, Py_ssize_t first, Py_ssize_t last, Py_ssize_t rank, Py_ssize_t axis
    ) noexcept nogil:
        """Hoare's: no row before `rank` is greater along the axis than one from there on."""
        cdef Py_ssize_t left, right, each
        cdef double pivot
        cdef double[:, ::1] vectors = self.sorted_vectors
        while first < last:
            left, right, pivot = first, last, vectors[rank, axis]
            while left <= right:
                while vectors[left, axis] < pivot:
                    left += 1
                while vectors[right, axis] > pivot:
                    right -= 1
                if left <= right:
                    for each in range(self.width):
                        vectors[left, each], vectors[right, each] = vectors[right, each], vectors[left, each]
                    self.rows[left], self.rows[right] = self.rows[right], self.rows[left]
                    left += 1
                    right -= 1
            first = left if right < rank else first
            last = right if rank < left else last

    cdef void lower(
        self, const double* point, Py_ssize_t node, Py_ssize_t first, Py_ssize_t end
    ) noexcept nogil:
        cdef Py_ssize_t at, axis
        cdef double step, key = 0, largest = -1
        for axis in range(self.width):
            step = max(self.low[node, axis] - point[axis], point[axis] - self.high[node, axis], 0)
            key += step * step
        if key > min(self.largest[node], self.cap) or self.largest[node] <= self.floor:
            return
        if end - first > LEAF:
            self.lower(point, 2 * node, first, (first + end) // 2)
            self.lower(point, 2 * node + 1, (first + end) // 2, end)
            self.largest[node] = max(self.largest[2 * node], self.largest[2 * node + 1])
            return
        for at in range(first, end):
            key = 0
            for axis in range(self.width):
                step = self.sorted_vectors[at, axis] - point[axis]
                key += step * step
            self.cache[at] = min(self.cache[at], key)
            largest = max(largest, self.cache[at])
        self.largest[node] = largest

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        cdef double key = self.cache[self.position[item]]
        if key <= self.floor:
            return -1
        return 1 if self.is_flat else key

    cdef int enter(self, int32_t item) except -1 nogil:
        cdef double key = self.cache[self.position[item]]
        self.entered[self.size] = key
        if self.is_flat and key > self.floor:
            self.cap = min(self.cap, key)
        self.cache[self.position[item]] = -1
        self.lower(&self.vectors[item, 0], 1, 0, self.n)
        return 0

    def keep_only(self, items):
        """No other row is wanted from now on."""
        cdef double[::1] nowhere = np.full(self.width, INFINITY)
        kept = self.position.base[items]
        keys = self.cache_array[kept]
        self.cache_array[:], self.largest.base[:] = -1, INFINITY
        self.cache_array[kept] = keys
        self.lower(&nowhere[0], 1, 0, self.n)

    def add_best(self, Py_ssize_t count):
        """The farthest row, so many times. Return how many were wanted."""
        cdef Py_ssize_t node, first, end, before = self.size
        with nogil:
            while self.size < before + count and self.largest[1] > self.floor:
                node, first, end = 1, 0, self.n
                while end - first > LEAF:
                    node = 2 * node + (self.largest[2 * node] < self.largest[2 * node + 1])
                    first, end = ((first + end) // 2, end) if node % 2 else (first, (first + end) // 2)
                while self.cache[first] < self.largest[node]:
                    first += 1
                self.insert(self.rows[first], 0)
        return self.size - before
