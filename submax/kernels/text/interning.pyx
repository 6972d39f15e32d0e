"""Turning ids into 32-bit codes as they are read."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcmp, memcpy

import os

import numpy as np

from submax.kernels.hashing cimport scramble
from submax.kernels.vectors cimport FETCH


cdef inline uint64_t key_of(const unsigned char* text, Py_ssize_t length, uint64_t salt) noexcept:
    """Up to eight bytes are their own key, and need no comparison with the stored text."""
    cdef Py_ssize_t i
    cdef uint64_t word, key = 0
    if length < 8:
        for i in range(length):
            key = (key << 8) | text[i]
        return key
    for i in range(0, length - 8, 8):
        memcpy(&word, text + i, 8)
        key = scramble(key ^ word ^ salt)
    memcpy(&word, text + length - 8, 8)
    return key ^ word


cdef class IdPool:
    """A plain integer below `direct_limit` is its own code. Any other id gets -1, -2, ... as it appears.

    The limit follows the size of the file, so that sparse or huge integers cost no more than text.
    """

    def __init__(self, int64_t direct_limit):
        self.direct_limit = min(direct_limit, 1 << 30)
        # A random salt keeps a crafted file from colliding. Codes do not depend on it.
        self.salt = int.from_bytes(os.urandom(8))
        self.letters = np.empty(1024, np.uint8)
        self.ends = np.zeros(64, np.int64)
        self.resize(64)

    cdef int resize(self, Py_ssize_t capacity) except -1:
        cdef unsigned char[::1] memory = np.zeros(capacity * sizeof(Slot), np.uint8)
        cdef Slot* slots = <Slot*>&memory[0]
        cdef uint64_t i, at, mask = capacity - 1
        if self.slots != NULL:
            for i in range(self.mask + 1):
                if self.slots[i].number:
                    at = scramble(self.slots[i].key ^ self.salt) & mask
                    while slots[at].number:
                        at = (at + 1) & mask
                    slots[at] = self.slots[i]
        self.slot_array, self.slots, self.mask = memory, slots, mask
        return 0

    cdef int store(self, const unsigned char* text, Py_ssize_t length) except -1:
        cdef int64_t used = self.ends[self.count]
        if used + length + 1 > self.letters.shape[0]:
            self.letters = np.concatenate([self.letters.base, np.empty(used + length + 1, np.uint8)])
        if self.count + 2 > self.ends.shape[0]:
            self.ends = np.concatenate([self.ends.base, np.empty(self.count + 2, np.int64)])
        memcpy(&self.letters[used], text, length)
        self.letters[used + length] = 0
        self.count += 1
        self.ends[self.count] = used + length + 1
        return 0

    cdef int defer(self, const unsigned char* text, Py_ssize_t length, int32_t* out) except -1:
        """Write the code to `out` by the next `flush`, until which the text must stay where it is.

        A pool whose scan has failed may hold stale addresses, and must be dropped.
        """
        cdef Py_ssize_t i = 0
        cdef uint64_t key
        cdef int64_t number = 0
        if 0 < length <= 10 and (text[0] != c'0' or length == 1):
            while i < length and c'0' <= text[i] <= c'9':
                number = number * 10 + (text[i] - c'0')
                i += 1
            if i == length and number < self.direct_limit:
                out[0] = <int32_t>number
                return 0
        key = key_of(text, length, self.salt)
        FETCH(&self.slots[scramble(key ^ self.salt) & self.mask])
        self.deferred[self.waiting] = Deferred(text, length, key, out, 0)
        self.waiting += 1
        return self.flush() if self.waiting == BATCH else 0

    cdef int flush(self) except -1:
        """A look-up misses the cache up to three times in a row. A batch waits for its misses together."""
        cdef Py_ssize_t i, count = self.waiting
        cdef uint64_t at
        cdef Deferred* each
        self.waiting = 0
        for i in range(count):
            each = &self.deferred[i]
            at = scramble(each.key ^ self.salt) & self.mask
            while self.slots[at].number and self.slots[at].key != each.key:
                at = (at + 1) & self.mask
            if each.length > 8 and self.slots[at].number:
                each.likely = self.slots[at].number
                FETCH(&self.ends[each.likely - 1])
        for i in range(count):
            if self.deferred[i].likely:
                FETCH(&self.letters[self.ends[self.deferred[i].likely - 1]])
        for i in range(count):
            self.deferred[i].out[0] = self.looked_up(&self.deferred[i])
        return 0

    cdef int32_t looked_up(self, const Deferred* wanted) except? -1:
        cdef Py_ssize_t length = wanted.length
        cdef uint64_t at = scramble(wanted.key ^ self.salt) & self.mask
        cdef Slot* slot
        while self.slots[at].number:
            slot = &self.slots[at]
            if slot.key == wanted.key and slot.length == length:
                if length <= 8 or memcmp(&self.letters[self.ends[slot.number - 1]], wanted.text, length) == 0:
                    return -slot.number
            at = (at + 1) & self.mask
        self.store(wanted.text, length)
        self.slots[at] = Slot(wanted.key, <int32_t>length, <int32_t>self.count)
        if <uint64_t>self.count * 2 > self.mask:
            self.resize(2 * (self.mask + 1))
        return <int32_t>-self.count

    def texts(self):
        """The ids with codes -1, -2, ..., each followed by a zero byte."""
        return self.letters.base[:self.ends[self.count]].tobytes()
