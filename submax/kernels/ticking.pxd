from libc.stdint cimport int64_t


cdef inline int tick_after(int64_t* done, int64_t more, int64_t most) except -1 nogil:
    """Count work, and tick whenever `most` of it is done. That lets Ctrl-C in too."""
    done[0] += more
    if done[0] < most:
        return 0
    done[0] = 0
    return tick_now()


# Apart, since a function that holds Python objects takes the GIL on every call.
cdef inline int tick_now() except -1 with gil:
    from submax.support.ticks import tick
    tick()
    return 0
