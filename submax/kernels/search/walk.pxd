from libc.stdint cimport int32_t, int64_t, uint64_t

from submax.kernels.hashing cimport uniform
from submax.kernels.states.state cimport State

cdef enum:
    # The work of each, besides what the item's links add.
    GAIN_WORK = 14
    FLIP_WORK = 30
    NEIGHBOUR_WORK = 20


cdef class Walk:
    cdef State state
    cdef const int32_t[::1] items
    cdef const int32_t[::1] positions  # in `items`, of each item of the state, or -1
    cdef const int32_t[::1] link_columns, back_columns
    cdef const int64_t[::1] link_starts, back_starts
    cdef Py_ssize_t limit
    cdef bint exact_size
    cdef double gain_work, flip_work, swap_share  # as in `Moves`
    cdef Py_ssize_t swap_draws
    cdef uint64_t counter  # of the random stream
    cdef Py_ssize_t at  # where the sweep is
    cdef double price
    cdef double excess  # over the limit, summed along this sweep
    cdef Py_ssize_t spare  # the best outsider that hill climbing had no room for, or -1
    cdef double spare_gain
    cdef int32_t[::1] best
    cdef Py_ssize_t best_size
    cdef double recorded_at
    cdef readonly double best_value, work
    cdef readonly int64_t asked

    cdef void record(self) noexcept nogil
    cdef Py_ssize_t neighbour_of(self, Py_ssize_t at) noexcept nogil
    cdef int swap(self, Py_ssize_t at, double loss, double temperature) except -1 nogil
    cdef int swap_members(self, double temperature) except -1 nogil
    cdef int repair_size(self) except -1 nogil

    # These are here so that a subclass can inline them too.
    cdef inline bint holds(self, Py_ssize_t at) noexcept nogil:
        return self.state.place[self.items[at]] > 0

    cdef inline double link_count(self, Py_ssize_t at) noexcept nogil:
        return 1 if self.link_starts is None else self.link_starts[at + 1] - self.link_starts[at]

    cdef inline double ask(self, Py_ssize_t at) except? -1e308 nogil:
        self.asked += 1
        self.work += GAIN_WORK + (self.gain_work * self.link_count(at) if self.gain_work else 0)
        return self.state.marginal(self.items[at])

    cdef inline int flip(self, Py_ssize_t at, double gain) except -1 nogil:
        self.work += FLIP_WORK + self.flip_work * self.link_count(at)
        if self.holds(at):
            return self.state.erase(self.items[at], gain)
        return self.state.insert(self.items[at], gain)

    cdef inline Py_ssize_t drawn(self, int64_t first, int64_t end) noexcept nogil:
        return first + <int64_t>(uniform(&self.counter) * (end - first))
