"""Greedily packing cliques into a weighted graph."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

import numpy as np

cdef enum:
    WINDOW = 192  # a node's neighbours are searched this many at a time


cdef class Packing:
    """Each clique takes one weight from all its pairs. `left` holds what remains of each entry of `rows`."""

    cdef const int64_t[::1] starts
    cdef const int32_t[::1] columns
    cdef int32_t[::1] local_of
    cdef int64_t[:, ::1] entry_of  # between two nodes of the window, or -1 if nothing is left there
    cdef int32_t[WINDOW] nodes
    cdef double[::1] rest
    cdef readonly object left
    cdef readonly list members, sizes, weights
    cdef readonly double work

    def __init__(self, rows):
        self.starts, self.columns = rows.starts, rows.columns
        self.rest = self.left = np.array(rows.values())
        self.local_of = np.full(rows.width, -1, np.int32)
        self.entry_of = np.empty((WINDOW, WINDOW), np.int64)
        self.members, self.sizes, self.weights = [], [], []

    def take(self, const int32_t[::1] order, Py_ssize_t least, double most_work):
        """Take cliques of at least `least` nodes around each node in turn, until the work is done."""
        cdef Py_ssize_t at, size
        cdef int64_t entry
        for at in range(order.shape[0]):
            entry = self.starts[order[at]]
            while entry < self.starts[order[at] + 1] and self.work < most_work:
                self.nodes[0] = order[at]
                size = 1
                while entry < self.starts[order[at] + 1] and size < WINDOW:
                    if self.rest[entry] > 0:
                        self.nodes[size] = self.columns[entry]
                        size += 1
                    entry += 1
                self.work += 20
                if size >= least:
                    self.open_window(size)
                    while self.work < most_work and self.take_one(size, least):
                        pass

    cdef void open_window(self, Py_ssize_t size) noexcept:
        cdef Py_ssize_t a, b
        cdef int64_t entry
        for a in range(size):
            self.local_of[self.nodes[a]] = <int32_t>a
        for a in range(size):
            for b in range(size):
                self.entry_of[a, b] = -1
            for entry in range(self.starts[self.nodes[a]], self.starts[self.nodes[a] + 1]):
                b = self.local_of[self.columns[entry]]
                if b >= 0 and self.rest[entry] > 0:
                    self.entry_of[a, b] = entry
            self.work += 20 + size + 1.5 * (self.starts[self.nodes[a] + 1] - self.starts[self.nodes[a]])
        for a in range(size):
            self.local_of[self.nodes[a]] = -1

    cdef inline bint joined(self, Py_ssize_t a, Py_ssize_t b) noexcept:
        return (self.entry_of[a, b] | self.entry_of[b, a]) >= 0

    cdef bint take_one(self, Py_ssize_t size, Py_ssize_t least) except -1:
        """Grow a clique from the window's first node, always by the candidate that keeps the most others."""
        cdef int32_t[WINDOW] clique, open_
        cdef Py_ssize_t a, b, kept, most, best = 0, found = 0, count = size
        cdef double weight = INFINITY
        for a in range(size):
            open_[a] = <int32_t>a
        while count:
            clique[found] = <int32_t>best
            kept = 0
            found += 1
            for a in range(count):
                if self.joined(best, open_[a]):
                    open_[kept] = open_[a]
                    kept += 1
            count = kept
            most = -1
            self.work += count * count
            for a in range(count):
                kept = 0
                for b in range(count):
                    kept += self.entry_of[open_[a], open_[b]] >= 0
                if kept > most:
                    best, most = open_[a], kept
        if found < least:
            return False
        for a in range(found):
            for b in range(found):
                if a != b:
                    weight = min(weight, self.rest[self.entry_of[clique[a], clique[b]]])
        for a in range(found):
            self.members.append(self.nodes[clique[a]])
            for b in range(found):
                if a != b:
                    self.rest[self.entry_of[clique[a], clique[b]]] -= weight
                    if self.rest[self.entry_of[clique[a], clique[b]]] <= 0:
                        self.entry_of[clique[a], clique[b]] = -1
        self.sizes.append(found)
        self.weights.append(weight)
        self.work += 300 + 4 * found * found
        return True
