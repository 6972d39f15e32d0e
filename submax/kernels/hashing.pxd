from libc.stdint cimport uint64_t


cdef inline uint64_t scramble(uint64_t bits) noexcept nogil:
    bits = (bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9ULL
    return bits ^ (bits >> 32)


cdef inline double uniform(uint64_t* counter) noexcept nogil:
    """The next number in [0, 1) of the stream that the counter stands for."""
    counter[0] += 0x9E3779B97F4A7C15ULL
    return (scramble(counter[0]) >> 11) * (1.0 / 9007199254740992.0)
