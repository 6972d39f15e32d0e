"""Distances between rows of packed bits."""

from libc.stdint cimport uint64_t


cdef extern from "bits.h" nogil:
    int count_shared(const uint64_t*, const uint64_t*, Py_ssize_t, Py_ssize_t, double*)


def jaccard_squares(
    const uint64_t[:, ::1] left,
    const uint64_t[:, ::1] right,
    const double[::1] left_sizes,
    const double[::1] right_sizes,
    double[:, ::1] tile,
):
    """Squares of the share of the union that is not shared. Two empty rows are alike. Words come in twos."""
    cdef Py_ssize_t row, column, count = tile.shape[1]
    cdef double union, distance
    cdef double* entries
    with nogil:
        for row in range(tile.shape[0] if count else 0):
            entries = &tile[row, 0]
            count_shared(&left[row, 0], &right[0, 0], left.shape[1], count, entries)
            for column in range(count):
                union = left_sizes[row] + right_sizes[column] - entries[column]
                distance = (union - entries[column]) / (union + (union == 0))
                entries[column] = distance * distance
