"""Sampling reverse-reachable sets: the nodes that would have reached a random one."""

from libc.math cimport log, log1p
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

import numpy as np

from submax.kernels.hashing cimport scramble, uniform

cdef enum:
    NODES_BETWEEN_TICKS = 1 << 18
    FEW_ARCS = 12  # for which a coin each beats a logarithm


cdef class Sampler:
    """Set i depends on the seed and i alone. So one that stops early is the start of the whole one.

    `incoming` lists each node's in-neighbours, and `chances` has the largest probability of those arcs. They
    all have it, unless `incoming` has weights. With `one_arc` at most one arc into a node is live, as under
    linear thresholds. Roots are drawn by the running totals in `shares`, which end in 1, or else evenly.
    """

    cdef const int64_t[::1] firsts
    cdef const int32_t[::1] tails
    cdef const double[::1] weights, chances, shares
    cdef const uint8_t[::1] stops
    cdef int32_t[::1] seen_in, found
    cdef bint is_weighted, one_arc, has_shares
    cdef Py_ssize_t n, size
    cdef int32_t sample, stop  # the last is the stop that has been met, or -1
    cdef uint64_t stream

    def __init__(self, incoming, chances, bint one_arc, shares, stops):
        self.firsts, self.tails, self.weights = incoming.starts, incoming.columns, incoming.weights
        self.is_weighted = incoming.weights is not None
        self.chances = chances
        self.one_arc = one_arc
        self.shares, self.has_shares = shares, shares is not None
        self.stops = stops
        self.n = self.chances.shape[0]

    def draw(self, uint64_t seed, int64_t first, int32_t count, int64_t origin, int64_t strata, advance):
        """Return (starts, nodes, lone nodes, visits). A set that meets one of the `stops` is that node alone.

        With `strata`, set i has its root in that many equal parts' number i − `origin`. `advance` is told now
        and then how many more sets are done, and may raise.
        """
        cdef int64_t[::1] starts = np.zeros(count + 1, np.int64)
        cdef int32_t[::1] lone = np.empty(count, np.int32)
        cdef Py_ssize_t head, start, sets = 0, singletons = 0
        cdef int64_t visits = 0, told = 0
        cdef int32_t sample
        cdef double spot, width = 1.0 / max(strata, 1)
        self.seen_in = np.full(self.n, -1, np.int32)
        self.found = np.empty(2 * self.n + 4 * count, np.int32)
        self.size = 0
        with nogil:
            for sample in range(count):
                if self.size + self.n >= self.found.shape[0]:
                    with gil:
                        self.found = np.concatenate([self.found.base, np.empty(self.size, np.int32)])
                self.sample = sample
                self.stream = scramble(seed + scramble(first + sample))
                self.stop = -1
                head = start = self.size
                spot = uniform(&self.stream)
                self.reach(self.root_at((first + sample - origin + spot) * width if strata else spot))
                while head < self.size and self.stop < 0:
                    if self.one_arc:
                        self.follow_one(self.found[head])
                    else:
                        self.follow_live(self.found[head])
                    head += 1
                    visits += 1
                    if visits % NODES_BETWEEN_TICKS == 0:
                        with gil:
                            advance(sample - told)
                        told = sample
                if self.stop >= 0 or self.size == start + 1:
                    lone[singletons] = self.stop if self.stop >= 0 else self.found[start]
                    singletons += 1
                    self.size = start
                else:
                    sets += 1
                    starts[sets] = self.size
        advance(count - told)
        return starts.base[:sets + 1], self.found.base[:self.size], lone.base[:singletons], visits

    cdef inline int32_t root_at(self, double spot) noexcept nogil:
        cdef Py_ssize_t low = 0, high = self.n - 1, middle
        if not self.has_shares:
            return <int32_t>min(<Py_ssize_t>(spot * self.n), high)
        spot = min(spot, 1 - 2e-16)
        while low < high:
            middle = (low + high) // 2
            if self.shares[middle] > spot:
                high = middle
            else:
                low = middle + 1
        return <int32_t>low

    cdef inline void reach(self, int32_t node) noexcept nogil:
        if self.seen_in[node] != self.sample:
            self.seen_in[node], self.found[self.size] = self.sample, node
            self.size += 1
            if self.stops[node]:
                self.stop = node

    cdef inline void toss_coins(self, int64_t first, int64_t end, double chance) noexcept nogil:
        """As `reach` for each live arc, but without a branch, which would be guessed wrong too often."""
        cdef int32_t* found = &self.found[0]
        cdef int32_t* seen_in = &self.seen_in[0]
        cdef int32_t tail, is_new, sample = self.sample, stop = self.stop
        cdef Py_ssize_t size = self.size
        cdef uint64_t stream = self.stream
        cdef int64_t entry
        for entry in range(first, end):
            tail = found[size] = self.tails[entry]
            is_new = uniform(&stream) < (self.weights[entry] if self.is_weighted else chance)
            is_new &= seen_in[tail] != sample
            seen_in[tail] ^= (seen_in[tail] ^ sample) & -is_new
            stop ^= (stop ^ tail) & -(is_new & self.stops[tail])
            size += is_new
        self.size, self.stream, self.stop = size, stream, stop

    cdef inline void follow_live(self, int32_t node) noexcept nogil:
        cdef int64_t entry, first = self.firsts[node], end = self.firsts[node + 1]
        cdef double chance = self.chances[node], gap_scale, place
        if end - first <= FEW_ARCS or chance > 0.25:
            self.toss_coins(first, end, chance)
        elif chance > 0:
            # Jump from one live arc to the next, by geometric gaps. A weaker arc is then kept only by chance.
            gap_scale = 1 / log1p(-chance)
            place = first + log(1 - uniform(&self.stream)) * gap_scale
            while place < end and self.stop < 0:
                entry = <int64_t>place
                if not self.is_weighted or uniform(&self.stream) * chance < self.weights[entry]:
                    self.reach(self.tails[entry])
                place = entry + 1 + log(1 - uniform(&self.stream)) * gap_scale

    cdef inline void follow_one(self, int32_t node) noexcept nogil:
        cdef int64_t entry, first = self.firsts[node], end = self.firsts[node + 1]
        cdef double spot = uniform(&self.stream)
        if not self.is_weighted:
            if spot < self.chances[node] * (end - first):
                self.reach(self.tails[min(first + <int64_t>(spot / self.chances[node]), end - 1)])
            return
        for entry in range(first, end):
            spot -= self.weights[entry]
            if spot < 0:
                self.reach(self.tails[entry])
                return
