"""Distances between rows of packed bits."""

from libc.stdint cimport uint8_t, uint64_t

import numpy as np


cdef extern from "bits.h" nogil:
    int ONES(uint64_t)
    int count_shared(const uint64_t*, const uint64_t*, Py_ssize_t, Py_ssize_t, double*)
    int count_shared_by_bit(const uint64_t*, const uint8_t*, Py_ssize_t, Py_ssize_t, uint8_t*, double*)
    int to_jaccard_squares(double, const double*, Py_ssize_t, double*)


def bytes_by_bit(const uint64_t[:, ::1] rows):
    """For each bit, a byte for each row."""
    cdef uint8_t[:, ::1] lines = np.zeros((64 * rows.shape[1], rows.shape[0]), np.uint8)
    cdef Py_ssize_t row, word
    cdef uint64_t rest
    with nogil:
        for row in range(rows.shape[0]):
            for word in range(rows.shape[1]):
                rest = rows[row, word]
                while rest:
                    lines[64 * word + ONES(~rest & (rest - 1)), row] = 1
                    rest &= rest - 1
    return lines.base


def jaccard_squares(
    const uint64_t[:, ::1] left,
    const uint64_t[:, ::1] right,
    const double[::1] left_sizes,
    const double[::1] right_sizes,
    const uint8_t[:, ::1] by_bit,
    double[:, ::1] tile,
):
    """Words come in twos. `by_bit` is None, or `right` in that form, which is quicker for sparse rows."""
    cdef Py_ssize_t row, count = tile.shape[1], words = left.shape[1]
    cdef uint8_t[::1] sums = np.empty(count, np.uint8)
    cdef double most_sparse = -1 if by_bit is None else min(255, 16 * words)
    with nogil:
        for row in range(tile.shape[0] if count else 0):
            if left_sizes[row] <= most_sparse:
                count_shared_by_bit(&left[row, 0], &by_bit[0, 0], words, count, &sums[0], &tile[row, 0])
            else:
                count_shared(&left[row, 0], &right[0, 0], words, count, &tile[row, 0])
            to_jaccard_squares(left_sizes[row], &right_sizes[0], count, &tile[row, 0])
