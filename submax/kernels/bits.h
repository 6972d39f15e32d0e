/* Counting the bits that rows share. Every processor with AVX2 has an instruction for that. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "vectors.h"

#if defined(__GNUC__)
#define ONES(word) __builtin_popcountll(word)
#else
static inline int ONES(uint64_t word) {
    word -= (word >> 1) & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + ((word >> 2) & 0x3333333333333333u);
    return (int)((((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fu) * 0x0101010101010101u) >> 56);
}
#endif

WIDE(int, count_shared,
     (const uint64_t *row, const uint64_t *others, ptrdiff_t words, ptrdiff_t count, double *out),
     (row, others, words, count, out)) {
    for (ptrdiff_t other = 0; other < count; other++, others += words) {
        int even = 0, odd = 0;
        for (ptrdiff_t word = 0; word < words; word += 2) {
            even += ONES(row[word] & others[word]);
            odd += ONES(row[word + 1] & others[word + 1]);
        }
        out[other] = even + odd;
    }
    return 0;
}

/* The same for a row with fewer than 256 bits set. `by_bit` has a line of `count` bytes for each bit. */
WIDE(int, count_shared_by_bit,
     (const uint64_t *row, const uint8_t *by_bit, ptrdiff_t words, ptrdiff_t count, uint8_t *sums, double *out),
     (row, by_bit, words, count, sums, out)) {
    memset(sums, 0, count);
    for (ptrdiff_t word = 0; word < words; word++)
        for (uint64_t rest = row[word]; rest; rest &= rest - 1) {
            const uint8_t *line = by_bit + (64 * word + ONES(~rest & (rest - 1))) * count;
            for (ptrdiff_t other = 0; other < count; other++) sums[other] += line[other];
        }
    for (ptrdiff_t other = 0; other < count; other++) out[other] = sums[other];
    return 0;
}

/* Turns the shared bits into the squares of Jaccard's distances. Two empty rows are alike. */
WIDE(int, to_jaccard_squares, (double size, const double *sizes, ptrdiff_t count, double *shared),
     (size, sizes, count, shared)) {
    for (ptrdiff_t other = 0; other < count; other++) {
        double either = size + sizes[other] - shared[other];
        double distance = (either - shared[other]) / (either + 1e-300);
        shared[other] = distance * distance;
    }
    return 0;
}
