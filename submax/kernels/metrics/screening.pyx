"""Squared distances of the near pairs alone. Products of small integers rule the others out."""

from libc.float cimport FLT_EPSILON
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint8_t, uint32_t

import numpy as np


cdef extern from "screening.h" nogil:
    enum:
        BLOCK_ROWS
        PANEL_ROWS
    ctypedef struct Rounded:
        float step, square, residual
    bint can_screen()
    Py_ssize_t padded_width(Py_ssize_t)
    Py_ssize_t panel_bytes(Py_ssize_t)
    Rounded round_row(const float*, Py_ssize_t, uint8_t*)
    void pack_row(const float*, Py_ssize_t, uint8_t*, uint8_t*, int)
    void screen_block(const uint8_t*, const Rounded*, const float*, const uint8_t*, Py_ssize_t, uint32_t*)
    float squared_distance(const float*, const float*, Py_ssize_t)
    int lowest_bit(uint32_t)


def is_available():
    return can_screen()


def packed(const float[:, ::1] rows):
    """The rounded rows, in panels that begin where lines of the cache do."""
    cdef Py_ssize_t row, width = rows.shape[1], count = rows.shape[0] // PANEL_ROWS + 1
    room = np.zeros(count * panel_bytes(width) + 64, np.uint8)
    aligned = room[-room.ctypes.data % 64 :][: len(room) - 64].reshape(count, -1)
    cdef uint8_t[:, ::1] panels = aligned
    cdef uint8_t[::1] codes = np.empty(padded_width(width), np.uint8)
    with nogil:
        for row in range(rows.shape[0]):
            pack_row(&rows[row, 0], width, &codes[0], &panels[row // PANEL_ROWS, 0], row % PANEL_ROWS)
    return aligned


cdef inline double lowered(double key, double error, const Rounded* left) noexcept nogil:
    """By the share `error` of the sum, and by what single precision may have done to the two rows."""
    return max(sqrt(key) * (1 - error) - 4 * FLT_EPSILON * (sqrt(left.square) + left.residual), 0) ** 2


cdef inline float radius_of(double limit, float residual) noexcept nogil:
    """Wide enough for a limit that is itself a sum in single precision."""
    return <float>(1.001 * sqrt(max(limit, 0)) + residual)


cdef inline void insert(double key, double* lows, Py_ssize_t depth) noexcept nogil:
    cdef Py_ssize_t at = depth - 1
    while at and lows[at - 1] > key:
        lows[at] = lows[at - 1]
        at -= 1
    lows[at] = key


def screened_squares(
    const float[:, ::1] left,
    const float[:, ::1] right,
    const uint8_t[:, ::1] panels,
    lacking,
    double[:, ::1] lows,
    bint falls,
    double error,
    double most_share,
    float[:, ::1] tile,
):
    """Fill the tile with squared distances, or with infinity where one exceeds the last of its row's `lows`.

    If that `falls`, each one found goes into those. With an `error` none is overstated. `lacking` may have
    a term to add for each row of either side. Stop once over `most_share` of the pairs had to be worked out,
    and return how many rows are done.
    """
    cdef Py_ssize_t width = left.shape[1], count = right.shape[0], depth = lows.shape[1]
    cdef Py_ssize_t done = 0, worked_out = 0, height, row, panel, first, column
    cdef uint8_t[:, ::1] codes = np.zeros((BLOCK_ROWS, padded_width(width)), np.uint8)
    cdef Rounded[BLOCK_ROWS] rounded
    cdef float[BLOCK_ROWS] radii
    cdef uint32_t[BLOCK_ROWS] masks
    cdef uint32_t mask
    cdef float* entries
    cdef double key
    cdef const double[::1] left_lacking, right_lacking
    cdef bint lacks = lacking is not None
    if lacks:
        left_lacking, right_lacking = lacking
    with nogil:
        while done < left.shape[0] and worked_out <= most_share * (done + 2 * BLOCK_ROWS) * count:
            height = min(left.shape[0] - done, <Py_ssize_t>BLOCK_ROWS)
            for row in range(height):
                rounded[row] = round_row(&left[done + row, 0], width, &codes[row, 0])
                radii[row] = radius_of(lows[done + row, depth - 1], rounded[row].residual)
            for row in range(height, BLOCK_ROWS):
                rounded[row], radii[row] = rounded[0], 0
            entries = &tile[done, 0]
            for column in range(height * count):
                entries[column] = INFINITY
            for panel in range((count + PANEL_ROWS - 1) // PANEL_ROWS):
                first = panel * PANEL_ROWS
                screen_block(&codes[0, 0], rounded, radii, &panels[panel, 0], width, masks)
                for row in range(height):
                    mask = masks[row]
                    while mask and first + lowest_bit(mask) < count:
                        column = first + lowest_bit(mask)
                        mask &= mask - 1
                        key = squared_distance(&left[done + row, 0], &right[column, 0], width)
                        if lacks:
                            key += left_lacking[done + row] + right_lacking[column]
                        if error:
                            key = lowered(key, error, &rounded[row])
                        tile[done + row, column] = <float>key
                        worked_out += 1
                        if falls and key < lows[done + row, depth - 1]:
                            insert(key, &lows[done + row, 0], depth)
                            radii[row] = radius_of(lows[done + row, depth - 1], rounded[row].residual)
            done += height
    return done
