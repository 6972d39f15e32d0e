"""Dijkstra's search, which stops where it no longer matters."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from submax.kernels.ticking cimport tick_after

cdef enum:
    NODES_BETWEEN_TICKS = 1 << 18


cdef class Searcher:
    """For one thread. A path may begin or end at a zone, and never passes through one."""

    cdef const int64_t[::1] starts
    cdef const int32_t[::1] heads
    cdef const double[::1] lengths, ceilings
    cdef const uint8_t[::1] is_zone
    cdef double[::1] distances, heap_keys
    cdef int32_t[::1] origins, touched, heap_nodes
    cdef Py_ssize_t n, touched_count, heap_size
    cdef int64_t since_tick
    # A node is reached only below the limit, and below its own ceiling if there are any.
    cdef double limit
    cdef bint has_ceilings

    def __init__(self, rows, is_zone):
        self.starts, self.heads, self.lengths = rows.starts, rows.columns, rows.weights
        self.is_zone = is_zone.view(np.uint8)
        self.n = rows.height
        self.distances = np.full(self.n, np.inf)
        self.origins = np.empty(self.n, np.int32)
        self.touched = np.empty(self.n, np.int32)
        self.heap_keys = np.empty(self.n + len(rows.columns) + 1)
        self.heap_nodes = np.empty(self.n + len(rows.columns) + 1, np.int32)

    def nearest(self, const int32_t[::1] sources, const double[::1] offsets, double limit):
        """For each node the least offset plus distance, or infinity; and the position of that source."""
        cdef Py_ssize_t at
        self.limit, self.has_ceilings = limit, False
        with nogil:
            self.clear()
            for at in range(sources.shape[0]):
                self.begin(sources[at], offsets[at], at)
            while self.settle() >= 0:
                pass
        distances = np.array(self.distances)
        return distances, np.where(distances < np.inf, self.origins, 0)

    def within(
        self,
        const int32_t[::1] sources,
        const double[::1] limits,
        const int32_t[::1] places,
        Py_ssize_t target_count,
        const double[::1] ceilings,
        Py_ssize_t most,
    ):
        """Return (starts, targets, distances), with a row for each source until there are `most` entries.

        `places` has each node's position among the targets, or -1.
        """
        cdef Py_ssize_t room = min(most + target_count, sources.shape[0] * target_count)
        cdef int64_t[::1] firsts = np.zeros(sources.shape[0] + 1, np.int64)
        cdef int32_t[::1] targets = np.empty(room, np.int32)
        cdef double[::1] found = np.empty(room)
        cdef Py_ssize_t done = 0, size = 0
        cdef int32_t node
        self.ceilings, self.has_ceilings = ceilings, ceilings is not None
        with nogil:
            while done < sources.shape[0] and size < most:
                self.clear()
                self.limit = limits[done]
                self.begin(sources[done], 0, done)
                while size - firsts[done] < target_count:
                    node = self.settle()
                    if node < 0:
                        break
                    if places[node] >= 0:
                        targets[size], found[size] = places[node], self.distances[node]
                        size += 1
                done += 1
                firsts[done] = size
        return firsts.base[:done + 1], targets.base[:size], found.base[:size]

    def lower(
        self,
        const int32_t[::1] sources,
        double[:, ::1] lows,
        int32_t[::1] slots,
        const double[::1] weights,
        const double[::1] baseline,
    ):
        """Put each source in turn among the nodes' few nearest, whose distances are the columns of `lows`.

        Return what each saves the nodes below their baselines, and the largest cost that it lowers.
        """
        cdef double[::1] savings = np.zeros(sources.shape[0]), largest = np.zeros(sources.shape[0])
        cdef Py_ssize_t at, rank, last = lows.shape[0] - 1
        cdef int32_t node
        cdef double distance, before
        # If enough sources are nearer to a node, they are nearer to all that lies behind it.
        self.ceilings, self.has_ceilings, self.limit = lows[last], True, INFINITY
        with nogil:
            for at in range(sources.shape[0]):
                self.clear()
                self.begin(sources[at], 0, at)
                node = self.settle()
                while node >= 0:
                    distance, rank = self.distances[node], last
                    before = min(lows[0, node], baseline[node])
                    while rank > 0 and distance < lows[rank - 1, node]:
                        lows[rank, node] = lows[rank - 1, node]
                        rank -= 1
                    lows[rank, node] = distance
                    if rank == 0:
                        slots[node] = at
                    if distance < before:
                        savings[at] += weights[node] * (before - distance)
                        largest[at] = max(largest[at], before)
                    node = self.settle()
        return savings.base, largest.base

    cdef inline void clear(self) noexcept nogil:
        cdef Py_ssize_t at
        for at in range(self.touched_count):
            self.distances[self.touched[at]] = INFINITY
        self.touched_count = self.heap_size = 0

    cdef inline void begin(self, int32_t source, double offset, int32_t origin) noexcept nogil:
        self.reach(source, offset, origin)
        if self.is_zone[source]:
            self.leave(source, offset, origin)

    cdef inline void leave(self, int32_t node, double distance, int32_t origin) noexcept nogil:
        cdef int64_t entry
        for entry in range(self.starts[node], self.starts[node + 1]):
            self.reach(self.heads[entry], distance + self.lengths[entry], origin)

    cdef inline void reach(self, int32_t node, double distance, int32_t origin) noexcept nogil:
        cdef Py_ssize_t at = self.heap_size + 1
        if not (distance < self.distances[node] and distance < self.limit):
            return
        if self.has_ceilings and not distance < self.ceilings[node]:
            return
        if self.distances[node] == INFINITY:
            self.touched[self.touched_count] = node
            self.touched_count += 1
        self.distances[node], self.origins[node] = distance, origin
        self.heap_size = at
        self.rise(at, distance, node)

    cdef inline void rise(self, Py_ssize_t at, double key, int32_t node) noexcept nogil:
        cdef double* keys = &self.heap_keys[0]
        cdef int32_t* nodes = &self.heap_nodes[0]
        while at > 1 and key < keys[at >> 1]:
            keys[at], nodes[at] = keys[at >> 1], nodes[at >> 1]
            at >>= 1
        keys[at], nodes[at] = key, node

    cdef inline int32_t settle(self) except -2 nogil:
        """The next nearest node, whose distance is final; or -1."""
        cdef double* keys = &self.heap_keys[0]
        cdef int32_t* nodes = &self.heap_nodes[0]
        cdef Py_ssize_t at, child, size
        cdef double distance
        cdef int32_t node
        while self.heap_size:
            distance, node, size = keys[1], nodes[1], self.heap_size
            # The gap sinks to the bottom without a branch, and the last entry rises from there.
            at, child = 1, 2
            while child < size:
                child += keys[child + 1] < keys[child]
                keys[at], nodes[at] = keys[child], nodes[child]
                at, child = child, 2 * child
            self.rise(at, keys[size], nodes[size])
            self.heap_size = size - 1
            if distance == self.distances[node]:
                tick_after(&self.since_tick, 1, NODES_BETWEEN_TICKS)
                if not self.is_zone[node]:
                    self.leave(node, distance, self.origins[node])
                return node
        return -1
