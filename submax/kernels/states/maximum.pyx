"""Objectives in which each point is worth its greatest similarity to a member."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.quantised cimport raise_two, sum_above
from submax.kernels.states.state cimport SparseState, State

cdef enum:
    CALL_ENTRIES = 200_000  # as many can be read in the time of a call to Python


cdef class Maximum(State):
    """On a `QuantisedMatrix`. The cache holds each point's best entry, then each one's second best.

    A gain costs a pass over the item's row. A new member, though, changes few points, and a pass over
    their rows corrects a table of all gains. Whichever is cheaper for the questions being asked is used.
    """

    cdef object matrix, last_row
    cdef const int32_t[:, ::1] by_item
    cdef Py_ssize_t points, last_item
    cdef double unit, row_price
    cdef int32_t* best
    cdef int32_t* second
    cdef const int64_t[::1] table  # the gains, were each point's best as in `tabled`
    cdef const int32_t[::1] tabled
    cdef Py_ssize_t behind  # how many points differ from `tabled`, or -1 if that is not known
    cdef double asked, asked_before  # since the last change of the set, and between the two before

    def __init__(self, matrix):
        self.matrix, self.by_item, self.points = matrix, matrix.by_item, matrix.points
        self.unit, self.row_price, self.last_item = matrix.unit, matrix.row_price, -1
        self.allocate(matrix.items, matrix.points)
        self.best = <int32_t*>&self.cache[0]
        self.second = self.best + self.points
        self.table, self.tabled = matrix.totals, np.zeros(self.points, np.int32)
        self.shareable = False

    def copy(self):
        cdef Maximum twin = State.copy(self)
        twin.table, twin.tabled, twin.behind = self.table, self.tabled, -1
        return twin

    def best_two(self):
        """Each point's best and second best entry, as two rows."""
        return self.cache_array.view(np.int32)[:2 * self.points].reshape(2, -1).copy()

    cdef const int32_t* row(self, int32_t item) except NULL nogil:
        if self.by_item is not None:
            return &self.by_item[item, 0]
        with gil:
            return self.computed_row(item)

    cdef const int32_t* computed_row(self, int32_t item) except NULL:
        if item != self.last_item:
            self.last_row, self.last_item = self.matrix.row(item), item
        cdef const int32_t[::1] row = self.last_row
        return &row[0]

    cdef void changed(self) noexcept nogil:
        self.behind, self.asked_before, self.asked = -1, self.asked, 0

    cdef int table_is_ready(self, Py_ssize_t count, double price) except -1 nogil:
        """Bring the table up to date, if that beats reading `count` rows and those likely to follow."""
        cdef Py_ssize_t point, behind = 0
        cdef double spared
        if self.behind < 0:
            for point in range(self.points):
                behind += self.best[point] != self.tabled[point]
            self.behind = behind
        self.asked += count * price
        spared = 2 * max(self.asked, self.asked_before) * self.points - CALL_ENTRIES
        if 0 < <double>self.behind * self.n < spared:
            with gil:
                now = self.best_two()[0]
                self.table = np.asarray(self.table) + self.matrix.shift(np.asarray(self.tabled), now)
                self.tabled, self.behind = now, 0
        return self.behind == 0

    cdef double contribution(self, int32_t member) except? -1e308 nogil:
        cdef const int32_t* row = self.row(member)
        return self.unit * sum_above(row, self.second, self.points)

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        if self.place[item]:
            return self.contribution(item)
        if self.table_is_ready(1, self.row_price):
            return self.unit * max(self.table[item], 0)
        return self.unit * sum_above(self.row(item), self.best, self.points)

    cdef int marginals(self, const int32_t* items, Py_ssize_t count, double* out) except -1 nogil:
        cdef Py_ssize_t i
        if self.table_is_ready(count, 1):
            for i in range(count):
                out[i] = self.unit * max(self.table[items[i]], 0)
        elif self.by_item is not None and count * self.points < 1 << 21:
            for i in range(count):
                out[i] = self.unit * sum_above(self.row(items[i]), self.best, self.points)
        else:
            with gil:
                sums = self.matrix.excess(np.array(<int32_t[:count]><int32_t*>items), self.best_two()[0])
                np.asarray(<double[:count]>out)[:] = self.unit * sums
        for i in range(count):
            if self.place[items[i]]:
                out[i] = self.contribution(items[i])
        return 0

    cdef int enter(self, int32_t item) except -1 nogil:
        raise_two(self.row(item), self.best, self.second, self.points)
        self.changed()
        return 0

    cdef int leave(self, int32_t item) except -1 nogil:
        cdef Py_ssize_t point, at
        cdef const int32_t* row
        cdef int32_t entry
        self.changed()
        if self.by_item is None:
            self.cache[:] = 0
            for at in range(self.size):
                raise_two(self.row(self.order[at]), self.best, self.second, self.points)
            return 0
        row = self.row(item)
        for point in range(self.points):
            if row[point] and row[point] >= self.second[point]:
                self.best[point] = self.second[point] = 0
                for at in range(self.size):
                    entry = self.by_item[self.order[at], point]
                    self.second[point] = max(self.second[point], min(self.best[point], entry))
                    self.best[point] = max(self.best[point], entry)
        return 0

    cdef int restore(self) except -1 nogil:
        self.changed()
        return State.restore(self)


cdef class SparseMaximum(SparseState):
    """`rows` lists the points that each item serves, and `by_point` gives the items that serve each point.

    Only a removal calls that, so a state that only grows can do without.
    """

    cdef object by_point
    cdef const int64_t[::1] point_starts
    cdef const int32_t[::1] servers
    cdef const double[::1] similarities

    def __init__(self, rows, by_point=None):
        self.attach(rows, 2)
        self.by_point = by_point

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        cdef int64_t entry
        cdef Py_ssize_t rival = self.place[item] > 0
        cdef double gain = 0
        for entry in range(self.starts[item], self.starts[item + 1]):
            gain += max(self.weights[entry] - self.cache[2 * <Py_ssize_t>self.columns[entry] + rival], 0)
        return gain

    cdef inline void offer(self, Py_ssize_t point, double similarity) noexcept nogil:
        self.cache[2 * point + 1] = max(self.cache[2 * point + 1], min(self.cache[2 * point], similarity))
        self.cache[2 * point] = max(self.cache[2 * point], similarity)

    cdef int enter(self, int32_t item) except -1 nogil:
        cdef int64_t entry
        for entry in range(self.starts[item], self.starts[item + 1]):
            self.offer(self.columns[entry], self.weights[entry])
        return 0

    cdef int leave(self, int32_t item) except -1 nogil:
        cdef int64_t entry, other
        cdef Py_ssize_t point
        if self.by_point is not None:
            with gil:
                self.point_starts, self.servers, self.similarities, _ = self.by_point()
                self.by_point = None
        for entry in range(self.starts[item], self.starts[item + 1]):
            point = self.columns[entry]
            if self.weights[entry] >= self.cache[2 * point + 1]:
                self.cache[2 * point] = self.cache[2 * point + 1] = 0
                for other in range(self.point_starts[point], self.point_starts[point + 1]):
                    if self.place[self.servers[other]]:
                        self.offer(point, self.similarities[other])
        return 0


cdef class BestFew(SparseState):
    """Each point counts as many of its best similarities as `floors` has columns, those among them.

    The cache holds that many for each point and one more, falling. `by_point` is as in `SparseMaximum`.
    """

    cdef object by_point
    cdef const double[:, ::1] floors
    cdef const int64_t[::1] point_starts
    cdef const int32_t[::1] servers
    cdef const double[::1] similarities
    cdef Py_ssize_t count

    def __init__(self, rows, floors, by_point=None):
        self.floors, self.count, self.by_point = floors, floors.shape[1], by_point
        self.attach(rows, self.count + 1)
        self.cache_array[:rows.width * self.stride].reshape(-1, self.stride)[:, :-1] = floors

    def leading(self):
        return self.cache_array[:self.rows.width * self.stride].reshape(-1, self.stride).copy()

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        cdef int64_t entry
        cdef const double* rivals = &self.cache[0] + self.count - (self.place[item] == 0)
        cdef double gain = 0
        for entry in range(self.starts[item], self.starts[item + 1]):
            gain += max(self.weights[entry] - rivals[self.stride * self.columns[entry]], 0)
        return gain

    cdef inline void offer(self, double* best, double similarity) noexcept nogil:
        cdef Py_ssize_t at = self.count
        if similarity > best[at]:
            while at and best[at - 1] < similarity:
                best[at] = best[at - 1]
                at -= 1
            best[at] = similarity

    cdef int enter(self, int32_t item) except -1 nogil:
        cdef int64_t entry
        for entry in range(self.starts[item], self.starts[item + 1]):
            self.offer(&self.cache[self.stride * self.columns[entry]], self.weights[entry])
        return 0

    cdef int leave(self, int32_t item) except -1 nogil:
        cdef int64_t entry, other
        cdef Py_ssize_t point, at
        cdef double* best
        if self.by_point is not None:
            with gil:
                self.point_starts, self.servers, self.similarities, _ = self.by_point()
                self.by_point = None
        for entry in range(self.starts[item], self.starts[item + 1]):
            point = self.columns[entry]
            best = &self.cache[self.stride * point]
            if self.weights[entry] < best[self.count]:
                continue
            for at in range(self.stride):
                best[at] = self.floors[point, at] if at < self.count else 0
            other = self.point_starts[point]
            # A point that all items serve has them in their order, and the members are far fewer.
            if self.point_starts[point + 1] - other == self.n:
                for at in range(self.size):
                    self.offer(best, self.similarities[other + self.order[at]])
                continue
            for other in range(self.point_starts[point], self.point_starts[point + 1]):
                if self.place[self.servers[other]]:
                    self.offer(best, self.similarities[other])
        return 0
