"""Splitting delimited UTF-8 text into rows, ids and numbers."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport NAN
from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.text.decimals cimport COMMA_OR_THOUSANDS, MISSING, SPELLINGS, TEXT, WHOLE, parse
from submax.kernels.text.interning cimport IdPool

cdef enum:
    LONGEST_ROW = 64 << 20
    BYTES_BETWEEN_SIGNALS = 1 << 22
    SKIP = 0
    NUMBER = 1
    ID = 2

ROLES = {"skip": SKIP, "number": NUMBER, "id": ID}
SPELLING_NAMES = ("whole", "point", "comma", "comma or thousands", "missing", "text")
MISSING_WORDS = frozenset(
    [b"", b"na", b"n/a", b"#n/a", b"<na>", b"nan", b"-nan", b"null", b"none", b"?", b"-", b".", b"\\n"]
)
CELL_ERRORS = (b"#DIV/0!", b"#N/A", b"#NAME?", b"#NULL!", b"#NUM!", b"#REF!", b"#VALUE!")
ROW_LIMIT = LONGEST_ROW


class ScanFault(Exception):
    """args: what is wrong ("quote", "long", "width", "no id"), the row's offset, and a count or column."""


cdef class Scanner:
    """Reads rows from `text[start:]`. A `delimiter` of 0 means runs of spaces and tabs.

    A line that begins with one of `markers` is a comment. Where ids may begin with a marker too,
    `marked_width` is the number of fields at which such a line counts as a row.
    """

    cdef const unsigned char[::1] text
    cdef readonly Py_ssize_t at, row_start, marked_rows
    cdef Py_ssize_t end, marked_width, signals_at
    cdef unsigned char delimiter
    cdef unsigned char[256] ends_field, is_marker, is_padding
    cdef int64_t[:, ::1] fields  # start, stop, and whether it holds doubled quotes

    def __init__(self, text, Py_ssize_t start, unsigned char delimiter, bytes markers, marked_width=0):
        self.text = text
        self.end = self.text.shape[0]
        self.at = min(max(start, 0), self.end)
        self.delimiter = delimiter
        self.marked_width = marked_width
        self.fields = np.empty((16, 3), np.int64)
        for letter in b"\r\n" + (bytes([delimiter]) if delimiter else b" \t"):
            self.ends_field[letter] = True
        for letter in b" \t\x1a":
            self.is_padding[letter] = letter != delimiter
        for letter in markers:
            self.is_marker[letter] = True

    cdef inline bint line_ends(self, Py_ssize_t at) except -1:
        return at >= self.end or self.text[at] == c'\n' or self.text[at] == c'\r'

    cdef inline Py_ssize_t past_padding(self, Py_ssize_t at) except -1:
        while at < self.end:
            if self.is_padding[self.text[at]]:
                at += 1
            elif self.text[at] == 0xC2 and at + 1 < self.end and self.text[at + 1] == 0xA0:
                at += 2
            else:
                break
        return at

    cdef inline Py_ssize_t next_line(self, Py_ssize_t at) except -1:
        while not self.line_ends(at):
            at += 1
        if at + 1 < self.end and self.text[at] == c'\r' and self.text[at + 1] == c'\n':
            at += 1
        return min(at + 1, self.end)

    cdef inline bint is_marked(self, Py_ssize_t at) except -1:
        """Whether a comment mark stands here, and not a spreadsheet's error such as #DIV/0!."""
        if not self.is_marker[self.text[at]]:
            return False
        return not (<const char*>&self.text[at])[:min(8, self.end - at)].startswith(CELL_ERRORS)

    cdef inline bint starts_comment(self, Py_ssize_t at) except -1:
        if not self.is_marked(at):
            return False
        if not self.marked_width or self.line_ends(at + 1):
            return True
        return self.text[at + 1] == c' ' or self.is_marker[self.text[at + 1]]

    cdef Py_ssize_t split(self) except -1:
        """Find the fields of the line at `at` and move past it. Return their number, 0 if all are empty."""
        cdef Py_ssize_t start, stop, count = 0, at = self.at
        cdef bint doubled, filled = False
        if at > self.signals_at:
            self.signals_at = at + BYTES_BETWEEN_SIGNALS
            PyErr_CheckSignals()
        while True:
            at = self.past_padding(at)
            if not self.delimiter and (self.line_ends(at) or (count and self.text[at] == c'#'
                                                              and self.starts_comment(at))):
                break
            doubled = False
            if at < self.end and self.text[at] == c'"':
                at += 1
                start = at
                while True:
                    if at >= self.end:
                        raise ScanFault("quote", self.row_start, count)
                    if self.text[at] == c'"':
                        if at + 1 >= self.end or self.text[at + 1] != c'"':
                            break
                        doubled = True
                        at += 1
                    at += 1
                stop = at
                start = min(self.past_padding(start), stop)
                at = self.past_padding(at + 1) if self.delimiter else at + 1
                if at < self.end and not self.ends_field[self.text[at]]:
                    raise ScanFault("quote", self.row_start, count)
            else:
                start = at
                while at < self.end and not self.ends_field[self.text[at]]:
                    at += 1
                stop = at
            while stop > start:
                if self.is_padding[self.text[stop - 1]]:
                    stop -= 1
                elif self.text[stop - 1] == 0xA0 and stop - 1 > start and self.text[stop - 2] == 0xC2:
                    stop -= 2
                else:
                    break
            if at - self.row_start > LONGEST_ROW:
                raise ScanFault("long", self.row_start, count)
            if count == self.fields.shape[0]:
                self.fields = np.concatenate([self.fields.base, self.fields.base])
            self.fields[count, 0], self.fields[count, 1], self.fields[count, 2] = start, stop, doubled
            count += 1
            filled |= stop > start
            if self.line_ends(at):
                break
            at += 1
        self.at = self.next_line(at)
        return count if filled else 0

    cdef Py_ssize_t next_row(self) except -1:
        """Split the next line that is neither blank nor a comment. Return its width, 0 at the end."""
        cdef Py_ssize_t first, count
        while self.at < self.end:
            self.row_start = self.at
            first = self.past_padding(self.at)
            if first < self.end and self.starts_comment(first):
                self.at = self.next_line(first)
                continue
            count = self.split()
            if count and self.is_marked(first):
                if count != self.marked_width:
                    continue
                self.marked_rows += 1
            if count:
                return count
        return 0

    cdef bytes field(self, Py_ssize_t column):
        cdef Py_ssize_t start = self.fields[column, 0], length = self.fields[column, 1] - start
        cdef bytes text = (<const char*>&self.text[start])[:length] if length else b""
        return text.replace(b'""', b'"') if self.fields[column, 2] else text

    cdef int read_id(self, Py_ssize_t column, IdPool pool, int32_t* out) except -1:
        """The code is in `out` once the pool is flushed."""
        cdef Py_ssize_t start = self.fields[column, 0], length = self.fields[column, 1] - start
        cdef bytes plain
        if length == 0:
            raise ScanFault("no id", self.row_start, column)
        if self.fields[column, 2]:
            plain = self.field(column)
            pool.defer(plain, len(plain), out)
            return pool.flush()
        return pool.defer(&self.text[start], length, out)

    cdef int number(self, Py_ssize_t column, double* out) except -1:
        """Parse a field into `out` (NaN unless it is a finite number) and return its spelling."""
        cdef int spelling = parse(self.text, self.fields[column, 0], self.fields[column, 1], out)
        if spelling != TEXT:
            return spelling
        word = self.field(column).lower()
        if word == b"true" or word == b"false":
            out[0] = word == b"true"
            return WHOLE
        return MISSING if word in MISSING_WORDS else TEXT

    cdef inline bint plain_pair(self, int64_t limit, int32_t* tail, int32_t* head) except -1:
        """Read a row of two small integers and nothing else, which most large files consist of."""
        cdef Py_ssize_t first, side, at = self.at
        cdef int64_t number
        cdef unsigned char letter = 0
        if at + 24 > self.end:
            return False
        for side in range(2):
            first, number = at, 0
            while at < first + 10:
                letter = self.text[at]
                if not c'0' <= letter <= c'9':
                    break
                number = number * 10 + (letter - c'0')
                at += 1
            if at == first or number >= limit or (self.text[first] == c'0' and at > first + 1):
                return False
            if not self.ends_field[letter] or (letter == c'\n' or letter == c'\r') != side:
                return False
            (head if side else tail)[0] = <int32_t>number
            at += 1
        self.at = at + (letter == c'\r' and self.text[at] == c'\n')
        return True

    def line_count(self):
        """At least the number of rows that are left."""
        cdef Py_ssize_t at, first, count = 1
        cdef unsigned char block
        # Counting in single bytes lets the compiler use vector instructions.
        for first in range(self.at, self.end, 240):
            block = 0
            for at in range(first, min(first + 240, self.end)):
                block += (self.text[at] == c'\n') | (self.text[at] == c'\r')
            count += block
        return count

    def cells(self):
        """The next row as text, or an empty list at the end."""
        return [self.field(column).decode(errors="replace") for column in range(self.next_row())]

    def row_spans(self, const int64_t[::1] rows):
        """The (start, end) offsets of the given rows, which count from here and ascend, if they exist."""
        cdef Py_ssize_t i, row = 0
        spans = []
        for i in range(rows.shape[0]):
            while row <= rows[i] and self.next_row():
                row += 1
            if row <= rows[i]:
                break
            spans.append((self.row_start, self.at))
        return spans

    def distinct(self, Py_ssize_t column):
        """Whether each remaining row has an id of its own in this column."""
        cdef IdPool pool = IdPool(0)
        cdef Py_ssize_t count, rows = 0
        cdef int32_t code = 0
        try:
            while True:
                count = self.next_row()
                if count <= column:
                    return count == 0
                rows += 1
                self.read_id(column, pool, &code)
                pool.flush()
                if code != -rows:
                    return False
        except ScanFault:
            return False

    def ragged(self, IdPool pool, bint keep_blanks):
        """Read all remaining fields that are not empty: as ids, or without a pool as numbers.

        Return them end to end, the position at which each row starts, and each row's offset in the text.
        """
        cdef Py_ssize_t column, count, first, size = 0, rows = 0, most = (self.end - self.at) // 2 + 1
        cdef int64_t[::1] starts = np.zeros(self.line_count() + 1, np.int64), offsets = np.zeros_like(starts)
        cdef int32_t[::1] ids = np.empty(0 if pool is None else most, np.int32)
        cdef double[::1] numbers = np.empty(most if pool is None else 0)
        while self.at < self.end:
            self.row_start = self.at
            first = self.past_padding(self.at)
            if first < self.end and self.starts_comment(first):
                self.at = self.next_line(first)
                continue
            count = self.split()
            for column in range(count):
                if self.fields[column, 0] == self.fields[column, 1]:
                    continue
                if pool is not None:
                    self.read_id(column, pool, &ids[size])
                elif self.number(column, &numbers[size]) == COMMA_OR_THOUSANDS:
                    numbers[size] = NAN
                size += 1
            if count or keep_blanks:
                offsets[rows] = self.row_start
                rows += 1
                starts[rows] = size
        if pool is not None:
            pool.flush()
        fields = numbers.base if pool is None else ids.base
        return fields[:size], starts.base[:rows + 1], offsets.base[:rows]

    def columns(self, const unsigned char[::1] roles, list pools, Py_ssize_t fewest, Py_ssize_t lines):
        """Read the remaining rows, of which there are at most `lines`, with a pool for each id column.

        A row has from `fewest` to len(roles) fields, apart from empty ones at its end. Return the ids
        (columns by rows), the numbers (rows by columns), and the count of each spelling by number column.
        """
        cdef Py_ssize_t column, count, id_at, number_at, row = 0, width = roles.shape[0]
        cdef Py_ssize_t capacity = min(lines, (self.end - self.at) // max(fewest, 1) + 1)
        cdef Py_ssize_t number_count = bytes(roles).count(NUMBER)
        cdef int32_t[:, ::1] ids = np.empty((len(pools), capacity), np.int32)
        cdef double[:, ::1] numbers = np.empty((capacity, number_count))
        cdef int64_t[:, ::1] spellings = np.zeros((number_count, SPELLINGS), np.int64)
        cdef bint pairs = bytes(roles) == bytes([ID, ID])
        cdef int64_t limit = min([pool.direct_limit for pool in pools], default=0)
        while row < capacity:
            if row & 0xFFFF == 0:
                PyErr_CheckSignals()
            if pairs and self.plain_pair(limit, &ids[0, row], &ids[1, row]):
                row += 1
                continue
            count = self.next_row()
            if count == 0:
                break
            while count > width and self.fields[count - 1, 0] == self.fields[count - 1, 1]:
                count -= 1
            if not fewest <= count <= width:
                raise ScanFault("width", self.row_start, count)
            id_at = number_at = 0
            for column in range(count):
                if roles[column] == ID:
                    self.read_id(column, <IdPool>pools[id_at], &ids[id_at, row])
                    id_at += 1
                elif roles[column] == NUMBER:
                    spellings[number_at, self.number(column, &numbers[row, number_at])] += 1
                    number_at += 1
            row += 1
        for id_at in range(len(pools)):
            (<IdPool>pools[id_at]).flush()
        if row == capacity:
            count = self.next_row()
            if count:
                raise ScanFault("width", self.row_start, count)
        return ids.base[:, :row], numbers.base[:row], spellings.base
