from libc.stdint cimport int32_t, int64_t

ctypedef struct Entry:
    double gain
    int32_t item
    int32_t asked_at  # the size of the set when `gain` was found


cdef class GainQueue:
    cdef Entry* waiting  # by item
    cdef int32_t* following  # by item: 1 + the next item in its bucket, or 0
    cdef int32_t* firsts  # by bucket, likewise
    cdef Entry* run
    cdef Entry* spare
    cdef Entry* heap
    cdef Py_ssize_t taken, run_size, heap_size, current, buckets, count
    cdef int64_t top
    cdef int shift

    cdef void put(self, Entry entry) noexcept nogil
    cdef Entry take(self) noexcept nogil
    cdef int32_t upcoming(self, Py_ssize_t distance) noexcept nogil
    cdef void open_next_bucket(self) noexcept nogil
