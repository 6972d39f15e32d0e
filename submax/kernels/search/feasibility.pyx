"""Keeping count of a set against a size, a budget and quotas, for the loops that move items."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np


cdef class FeasibilityTracker:
    """Follows one set, which may break the limits. Costs are whole numbers, so their sums are exact.

    `cheapest` lists each group's candidates by rising cost, from its entry in `starts`. `owed` is how many
    members the groups still lack, and `reserved` the least that those can cost. `surplus` counts the
    members beyond their group's most.
    """

    def __init__(self, Py_ssize_t limit, double budget, costs, groups, least, most, starts, cheapest):
        cdef int32_t group
        self.limit = limit
        self.budget = budget
        self.costs, self.groups = costs, groups
        self.least, self.most = least, most
        self.starts, self.cheapest = starts, cheapest
        self.counts = np.zeros(len(least), np.int64)
        self.reserves = np.zeros(len(least))
        self.inside = np.zeros(len(costs) + 1, np.uint8)
        self.owed = least.sum()
        for group in range(len(least)):
            self.reserves[group] = self.reserve_for(group, -1)
            self.reserved += self.reserves[group]

    cdef double reserve_for(self, int32_t group, int32_t taken) noexcept nogil:
        """The least that the group's missing members can cost, were `taken` one of its members too."""
        cdef Py_ssize_t at = self.starts[group]
        cdef Py_ssize_t lacking = self.least[group] - self.counts[group] - (taken >= 0)
        cdef double total = 0
        while lacking > 0 and self.budget < INFINITY and at < self.starts[group + 1]:
            if not self.inside[self.cheapest[at]] and self.cheapest[at] != taken:
                total += self.costs[self.cheapest[at]]
                lacking -= 1
            at += 1
        return total

    cdef void flip(self, int32_t item) noexcept nogil:
        """The item has come in, or gone out."""
        cdef int32_t group = self.groups[item]
        cdef Py_ssize_t step = -1 if self.inside[item] else 1, before = self.counts[group]
        self.inside[item] = step > 0
        self.size += step
        self.spent += step * self.costs[item]
        self.counts[group] += step
        self.owed += max(self.least[group] - before - step, 0) - max(self.least[group] - before, 0)
        self.surplus += max(before + step - self.most[group], 0) - max(before - self.most[group], 0)
        if self.least[group]:
            self.reserved -= self.reserves[group]
            self.reserves[group] = self.reserve_for(group, -1)
            self.reserved += self.reserves[group]

    cdef bint can_add(self, int32_t item) noexcept nogil:
        """Whether the set with this outsider is allowed, or can be made so by adding more."""
        cdef int32_t group = self.groups[item]
        cdef bint is_owed = self.is_owed(item)
        cdef double reserved = self.reserved
        if self.counts[group] >= self.most[group] or self.size + 1 + self.owed - is_owed > self.limit:
            return False
        if is_owed:
            reserved += self.reserve_for(group, item) - self.reserves[group]
        return self.spent + self.costs[item] + reserved <= self.budget

    cdef bint is_owed(self, int32_t item) noexcept nogil:
        return self.counts[self.groups[item]] < self.least[self.groups[item]]

    cdef bint can_drop(self, int32_t member) noexcept nogil:
        return self.counts[self.groups[member]] > self.least[self.groups[member]]

    cdef bint can_swap(self, int32_t member, int32_t item) noexcept nogil:
        """Whether an allowed set stays so."""
        cdef int32_t group = self.groups[item]
        if self.spent - self.costs[member] + self.costs[item] > self.budget:
            return False
        if group == self.groups[member]:
            return True
        return self.can_drop(member) and self.counts[group] < self.most[group]

    cdef bint is_allowed(self) noexcept nogil:
        return self.size <= self.limit and self.spent <= self.budget and self.owed == 0 and self.surplus == 0

    def extend(self, const int32_t[::1] items):
        """These are members too."""
        cdef Py_ssize_t at
        for at in range(items.shape[0]):
            if not 0 <= items[at] < self.costs.shape[0]:
                raise IndexError("an item is unknown to the tracker")
            if not self.inside[items[at]]:
                self.flip(items[at])

    def addable(self, const int32_t[::1] items):
        """For each item, whether it is an outsider that can be added alone."""
        cdef unsigned char[::1] flags = np.zeros(items.shape[0] + 1, np.uint8)
        cdef Py_ssize_t at
        for at in range(items.shape[0]):
            flags[at] = not self.inside[items[at]] and self.can_add(items[at])
        return np.asarray(flags)[: items.shape[0]].view(bool)

    def owing(self, const int32_t[::1] items):
        """For each item, whether its group still lacks members."""
        groups = np.asarray(self.groups)[np.asarray(items)]
        return (np.asarray(self.counts) < np.asarray(self.least))[groups]

    def admit(self, const int32_t[::1] items, bint owed_only=False):
        """Add those of the items that can be added, in turn, and return them."""
        cdef Py_ssize_t at
        taken = []
        for at in range(items.shape[0]):
            if not self.inside[items[at]] and self.can_add(items[at]):
                if self.is_owed(items[at]) or not owed_only:
                    self.flip(items[at])
                    taken.append(items[at])
        return np.array(taken, np.int32)
