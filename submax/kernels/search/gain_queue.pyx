"""A priority queue for gains, which mostly fall.

Entries wait unsorted in buckets of like gain. Only the leading bucket is sorted, so the items that come next
are known and their rows can be fetched early. An entry that returns to that bucket goes into a small heap.
"""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy

cdef enum:
    OCTAVES = 32  # gains further below the largest share the last bucket
    MANTISSA_BITS = 52


cdef inline bint ahead(const Entry* a, const Entry* b) noexcept nogil:
    return (a.gain > b.gain) | ((a.gain == b.gain) & (a.item < b.item))


cdef inline int64_t rank_of(double gain) noexcept nogil:
    """Positive numbers are in the order of their bits."""
    cdef int64_t bits
    memcpy(&bits, &gain, 8)
    return max(bits, 0)


cdef inline Py_ssize_t sorted_until(const Entry* entries, Py_ssize_t at, Py_ssize_t end) noexcept nogil:
    at += 1
    while at < end and ahead(&entries[at - 1], &entries[at]):
        at += 1
    return min(at, end)


cdef bint merge_runs(const Entry* entries, Entry* out, Py_ssize_t count) noexcept nogil:
    """One pass of a natural merge sort: equal gains arrive in a few long runs. Return whether it is done."""
    cdef Py_ssize_t left, middle, right, end = 0, merges = 0
    cdef bint from_right
    while end < count:
        left = end
        right = middle = sorted_until(entries, left, count)
        end = sorted_until(entries, middle, count)
        while left < middle and right < end:
            from_right = ahead(&entries[right], &entries[left])
            out[0] = entries[left + from_right * (right - left)]
            out, left, right = out + 1, left + 1 - from_right, right + from_right
        memcpy(out, &entries[left], (middle - left) * sizeof(Entry))
        memcpy(out + middle - left, &entries[right], (end - right) * sizeof(Entry))
        out += middle - left + end - right
        merges += 1
    return merges <= 1


cdef class GainQueue:
    """Of distinct items below `n`, by gain and then by lowest item. Few gains should exceed `largest`."""

    def __cinit__(self, Py_ssize_t n, double largest):
        cdef int fineness = min(max(int(n).bit_length() - 4, 0), 13)
        self.buckets, self.shift = OCTAVES << fineness, MANTISSA_BITS - fineness
        self.top = rank_of(largest)
        self.current = -1
        self.waiting = <Entry*>malloc(4 * (n + 1) * sizeof(Entry))
        self.following = <int32_t*>calloc(n + self.buckets, sizeof(int32_t))
        if self.waiting == NULL or self.following == NULL:
            raise MemoryError
        self.run, self.spare, self.heap = self.waiting + n, self.waiting + 2 * n, self.waiting + 3 * n
        self.firsts = self.following + n

    def __dealloc__(self):
        free(self.waiting)
        free(self.following)

    cdef void put(self, Entry entry) noexcept nogil:
        cdef int64_t below_top = max(self.top - rank_of(entry.gain), 0)
        cdef Py_ssize_t at, bucket = min(below_top >> self.shift, self.buckets - 1)
        self.count += 1
        if bucket > self.current:
            self.waiting[entry.item] = entry
            self.following[entry.item], self.firsts[bucket] = self.firsts[bucket], entry.item + 1
            return
        at = self.heap_size
        self.heap_size += 1
        while at and ahead(&entry, &self.heap[(at - 1) >> 1]):
            self.heap[at] = self.heap[(at - 1) >> 1]
            at = (at - 1) >> 1
        self.heap[at] = entry

    cdef Entry take(self) noexcept nogil:
        """The queue must not be empty."""
        cdef Entry first, last
        cdef Py_ssize_t at = 0, child = 1
        self.count -= 1
        if self.heap_size == 0 and self.taken == self.run_size:
            self.open_next_bucket()
        if self.heap_size == 0 or (self.taken < self.run_size and ahead(&self.run[self.taken], self.heap)):
            self.taken += 1
            return self.run[self.taken - 1]
        self.heap_size -= 1
        first, last = self.heap[0], self.heap[self.heap_size]
        while child < self.heap_size:
            child += child + 1 < self.heap_size and ahead(&self.heap[child + 1], &self.heap[child])
            if not ahead(&self.heap[child], &last):
                break
            self.heap[at] = self.heap[child]
            at, child = child, 2 * child + 1
        self.heap[at] = last
        return first

    cdef int32_t upcoming(self, Py_ssize_t distance) noexcept nogil:
        """An item likely to be taken about so many turns from now. Something must have been taken."""
        return self.run[min(self.taken + distance, self.run_size - 1)].item

    cdef void open_next_bucket(self) noexcept nogil:
        cdef Py_ssize_t at, size = 0
        cdef int32_t link = 0
        cdef bint done = False
        while link == 0:
            self.current += 1
            link = self.firsts[self.current]
        while link:
            self.spare[size] = self.waiting[link - 1]
            link = self.following[link - 1]
            size += 1
        for at in range(size):
            self.run[at] = self.spare[size - 1 - at]
        while not done:
            done = merge_runs(self.run, self.spare, size)
            self.run, self.spare = self.spare, self.run
        self.taken, self.run_size = 0, size
