"""Passes over the last known gains. NumPy's indexing would hold the GIL, and branches run on threads."""

from libc.stdint cimport int32_t

import numpy as np


def reaching(const double[::1] bounds, double threshold, const int32_t[::1] among):
    """The items, of all if `among` is None, whose bound is at least the threshold."""
    cdef Py_ssize_t at, size = 0, count = bounds.shape[0] if among is None else among.shape[0]
    cdef int32_t[::1] found = np.empty(count + 1, np.int32)
    with nogil:
        if among is None:
            for at in range(count):
                found[size] = <int32_t>at
                size += bounds[at] >= threshold
        else:
            for at in range(count):
                found[size] = among[at]
                size += bounds[among[at]] >= threshold
    return trimmed(found.base, size)


def outdated(const int32_t[::1] asked_at, int32_t now, const int32_t[::1] items):
    """The items that were last asked about at another size of the set."""
    cdef Py_ssize_t at, size = 0
    cdef int32_t[::1] found = np.empty(items.shape[0] + 1, np.int32)
    with nogil:
        for at in range(items.shape[0]):
            found[size] = items[at]
            size += asked_at[items[at]] != now
    return trimmed(found.base, size)


def record(
    double[::1] bounds, int32_t[::1] asked_at, int32_t now, const int32_t[::1] items, const double[:] gains
):
    cdef Py_ssize_t at
    if gains.shape[0] != items.shape[0]:
        raise ValueError("each item needs one gain")
    with nogil:
        for at in range(items.shape[0]):
            bounds[items[at]], asked_at[items[at]] = gains[at], now


cdef trimmed(array, Py_ssize_t size):
    """A short view would keep all of the array alive."""
    return array[:size].copy() if 2 * size < len(array) else array[:size]
