from libc.stdint cimport int32_t, int64_t


cdef class FeasibilityTracker:
    cdef const double[::1] costs
    cdef const int32_t[::1] groups, cheapest
    cdef const int64_t[::1] least, most, starts
    cdef int64_t[::1] counts
    cdef double[::1] reserves
    cdef unsigned char[::1] inside
    cdef readonly Py_ssize_t limit, size, owed, surplus
    cdef readonly double budget, spent, reserved

    cdef double reserve_for(self, int32_t group, int32_t taken) noexcept nogil
    cdef void flip(self, int32_t item) noexcept nogil
    cdef bint can_add(self, int32_t item) noexcept nogil
    cdef bint is_owed(self, int32_t item) noexcept nogil
    cdef bint can_drop(self, int32_t member) noexcept nogil
    cdef bint can_swap(self, int32_t member, int32_t item) noexcept nogil
    cdef bint is_allowed(self) noexcept nogil
