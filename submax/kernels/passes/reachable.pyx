"""Sampling reverse-reachable sets under independent cascade."""

from libc.math cimport log, log1p
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from submax.kernels.hashing cimport uniform

cdef enum:
    NODES_BETWEEN_TICKS = 1 << 18


def reverse_reachable(incoming, double probability, const int32_t[::1] roots, uint64_t seed, advance):
    """For each root, the nodes that reach it over live arcs. Return (starts, nodes).

    `incoming` lists each node's in-neighbours. A negative probability stands for 1/in-degree.
    `advance` is told now and then how many more roots are done, and may raise.
    """
    cdef const int64_t[::1] firsts = incoming.starts
    cdef const int32_t[::1] senders = incoming.columns
    cdef Py_ssize_t n = firsts.shape[0] - 1, sample, head, size = 0, told = 0
    cdef int64_t[::1] starts = np.zeros(roots.shape[0] + 1, np.int64)
    cdef int32_t[::1] seen_in = np.full(n, -1, np.int32), found = np.empty(2 * n, np.int32)
    cdef int32_t node
    cdef double chance, pace, entry
    with nogil:
        for sample in range(roots.shape[0]):
            if size + n > found.shape[0]:
                with gil:
                    found = np.concatenate([found.base, np.empty(size, np.int32)])
            head, found[size], seen_in[roots[sample]] = size, roots[sample], <int32_t>sample
            size += 1
            while head < size:
                node = found[head]
                head += 1
                if head % NODES_BETWEEN_TICKS == 0:
                    with gil:
                        advance(sample - told)
                    told = sample
                if firsts[node] == firsts[node + 1] or probability == 0:
                    continue
                chance = probability if probability > 0 else 1.0 / (firsts[node + 1] - firsts[node])
                # Jump from one live arc to the next, by geometric gaps.
                pace = 0 if chance >= 1 else 1 / log1p(-chance)
                entry = firsts[node] + log(1 - uniform(&seed)) * pace
                while entry < firsts[node + 1]:
                    if seen_in[senders[<int64_t>entry]] != sample:
                        found[size] = senders[<int64_t>entry]
                        seen_in[found[size]] = <int32_t>sample
                        size += 1
                    entry = <int64_t>entry + 1 + log(1 - uniform(&seed)) * pace
            starts[sample + 1] = size
    advance(roots.shape[0] - told)
    return starts.base, found.base[:size]
