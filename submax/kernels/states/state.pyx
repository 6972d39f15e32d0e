"""A set of items with what is cached about it, and the queries that every kernel shares."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

import numpy as np

from submax.kernels.ticking cimport tick_after

cdef enum:
    GAINS_BETWEEN_TICKS = 1 << 16

from submax.kernels.vectors cimport FETCH


cdef class State:
    """The base of all kernels. A kernel keeps everything that changes in `cache`.

    Trial additions are undone by restoring the cache, not by arithmetic, so that no rounding
    error is left behind and answers do not depend on how queries are shared among workers.
    """

    has_multilinear = False  # whether it has `partials`

    def __cinit__(self, *arguments):
        self.arguments = arguments

    def __dealloc__(self):
        free(self.saved)

    cdef int allocate(self, Py_ssize_t n, Py_ssize_t cells) except -1:
        self.n = n
        self.shareable = True
        self.cache_array = np.zeros(max(cells, 1))
        self.cache = self.cache_array
        self.order = np.empty(max(n, 1), np.int32)
        self.place = np.zeros(max(n, 1), np.int32)
        return 0

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        raise NotImplementedError

    cdef int enter(self, int32_t item) except -1 nogil:
        raise NotImplementedError

    cdef int leave(self, int32_t item) except -1 nogil:
        raise NotImplementedError

    cdef int marginals(self, const int32_t* items, Py_ssize_t count, double* out) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(count):
            out[i] = self.marginal(items[i])
        return 0

    cdef void expect(self, int32_t soon, int32_t later) noexcept nogil:
        """A hint that these items' gains will be asked for."""

    cdef int check(self, const int32_t[::1] items) except -1:
        cdef Py_ssize_t i
        cdef bint outside = False
        for i in range(items.shape[0]):
            outside |= (items[i] < 0) | (items[i] >= self.n)
        if outside:
            raise IndexError(f"an item is outside 0..{self.n - 1}")
        return 0

    cdef int insert(self, int32_t item, double gain) except -1 nogil:
        self.enter(item)
        self.order[self.size] = item
        self.size += 1
        self.place[item] = <int32_t>self.size
        self.value += gain
        return 0

    cdef int erase(self, int32_t item, double loss) except -1 nogil:
        cdef int32_t last = self.order[self.size - 1]
        self.order[self.place[item] - 1] = last
        self.place[last] = self.place[item]
        self.place[item] = 0
        self.size -= 1
        self.value -= loss
        return self.leave(item)

    cdef double push(self, int32_t item) except? -1e308 nogil:
        if self.place[item]:
            return 0
        cdef double gain = self.marginal(item)
        self.insert(item, gain)
        return gain

    cdef int reserve(self, Py_ssize_t cells) except -1 nogil:
        cdef double* grown
        if cells > self.saved_capacity:
            grown = <double*>realloc(self.saved, cells * sizeof(double))
            if grown == NULL:
                raise MemoryError
            self.saved = grown
            self.saved_capacity = cells
        return 0

    cdef int save(self, const int32_t* items, Py_ssize_t count) except -1 nogil:
        self.reserve(self.cache.shape[0])
        memcpy(self.saved, &self.cache[0], self.cache.shape[0] * sizeof(double))
        return 0

    cdef int restore(self) except -1 nogil:
        memcpy(&self.cache[0], self.saved, self.cache.shape[0] * sizeof(double))
        return 0

    cdef int checkpoint(self, const int32_t* items, Py_ssize_t count) except -1 nogil:
        """Prepare to undo the insertion of any of `items`, which must outlive the rollback."""
        self.saved_size = self.size
        self.saved_value = self.value
        return self.save(items, count)

    cdef int rollback(self) except -1 nogil:
        while self.size > self.saved_size:
            self.size -= 1
            self.place[self.order[self.size]] = 0
        self.value = self.saved_value
        return self.restore()

    def copy(self):
        cdef State twin = type(self)(*self.arguments)
        cdef Py_ssize_t i
        if self.size:
            with nogil:
                memcpy(&twin.cache[0], &self.cache[0], self.cache.shape[0] * sizeof(double))
                for i in range(self.size):
                    twin.order[i] = self.order[i]
                    twin.place[self.order[i]] = <int32_t>(i + 1)
            twin.size = self.size
            twin.value = self.value
        return twin

    def members(self):
        """The items, in the order added as long as none was removed."""
        return np.array(self.order.base[:self.size])

    def holds(self, items):
        return self.place.base[items] > 0

    def add(self, int32_t item):
        if not 0 <= item < self.n:
            raise IndexError(f"item {item} is outside 0..{self.n - 1}")
        self.push(item)

    def extend(self, const int32_t[::1] items):
        cdef Py_ssize_t i
        self.check(items)
        with nogil:
            for i in range(items.shape[0]):
                self.push(items[i])

    def remove(self, int32_t item):
        if not (0 <= item < self.n and self.place[item]):
            raise KeyError(item)
        self.erase(item, self.marginal(item))

    def gains(self, const int32_t[::1] items):
        """f(S + x) - f(S - x) for each x: an outsider's gain, or what a member contributes."""
        self.check(items)
        answers = np.empty(items.shape[0])
        cdef double[::1] out = answers
        if items.shape[0]:
            with nogil:
                self.marginals(&items[0], items.shape[0], &out[0])
        return answers

    def sequence_gains(self, items):
        """Each item's gain given the set and the items before it. The set stays as it was."""
        return self.trial_gains(items, np.array([0, items.shape[0]], np.int64))

    cdef int check_starts(self, const int32_t[::1] sets, const int64_t[::1] starts) except -1:
        cdef Py_ssize_t row
        for row in range(starts.shape[0] - 1):
            if not 0 <= starts[row] <= starts[row + 1] <= sets.shape[0]:
                raise IndexError("the starts do not fit the sets")
        return self.check(sets)

    def trial_gains(self, const int32_t[::1] sets, const int64_t[::1] starts):
        """`sequence_gains` of each of the sequences that `starts` marks off in `sets`, end to end."""
        self.check_starts(sets, starts)
        answers = np.zeros(sets.shape[0])
        cdef double[::1] out = answers
        cdef Py_ssize_t row, i
        cdef int64_t done = 0
        with nogil:
            for row in range(starts.shape[0] - 1):
                if starts[row] < starts[row + 1]:
                    self.checkpoint(&sets[starts[row]], starts[row + 1] - starts[row])
                    for i in range(starts[row], starts[row + 1]):
                        out[i] = self.push(sets[i])
                        tick_after(&done, 1, GAINS_BETWEEN_TICKS)
                    self.rollback()
        return answers

    def set_gains(self, sets, starts):
        """What each of the sets that `starts` marks off would add."""
        owners = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        return np.bincount(owners, self.trial_gains(sets, starts), len(starts) - 1).astype(float)

    def gains_along(self, sequences, positions):
        """For each row of `sequences`, its `sequence_gains` at these positions."""
        starts = np.arange(len(sequences) + 1) * sequences.shape[1]
        return self.trial_gains(sequences.ravel(), starts).reshape(sequences.shape)[:, positions]

    def prefix_values(self, sequences, lengths):
        """For each row of `sequences`, what its prefixes of that row of `lengths` would add."""
        totals = np.zeros((len(sequences), sequences.shape[1] + 1))
        np.cumsum(self.gains_along(sequences, slice(None)), axis=1, out=totals[:, 1:])
        return np.take_along_axis(totals, lengths, 1)

    def gains_after(self, const int32_t[::1] sets, const int64_t[::1] starts, const int32_t[::1] items):
        """`gains(items)` after each of the sets that `starts` marks off is added alone, a row for each."""
        self.check_starts(sets, starts)
        self.check(items)
        answers = np.empty((starts.shape[0] - 1, items.shape[0]))
        cdef double[:, ::1] out = answers
        cdef Py_ssize_t row, i
        cdef int64_t done = 0
        if answers.size:
            with nogil:
                for row in range(starts.shape[0] - 1):
                    self.checkpoint(&sets[starts[row]], starts[row + 1] - starts[row])
                    for i in range(starts[row], starts[row + 1]):
                        if not self.place[sets[i]]:
                            self.insert(sets[i], 0)
                    self.marginals(&items[0], items.shape[0], &out[row, 0])
                    self.rollback()
                    tick_after(&done, items.shape[0] + starts[row + 1] - starts[row], GAINS_BETWEEN_TICKS)
        return answers

    def prefix_gains(self, const int32_t[::1] sequence, const int64_t[::1] lengths, const int32_t[::1] items):
        """`gains(items)` after each of the ascending `lengths` of `sequence` is added, a row for each.

        The entries of the items that are added by then have no meaning.
        """
        self.check(sequence)
        self.check(items)
        answers = np.empty((lengths.shape[0], items.shape[0]))
        cdef double[:, ::1] out = answers
        cdef Py_ssize_t row, added = 0
        cdef int64_t done = 0
        if answers.size:
            with nogil:
                self.checkpoint(&sequence[0], sequence.shape[0])
                for row in range(lengths.shape[0]):
                    while added < min(lengths[row], sequence.shape[0]):
                        if not self.place[sequence[added]]:
                            self.insert(sequence[added], 0)
                        added += 1
                    self.marginals(&items[0], items.shape[0], &out[row, 0])
                    tick_after(&done, items.shape[0], GAINS_BETWEEN_TICKS)
                self.rollback()
        return answers


cdef class SparseState(State):
    """A state in which an item changes only the `stride` cells of each column in its row."""

    cdef int attach(self, rows, Py_ssize_t stride) except -1:
        self.rows = rows
        self.starts = rows.starts
        self.columns = rows.columns
        self.weighted = rows.weights is not None
        if self.weighted:
            self.weights = rows.weights
        self.stride = stride
        return self.allocate(self.starts.shape[0] - 1, ((rows.width + self.halved) >> self.halved) * stride)

    cdef int save(self, const int32_t* items, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t i, cells = 0
        for i in range(count):
            cells += (self.starts[items[i] + 1] - self.starts[items[i]]) * self.stride
        if 4 * cells > self.cache.shape[0]:
            self.touched = NULL
            return State.save(self, items, count)
        self.touched = items
        self.touched_count = count
        self.reserve(cells)
        self.transfer(False)
        return 0

    cdef int restore(self) except -1 nogil:
        if self.touched == NULL:
            return State.restore(self)
        self.transfer(True)
        return 0

    cdef void expect(self, int32_t soon, int32_t later) noexcept nogil:
        FETCH(&self.starts[later])
        FETCH(&self.place[later])
        if self.starts[soon] < self.starts[soon + 1]:
            FETCH(&self.columns[self.starts[soon]])
            FETCH(&self.columns[self.starts[soon + 1] - 1])
            if self.weighted:
                FETCH(&self.weights[self.starts[soon]])

    cdef void transfer(self, bint back) noexcept nogil:
        cdef Py_ssize_t i, cell, first
        cdef int64_t entry
        cdef double* saved = self.saved
        for i in range(self.touched_count):
            for entry in range(self.starts[self.touched[i]], self.starts[self.touched[i] + 1]):
                first = (self.columns[entry] >> self.halved) * self.stride
                for cell in range(first, first + self.stride):
                    if back:
                        self.cache[cell] = saved[0]
                    else:
                        saved[0] = self.cache[cell]
                    saved += 1
