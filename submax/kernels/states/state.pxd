from libc.stdint cimport int32_t, int64_t


cdef class State:
    cdef readonly Py_ssize_t n, size
    cdef readonly double value
    cdef readonly object cache_array
    cdef readonly bint shareable  # several threads may ask it for gains at once
    cdef tuple arguments
    cdef double[::1] cache
    cdef int32_t[::1] order  # the members
    cdef int32_t[::1] place  # 1 + an item's position in `order`, or 0
    cdef Py_ssize_t saved_size
    cdef double saved_value
    cdef double* saved
    cdef Py_ssize_t saved_capacity

    # What a kernel supplies. `place` changes after `enter` and before `leave`.
    cdef double marginal(self, int32_t item) except? -1e308 nogil
    cdef int enter(self, int32_t item) except -1 nogil
    cdef int leave(self, int32_t item) except -1 nogil

    # What a kernel may do better.
    cdef int marginals(self, const int32_t* items, Py_ssize_t count, double* out) except -1 nogil
    cdef int save(self, const int32_t* items, Py_ssize_t count) except -1 nogil
    cdef int restore(self) except -1 nogil
    cdef void expect(self, int32_t soon, int32_t later) noexcept nogil

    cdef int allocate(self, Py_ssize_t n, Py_ssize_t cells) except -1
    cdef int check(self, const int32_t[::1] items) except -1
    cdef int check_starts(self, const int32_t[::1] sets, const int64_t[::1] starts) except -1
    cdef int reserve(self, Py_ssize_t cells) except -1 nogil
    cdef int insert(self, int32_t item, double gain) except -1 nogil
    cdef int erase(self, int32_t item, double loss) except -1 nogil
    cdef double push(self, int32_t item) except? -1e308 nogil
    cdef int checkpoint(self, const int32_t* items, Py_ssize_t count) except -1 nogil
    cdef int rollback(self) except -1 nogil


cdef class SparseState(State):
    cdef object rows
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] columns
    cdef const double[::1] weights
    cdef bint weighted
    cdef Py_ssize_t stride
    cdef bint halved  # two columns share each cell
    cdef const int32_t* touched
    cdef Py_ssize_t touched_count

    cdef int attach(self, rows, Py_ssize_t stride) except -1
    cdef void transfer(self, bint back) noexcept nogil
