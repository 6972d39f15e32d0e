"""Objectives with a value for each item and a penalty for each chosen pair."""

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.states.state cimport SparseState
from submax.kernels.vectors cimport FETCH


cdef class Pairwise(SparseState):
    """f(S) = sum of `linear` over S, less `scale` times the weight of each pair within S.

    `rows` is symmetric. The cache holds each item's weight towards the set.
    """

    cdef const double[::1] linear
    cdef double scale

    has_multilinear = True

    def __init__(self, rows, const double[::1] linear, double scale):
        self.attach(rows, 1)
        self.linear = linear
        self.scale = scale

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        cdef double gain = self.linear[item] - self.scale * self.cache[item]
        # Two sums of the same weights in different orders must cancel exactly.
        return 0 if fabs(gain) < 1e-14 * self.linear[item] else gain

    cdef void expect(self, int32_t soon, int32_t later) noexcept nogil:
        FETCH(&self.linear[later])
        FETCH(&self.cache[later])

    cdef inline void spread(self, int32_t item, double sign) noexcept nogil:
        cdef int64_t entry
        if self.weighted:
            for entry in range(self.starts[item], self.starts[item + 1]):
                self.cache[self.columns[entry]] += sign * self.weights[entry]
        else:
            for entry in range(self.starts[item], self.starts[item + 1]):
                self.cache[self.columns[entry]] += sign

    cdef int enter(self, int32_t item) except -1 nogil:
        self.spread(item, 1)
        return 0

    cdef int leave(self, int32_t item) except -1 nogil:
        self.spread(item, -1)
        return 0

    def partials(self, const double[::1] point, const int32_t[::1] items):
        """Each item's mean gain, if the set also held each outsider with its probability in `point`."""
        self.check(items)
        cdef double[::1] out = np.empty(items.shape[0])
        cdef Py_ssize_t at, entry
        cdef double towards
        with nogil:
            for at in range(items.shape[0]):
                towards = 0
                for entry in range(self.starts[items[at]], self.starts[items[at] + 1]):
                    towards += point[self.columns[entry]] * (self.weights[entry] if self.weighted else 1)
                out[at] = self.marginal(items[at]) - self.scale * towards
        return out.base
