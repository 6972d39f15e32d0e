/* Counting the bits that rows share. Every processor with AVX2 has an instruction for that. */
#include <stddef.h>
#include <stdint.h>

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
