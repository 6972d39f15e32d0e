"""Passes over sparse rows for Lagrangian bounds: each item's score, and what the chosen rows use."""

from libc.stdint cimport int32_t, int64_t

import numpy as np


def row_prices(rows, const double[::1] prices):
    """The sum of the prices of each row's columns."""
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef double[::1] sums = np.empty(starts.shape[0] - 1)
    cdef Py_ssize_t row, entry
    cdef double total
    with nogil:
        for row in range(sums.shape[0]):
            total = 0
            for entry in range(starts[row], starts[row + 1]):
                total += prices[columns[entry]]
            sums[row] = total
    return sums.base


def row_excess(rows, const double[::1] floors):
    """By how much each row's entries exceed their columns' floors, in all."""
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef const double[::1] weights = rows.weights
    cdef double[::1] sums = np.empty(starts.shape[0] - 1)
    cdef Py_ssize_t row, entry
    cdef double total, floor
    with nogil:
        for row in range(sums.shape[0]):
            total = 0
            for entry in range(starts[row], starts[row + 1]):
                floor = floors[columns[entry]]
                total += max(weights[entry], floor) - floor
            sums[row] = total
    return sums.base


def row_tangents(rows, const double[::1] worth, const double[:, ::1] lines):
    """For each column, `lines` has a point of contact, a slope and an intercept.

    An entry up to that point adds slope * entry, and a larger one its own `worth` less the intercept.
    """
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef const double[::1] weights = rows.weights
    cdef double[::1] sums = np.empty(starts.shape[0] - 1)
    cdef Py_ssize_t row, entry
    cdef const double* line
    cdef double total
    with nogil:
        for row in range(sums.shape[0]):
            total = 0
            for entry in range(starts[row], starts[row + 1]):
                line = &lines[columns[entry], 0]
                total += line[1] * weights[entry] if weights[entry] <= line[0] else worth[entry] - line[2]
            sums[row] = total
    return sums.base


def column_counts(rows, const int32_t[::1] chosen, const double[::1] floors=None):
    """How many of the chosen rows have each column, or with `floors`, exceed its floor there."""
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef const double[::1] weights = rows.weights
    cdef double[::1] counts = np.zeros(rows.width)
    cdef Py_ssize_t at, entry
    with nogil:
        for at in range(chosen.shape[0]):
            for entry in range(starts[chosen[at]], starts[chosen[at] + 1]):
                counts[columns[entry]] += floors is None or weights[entry] > floors[columns[entry]]
    return counts.base


def touch(const double[::1] slopes, const double[::1] steps, const double[::1] heights, double[::1] contacts):
    """Lay a line of each slope on the concave sequence `heights`, whose differences are `steps`.

    Move `contacts` to where each touches, and return the intercepts.
    """
    cdef double[::1] intercepts = np.empty(slopes.shape[0])
    cdef Py_ssize_t term, at
    with nogil:
        for term in range(slopes.shape[0]):
            at = <Py_ssize_t>contacts[term]
            while at < steps.shape[0] and steps[at] > slopes[term]:
                at += 1
            while at > 0 and steps[at - 1] < slopes[term]:
                at -= 1
            contacts[term], intercepts[term] = at, heights[at] - slopes[term] * at
    return intercepts.base
