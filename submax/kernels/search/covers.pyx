"""Local search for a cover within a cost. Elements that stay uncovered gain weight (Gao et al. 2015)."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from submax.kernels.hashing cimport uniform
from submax.kernels.search.feasibility cimport FeasibilityTracker

cdef enum:
    MOST_TRIES = 60  # sets that a step prices against every member
    MOST_LOOKED = 100  # members among which a step seeks the one that is missed least
    STEPS_A_TRADE = 8  # under a budget
    ANY_SET = -1  # in place of the set for which a member would leave
    NO_SET = -2


cdef class CoverSearch:
    """`rows` lists each set's elements, and `holders` each element's sets. `slack` weight may stay uncovered.

    The first `fixed` of the `start` stay. With a `tracker`, which holds the start, they stay an allowed set.
    """

    cdef const int64_t[::1] starts, holder_starts
    cdef const int32_t[::1] elements, holders
    cdef const double[::1] costs, weights
    cdef double[::1] penalties, rises, refunds
    cdef double[::1] scores  # the penalty that a set would cover, or that a member alone covers
    cdef int32_t[::1] counts, owners, members, place, open, open_place, touched
    cdef int64_t[::1] free_at  # the step from which a set may move again
    cdef FeasibilityTracker tracker
    cdef Py_ssize_t size, fixed, open_count
    cdef int64_t step
    cdef uint64_t counter
    cdef double slack, missing
    cdef bint is_uniform
    cdef readonly double cost, work
    cdef readonly int64_t asked

    def __init__(
        self, rows, holders, costs, weights, double slack, penalties, const int32_t[::1] start,
        Py_ssize_t fixed, uint64_t seed, FeasibilityTracker tracker=None,
    ):
        cdef Py_ssize_t at, height = rows.height, width = rows.width
        self.starts, self.elements = rows.starts, rows.columns
        self.holder_starts, self.holders = holders.starts, holders.columns
        self.costs, self.weights, self.slack = costs, weights, slack
        self.penalties, self.rises = np.array(penalties, float), np.array(weights / weights.mean())
        self.scores = rows._replace(weights=self.penalties.base[rows.columns]).row_sums()
        self.is_uniform = np.ptp(costs) == 0
        self.counts, self.owners = np.zeros(width, np.int32), np.zeros(width, np.int32)
        self.members, self.place = np.zeros(height + 1, np.int32), np.full(height, -1, np.int32)
        self.open, self.open_place = np.arange(width, dtype=np.int32), np.arange(width, dtype=np.int32)
        self.touched, self.refunds = np.zeros(height + 1, np.int32), np.zeros(height)
        self.free_at = np.zeros(height, np.int64)
        self.open_count, self.missing, self.fixed, self.counter = width, weights.sum(), fixed, seed
        for at in range(start.shape[0]):
            self.add(start[at])
        self.tracker = tracker

    def chosen(self):
        return np.array(self.members.base[:self.size])

    cdef inline Py_ssize_t below(self, Py_ssize_t count) noexcept nogil:
        return <Py_ssize_t>(uniform(&self.counter) * count)

    cdef inline void offer(self, int32_t element, double change) noexcept nogil:
        cdef int64_t entry
        for entry in range(self.holder_starts[element], self.holder_starts[element + 1]):
            self.scores[self.holders[entry]] += change
        self.work += 5 + self.holder_starts[element + 1] - self.holder_starts[element]

    cdef void add(self, int32_t item) noexcept nogil:
        cdef int64_t entry
        cdef int32_t element, last
        cdef double covered = self.scores[item]
        for entry in range(self.starts[item], self.starts[item + 1]):
            element = self.elements[entry]
            if self.counts[element] == 0:
                self.offer(element, -self.penalties[element])
                self.open_count -= 1
                last = self.open[self.open_count]
                self.open[self.open_place[element]], self.open_place[last] = last, self.open_place[element]
                self.missing -= self.weights[element]
            elif self.counts[element] == 1:
                self.scores[self.owners[element]] -= self.penalties[element]
            self.counts[element] += 1
            self.owners[element] ^= item
        self.scores[item], self.members[self.size], self.place[item] = covered, item, <int32_t>self.size
        self.size += 1
        self.moved(item, self.costs[item], 2 + self.below(2))

    cdef void drop(self, int32_t item) noexcept nogil:
        cdef int64_t entry
        cdef int32_t element, last = self.members[self.size - 1]
        self.scores[item] = 0
        for entry in range(self.starts[item], self.starts[item + 1]):
            element = self.elements[entry]
            self.counts[element] -= 1
            self.owners[element] ^= item
            if self.counts[element] == 0:
                self.offer(element, self.penalties[element])
                self.open[self.open_count], self.open_place[element] = element, <int32_t>self.open_count
                self.open_count += 1
                self.missing += self.weights[element]
            elif self.counts[element] == 1:
                self.scores[self.owners[element]] += self.penalties[element]
        self.members[self.place[item]], self.place[last] = last, self.place[item]
        self.place[item] = -1
        self.size -= 1
        self.moved(item, -self.costs[item], 2 + self.below(3))

    cdef inline void moved(self, int32_t item, double cost, int64_t rest) noexcept nogil:
        self.cost += cost
        self.free_at[item] = self.step + rest
        self.work += 30 + 3 * (self.starts[item + 1] - self.starts[item])
        if self.tracker is not None:
            self.tracker.flip(item)

    cdef inline bint may_leave(self, int32_t member, int32_t item) noexcept nogil:
        if self.place[member] < self.fixed or self.free_at[member] > self.step:
            return False
        if item == ANY_SET or self.tracker is None:
            return True
        return self.tracker.can_drop(member) if item == NO_SET else self.tracker.can_swap(member, item)

    cdef int32_t least_missed(self, int32_t item) noexcept nogil:
        """For its cost, and the oldest among equals. It may make way for `item`."""
        cdef Py_ssize_t at, count = self.size - self.fixed
        cdef int32_t member, best = -1
        cdef double loss, least = INFINITY
        for at in range(min(count, MOST_LOOKED)):
            member = self.members[self.fixed + (at if count <= MOST_LOOKED else self.below(count))]
            loss = self.scores[member] / self.costs[member]
            if loss <= least and self.may_leave(member, item):
                if loss < least or self.free_at[member] < self.free_at[best]:
                    least, best = loss, member
        self.work += 4 * min(count, MOST_LOOKED)
        return best

    cdef int32_t most_useful(self, int32_t element) noexcept nogil:
        cdef int64_t entry
        cdef int32_t item, best = -1
        cdef double gain, most = -INFINITY
        for entry in range(self.holder_starts[element], self.holder_starts[element + 1]):
            item = self.holders[entry]
            gain = self.scores[item] / self.costs[item]
            if gain >= most and self.free_at[item] <= self.step:
                if (gain > most or self.free_at[item] < self.free_at[best]) and (
                    self.tracker is None or self.tracker.can_add(item)
                ):
                    most, best = gain, item
        self.asked += self.holder_starts[element + 1] - self.holder_starts[element]
        self.work += 3 * (self.holder_starts[element + 1] - self.holder_starts[element])
        return best

    cdef void swap_for(self, int32_t element) noexcept nogil:
        """Where all cost the same: the best pair of a set that has the element, and a member."""
        cdef int64_t entry, first = self.holder_starts[element]
        cdef Py_ssize_t _, tried, at, found, count = self.holder_starts[element + 1] - first
        cdef int32_t item, other, member, leaving, coming = -1, going = -1
        cdef int32_t cheapest = self.least_missed(ANY_SET)
        cdef double loss, change, best = -INFINITY
        for tried in range(min(count, MOST_TRIES)):
            item = self.holders[first + (tried if count <= MOST_TRIES else self.below(count))]
            for _ in range(min(count // MOST_TRIES, 8) if tried % 2 else 0):
                other = self.holders[first + self.below(count)]
                item = other if self.scores[other] > self.scores[item] else item
            if self.free_at[item] > self.step or self.scores[item] < best:
                continue
            leaving = cheapest if cheapest < 0 or self.may_leave(cheapest, item) else self.least_missed(item)
            loss, found = self.scores[leaving] if leaving >= 0 else INFINITY, 0
            for entry in range(self.starts[item], self.starts[item + 1]):
                if self.counts[self.elements[entry]] == 1:
                    member = self.touched[found] = self.owners[self.elements[entry]]
                    found += self.refunds[member] == 0
                    self.refunds[member] += self.penalties[self.elements[entry]]
            for at in range(found):
                member = self.touched[at]
                if self.scores[member] - self.refunds[member] < loss and self.may_leave(member, item):
                    loss, leaving = self.scores[member] - self.refunds[member], member
                self.refunds[member] = 0
            change = self.scores[item] - loss
            if leaving >= 0 and (
                change > best or (change == best and self.free_at[item] < self.free_at[coming])
            ):
                best, coming, going = change, item, leaving
            self.asked += 1
            self.work += 25 + 2.5 * (self.starts[item + 1] - self.starts[item])
        if coming >= 0:
            self.add(coming)
            self.drop(going)

    cdef void trade_for(self, int32_t element) noexcept nogil:
        """Under a budget: a random set that has the element, for as many members as it takes."""
        cdef int64_t first = self.holder_starts[element], count = self.holder_starts[element + 1] - first
        cdef int32_t member, item = self.holders[first + self.below(count)] if count else -1
        while item >= 0:
            member = self.least_missed(item)
            if member >= 0:
                self.add(item)
                self.drop(member)
                return
            member = self.least_missed(NO_SET)
            if member < 0:
                return
            self.drop(member)

    cdef inline void raise_penalty(self, int32_t element) noexcept nogil:
        self.penalties[element] += self.rises[element]
        self.offer(element, self.rises[element])

    def run(self, double limit, double work):
        """Return whether the members cover enough at this cost or less, as soon as they do."""
        cdef Py_ssize_t at
        cdef int32_t element, item
        cdef bint is_found = False, has_budget = self.tracker is not None and self.tracker.budget < INFINITY
        work += self.work
        with nogil:
            while self.work < work and not is_found:
                self.step += 1
                self.work += 20
                if self.open_count and self.cost <= limit:
                    element = self.open[self.below(self.open_count)]
                    item = -1
                    if not self.is_uniform or self.cost + self.costs[0] <= limit:
                        item = self.most_useful(element)
                    if item >= 0:
                        self.add(item)
                    elif self.is_uniform and has_budget and self.below(STEPS_A_TRADE) == 0:
                        self.trade_for(element)
                    elif self.is_uniform:
                        self.swap_for(element)
                    if self.slack > 0 and self.counts[element] == 0:
                        self.raise_penalty(element)
                while self.cost > limit:
                    item = self.least_missed(ANY_SET)
                    if item < 0:
                        break
                    self.drop(item)
                # Where many may stay uncovered, raising all their penalties would take too long.
                for at in range(min(self.open_count, 20)):
                    element = self.open[at if self.open_count <= 20 else self.below(self.open_count)]
                    self.raise_penalty(element)
                is_found = self.cost <= limit and (
                    self.open_count == 0 or (self.slack > 0 and self.missing <= self.slack)
                )
        return is_found
