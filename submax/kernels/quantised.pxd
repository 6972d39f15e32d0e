from libc.stdint cimport int32_t, int64_t


cdef extern from "quantised.h" nogil:
    void quantise_floats(const float* values, double scale, int32_t* out, Py_ssize_t count)
    void quantise_doubles(const double* values, double scale, int32_t* out, Py_ssize_t count)
    int64_t sum_above(const int32_t* row, const int32_t* floor, Py_ssize_t count)
    void raise_two(const int32_t* row, int32_t* best, int32_t* second, Py_ssize_t count)
    void add_between(
        const int32_t** rows, const int32_t* low, const int32_t* high, int64_t* totals, Py_ssize_t count
    )
