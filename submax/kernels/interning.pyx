"""Turning ids into 32-bit codes as they are read."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcmp, memcpy

import os

import numpy as np

from submax.kernels.hashing cimport scramble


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

    cdef int32_t code(self, const unsigned char* text, Py_ssize_t length) except? -1:
        cdef Py_ssize_t i = 0
        cdef uint64_t word, at, key = 0
        cdef int64_t number = 0
        cdef Slot* slot
        if 0 < length <= 10 and (text[0] != c'0' or length == 1):
            while i < length and c'0' <= text[i] <= c'9':
                number = number * 10 + (text[i] - c'0')
                i += 1
            if i == length and number < self.direct_limit:
                return <int32_t>number
        # Up to eight bytes are their own key, and need no comparison with the stored text.
        if length < 8:
            for i in range(length):
                key = (key << 8) | text[i]
        else:
            i = 0
            while i + 8 < length:
                memcpy(&word, text + i, 8)
                key = scramble(key ^ word ^ self.salt)
                i += 8
            memcpy(&word, text + length - 8, 8)
            key ^= word
        at = scramble(key ^ self.salt) & self.mask
        while self.slots[at].number:
            slot = &self.slots[at]
            if slot.key == key and slot.length == length:
                if length <= 8 or memcmp(&self.letters[self.ends[slot.number - 1]], text, length) == 0:
                    return -slot.number
            at = (at + 1) & self.mask
        self.store(text, length)
        self.slots[at] = Slot(key, <int32_t>length, <int32_t>self.count)
        if <uint64_t>self.count * 2 > self.mask:
            self.resize(2 * (self.mask + 1))
        return <int32_t>-self.count

    def texts(self):
        """The ids with codes -1, -2, ..., each followed by a zero byte."""
        return self.letters.base[:self.ends[self.count]].tobytes()
