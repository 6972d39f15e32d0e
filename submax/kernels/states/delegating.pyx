"""States whose work is done elsewhere: in Python, or in other states."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from submax.kernels.states.state cimport State

cdef enum:
    LEAST_SHARED_ENTRIES = 15000  # which take several times as long as waking a thread


cdef class PythonState(State):
    """A base for Python classes, which supply `gain_of`, `entering` and `left`.

    With `caches_gains`, they keep each outsider's gain in `cache_array`, and are asked only about members.
    """

    cdef bint caches_gains

    def __init__(self, Py_ssize_t n, bint caches_gains):
        self.allocate(n, n if caches_gains else 0)
        self.caches_gains = caches_gains
        self.shareable = False

    def put(self, int32_t item, bint inside):
        """Move an item in or out without asking for its gain."""
        if not 0 <= item < self.n:
            raise IndexError(f"item {item} is outside 0..{self.n - 1}")
        if inside and not self.place[item]:
            self.insert(item, 0)
        elif not inside and self.place[item]:
            self.erase(item, 0)

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        if self.caches_gains and not self.place[item]:
            return self.cache[item]
        with gil:
            return self.gain_of(item)

    cdef int enter(self, int32_t item) except -1 nogil:
        with gil:
            self.entering(item)
        return 0

    cdef int leave(self, int32_t item) except -1 nogil:
        with gil:
            self.left(item)
        return 0


cdef class Combined(State):
    """`weight` times one state plus `other_weight` times another, in which item i is `item_map[i]`.

    Each member adds its `bonus` too, if there is one.
    """

    cdef State first, other
    cdef double weight, other_weight
    cdef const int32_t[::1] item_map
    cdef const double[::1] bonus
    cdef bint has_bonus
    cdef int32_t[::1] trial

    def __init__(
        self, State first not None, double weight, State other, double other_weight, item_map, bonus
    ):
        self.allocate(first.n, 0)
        self.first, self.weight = first, weight
        self.other, self.other_weight = other, other_weight
        self.item_map = item_map
        self.bonus, self.has_bonus = bonus, bonus is not None
        if self.has_bonus and self.bonus.shape[0] != self.n:
            raise IndexError("the bonus does not fit the items")
        self.shareable = first.shareable and (other is None or other.shareable)

    def copy(self):
        cdef Combined twin = State.copy(self)
        twin.first, twin.other = self.first.copy(), None if self.other is None else self.other.copy()
        return twin

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        return self.completed(item, self.first.marginal(item))

    cdef inline double completed(self, int32_t item, double gain) except? -1e308 nogil:
        """From the first state's gain."""
        gain *= self.weight
        if self.other is not None:
            gain += self.other_weight * self.other.marginal(self.item_map[item])
        return gain + self.bonus[item] if self.has_bonus else gain

    cdef int marginals(self, const int32_t* items, Py_ssize_t count, double* out) except -1 nogil:
        cdef Py_ssize_t i
        self.first.marginals(items, count, out)
        for i in range(count):
            out[i] = self.completed(items[i], out[i])
        return 0

    cdef void expect(self, int32_t soon, int32_t later) noexcept nogil:
        self.first.expect(soon, later)

    cdef int enter(self, int32_t item) except -1 nogil:
        if self.other is not None:
            self.other.insert(self.item_map[item], 0)
        return self.first.insert(item, 0)

    cdef int leave(self, int32_t item) except -1 nogil:
        if self.other is not None:
            self.other.erase(self.item_map[item], 0)
        return self.first.erase(item, 0)

    cdef int save(self, const int32_t* items, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t i
        if self.other is not None:
            with gil:
                self.trial = np.empty(count + 1, np.int32)
            for i in range(count):
                self.trial[i] = self.item_map[items[i]]
            self.other.checkpoint(&self.trial[0], count)
        return self.first.checkpoint(items, count)

    cdef int restore(self) except -1 nogil:
        if self.other is not None:
            self.other.rollback()
        return self.first.rollback()


cdef class Halves(Combined):
    """The sum of two states on the same items, each with half of the columns. Long work goes to both at once.

    `starts` are those of the whole rows. `both` calls a function on each of two states, perhaps on threads.
    """

    cdef const int64_t[::1] starts
    cdef object both

    def __init__(self, State first, State other, identity, starts, both):
        Combined.__init__(self, first, 1, other, 1, identity, None)
        self.starts = starts
        self.both = both

    cdef tuple on_both(self, work, const int32_t[::1] items):
        cdef Py_ssize_t i
        cdef int64_t entries = 0
        self.check(items)
        for i in range(items.shape[0]):
            entries += self.starts[items[i] + 1] - self.starts[items[i]]
            if entries > LEAST_SHARED_ENTRIES:
                return tuple(self.both(work, (self.first, self.other)))
        return work(self.first), work(self.other)

    def copy(self):
        cdef Halves twin = State.copy(self)
        twin.first, twin.other = self.both(lambda half: half.copy(), (self.first, self.other))
        return twin

    def extend(self, const int32_t[::1] items):
        cdef Py_ssize_t i
        cdef double before = self.first.value + self.other.value
        self.on_both(lambda half: half.extend(items), items)
        self.value += self.first.value + self.other.value - before
        for i in range(self.size, self.first.size):
            self.order[i] = self.first.order[i]
            self.place[self.order[i]] = <int32_t>(i + 1)
        self.size = self.first.size

    def gains(self, items):
        return np.add(*self.on_both(lambda half: half.gains(items), items))

    def trial_gains(self, sets, starts):
        return np.add(*self.on_both(lambda half: half.trial_gains(sets, starts), sets))

    def gains_after(self, sets, starts, items):
        asked = np.append(sets, items)
        return np.add(*self.on_both(lambda half: half.gains_after(sets, starts, items), asked))
