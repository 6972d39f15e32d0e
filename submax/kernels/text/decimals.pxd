cdef enum Spelling:
    WHOLE, POINT, COMMA, COMMA_OR_THOUSANDS, MISSING, TEXT, SPELLINGS


cdef int parse(const unsigned char[::1] text, Py_ssize_t at, Py_ssize_t stop, double* out) except -1
