"""Objectives that depend on how many chosen items cover each element."""

from libc.stdint cimport int32_t, int64_t

from submax.kernels.states.state cimport SparseState


cdef class Counting(SparseState):
    """The cache holds, for each element, the number of members that cover it: two counts to a cell."""

    cdef int32_t* counts

    cdef int attach_counts(self, rows) except -1:
        self.halved = True
        self.attach(rows, 1)
        self.counts = <int32_t*>&self.cache[0]
        return 0

    cdef int enter(self, int32_t item) except -1 nogil:
        cdef int64_t entry
        for entry in range(self.starts[item], self.starts[item + 1]):
            self.counts[self.columns[entry]] += 1
        return 0

    cdef int leave(self, int32_t item) except -1 nogil:
        cdef int64_t entry
        for entry in range(self.starts[item], self.starts[item + 1]):
            self.counts[self.columns[entry]] -= 1
        return 0


cdef class Coverage(Counting):
    """f(S) = the `values` of the covered elements (1 each by default), plus `linear` over S."""

    cdef const double[::1] values, linear
    cdef bint has_values, has_linear

    def __init__(self, rows, values, linear):
        self.attach_counts(rows)
        self.has_values = values is not None
        self.has_linear = linear is not None
        self.values = values
        self.linear = linear

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        cdef int64_t entry, count = 0, first = self.starts[item], last = self.starts[item + 1]
        cdef int32_t alone = self.place[item] > 0
        cdef double gain = self.linear[item] if self.has_linear else 0
        # Looked up, since compilers turn a product with the comparison into a branch.
        cdef double[2] factors = [0, 1]
        if self.has_values:
            for entry in range(first, last):
                gain += self.values[self.columns[entry]] * factors[self.counts[self.columns[entry]] <= alone]
            return gain
        if self.size == 0:
            return gain + (last - first)
        for entry in range(first, last):
            count += self.counts[self.columns[entry]] <= alone
        return gain + count


cdef class Influence(Counting):
    """f(S) = the `values` of S, plus that of each other node times 1 - missed[its neighbours in S].

    `missed[c]` is (1 - probability) ** c. By default each node's value is 1.
    """

    cdef const double[::1] missed, values
    cdef double probability
    cdef bint has_values

    def __init__(self, rows, double probability, const double[::1] missed, values=None):
        self.attach_counts(rows)
        self.probability = probability
        self.missed = missed
        self.has_values = values is not None
        self.values = values

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        cdef int64_t entry
        cdef int32_t node, own = self.place[item] > 0
        cdef double reachable = 0
        if self.has_values:
            for entry in range(self.starts[item], self.starts[item + 1]):
                node = self.columns[entry]
                if not self.place[node]:
                    reachable += self.values[node] * self.missed[self.counts[node] - own]
            return self.values[item] * self.missed[self.counts[item]] + self.probability * reachable
        if self.size == 0:
            return 1 + self.probability * (self.starts[item + 1] - self.starts[item])
        for entry in range(self.starts[item], self.starts[item + 1]):
            node = self.columns[entry]
            if not self.place[node]:
                reachable += self.missed[self.counts[node] - own]
        return self.missed[self.counts[item]] + self.probability * reachable
