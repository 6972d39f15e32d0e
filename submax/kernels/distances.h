/* The vector loops behind squared distances, for floats and for doubles. Sums run in eight fixed lanes, so
   compilers may vectorise them, and every processor gets the same ones. */
#include <stddef.h>

#include "vectors.h"

#include <math.h>

/* Without a branch, so that the loop is one of vectors. */
#define ADD_SAVING(cost) { \
        double saving = cap - (cost); \
        totals[i] += weight * 0.5 * (saving + fabs(saving)); \
        counts[i] += 0.5 + copysign(0.5, saving); \
    }

#define LANES 8
#define LANE_SUM(lanes) \
    (((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])) + ((lanes[4] + lanes[5]) + (lanes[6] + lanes[7])))

/* out = row * scale - centre. Returns the sum of its squares. */
#define DEFINE_SHIFT(name, From, To) \
    WIDE(double, name, \
         (const From *row, double scale, const double *centre, To *out, ptrdiff_t count), \
         (row, scale, centre, out, count)) { \
        double lanes[LANES] = {0}; \
        ptrdiff_t i = 0; \
        for (; i + LANES <= count; i += LANES) \
            for (int lane = 0; lane < LANES; lane++) { \
                double value = row[i + lane] * scale - centre[i + lane]; \
                out[i + lane] = (To)value; \
                lanes[lane] += value * value; \
            } \
        for (; i < count; i++) { \
            double value = row[i] * scale - centre[i]; \
            out[i] = (To)value; \
            lanes[0] += value * value; \
        } \
        return LANE_SUM(lanes); \
    }

DEFINE_SHIFT(shift_float_float, float, float)
DEFINE_SHIFT(shift_float_double, float, double)
DEFINE_SHIFT(shift_double_float, double, float)
DEFINE_SHIFT(shift_double_double, double, double)

#define DEFINE_LOOPS(T) \
    WIDE(double, apart_##T, \
         (const T *left, const T *right, ptrdiff_t count), \
         (left, right, count)) { \
        T lanes[LANES] = {0}; \
        ptrdiff_t i = 0; \
        for (; i + LANES <= count; i += LANES) \
            for (int lane = 0; lane < LANES; lane++) { \
                T step = left[i + lane] - right[i + lane]; \
                lanes[lane] += step * step; \
            } \
        for (; i < count; i++) lanes[0] += (left[i] - right[i]) * (left[i] - right[i]); \
        return LANE_SUM(lanes); \
    } \
    /* Products become squared distances, or -1 if they are close. Returns whether any is. */ \
    WIDE(int, expand_##T, \
         (T *row, T own, const T *squares, T shrink, T close, ptrdiff_t count), \
         (row, own, squares, shrink, close, count)) { \
        int found = 0; \
        for (ptrdiff_t i = 0; i < count; i++) { \
            T norms = own + squares[i], key = shrink * norms - 2 * row[i]; \
            found |= key < close * norms; \
            row[i] = key < close * norms ? -1 : key; \
        } \
        return found; \
    } \
    WIDE(void, add_squares_##T, \
         (T *row, T own, const T *others, int first, ptrdiff_t count), \
         (row, own, others, first, count)) { \
        if (first) \
            for (ptrdiff_t i = 0; i < count; i++) row[i] = (own - others[i]) * (own - others[i]); \
        else \
            for (ptrdiff_t i = 0; i < count; i++) row[i] += (own - others[i]) * (own - others[i]); \
    } \
    /* One client's savings from each item. With a `scale`, a cost is that times the root of the key. */ \
    WIDE(void, add_savings_##T, \
         (const T *row, double scale, double cap, double weight, double *totals, double *counts, ptrdiff_t count), \
         (row, scale, cap, weight, totals, counts, count)) { \
        if (scale) \
            for (ptrdiff_t i = 0; i < count; i++) ADD_SAVING(scale * sqrt((double)row[i])) \
        else \
            for (ptrdiff_t i = 0; i < count; i++) ADD_SAVING((double)row[i]) \
    } \
    /* From `at`, the start of the first run of 16 entries that holds one below the limit. */ \
    WIDE(ptrdiff_t, skip_##T, \
         (const T *row, T limit, ptrdiff_t at, ptrdiff_t count), \
         (row, limit, at, count)) { \
        for (; at + 16 <= count; at += 16) { \
            int found = 0; \
            _Pragma("GCC unroll 1") for (int i = 0; i < 16; i++) found |= row[at + i] < limit; \
            if (found) break; \
        } \
        return at; \
    }

DEFINE_LOOPS(float)
DEFINE_LOOPS(double)
