/* The vector loops over similarities quantised to whole numbers below 2^30. Whole numbers add up exactly in
   any order, so compilers may vectorise these sums, and every processor gets the same ones. */
#include <stddef.h>
#include <stdint.h>

#include "vectors.h"

#define SMALLER(a, b) ((a) < (b) ? (a) : (b))
#define LARGER(a, b) ((a) > (b) ? (a) : (b))

WIDE(void, quantise_floats,
     (const float *values, double scale, int32_t *out, ptrdiff_t count),
     (values, scale, out, count)) {
    for (ptrdiff_t i = 0; i < count; i++) out[i] = (int32_t)(values[i] * (float)scale + 0.5f);
}

WIDE(void, quantise_doubles,
     (const double *values, double scale, int32_t *out, ptrdiff_t count),
     (values, scale, out, count)) {
    for (ptrdiff_t i = 0; i < count; i++) out[i] = (int32_t)(values[i] * scale + 0.5);
}

WIDE(int64_t, sum_above,
     (const int32_t *row, const int32_t *floor, ptrdiff_t count),
     (row, floor, count)) {
    int64_t sum = 0;
    for (ptrdiff_t i = 0; i < count; i++) sum += (uint32_t)(LARGER(row[i], floor[i]) - floor[i]);
    return sum;
}

WIDE(void, raise_two,
     (const int32_t *row, int32_t *best, int32_t *second, ptrdiff_t count),
     (row, best, second, count)) {
    for (ptrdiff_t i = 0; i < count; i++) {
        int32_t level = row[i], old = best[i], lower = SMALLER(level, old);
        second[i] = LARGER(second[i], lower);
        best[i] = LARGER(old, level);
    }
}

/* Adds to each total the parts of four rows that lie between each row's low and high. */
WIDE(void, add_between,
     (const int32_t **rows, const int32_t *low, const int32_t *high, int64_t *totals, ptrdiff_t count),
     (rows, low, high, totals, count)) {
    const int32_t *a = rows[0], *b = rows[1], *c = rows[2], *d = rows[3];
    const int32_t low_a = low[0], low_b = low[1], low_c = low[2], low_d = low[3];
    const int32_t high_a = high[0], high_b = high[1], high_c = high[2], high_d = high[3];
    const uint32_t lows = (uint32_t)low_a + low_b + low_c + low_d;
    for (ptrdiff_t i = 0; i < count; i++) {
        int32_t w = LARGER(a[i], low_a), x = LARGER(b[i], low_b);
        int32_t y = LARGER(c[i], low_c), z = LARGER(d[i], low_d);
        w = SMALLER(w, high_a), x = SMALLER(x, high_b), y = SMALLER(y, high_c), z = SMALLER(z, high_d);
        totals[i] += (uint32_t)((uint32_t)w + (uint32_t)x + (uint32_t)y + (uint32_t)z - lows);
    }
}
