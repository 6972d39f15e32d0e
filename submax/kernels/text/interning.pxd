from libc.stdint cimport int32_t, int64_t, uint64_t

ctypedef struct Slot:
    uint64_t key
    int32_t length
    int32_t number  # from 1; 0 marks a free slot


ctypedef struct Deferred:
    const unsigned char* text
    Py_ssize_t length
    uint64_t key
    int32_t* out
    int32_t likely  # the number of a stored id with this key, or 0

cdef enum:
    BATCH = 64


cdef class IdPool:
    cdef readonly int64_t direct_limit
    cdef readonly Py_ssize_t count
    cdef Slot* slots
    cdef uint64_t mask, salt
    cdef object slot_array
    cdef unsigned char[::1] letters
    cdef int64_t[::1] ends
    cdef Deferred[BATCH] deferred
    cdef Py_ssize_t waiting

    cdef int defer(self, const unsigned char* text, Py_ssize_t length, int32_t* out) except -1
    cdef int flush(self) except -1
    cdef int32_t looked_up(self, const Deferred* wanted) except? -1
    cdef int resize(self, Py_ssize_t capacity) except -1
    cdef int store(self, const unsigned char* text, Py_ssize_t length) except -1
