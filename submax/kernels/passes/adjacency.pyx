"""Building and checking compressed sparse rows."""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

import numpy as np

from submax.kernels.hashing cimport scramble
from submax.kernels.ticking cimport tick_after, tick_now
from submax.kernels.vectors cimport FETCH

cdef enum:
    ENTRIES_BETWEEN_TICKS = 1 << 21
    AHEAD = 24  # how many entries early memory is asked for: about one cache miss of work

cdef enum Rule:
    MAX, MIN, SUM, FIRST, LAST

RULES = ("max", "min", "sum", "first", "last")


def group(
    const int32_t[::1] tails,
    const int32_t[::1] heads,
    const double[::1] weights,
    Py_ssize_t height,
    bint mirror,
    bint keep_loops,
):
    """Sort pairs into rows, in the order given. Return (starts, columns, weights, loops dropped)."""
    cdef Py_ssize_t i, loops = 0
    cdef Py_ssize_t count = tails.shape[0]
    cdef bint weighted = weights is not None
    cdef int32_t tail, head
    cdef int64_t at
    # Shifted by one, so that the same array serves as the rows' write cursors.
    cdef int64_t[::1] starts = np.zeros(height + 2, np.int64)
    with nogil:
        for i in range(count):
            if (i + 1) % ENTRIES_BETWEEN_TICKS == 0:
                tick_now()
            if tails[i] == heads[i] and not keep_loops:
                loops += 1
                continue
            starts[tails[i] + 2] += 1
            if mirror:
                starts[heads[i] + 2] += 1
        for i in range(height):
            starts[i + 2] += starts[i + 1]
    cdef int32_t[::1] columns = np.empty(starts[height + 1], np.int32)
    cdef double[::1] values = np.empty(starts[height + 1] if weighted else 0)
    cdef int32_t* slots = &columns[0] if columns.shape[0] else NULL
    with nogil:
        for i in range(count):
            if (i + 1) % ENTRIES_BETWEEN_TICKS == 0:
                tick_now()
            if i + 2 * AHEAD < count:
                # First a row's cursor, and then the place that it points to.
                FETCH(&starts[tails[i + 2 * AHEAD] + 1])
                FETCH(slots + starts[tails[i + AHEAD] + 1])
                if mirror:
                    FETCH(&starts[heads[i + 2 * AHEAD] + 1])
                    FETCH(slots + starts[heads[i + AHEAD] + 1])
            tail, head = tails[i], heads[i]
            if tail == head and not keep_loops:
                continue
            at = starts[tail + 1]
            starts[tail + 1] += 1
            columns[at] = head
            if weighted:
                values[at] = weights[i]
            if mirror:
                at = starts[head + 1]
                starts[head + 1] += 1
                columns[at] = tail
                if weighted:
                    values[at] = weights[i]
    return starts.base[:height + 1], columns.base, values.base if weighted else None, loops


def merge_repeats(int64_t[::1] starts, int32_t[::1] columns, double[::1] weights, Py_ssize_t width, rule):
    """Merge, in place, the entries that a row holds twice. Return how many differed in weight."""
    cdef Rule how = <Rule><int>RULES.index(rule)
    cdef bint weighted = weights is not None
    cdef uint32_t[::1] seen_at = np.zeros(width, np.uint32)  # each column's last position, modulo 2³²
    cdef int64_t entry, first, twin, end = 0, kept = 0, conflicts = 0, done = 0
    cdef Py_ssize_t row
    cdef int32_t column
    with nogil:
        for row in range(starts.shape[0] - 1):
            first = kept
            entry, end = end, starts[row + 1]
            tick_after(&done, end - entry, ENTRIES_BETWEEN_TICKS)
            while entry < end:
                if entry + AHEAD < columns.shape[0]:
                    FETCH(&seen_at[columns[entry + AHEAD]])
                column = columns[entry]
                # A mark from an earlier row nearly always falls outside this one: a predictable branch.
                twin = first + <uint32_t>(seen_at[column] - <uint32_t>first)
                if twin >= kept or columns[twin] != column:
                    seen_at[column] = <uint32_t>kept
                    columns[kept] = column
                    if weighted:
                        weights[kept] = weights[entry]
                    kept += 1
                elif weighted:
                    conflicts += weights[twin] != weights[entry]
                    if how == SUM:
                        weights[twin] += weights[entry]
                    elif how == MIN:
                        weights[twin] = min(weights[twin], weights[entry])
                    elif how == LAST or (how == MAX and weights[entry] > weights[twin]):
                        weights[twin] = weights[entry]
                entry += 1
            starts[row + 1] = kept
    return conflicts


def survey(const int64_t[::1] starts, const int32_t[::1] columns, const double[::1] weights):
    """Return (symmetric, diagonal entries) for square rows without repeats.

    The entries above and below the diagonal are compared by a 64-bit checksum, which needs
    neither sorted rows nor a transpose.
    """
    cdef uint64_t row, column, mark, bits = 0, balance = 0
    cdef int64_t entry, diagonal = 0
    cdef bint weighted = weights is not None
    with nogil:
        for row in range(<uint64_t>starts.shape[0] - 1):
            for entry in range(starts[row], starts[row + 1]):
                column = columns[entry]
                mark = scramble((min(row, column) << 32) | max(row, column))
                if weighted:
                    memcpy(&bits, &weights[entry], 8)
                    mark = scramble(mark ^ bits)
                balance += mark * <uint64_t>(<int64_t>(row < column) - <int64_t>(row > column))
                diagonal += row == column
    return balance == 0, diagonal


def select(rows, const int32_t[::1] chosen, const int32_t[::1] new_column):
    """(starts, columns, weights) of the chosen rows. A column becomes `new_column`'s entry, or goes if -1."""
    cdef const int64_t[::1] firsts = rows.starts
    cdef const int32_t[::1] old = rows.columns
    cdef const double[::1] weights = rows.weights
    cdef Py_ssize_t at, entry, size = 0
    cdef int64_t done = 0
    for at in range(chosen.shape[0]):
        size += firsts[chosen[at] + 1] - firsts[chosen[at]]
    cdef int64_t[::1] starts = np.zeros(chosen.shape[0] + 1, np.int64)
    cdef int32_t[::1] columns = np.empty(size + 1, np.int32)
    cdef double[::1] values = None if weights is None else np.empty(size + 1)
    size = 0
    with nogil:
        for at in range(chosen.shape[0]):
            tick_after(&done, firsts[chosen[at] + 1] - firsts[chosen[at]], 8 * ENTRIES_BETWEEN_TICKS)
            for entry in range(firsts[chosen[at]], firsts[chosen[at] + 1]):
                columns[size] = old[entry] if new_column is None else new_column[old[entry]]
                if weights is not None:
                    values[size] = weights[entry]
                size += columns[size] >= 0
            starts[at + 1] = size
    return starts.base, columns.base[:size], None if weights is None else values.base[:size]


def renumber(int32_t[::1] codes, const int32_t[::1] table, Py_ssize_t shift):
    """Replace each code by table[code + shift], in place."""
    cdef Py_ssize_t i
    with nogil:
        for i in range(codes.shape[0]):
            codes[i] = table[codes[i] + shift]


def mark_used(const int32_t[::1] codes, unsigned char[::1] used, Py_ssize_t shift):
    cdef Py_ssize_t i
    with nogil:
        for i in range(codes.shape[0]):
            used[codes[i] + shift] = 1


def columns_between(rows, int32_t low, int32_t high):
    """The starts, columns and weights of the entries from column `low` to below `high`."""
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] columns = rows.columns
    cdef const double[::1] weights = rows.weights
    cdef bint weighted = rows.weights is not None
    cdef int64_t[::1] own_starts = np.zeros(starts.shape[0], np.int64)
    cdef int32_t[::1] own_columns = np.empty(columns.shape[0] + 1, np.int32)
    cdef double[::1] own_weights = np.empty(columns.shape[0] + 1 if weighted else 1)
    cdef Py_ssize_t row, entry, size = 0
    with nogil:
        for row in range(starts.shape[0] - 1):
            for entry in range(starts[row], starts[row + 1]):
                own_columns[size] = columns[entry]
                if weighted:
                    own_weights[size] = weights[entry]
                size += (columns[entry] >= low) & (columns[entry] < high)
            own_starts[row + 1] = size
    return own_starts.base, own_columns.base[:size], own_weights.base[:size] if weighted else None
