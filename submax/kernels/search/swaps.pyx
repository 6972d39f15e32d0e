"""Swaps for facility location on sparse savings. One pass over an item's row prices all its swaps."""

from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from submax.kernels.hashing cimport uniform
from submax.kernels.search.feasibility cimport FeasibilityTracker

cdef enum:
    FEW_MEMBERS = 200  # for which the cheapest are found anew after every change

ctypedef struct Point:
    double first  # its two greatest savings from members
    double second
    int32_t owner  # the slot of the member that gives the first, or the spare slot for none
    int32_t head  # of its list of offers, or -1

ctypedef struct Offer:
    double saving
    int32_t slot
    int32_t following


cdef class Swaps:
    """`rows` has, for each item, what it saves each point. A set is worth each point's greatest saving.

    Each member has a slot. The first `fixed` of `members` stay, and the set may grow to `limit`. With a
    `bonus` for each item it may also shrink, unless it is `exact_size`.

    A `tracker` that holds the members keeps the moves within quotas. The budget may be overspent at a charge,
    which lets one member give way to several, but only an allowed set counts as the best.
    """

    cdef const int64_t[::1] starts
    cdef const int32_t[::1] columns
    cdef const double[::1] savings, bonus
    cdef bint exact_size
    cdef FeasibilityTracker tracker
    cdef double unit_price, stiffness, prohibitive
    cdef Point* points
    cdef Offer* offers
    cdef object storage
    cdef int32_t[::1] member_in, slot_of, touched, best, order
    cdef double[::1] losses  # by slot: what leaving would cost
    cdef double[::1] refunds  # by slot: how much of that the item being priced would make good
    cdef int32_t[::1] cheapest_in  # by group: the slot of the member that is missed least, or -1
    cdef int32_t[::1] changed  # the slots that may differ from `best`
    cdef unsigned char[::1] is_changed
    cdef Py_ssize_t size, limit, fixed, best_size, cheapest, at, idle, changes
    cdef bint has_budget, is_stale
    cdef double work_at_search
    cdef int32_t free
    cdef uint64_t counter
    cdef readonly double value, best_value, work
    cdef readonly int64_t asked

    def __init__(
        self,
        rows,
        const int32_t[::1] members,
        Py_ssize_t fixed,
        Py_ssize_t limit,
        uint64_t seed,
        bonus=None,
        bint exact_size=False,
        FeasibilityTracker tracker=None,
    ):
        cdef Py_ssize_t at, height = rows.height
        cdef Py_ssize_t capacity = np.sort(rows.lengths())[::-1][:limit + 1].sum() + 1
        cdef unsigned char[::1] points = np.zeros((rows.width + 1) * sizeof(Point), np.uint8)
        cdef unsigned char[::1] offers = np.empty(capacity * sizeof(Offer), np.uint8)
        if members.shape[0] > limit or not all(0 <= each < height for each in members):
            raise IndexError("the members do not fit")
        self.starts, self.columns, self.savings = rows.starts, rows.columns, rows.weights
        self.bonus, self.exact_size = np.zeros(height + 1) if bonus is None else bonus, exact_size
        self.storage, self.points, self.offers = (points, offers), <Point*>&points[0], <Offer*>&offers[0]
        self.limit, self.fixed, self.counter = limit, fixed, seed
        self.member_in, self.best = np.zeros(limit + 1, np.int32), np.zeros(limit + 1, np.int32)
        self.touched, self.slot_of = np.zeros(limit + 2, np.int32), np.full(height + 1, -1, np.int32)
        self.losses, self.refunds = np.zeros(limit + 1), np.zeros(limit + 1)
        self.changed, self.is_changed = np.zeros(limit + 1, np.int32), np.zeros(limit + 1, np.uint8)
        self.order = np.random.default_rng(seed).permutation(height).astype(np.int32)
        for at in range(rows.width):
            self.points[at].owner, self.points[at].head = <int32_t>limit, -1
        for at in range(capacity):
            self.offers[at].following = <int32_t>(at + 1)
        with nogil:
            for at in range(members.shape[0]):
                self.enter(members[at], at)
        self.size, self.best_value, self.work = members.shape[0], -INFINITY, 0
        self.tracker = tracker
        if tracker is not None:
            self.has_budget = tracker.budget < INFINITY
            self.cheapest_in = np.full(tracker.counts.shape[0], -1, np.int32)
            self.prohibitive = 4 * (np.abs(rows.weights).sum() + np.abs(self.bonus).sum()) or 1
        self.charge_for_budget(0, INFINITY)

    def charge_for_budget(self, double unit_price, double stiffness):
        """A unit costs `unit_price` at the budget, and `stiffness` more for each unit spent beyond it."""
        self.unit_price, self.stiffness, self.idle = unit_price, min(stiffness, self.prohibitive), 0
        self.settle(True)

    @property
    def marginal_rate(self):
        return self.rate(0)

    def shadow_price(self):
        """What a unit of the budget is worth to the members that are missed less, and a usual cost."""
        costs = np.asarray(self.tracker.costs)[self.member_in.base[self.fixed:self.size]]
        losses = self.losses.base[self.fixed:self.size]
        counted = (costs > 0) & (losses > 0)
        if not counted.any():
            return 0.0, 0.0
        rates = np.sort(losses[counted] / costs[counted])
        return rates[len(rates) // 10], costs[counted].mean()

    cdef inline double rate(self, double more) noexcept nogil:
        """The charge for one more unit, after spending this much more."""
        return max(self.unit_price + self.stiffness * (self.tracker.spent + more - self.tracker.budget), 0)

    cdef inline double charge(self, double more) noexcept nogil:
        cdef double before = self.rate(0), after = self.rate(more)
        return (after - before) * (after + before) / (2 * self.stiffness)

    def best_members(self):
        return np.array(self.best.base[:self.best_size])

    def typical_loss(self):
        """What it would cost to drop one of the members that are missed less."""
        losses = np.sort(self.losses.base[self.fixed:self.size])
        return abs(losses[len(losses) // 4]) if len(losses) else 0.0

    cdef inline void count(self, const Point* point, double sign) noexcept nogil:
        self.losses[point.owner] += sign * (point.first - point.second)
        self.value += sign * point.first

    cdef inline void rank(self, Point* point, double saving, int32_t slot) noexcept nogil:
        if saving > point.first:
            point.second, point.first, point.owner = point.first, saving, slot
        elif saving > point.second:
            point.second = saving

    cdef void enter(self, int32_t item, Py_ssize_t slot) noexcept nogil:
        cdef int64_t entry
        cdef int32_t offer
        cdef Point* point
        self.member_in[slot], self.slot_of[item] = item, <int32_t>slot
        if not self.is_changed[slot]:
            self.is_changed[slot], self.changed[self.changes] = True, <int32_t>slot
            self.changes += 1
        for entry in range(self.starts[item], self.starts[item + 1]):
            point, offer = &self.points[self.columns[entry]], self.free
            self.free = self.offers[offer].following
            self.offers[offer] = Offer(self.savings[entry], <int32_t>slot, point.head)
            point.head = offer
            if self.savings[entry] > point.second:
                self.count(point, -1)
                self.rank(point, self.savings[entry], <int32_t>slot)
                self.count(point, 1)
        self.losses[slot] += self.bonus[item]
        self.value += self.bonus[item]
        self.work += 6 * (self.starts[item + 1] - self.starts[item])

    cdef void leave(self, Py_ssize_t slot) noexcept nogil:
        cdef int64_t entry
        cdef int32_t offer, item = self.member_in[slot]
        cdef int32_t* link
        cdef Point* point
        self.slot_of[item] = -1
        for entry in range(self.starts[item], self.starts[item + 1]):
            point = &self.points[self.columns[entry]]
            link = &point.head
            while self.offers[link[0]].slot != slot:
                link = &self.offers[link[0]].following
            offer = link[0]
            link[0] = self.offers[offer].following
            self.offers[offer].following, self.free = self.free, offer
            if self.savings[entry] >= point.second:
                self.count(point, -1)
                point.first, point.second, point.owner = 0, 0, <int32_t>self.limit
                offer = point.head
                while offer >= 0:
                    self.rank(point, self.offers[offer].saving, self.offers[offer].slot)
                    offer = self.offers[offer].following
                self.count(point, 1)
        self.losses[slot] = 0
        self.value -= self.bonus[item]
        self.work += 14 * (self.starts[item + 1] - self.starts[item])

    cdef void settle(self, bint needs_search) noexcept nogil:
        """After a change, keep the set if it is the best. Among many members, the cheapest may go stale."""
        cdef Py_ssize_t at, slot
        self.is_stale = True
        if needs_search or self.has_budget or self.size <= FEW_MEMBERS:
            self.find_cheapest()
        if self.value > self.best_value and (self.tracker is None or self.tracker.is_allowed()):
            self.best_value, self.best_size = self.value, self.size
            for at in range(self.changes):
                slot = self.changed[at]
                self.best[slot], self.is_changed[slot] = self.member_in[slot], False
            self.changes = 0

    cdef void find_cheapest(self) noexcept nogil:
        """The member that is missed least. Under quotas alone: of those that may go, and in each group."""
        cdef Py_ssize_t slot
        cdef int32_t* own
        self.cheapest = self.fixed if self.fixed < self.size else -1
        if self.tracker is None:
            for slot in range(self.fixed, self.size):
                if self.losses[slot] < self.losses[self.cheapest]:
                    self.cheapest = slot
        elif self.has_budget:
            for slot in range(self.fixed, self.size):
                if self.net_loss(slot) < self.net_loss(self.cheapest):
                    self.cheapest = slot
        else:
            self.cheapest = -1
            self.cheapest_in[:] = -1
            for slot in range(self.fixed, self.size):
                own = &self.cheapest_in[self.tracker.groups[self.member_in[slot]]]
                if own[0] < 0 or self.losses[slot] < self.losses[own[0]]:
                    own[0] = <int32_t>slot
                if self.cheapest < 0 or self.losses[slot] < self.losses[self.cheapest]:
                    if self.tracker.can_drop(self.member_in[slot]):
                        self.cheapest = slot
        self.work += self.size
        self.is_stale, self.work_at_search = False, self.work

    cdef inline double net_loss(self, Py_ssize_t slot) noexcept nogil:
        return self.losses[slot] - self.rate(0) * self.tracker.costs[self.member_in[slot]]

    cdef inline double scan(self, int32_t item, Py_ssize_t* touched) noexcept nogil:
        """What the item would add. It leaves the refunds, and the number of slots that have one."""
        cdef int64_t entry
        cdef Py_ssize_t count = 0
        cdef double saving, net, gain = self.bonus[item]
        cdef const Point* point
        cdef double* refunds = &self.refunds[0]
        for entry in range(self.starts[item], self.starts[item + 1]):
            point, saving = &self.points[self.columns[entry]], self.savings[entry]
            gain += max(saving, point.first) - point.first
            self.touched[count] = point.owner
            net = min(max(saving, point.second), point.first) - point.second
            count += (refunds[point.owner] == 0) & (net > 0)
            refunds[point.owner] += net
        touched[0] = count
        self.asked += 1
        self.work += 25 + 2.5 * (self.starts[item + 1] - self.starts[item])
        return gain

    cdef double price(self, int32_t item, Py_ssize_t* best_slot) noexcept nogil:
        """What the item gains in the best slot for it, which is a new one while there is room."""
        cdef Py_ssize_t at, slot, count
        cdef double net, gain = self.scan(item, &count), least = INFINITY
        cdef double* refunds = &self.refunds[0]
        best_slot[0] = self.cheapest
        if self.cheapest >= 0:
            least = self.losses[self.cheapest]
        for at in range(count):
            slot = self.touched[at]
            net, refunds[slot] = self.losses[slot] - refunds[slot], 0
            if net < least and slot >= self.fixed:
                least, best_slot[0] = net, slot
        if self.size < self.limit and gain > 0:
            best_slot[0] = self.size
            return gain
        return gain - least

    cdef inline bint may_replace(self, Py_ssize_t slot, int32_t group, bint has_place) noexcept nogil:
        cdef int32_t member = self.member_in[slot]
        return self.tracker.groups[member] == group or (has_place and self.tracker.can_drop(member))

    cdef inline double least_net_loss(self, Py_ssize_t count) noexcept nogil:
        """Of any slot, after the refunds of the item that was scanned."""
        cdef Py_ssize_t at, slot
        cdef double least = self.net_loss(self.cheapest) if self.cheapest >= 0 else INFINITY
        for at in range(count):
            slot = self.touched[at]
            if self.fixed <= slot < self.size:
                least = min(least, self.net_loss(slot) - self.refunds[slot])
        return least

    cdef Py_ssize_t feasible_slot(self, int32_t item, double needed) noexcept nogil:
        """The best slot that the quotas leave the item, or -1 if it gains no more than `needed` there."""
        cdef Py_ssize_t at, slot, count, best_slot = -1
        cdef int32_t group = self.tracker.groups[item]
        cdef double change, gain = self.scan(item, &count), cost = self.tracker.costs[item]
        cdef bint has_place = self.tracker.counts[group] < self.tracker.most[group]
        if has_place and self.size < self.limit and gain > 0 and gain - self.charge(cost) > needed:
            needed, best_slot = gain - self.charge(cost), self.size
        if not self.has_budget:
            for at in range(-2, count):
                slot = self.touched[at] if at >= 0 else self.cheapest if at == -1 else self.cheapest_in[group]
                if self.fixed <= slot < self.size and self.may_replace(slot, group, has_place):
                    change = gain - self.losses[slot] + self.refunds[slot]
                    if change > needed:
                        needed, best_slot = change, slot
        # The charge is convex, so its tangent spares most items the look at every slot.
        elif gain - self.rate(0) * cost - self.least_net_loss(count) > needed:
            self.work += 3 * self.size
            for slot in range(self.fixed, self.size):
                if self.may_replace(slot, group, has_place):
                    change = gain - self.losses[slot] + self.refunds[slot]
                    change -= self.charge(cost - self.tracker.costs[self.member_in[slot]])
                    if change > needed:
                        needed, best_slot = change, slot
        for at in range(count):
            self.refunds[self.touched[at]] = 0
        return best_slot

    cdef void move_if_feasible(self, int32_t item, double temperature, double least_gain) noexcept nogil:
        cdef Py_ssize_t slot = self.slot_of[item]
        cdef double needed = least_gain
        if temperature > 0:
            needed += temperature * log(1 - uniform(&self.counter))
        if slot >= 0:
            if slot >= self.fixed and self.tracker.can_drop(item):
                if -self.losses[slot] - self.charge(-self.tracker.costs[item]) > needed:
                    self.tracker.flip(item)
                    self.drop(slot)
            return
        slot = self.feasible_slot(item, needed)
        if slot < 0:
            return
        if slot < self.size:
            self.tracker.flip(self.member_in[slot])
            self.leave(slot)
        self.tracker.flip(item)
        self.enter(item, slot)
        self.size, self.idle = max(self.size, slot + 1), 0
        self.settle(False)

    cdef void drop(self, Py_ssize_t slot) noexcept nogil:
        """The last member moves up to the empty slot."""
        self.leave(slot)
        self.size -= 1
        if slot < self.size:
            self.leave(self.size)
            self.enter(self.member_in[self.size], slot)
        self.idle = 0
        self.settle(True)

    def sweep(self, double temperature, double least_gain, double work):
        """Offer the items their best slots in turn, until this much more work is done.

        A swap must gain more than `least_gain`, or pass Metropolis's rule. Return whether a whole turn
        has gone by without one.
        """
        cdef Py_ssize_t slot, height = self.order.shape[0]
        cdef int32_t item
        cdef double change
        work += self.work
        with nogil:
            while height and self.work < work and (temperature > 0 or self.idle < height):
                item, self.at, self.idle = self.order[self.at], (self.at + 1) % height, self.idle + 1
                self.work += 1
                if self.is_stale and self.work > self.work_at_search + 4 * self.size:
                    self.find_cheapest()
                    self.idle = 1
                if self.tracker is not None:
                    self.move_if_feasible(item, temperature, least_gain)
                    continue
                slot = self.slot_of[item]
                if slot >= self.fixed and self.losses[slot] < -least_gain and not self.exact_size:
                    self.drop(slot)
                if slot >= 0:
                    continue
                change = self.price(item, &slot)
                if change <= least_gain and slot < self.size and temperature > 0:
                    change -= temperature * log(1 - uniform(&self.counter))
                if change <= least_gain and (slot < self.size or change <= 0):
                    continue
                if slot < self.size:
                    self.leave(slot)
                self.enter(item, slot)
                self.size, self.idle = max(self.size, slot + 1), 0
                self.settle(slot == self.cheapest)
        if temperature > 0:
            self.idle = 0
        return self.idle >= height
