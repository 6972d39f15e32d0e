"""Passes over a tile of a similarity matrix. Within a row, a tile's entries must be adjacent."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.quantised cimport add_between, quantise_doubles, quantise_floats, sum_above


def quantise(values, double scale, int32_t[:, :] out):
    """out = values * scale, rounded. The products must lie in [0, 2^30)."""
    cdef const float[:, ::1] floats = values if values.itemsize == 4 else None
    cdef const double[:, ::1] doubles = None if values.itemsize == 4 else values
    cdef Py_ssize_t row
    with nogil:
        for row in range(out.shape[0]):
            if floats is not None:
                quantise_floats(&floats[row, 0], scale, &out[row, 0], out.shape[1])
            else:
                quantise_doubles(&doubles[row, 0], scale, &out[row, 0], out.shape[1])


def add_slabs(
    const int32_t[:, :] tile,
    const int32_t[::1] rows,
    const int32_t[::1] low,
    const int32_t[::1] high,
    int64_t[::1] totals,
):
    """Add to each column's total the part of each of `rows` that lies between its low and its high."""
    cdef const int32_t* four[4]
    cdef int32_t[4] lows, highs
    cdef Py_ssize_t first, i
    with nogil:
        for first in range(0, rows.shape[0], 4):
            for i in range(4):
                if first + i < rows.shape[0]:
                    four[i], lows[i], highs[i] = &tile[rows[first + i], 0], low[first + i], high[first + i]
                else:
                    four[i], lows[i], highs[i] = four[0], 0, 0
            add_between(four, lows, highs, &totals[0], tile.shape[1])


def sums_above(const int32_t[:, :] tile, const int32_t[::1] rows, const int32_t[::1] floor):
    """For each of `rows`, by how much its entries exceed `floor`, in all."""
    cdef int64_t[::1] sums = np.empty(rows.shape[0], np.int64)
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0]):
            sums[i] = sum_above(&tile[rows[i], 0], &floor[0], tile.shape[1])
    return sums.base


def keep_largest(const int32_t[:, :] tile, Py_ssize_t first, int32_t[:, ::1] kept, int32_t[:, ::1] columns):
    """Offer each row's entries, whose columns count from `first`, to that row's heap of its largest."""
    cdef Py_ssize_t row, column, at, child, size = kept.shape[1]
    cdef const int32_t* entries
    cdef int32_t least
    with nogil:
        for row in range(tile.shape[0]):
            entries, least = &tile[row, 0], kept[row, 0]
            for column in range(tile.shape[1]):
                if entries[column] <= least:
                    continue
                at, child = 0, 1
                while child < size:
                    child += child + 1 < size and kept[row, child + 1] < kept[row, child]
                    if kept[row, child] >= entries[column]:
                        break
                    kept[row, at], columns[row, at] = kept[row, child], columns[row, child]
                    at, child = child, 2 * child + 1
                kept[row, at], columns[row, at] = entries[column], <int32_t>(first + column)
                least = kept[row, 0]
