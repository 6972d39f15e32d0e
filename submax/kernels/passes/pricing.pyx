"""Passes over sparse rows for Lagrangian bounds: each item's score, and what the chosen rows use."""

from libc.math cimport exp, sqrt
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
    cdef double even, odd, floor
    with nogil:
        for row in range(sums.shape[0]):
            # Two sums, so that one addition need not wait for the last.
            even = odd = 0
            entry = starts[row]
            while entry + 1 < starts[row + 1]:
                floor = floors[columns[entry]]
                even += max(weights[entry], floor) - floor
                floor = floors[columns[entry + 1]]
                odd += max(weights[entry + 1], floor) - floor
                entry += 2
            if entry < starts[row + 1]:
                even += max(weights[entry] - floors[columns[entry]], 0)
            sums[row] = even + odd
    return sums.base


def row_tangents(rows, const double[::1] values, const double[:, ::1] lines):
    """For each column, `lines` has a point of contact, a slope and an intercept.

    An entry up to that point adds slope * entry, and a larger one its own `values` less the intercept.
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
                total += line[1] * weights[entry] if weights[entry] <= line[0] else values[entry] - line[2]
            sums[row] = total
    return sums.base


def column_counts(rows, const int32_t[::1] chosen):
    """How many of the chosen rows have each column."""
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef double[::1] counts = np.zeros(rows.width)
    cdef Py_ssize_t at, entry
    with nogil:
        for at in range(chosen.shape[0]):
            for entry in range(starts[chosen[at]], starts[chosen[at] + 1]):
                counts[columns[entry]] += 1
    return counts.base


def tangent_intercepts(
    const double[::1] slopes, const double[::1] steps, const double[::1] heights, double[::1] contacts
):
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


def soft_shares(
    const double[::1] scores, const int32_t[::1] items, double cutoff, double softness, double count
):
    """A share from 0 to 1 for each of `items`, on a logistic curve that is shifted to total `count`."""
    cdef double[::1] shares = np.zeros(scores.shape[0]), odds = np.empty(items.shape[0] + 1)
    cdef Py_ssize_t at, _, size = 0
    cdef double lead, shift, factor, total, low = -9, high = 40
    with nogil:
        for at in range(items.shape[0]):
            lead = (scores[items[at]] - cutoff) / softness
            if lead > -9:
                shares[items[at]] = odds[size] = exp(-min(lead, 40))
                size += 1
        for _ in range(14):
            shift = (low + high) / 2
            factor, total = exp(shift), 0
            for at in range(size):
                total += 1 / (1 + factor * odds[at])
            low, high = (shift, high) if total > count else (low, shift)
        for at in range(shares.shape[0]):
            shares[at] = 1 / (1 + factor * shares[at]) if shares[at] else 0
    return shares.base


def shift_logits(
    double[::1] logits, const int32_t[::1] classes, const double[::1] sizes, const double[::1] totals
):
    """Lower each class's logits by a multiple of their sizes.

    Afterwards the sizes in a class, each times the logistic of its lead, add up to its total if they can.
    """
    cdef Py_ssize_t at, _, count = totals.shape[0]
    cdef double[::1] shifts = np.zeros(count), sums = np.zeros(count)
    cdef double odds, step = 16
    with nogil:
        for _ in range(13):
            for at in range(logits.shape[0]):
                odds = exp(min(shifts[classes[at]] * sizes[at] - logits[at], 99))
                sums[classes[at]] += sizes[at] / (1 + odds)
            for at in range(count):
                shifts[at] += step if sums[at] > totals[at] else -step
                sums[at] = 0
            step /= 2
        for at in range(logits.shape[0]):
            logits[at] -= shifts[classes[at]] * sizes[at]


def soft_counts(rows, const double[::1] shares, const double[::1] floors):
    """For each column, the total share of the rows that exceed its floor. Tiny shares are passed over."""
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef const double[::1] weights = rows.weights
    cdef double[::1] counts = np.zeros(rows.width)
    cdef Py_ssize_t row, entry
    cdef double least = 0
    # Looked up, since compilers turn a product with the comparison into a branch that cannot be predicted.
    cdef double[2] added = [0, 0]
    with nogil:
        for row in range(shares.shape[0]):
            least = max(least, 2e-3 * min(shares[row], 0.5))
        for row in range(shares.shape[0]):
            added[1] = shares[row]
            for entry in range(starts[row], starts[row + 1] if shares[row] > least else 0):
                counts[columns[entry]] += added[weights[entry] > floors[columns[entry]]]
    return counts.base


def moved_prices(
    const double[::1] prices,
    const double[::1] counts,
    const double[::1] scales,
    double[:, ::1] memory,
    double rate,
    double seen,
):
    """One step of Adam's rule, towards prices at which each column is counted once.

    `memory` has a running mean of each slope, and of its square, of which the share `seen` is filled.
    """
    cdef double[::1] moved = np.empty(prices.shape[0])
    cdef Py_ssize_t at
    cdef double slope
    with nogil:
        for at in range(prices.shape[0]):
            slope = 1 - counts[at] if prices[at] > 0 else min(1 - counts[at], 0)
            memory[at, 0] += 0.4 * (slope - memory[at, 0])
            memory[at, 1] += 0.1 * (slope * slope - memory[at, 1])
            slope = memory[at, 0] / (sqrt(memory[at, 1] / seen) + 0.3)
            moved[at] = max(prices[at] - rate * scales[at] * slope, 0)
    return moved.base
