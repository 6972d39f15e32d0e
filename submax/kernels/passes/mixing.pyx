"""Sweeps over a sparse symmetric matrix, for the semidefinite bound. Its `weights` may be None, for ones."""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.ticking cimport tick_after
from submax.kernels.vectors cimport FETCH

cdef enum:
    VECTOR_WIDTH = 8  # a vector's length is a multiple of this
    AHEAD = 12  # entries, whose vectors are fetched early
    ENTRIES_BETWEEN_TICKS = 1 << 22


def mixing_sweep(
    rows, const double[::1] linear, float[:, ::1] vectors, double over_relaxation, double[::1] duals
):
    """Turn each unit vector towards its `linear` term along the first axis, less its neighbours' sum.

    `duals` get the lengths of those directions. The mixing method of Wang, Chang and Kolter (2017).
    """
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef const double[::1] weights = rows.weights
    cdef bint is_weighted = rows.weights is not None
    cdef Py_ssize_t rank = vectors.shape[1], item, part, at, last = columns.shape[0] - 1
    cdef Py_ssize_t parts = rank // VECTOR_WIDTH
    cdef float[::1] direction = np.empty(rank, np.float32)
    cdef float sums[VECTOR_WIDTH]
    cdef float* own
    cdef const float* other
    cdef float weight, length, factor
    cdef int64_t entry, done = 0
    with nogil:
        for item in range(vectors.shape[0]):
            tick_after(&done, (1 + starts[item + 1] - starts[item]) * parts, ENTRIES_BETWEEN_TICKS)
            for part in range(parts):
                for at in range(VECTOR_WIDTH):
                    sums[at] = 0
                for entry in range(starts[item], starts[item + 1]):
                    FETCH(&vectors[columns[min(entry + AHEAD, last)], part * VECTOR_WIDTH])
                    other = &vectors[columns[entry], part * VECTOR_WIDTH]
                    weight = <float>weights[entry] if is_weighted else 1
                    for at in range(VECTOR_WIDTH):
                        sums[at] -= weight * other[at]
                for at in range(VECTOR_WIDTH):
                    direction[part * VECTOR_WIDTH + at] = sums[at]
            direction[0] += <float>linear[item]
            own = &vectors[item, 0]
            duals[item] = length = sqrt(_square(&direction[0], rank))
            if not 1e-15 < length < 1e15:
                continue
            factor = (1 + over_relaxation) / length
            for at in range(rank):
                own[at] = factor * direction[at] - <float>over_relaxation * own[at]
            factor = 1 / sqrt(_square(own, rank))
            for at in range(rank):
                own[at] *= factor


cdef inline float _square(const float* vector, Py_ssize_t rank) noexcept nogil:
    cdef float sums[VECTOR_WIDTH]
    cdef Py_ssize_t part, at
    for at in range(VECTOR_WIDTH):
        sums[at] = 0
    for part in range(rank // VECTOR_WIDTH):
        for at in range(VECTOR_WIDTH):
            sums[at] += vector[part * VECTOR_WIDTH + at] * vector[part * VECTOR_WIDTH + at]
    return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]))


cdef inline const double* _first(const double[::1] weights):
    if weights is None:
        return NULL
    return &weights[0]


cdef inline double _row_product(
    const int32_t* columns, const double* weights, const double* vector, int64_t first, int64_t end
) noexcept nogil:
    cdef double total = 0
    cdef int64_t entry
    if weights == NULL:
        for entry in range(first, end):
            total += vector[columns[entry]]
    else:
        for entry in range(first, end):
            total += weights[entry] * vector[columns[entry]]
    return total


def product(rows, const double[::1] vector):
    """There must be an entry."""
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef const double[::1] weights = rows.weights
    cdef const double* values = _first(weights)
    cdef double[::1] result = np.empty(starts.shape[0] - 1)
    cdef Py_ssize_t item
    with nogil:
        for item in range(result.shape[0]):
            result[item] = _row_product(&columns[0], values, &vector[0], starts[item], starts[item + 1])
    return result.base


def ascend_coordinates(rows, const double[::1] linear, const double[::1] diagonal, double[::1] point):
    """Make each coordinate in turn the best in [0, 1] for linear · x − x · (rows + diagonal) x / 2."""
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef const double[::1] weights = rows.weights
    cdef const double* values = _first(weights)
    cdef Py_ssize_t item
    cdef double slope
    with nogil:
        for item in range(point.shape[0]):
            slope = linear[item]
            slope -= _row_product(&columns[0], values, &point[0], starts[item], starts[item + 1])
            point[item] = 0 if slope <= 0 else 1 if slope >= diagonal[item] else slope / diagonal[item]
