"""Squared distances between rows, a tile at a time, and passes that pick the small ones."""

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int32_t

import numpy as np

from submax.kernels.vectors cimport FETCH

cdef enum:
    ROWS_AHEAD = 4

ctypedef fused real:
    float
    double

ctypedef fused source:
    float
    double


cdef extern from "distances.h" nogil:
    double shift_float_float(const float*, double, const double*, float*, Py_ssize_t)
    double shift_float_double(const float*, double, const double*, double*, Py_ssize_t)
    double shift_double_float(const double*, double, const double*, float*, Py_ssize_t)
    double shift_double_double(const double*, double, const double*, double*, Py_ssize_t)
    double apart_float(const float*, const float*, Py_ssize_t)
    double apart_double(const double*, const double*, Py_ssize_t)
    int expand_float(float*, float, const float*, float, float, Py_ssize_t)
    int expand_double(double*, double, const double*, double, double, Py_ssize_t)
    void add_squares_float(float*, float, const float*, int, Py_ssize_t)
    void add_squares_double(double*, double, const double*, int, Py_ssize_t)
    void add_savings_float(const float*, double, double, double, double*, double*, Py_ssize_t)
    void add_savings_double(const double*, double, double, double, double*, double*, Py_ssize_t)
    Py_ssize_t skip_float(const float*, float, Py_ssize_t, Py_ssize_t)
    Py_ssize_t skip_double(const double*, double, Py_ssize_t, Py_ssize_t)


cdef inline double shift(
    const source* row, double scale, const double* centre, real* out, Py_ssize_t count
) noexcept nogil:
    if source is float and real is float:
        return shift_float_float(row, scale, centre, out, count)
    elif source is float:
        return shift_float_double(row, scale, centre, out, count)
    elif real is float:
        return shift_double_float(row, scale, centre, out, count)
    else:
        return shift_double_double(row, scale, centre, out, count)


cdef inline Py_ssize_t skip(const real* row, real limit, Py_ssize_t at, Py_ssize_t count) noexcept nogil:
    if real is float:
        return skip_float(row, limit, at, count)
    else:
        return skip_double(row, limit, at, count)


cdef inline void fetch(const source[:, ::1] values, const int32_t[::1] rows, Py_ssize_t at) noexcept nogil:
    cdef Py_ssize_t line
    if at < rows.shape[0]:
        for line in range(min(values.shape[1] * <Py_ssize_t>sizeof(source) // 64 + 1, 16)):
            FETCH(<const char*>&values[rows[at], 0] + 64 * line)


def centre_rows(
    const source[:, ::1] values,
    const int32_t[::1] rows,
    double scale,
    const double[::1] centre,
    real[:, ::1] out,
):
    """out = values[rows] * scale - centre. Return each row's sum of squares."""
    cdef double[::1] squares = np.empty(rows.shape[0])
    cdef Py_ssize_t row
    with nogil:
        for row in range(rows.shape[0]):
            fetch(values, rows, row + ROWS_AHEAD)
            squares[row] = shift(&values[rows[row], 0], scale, &centre[0], &out[row, 0], values.shape[1])
    return squares.base


def unit_rows(const source[:, ::1] values, const int32_t[::1] rows, real[:, ::1] out):
    """Each of these rows divided by its norm. A row of zeros stays so."""
    cdef Py_ssize_t row, column, width = values.shape[1]
    cdef double[::1] zeros = np.zeros(width), scaled = np.empty(width)
    cdef double square, largest
    with nogil:
        for row in range(rows.shape[0]):
            fetch(values, rows, row + ROWS_AHEAD)
            square = shift(&values[rows[row], 0], 1.0, &zeros[0], &scaled[0], width)
            if not 1e-200 < square < 1e200:
                # By way of the largest entry, so that no square leaves the range.
                largest = 0
                for column in range(width):
                    largest = max(largest, fabs(scaled[column]))
                for column in range(width):
                    scaled[column] /= largest if largest else 1
                square = max(shift(<const double*>&scaled[0], 1.0, &zeros[0], &scaled[0], width), 1)
            shift(<const double*>&scaled[0], 1 / sqrt(square), &zeros[0], &out[row, 0], width)


def expand_products(
    real[:, ::1] tile,
    const real[:, ::1] left,
    const real[:, ::1] right,
    const real[::1] left_squares,
    const real[::1] right_squares,
    double close,
    double error,
    double rounding,
):
    """Turn the rows' products into their squared distances.

    Those under the share `close` of the two squared norms are worked out directly. The others are lowered by
    the share `error` of them, and the direct ones as if each entry could be off by the share `rounding`.
    """
    cdef Py_ssize_t row, column, width = left.shape[1], count = tile.shape[1]
    cdef const real* others = &right_squares[0] if count else NULL
    cdef double key
    cdef bint found
    with nogil:
        for row in range(tile.shape[0] if count else 0):
            if real is float:
                found = expand_float(&tile[row, 0], left_squares[row], others, 1 - error, close, count)
            else:
                found = expand_double(&tile[row, 0], left_squares[row], others, 1 - error, close, count)
            for column in range(count if found else 0):
                if tile[row, column] >= 0:
                    continue
                if real is float:
                    key = apart_float(&left[row, 0], &right[column, 0], width)
                else:
                    key = apart_double(&left[row, 0], &right[column, 0], width)
                if rounding:
                    key = sqrt(key * (1 - error)) - rounding * sqrt(2 * (left_squares[row] + others[column]))
                    key = max(key, 0) ** 2
                tile[row, column] = <real>key


def direct_squares(const real[:, ::1] left, const real[:, ::1] right_columns, real[:, ::1] tile):
    """Squared distances from differences, for few dimensions. `right_columns` is transposed."""
    cdef Py_ssize_t row, at, count = tile.shape[1]
    with nogil:
        for row in range(tile.shape[0] if count else 0):
            for at in range(left.shape[1]):
                if real is float:
                    add_squares_float(&tile[row, 0], left[row, at], &right_columns[at, 0], at == 0, count)
                else:
                    add_squares_double(&tile[row, 0], left[row, at], &right_columns[at, 0], at == 0, count)


def keep_lowest(
    const real[:, ::1] tile, const int32_t[::1] names, int32_t[:, ::1] kept, double[:, ::1] lowest
):
    """Merge each row into its sorted row of `lowest`, and the names of those columns into `kept`."""
    cdef Py_ssize_t row, column, first, at, count = tile.shape[1], depth = lowest.shape[1]
    cdef const real* entries
    cdef real limit
    with nogil:
        for row in range(tile.shape[0] if count else 0):
            entries, limit = &tile[row, 0], <real>lowest[row, depth - 1]
            first = skip(entries, limit, 0, count)
            while first < count:
                for column in range(first, min(first + 16, count)):
                    if entries[column] >= limit:
                        continue
                    at = depth - 1
                    while at and lowest[row, at - 1] > entries[column]:
                        lowest[row, at], kept[row, at] = lowest[row, at - 1], kept[row, at - 1]
                        at -= 1
                    lowest[row, at], kept[row, at] = entries[column], names[column]
                    limit = <real>lowest[row, depth - 1]
                first = skip(entries, limit, first + 16, count)


def lowest_entries(tile, Py_ssize_t depth):
    """The columns and values of each row's `depth` lowest entries, in order, and then -1 and infinity."""
    columns, lowest = np.full((len(tile), depth), -1, np.int32), np.full((len(tile), depth), INFINITY)
    keep_lowest(tile, np.arange(tile.shape[1], dtype=np.int32), columns, lowest)
    return columns, lowest


def entries_below(const real[:, ::1] tile, const real[::1] limits):
    """The rows, columns and values of the entries that lie below their row's limit."""
    cdef Py_ssize_t row, column, first, size = 0, begun, count = tile.shape[1]
    cdef int32_t[::1] rows = np.empty(tile.shape[0] * count + 1, np.int32)
    cdef int32_t[::1] columns = np.empty(rows.shape[0], np.int32)
    cdef double[::1] values = np.empty(rows.shape[0])
    cdef const real* entries
    cdef real limit
    with nogil:
        for row in range(tile.shape[0] if count else 0):
            entries, limit, begun = &tile[row, 0], limits[row], size
            first = skip(entries, limit, 0, count)
            while first < count:
                for column in range(first, min(first + 16, count)):
                    columns[size] = <int32_t>column
                    size += entries[column] < limit
                first = skip(entries, limit, first + 16, count)
            for column in range(begun, size):
                rows[column], values[column] = <int32_t>row, entries[columns[column]]
    return rows.base[:size].copy(), columns.base[:size].copy(), values.base[:size].copy()


def add_savings(
    const real[:, ::1] tile,
    double scale,
    const double[::1] caps,
    const double[::1] weights,
    double[:, ::1] sums,
):
    """Add to the first row of `sums` what each column saves the rows, and to the second how many it saves.

    The entries are costs, or with a `scale`, squares of costs in that unit.
    """
    cdef Py_ssize_t row, count = tile.shape[1]
    cdef double* totals = &sums[0, 0] if count else NULL
    cdef double* counts = &sums[1, 0] if count else NULL
    with nogil:
        for row in range(tile.shape[0] if count else 0):
            if real is float:
                add_savings_float(&tile[row, 0], scale, caps[row], weights[row], totals, counts, count)
            else:
                add_savings_double(&tile[row, 0], scale, caps[row], weights[row], totals, counts, count)


def record_lows(
    const real[:, ::1] tile, const int32_t[::1] names, double[::1] lows, int32_t[::1] holders, exact=None
):
    """Lower each row's `lows` by its entries in turn, and keep the name of the last to do so in `holders`.

    Return the row and name of each such entry, and the low before and after it. `exact` has the rows of
    the left side, those of all names, and the error of a product. With it the tile only tells which
    squared distances to work out.
    """
    cdef Py_ssize_t row, column, first, size = 0, count = tile.shape[1]
    cdef int32_t[::1] rows = np.empty(tile.shape[0] * count + 1, np.int32)
    cdef int32_t[::1] columns = np.empty(rows.shape[0], np.int32)
    cdef double[::1] before = np.empty(rows.shape[0]), after = np.empty(rows.shape[0])
    cdef const double[:, ::1] left, right
    cdef const double[::1] squares, left_lacking, right_lacking
    cdef const real* entries
    cdef double key, error = 0, slack = 0
    cdef real limit
    cdef int32_t name
    if exact is not None:
        left, right, error = exact[0].vectors, exact[1].vectors, 2 * exact[2]
        squares, left_lacking, right_lacking = exact[0].squares, exact[0].lacking, exact[1].lacking
    with nogil:
        for row in range(tile.shape[0] if count else 0):
            entries = &tile[row, 0]
            # The error is a share of both squared norms, and the other is at most twice this one and the key.
            slack = 3 * error * squares[row] + 1e-30 if error else 0
            limit = <real>(lows[row] * (1 + 2 * error) + slack)
            first = skip(entries, limit, 0, count)
            while first < count:
                for column in range(first, min(first + 16, count)):
                    if entries[column] >= limit:
                        continue
                    name, key = names[column], entries[column]
                    if error:
                        key = apart_double(&left[row, 0], &right[name, 0], left.shape[1])
                        key += left_lacking[row] + right_lacking[name]
                    if key < lows[row]:
                        rows[size], columns[size] = <int32_t>row, name
                        before[size], after[size] = lows[row], key
                        size += 1
                        lows[row], holders[row] = key, name
                        limit = <real>(key * (1 + 2 * error) + slack)
                first = skip(entries, limit, first + 16, count)
    return tuple([np.array(each[:size]) for each in (rows.base, columns.base, before.base, after.base)])


def add_by_label(
    const real[:, ::1] rows, const int32_t[::1] labels, const double[::1] weights, double[:, ::1] sums
):
    """Add each row, times its weight, to the sum of its label."""
    cdef Py_ssize_t row, column
    cdef const real* entries
    cdef double* total
    cdef double weight
    with nogil:
        for row in range(rows.shape[0]):
            entries, total, weight = &rows[row, 0], &sums[labels[row], 0], weights[row]
            for column in range(rows.shape[1]):
                total[column] += weight * entries[column]
