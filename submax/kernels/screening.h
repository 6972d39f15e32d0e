/* Ruling out far pairs of rows by products of 7-bit integers, of which AVX2 makes four for one of floats.

   Each row is rounded to a multiple of its own step, and knows the norm of its residual. By the triangle
   inequality two rows are no nearer than their rounded forms, less both residuals. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "vectors.h"

#define BLOCK_ROWS 6     /* by PANEL_ROWS pairs fill twelve of the sixteen registers */
#define PANEL_ROWS 16
#define QUAD 4           /* columns that one instruction takes from a row */
#define CHUNK 128        /* columns whose products are added up in 16 bits */
#define LARGEST_CODE 63
#define CODE_OFFSET 64   /* the instruction wants one side without a sign */
/* A 16-bit lane gets half a chunk. Rounding adds at most 4 to this norm, and 181 squared is below 2^15. */
#define LARGEST_NORM 176
/* As a share of a row's norm. Its square exceeds what single precision loses in the test, ten times over. */
#define ROUNDING 3e-3f

/* What the test needs of a rounded row. */
typedef struct { float step, square, residual; } Rounded;

/* The same for the rows of a panel. The square is less that of the residual. */
typedef struct { float steps[PANEL_ROWS], squares[PANEL_ROWS], residuals[PANEL_ROWS]; } PanelHead;

static inline ptrdiff_t padded_width(ptrdiff_t width) { return (width + 31) / 32 * 32; }

static inline ptrdiff_t chunk_count(ptrdiff_t width) { return (width + CHUNK - 1) / CHUNK; }

/* A multiple of 64. After the head, each chunk has the lanes' first values, which cancel the offset, and then its quads. */
static inline ptrdiff_t panel_bytes(ptrdiff_t width) {
    return sizeof(PanelHead) + PANEL_ROWS * (QUAD * chunk_count(width) + padded_width(width));
}

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2"), unused)) static
#define LOAD(address) _mm256_loadu_si256((const __m256i *)(address))

static inline int can_screen(void) { return has_avx2; }

/* Eight entries from `at`, with zeros beyond the row. */
AVX2 inline __m256 eight_from(const float *row, ptrdiff_t at, ptrdiff_t width) {
    if (at + 8 <= width) return _mm256_loadu_ps(row + at);
    __m256i is_inside = _mm256_cmpgt_epi32(
        _mm256_set1_epi32((int)(width - at)), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    return _mm256_maskload_ps(row + at, is_inside);
}

AVX2 inline __m128 folded(__m256 sums) {
    return _mm_add_ps(_mm256_castps256_ps128(sums), _mm256_extractf128_ps(sums, 1));
}

AVX2 inline float sum_of(__m256 sums) {
    __m128 four = folded(sums);
    return (four[0] + four[1]) + (four[2] + four[3]);
}

/* The least step at which no code is too large, and no lane can overflow. */
AVX2 inline float step_for(const float *row, ptrdiff_t width) {
    __m256 largest = _mm256_setzero_ps(), lanes = largest;
    for (ptrdiff_t first = 0; first < width; first += CHUNK) {
        __m256 sums = _mm256_setzero_ps();
        for (ptrdiff_t at = first; at < first + CHUNK && at < width; at += 8) {
            __m256 entries = eight_from(row, at, width), squares = _mm256_mul_ps(entries, entries);
            sums = _mm256_add_ps(sums, squares);
            largest = _mm256_max_ps(largest, squares);
        }
        sums = _mm256_add_ps(sums, _mm256_permute2f128_ps(sums, sums, 1));
        lanes = _mm256_max_ps(lanes, _mm256_hadd_ps(sums, sums));
    }
    __m256 steps = _mm256_max_ps(
        _mm256_mul_ps(largest, _mm256_set1_ps(1.0f / (LARGEST_CODE * LARGEST_CODE))),
        _mm256_mul_ps(lanes, _mm256_set1_ps(1.0f / (LARGEST_NORM * LARGEST_NORM))));
    /* A row whose squares would vanish is rounded to zero. */
    float step = 1e-24f;
    for (int lane = 0; lane < 8; lane++) step = steps[lane] > step ? steps[lane] : step;
    return sqrtf(step);
}

/* Write the row's codes, each plus the offset. */
AVX2 Rounded round_row(const float *row, ptrdiff_t width, uint8_t *codes) {
    float step = step_for(row, width);
    __m256 inverse = _mm256_set1_ps(1 / step), residuals = _mm256_setzero_ps();
    __m256i squares = _mm256_setzero_si256();
    for (ptrdiff_t first = 0; first < width; first += 32) {
        __m256i whole[4];
        for (int part = 0; part < 4; part++) {
            __m256 scaled = _mm256_mul_ps(eight_from(row, first + 8 * part, width), inverse);
            whole[part] = _mm256_cvtps_epi32(scaled);
            __m256 residual = _mm256_sub_ps(scaled, _mm256_cvtepi32_ps(whole[part]));
            residuals = _mm256_add_ps(residuals, _mm256_mul_ps(residual, residual));
        }
        __m256i low = _mm256_packs_epi32(whole[0], whole[1]), high = _mm256_packs_epi32(whole[2], whole[3]);
        squares = _mm256_add_epi32(squares, _mm256_madd_epi16(low, low));
        squares = _mm256_add_epi32(squares, _mm256_madd_epi16(high, high));
        /* Packing shuffles whole quads, and does so alike in every row. */
        __m256i bytes = _mm256_add_epi8(_mm256_packs_epi16(low, high), _mm256_set1_epi8(CODE_OFFSET));
        _mm256_storeu_si256((__m256i *)(codes + first), bytes);
    }
    float square = step * step * sum_of(_mm256_cvtepi32_ps(squares));
    float residual = 1.01f * step * sqrtf(sum_of(residuals)) + ROUNDING * sqrtf(square) + 1e-15f;
    return (Rounded){step, square, residual};
}

/* Put a row into a panel that began as zeros. `codes` is room for those of one row. */
AVX2 void pack_row(const float *row, ptrdiff_t width, uint8_t *codes, uint8_t *panel, int place) {
    Rounded rounded = round_row(row, width, codes);
    PanelHead *head = (PanelHead *)panel;
    head->steps[place] = rounded.step;
    head->squares[place] = rounded.square - rounded.residual * rounded.residual;
    head->residuals[place] = rounded.residual;
    uint8_t *out = panel + sizeof(PanelHead) + QUAD * place;
    ptrdiff_t padded = padded_width(width);
    for (ptrdiff_t first = 0; first < padded; first += CHUNK) {
        uint8_t *start = out;
        uint16_t lanes[2] = {0, 0};
        out += QUAD * PANEL_ROWS;
        for (ptrdiff_t at = first; at < first + CHUNK && at < padded; at += QUAD, out += QUAD * PANEL_ROWS)
            for (int column = 0; column < QUAD; column++) {
                int code = codes[at + column] - CODE_OFFSET;
                out[column] = (uint8_t)code;
                lanes[column / 2] -= (uint16_t)(CODE_OFFSET * code);
            }
        memcpy(start, lanes, QUAD);
    }
}

#define EACH_ROW(DO) DO(0) DO(1) DO(2) DO(3) DO(4) DO(5)
#define BEGIN_SUMS(row) __m256i low##row = LOAD(quads), high##row = LOAD(quads + 32);
/* In assembly, since GCC would copy each sum between registers at every step. */
#define ADD_IN_PLACE(sum, term) __asm__ volatile("vpaddw %1, %0, %0" : "+x"(sum) : "x"(term));
#define ADD_PRODUCTS(row) { \
        int32_t quad; \
        memcpy(&quad, codes + row * padded + at, QUAD); \
        __m256i repeated = _mm256_set1_epi32(quad); \
        ADD_IN_PLACE(low##row, _mm256_maddubs_epi16(repeated, low)) \
        ADD_IN_PLACE(high##row, _mm256_maddubs_epi16(repeated, high)) \
    }
#define END_SUMS(row) \
    products[row][0] = _mm256_add_epi32(products[row][0], _mm256_madd_epi16(low##row, ones)); \
    products[row][1] = _mm256_add_epi32(products[row][1], _mm256_madd_epi16(high##row, ones));

/* For each row of a block, set a bit for each row of the panel that may lie within its radius.

   A radius includes the row's own residual. Sums wrap around on the way, and end within range. */
AVX2 void screen_block(
    const uint8_t *codes, const Rounded *rounded, const float *radii, const uint8_t *panel, ptrdiff_t width,
    uint32_t *masks
) {
    const PanelHead *head = (const PanelHead *)panel;
    const uint8_t *quads = panel + sizeof(PanelHead);
    ptrdiff_t padded = padded_width(width);
    __m256i products[BLOCK_ROWS][2];
    for (int row = 0; row < BLOCK_ROWS; row++) products[row][0] = products[row][1] = _mm256_setzero_si256();
    for (ptrdiff_t first = 0; first < padded; first += CHUNK) {
        ptrdiff_t end = first + CHUNK < padded ? first + CHUNK : padded;
        EACH_ROW(BEGIN_SUMS)
        quads += QUAD * PANEL_ROWS;
        for (ptrdiff_t at = first; at < end; at += QUAD, quads += QUAD * PANEL_ROWS) {
            __m256i low = LOAD(quads), high = LOAD(quads + 32);
            EACH_ROW(ADD_PRODUCTS)
        }
        __m256i ones = _mm256_set1_epi16(1);
        EACH_ROW(END_SUMS)
    }
    /* |x - y|² <= (radius + residual)², with y's terms on one side. */
    for (int row = 0; row < BLOCK_ROWS; row++) {
        __m256 step = _mm256_set1_ps(2 * rounded[row].step), radius = _mm256_set1_ps(2 * radii[row]);
        __m256 least = _mm256_set1_ps(rounded[row].square - radii[row] * radii[row]);
        masks[row] = 0;
        for (int half = 0; half < 2; half++) {
            __m256 steps = _mm256_mul_ps(step, _mm256_loadu_ps(head->steps + 8 * half));
            __m256 terms = _mm256_mul_ps(radius, _mm256_loadu_ps(head->residuals + 8 * half));
            terms = _mm256_sub_ps(terms, _mm256_loadu_ps(head->squares + 8 * half));
            terms = _mm256_add_ps(terms, _mm256_mul_ps(steps, _mm256_cvtepi32_ps(products[row][half])));
            masks[row] |= (uint32_t)_mm256_movemask_ps(_mm256_cmp_ps(terms, least, _CMP_NLT_UQ)) << 8 * half;
        }
    }
}

/* In four sums, since each addition must wait for the last. */
AVX2 float squared_distance(const float *left, const float *right, ptrdiff_t width) {
    __m256 sums[4] = {_mm256_setzero_ps(), _mm256_setzero_ps(), _mm256_setzero_ps(), _mm256_setzero_ps()};
    ptrdiff_t at = 0;
    for (; at + 32 <= width; at += 32)
        for (int part = 0; part < 4; part++) {
            __m256 step = _mm256_loadu_ps(left + at + 8 * part) - _mm256_loadu_ps(right + at + 8 * part);
            sums[part] += step * step;
        }
    for (; at < width; at += 8) {
        __m256 step = eight_from(left, at, width) - eight_from(right, at, width);
        sums[0] += step * step;
    }
    return sum_of((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

static inline int lowest_bit(uint32_t mask) { return __builtin_ctz(mask); }

#else
static inline int can_screen(void) { return 0; }
static const Rounded no_rounding = {0, 0, 0};
#define round_row(row, width, codes) no_rounding
#define pack_row(row, width, codes, panel, place) ((void)0)
#define screen_block(codes, rounded, radii, panel, width, masks) ((void)0)
#define squared_distance(left, right, width) 0
#define lowest_bit(mask) 0
#endif
