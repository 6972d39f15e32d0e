"""Drawing many short random sequences from one pool."""

from libc.stdint cimport int32_t

import numpy as np


def draw_sequences(const int32_t[::1] pool, const double[:, ::1] uniforms):
    """For each row of numbers in [0, 1), as many distinct members of the pool, in random order."""
    cdef Py_ssize_t row, at, other, size = pool.shape[0]
    if uniforms.shape[1] > size:
        raise ValueError("the sequences are longer than the pool")
    cdef int32_t[::1] deck = np.array(pool)
    cdef int32_t[:, ::1] drawn = np.empty((uniforms.shape[0], uniforms.shape[1]), np.int32)
    with nogil:
        for row in range(uniforms.shape[0]):
            # A shuffle is uniform whatever order the last one left.
            for at in range(uniforms.shape[1]):
                other = min(at + <Py_ssize_t>(uniforms[row, at] * (size - at)), size - 1)
                deck[at], deck[other] = deck[other], deck[at]
                drawn[row, at] = deck[at]
    return drawn.base
