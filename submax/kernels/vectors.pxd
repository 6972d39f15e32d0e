cdef extern from "vectors.h" nogil:
    void FETCH(const void* address)
