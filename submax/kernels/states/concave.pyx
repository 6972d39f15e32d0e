"""Objectives that sum a concave function of the load that chosen items put on each column."""

from libc.math cimport pow, sqrt
from libc.stdint cimport int32_t, int64_t

from submax.kernels.states.state cimport SparseState, State
from submax.kernels.vectors cimport FETCH


cdef extern from "roots.h" nogil:
    double root_rises(const double* row, const double* loads, const double* roots, Py_ssize_t count)

cdef enum:
    LOAD, POWER, SENDERS, CELLS
    # Without weights the load counts the senders, and their cell holds 1 less what one more would add.
    SHORTFALL = SENDERS


cdef inline double power(double load, double exponent) noexcept nogil:
    if load <= 0 or load == 1:
        return max(load, 0)
    return sqrt(load) if exponent == 0.5 else pow(load, exponent)


cdef class Concave(SparseState):
    """f(S) = the sum over columns of load ** exponent.

    With `outside_only` the columns are the items, and a member's own column adds nothing. A `base` load
    is there from the start, and needs rows with weights.
    """

    cdef const double[::1] exponents
    cdef bint outside_only

    def __init__(self, rows, const double[::1] exponents, bint outside_only, base=None):
        self.attach(rows, CELLS)
        self.exponents = exponents
        self.outside_only = outside_only
        if base is not None:
            self.cache_array[LOAD::CELLS] = base
            self.cache_array[POWER::CELLS] = base ** exponents.base
            self.cache_array[SENDERS::CELLS] = base > 0

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        cdef int64_t entry
        cdef Py_ssize_t column
        cdef const double* cells
        cdef bint member = self.place[item] > 0
        cdef double weight, gain = 0
        if self.size == 0 and not self.weighted:
            return self.starts[item + 1] - self.starts[item]
        for entry in range(self.starts[item], self.starts[item + 1]):
            column = self.columns[entry]
            if self.outside_only and self.place[column]:
                continue
            weight = self.weights[entry] if self.weighted else 1
            cells = &self.cache[CELLS * column]
            if not member and not self.weighted:
                gain += 1 - cells[SHORTFALL]
            elif not member:
                gain += power(cells[LOAD] + weight, self.exponents[column]) - cells[POWER]
            elif self.weighted and cells[SENDERS] == 1:
                gain += cells[POWER]
            else:
                gain += cells[POWER] - power(cells[LOAD] - weight, self.exponents[column])
        if self.outside_only:
            gain -= self.cache[CELLS * <Py_ssize_t>item + POWER]
        return gain

    cdef void spread(self, int32_t item, double sign) noexcept nogil:
        cdef int64_t entry
        cdef Py_ssize_t column
        cdef double* cells
        for entry in range(self.starts[item], self.starts[item + 1]):
            column = self.columns[entry]
            cells = &self.cache[CELLS * column]
            if not self.weighted:
                cells[LOAD] += sign
                cells[POWER] = power(cells[LOAD], self.exponents[column])
                cells[SHORTFALL] = 1 - (power(cells[LOAD] + 1, self.exponents[column]) - cells[POWER])
                continue
            cells[SENDERS] += sign
            cells[LOAD] += sign * self.weights[entry]
            # A small exponent would blow a rounding residue up: 1e-17 ** 0.01 is 0.68.
            if cells[SENDERS] == 0:
                cells[LOAD] = 0
            cells[POWER] = power(cells[LOAD], self.exponents[column])

    cdef int enter(self, int32_t item) except -1 nogil:
        self.spread(item, 1)
        return 0

    cdef int leave(self, int32_t item) except -1 nogil:
        self.spread(item, -1)
        return 0


cdef class DenseRoots(State):
    """f(S) = the sum over columns of sqrt(load). The cache holds all loads, all roots, then all senders."""

    cdef const double[:, ::1] table
    cdef Py_ssize_t width
    cdef double* loads
    cdef double* roots
    cdef double* senders

    def __init__(self, const double[:, ::1] table, base=None):
        self.table, self.width = table, table.shape[1]
        self.allocate(table.shape[0], CELLS * self.width)
        self.loads = &self.cache[0]
        self.roots, self.senders = self.loads + self.width, self.loads + 2 * self.width
        if base is not None:
            self.cache_array.reshape(CELLS, -1)[:] = base, base ** 0.5, base > 0

    cdef double marginal(self, int32_t item) except? -1e308 nogil:
        cdef const double* row = &self.table[item, 0]
        cdef Py_ssize_t column
        cdef double loss = 0
        if not self.place[item]:
            return root_rises(row, self.loads, self.roots, self.width)
        for column in range(self.width):
            if row[column] > 0 and self.senders[column] == 1:
                loss += self.roots[column]
            else:
                loss += self.roots[column] - power(self.loads[column] - row[column], 0.5)
        return loss

    cdef void expect(self, int32_t soon, int32_t later) noexcept nogil:
        cdef Py_ssize_t column
        FETCH(&self.place[soon])
        for column in range(0, min(self.width + 7, 64), 8):
            FETCH(&self.table[soon, min(column, self.width - 1)])

    cdef void spread(self, int32_t item, double sign) noexcept nogil:
        cdef Py_ssize_t column
        for column in range(self.width):
            self.senders[column] += sign * (self.table[item, column] > 0)
            self.loads[column] = max(self.loads[column] + sign * self.table[item, column], 0)
            if self.senders[column] == 0:
                self.loads[column] = 0
            self.roots[column] = sqrt(self.loads[column])

    cdef int enter(self, int32_t item) except -1 nogil:
        self.spread(item, 1)
        return 0

    cdef int leave(self, int32_t item) except -1 nogil:
        self.spread(item, -1)
        return 0
