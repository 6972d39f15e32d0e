"""Lines that hold a vector each. Unlike the scanner's rows they know no quotes, so any token may lead one."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport NAN
from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.text.decimals cimport POINT, WHOLE, parse

from submax.kernels.text.scanner import MISSING_WORDS


class LineFault(Exception):
    """args: what is wrong ("short", "number", "pair"), and where the field starts and stops."""


cdef inline bint is_gap(unsigned char letter) noexcept:
    return letter == c' ' or letter == c'\t' or letter == 0x1A


cdef inline Py_ssize_t line_end(const unsigned char[::1] text, Py_ssize_t at) except -1:
    while at < text.shape[0] and text[at] != c'\n' and text[at] != c'\r':
        at += 1
    return at


cdef inline bytes piece(const unsigned char[::1] text, Py_ssize_t start, Py_ssize_t stop):
    return (<const char*>&text[start])[:stop - start] if stop > start else b""


cdef inline bint read_number(
    const unsigned char[::1] text, Py_ssize_t start, Py_ssize_t stop, double* out
) except -1:
    """Whether the field is a number with no comma, or a word for a missing one."""
    cdef int spelling = parse(text, start, stop, out)
    if spelling == WHOLE or spelling == POINT:
        return True
    out[0] = NAN
    return stop > start and piece(text, start, stop).lower() in MISSING_WORDS


def token_rows(const unsigned char[::1] text, Py_ssize_t at, Py_ssize_t width, Py_ssize_t lines):
    """Read at most `lines` lines that end in `width` numbers. Any other that begins with # or % is a comment.

    Return what stands before the numbers on each, the numbers, and each line's offset.
    """
    cdef Py_ssize_t first, end, start, stop, column, row = 0
    cdef Py_ssize_t capacity = min(lines, (text.shape[0] - at + 1) // (2 * width)) + 1
    cdef double[:, ::1] numbers = np.empty((capacity, width))
    cdef int64_t[::1] offsets = np.empty(capacity, np.int64)
    tokens = []
    while at < text.shape[0] and row < capacity:
        PyErr_CheckSignals()
        first, end = at, line_end(text, at)
        at, start, column = end + 1, end, width
        while column:
            stop = start
            while stop > first and is_gap(text[stop - 1]):
                stop -= 1
            start = stop
            while start > first and not is_gap(text[start - 1]):
                start -= 1
            if start == first or not read_number(text, start, stop, &numbers[row, column - 1]):
                break
            column -= 1
        if column == 0:
            tokens.append(piece(text, first, start))
            offsets[row] = first
            row += 1
        elif piece(text, first, end).lstrip(b" \t\x1a")[:1] not in (b"", b"#", b"%"):
            raise LineFault("short" if start == first else "number", start, stop)
    return tokens, numbers.base[:row], offsets.base[:row]


def indexed_rows(const unsigned char[::1] text, Py_ssize_t lines, Py_ssize_t colons):
    """Read lines of `label qid:1 index:value ... # comment`, of which each part may be absent.

    Return the values, indices and row starts of a CSR matrix, and each line's offset.
    """
    cdef Py_ssize_t first, end, start, colon, fields, at = 0, row = 0, size = 0
    cdef int64_t index
    cdef double[::1] values = np.empty(colons + 1)
    cdef int32_t[::1] indices = np.empty(colons + 1, np.int32)
    cdef int64_t[::1] starts = np.zeros(lines + 1, np.int64), offsets = np.empty(lines, np.int64)
    while at < text.shape[0] and row < lines:
        PyErr_CheckSignals()
        first, end, fields = at, line_end(text, at), 0
        while size <= colons:
            while at < end and is_gap(text[at]):
                at += 1
            if at == end or text[at] == c'#':
                break
            start, colon, index = at, at, 0
            while at < end and not is_gap(text[at]) and text[at] != c'#':
                at += 1
            while colon < at and c'0' <= text[colon] <= c'9' and index < 200000000:
                index = 10 * index + (text[colon] - c'0')
                colon += 1
            if start < colon < at and text[colon] == c':':
                if not read_number(text, colon + 1, at, &values[size]):
                    raise LineFault("pair", start, at)
                indices[size] = <int32_t>index
                size += 1
            else:
                field = piece(text, start, at)
                if not field.startswith((b"qid:", b"sid:", b"cost:")) and (fields or b":" in field):
                    raise LineFault("pair", start, at)
            fields += 1
        at = end + 1
        if fields:
            offsets[row] = first
            row += 1
            starts[row] = size
    return values.base[:size], indices.base[:size], starts.base[:row + 1], offsets.base[:row]
