/* 64 bytes at a time. Each function has a plain version; compiler flags choose a wider one. */
#ifndef SYNTH_LANES_H
#define SYNTH_LANES_H

#include <stdint.h>
#include <string.h>
#include "bits.h"
#if defined(__AVX2__)
#include <immintrin.h>
#endif

/* Which of the wider builds this processor can run: 0 none, 1 AVX2, 2 AVX-512 as well. */
static inline int widest_lanes(void)
{
#if defined(__GNUC__) && defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")
        && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt"))
        return 1 + (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")
                    && __builtin_cpu_supports("avx512vpopcntdq"));
#endif
    return 0;
}

#if defined(__AVX2__)
#define HALF(pointer, i) _mm256_loadu_si256((const __m256i *)(pointer) + (i))
#define PUT_HALF(pointer, i, value) _mm256_storeu_si256((__m256i *)(pointer) + (i), value)
#endif

/* Under AVX2 memcpy moves 16 bytes at a time, and a wider load of what it just stored stalls. */
static inline void copy_lanes(void *out, const void *a)
{
#if defined(__AVX512BW__)
    _mm512_storeu_si512(out, _mm512_loadu_si512(a));
#elif defined(__AVX2__)
    for (int i = 0; i < 2; i++) PUT_HALF(out, i, HALF(a, i));
#else
    memcpy(out, a, 64);
#endif
}

/* out = a + b and out = a − b; out may be a. */
static inline void add_lanes(void *out, const void *a, const void *b)
{
#if defined(__AVX512BW__)
    _mm512_storeu_si512(out, _mm512_add_epi8(_mm512_loadu_si512(a), _mm512_loadu_si512(b)));
#elif defined(__AVX2__)
    for (int i = 0; i < 2; i++) PUT_HALF(out, i, _mm256_add_epi8(HALF(a, i), HALF(b, i)));
#else
    uint8_t sum[64];
    for (int i = 0; i < 64; i++)
        sum[i] = (uint8_t)(((const uint8_t *)a)[i] + ((const uint8_t *)b)[i]);
    memcpy(out, sum, 64);
#endif
}

static inline void subtract_lanes(void *out, const void *a, const void *b)
{
#if defined(__AVX512BW__)
    _mm512_storeu_si512(out, _mm512_sub_epi8(_mm512_loadu_si512(a), _mm512_loadu_si512(b)));
#elif defined(__AVX2__)
    for (int i = 0; i < 2; i++) PUT_HALF(out, i, _mm256_sub_epi8(HALF(a, i), HALF(b, i)));
#else
    uint8_t rest[64];
    for (int i = 0; i < 64; i++)
        rest[i] = (uint8_t)(((const uint8_t *)a)[i] - ((const uint8_t *)b)[i]);
    memcpy(out, rest, 64);
#endif
}

/* Bit i says whether a[i] > bound. */
static inline uint64_t lanes_above(const int8_t *a, int8_t bound)
{
#if defined(__AVX512BW__)
    return _mm512_cmpgt_epi8_mask(_mm512_loadu_si512(a), _mm512_set1_epi8(bound));
#elif defined(__AVX2__)
    __m256i bounds = _mm256_set1_epi8(bound);
    uint32_t low = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(HALF(a, 0), bounds));
    uint32_t high = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(HALF(a, 1), bounds));
    return (uint64_t)high << 32 | low;
#else
    uint8_t flags[64];
    uint64_t mask = 0;
    for (int i = 0; i < 64; i++) flags[i] = a[i] > bound;
    for (int i = 0; i < 8; i++) {
        const uint8_t *f = flags + 8 * i;
        uint64_t word = (uint64_t)f[0] | (uint64_t)f[1] << 8 | (uint64_t)f[2] << 16
            | (uint64_t)f[3] << 24 | (uint64_t)f[4] << 32 | (uint64_t)f[5] << 40
            | (uint64_t)f[6] << 48 | (uint64_t)f[7] << 56;
        mask |= (word * 0x0102040810204080ULL >> 56) << 8 * i;
    }
    return mask;
#endif
}

/* Whether any a[i] exceeds b[i] or bound. */
static inline int any_lane_above(const int8_t *a, const int8_t *b, int8_t bound)
{
#if defined(__AVX512BW__)
    __m512i bounds = _mm512_min_epi8(_mm512_loadu_si512(b), _mm512_set1_epi8(bound));
    return _mm512_cmpgt_epi8_mask(_mm512_loadu_si512(a), bounds) != 0;
#elif defined(__AVX2__)
    __m256i bounds = _mm256_set1_epi8(bound);
    __m256i low = _mm256_cmpgt_epi8(HALF(a, 0), _mm256_min_epi8(HALF(b, 0), bounds));
    __m256i high = _mm256_cmpgt_epi8(HALF(a, 1), _mm256_min_epi8(HALF(b, 1), bounds));
    return _mm256_movemask_epi8(_mm256_or_si256(low, high)) != 0;
#else
    uint8_t any = 0;
    for (int i = 0; i < 64; i++) any |= (uint8_t)-((a[i] > b[i]) | (a[i] > bound));
    return any;
#endif
}

/* out = first & table[rows[0]] & table[rows[1]] & …, over eight words. Counts its bits. */
static inline int intersect_rows(
    uint64_t *out, const uint64_t *first, const uint64_t *table, const uint32_t *rows, int count)
{
#if defined(__AVX512BW__)
    __m512i all = _mm512_loadu_si512(first);
    for (int i = 0; i < count; i++)
        all = _mm512_and_si512(all, _mm512_loadu_si512(table + 8 * (size_t)rows[i]));
    _mm512_storeu_si512(out, all);
    return (int)_mm512_reduce_add_epi64(_mm512_popcnt_epi64(all));
#elif defined(__AVX2__)
    __m256i low = HALF(first, 0), high = HALF(first, 1);
    int bits = 0;
    for (int i = 0; i < count; i++) {
        low = _mm256_and_si256(low, HALF(table + 8 * (size_t)rows[i], 0));
        high = _mm256_and_si256(high, HALF(table + 8 * (size_t)rows[i], 1));
    }
    PUT_HALF(out, 0, low);
    PUT_HALF(out, 1, high);
    for (int j = 0; j < 8; j++) bits += popcount(out[j]);
    return bits;
#else
    uint64_t all[8];
    int bits = 0;
    memcpy(all, first, 64);
    for (int i = 0; i < count; i++)
        for (int j = 0; j < 8; j++) all[j] &= table[8 * (size_t)rows[i] + j];
    memcpy(out, all, 64);
    for (int j = 0; j < 8; j++) bits += popcount(all[j]);
    return bits;
#endif
}

/* For each positive deficit, in order, write (deficit − 1) << shift | mask.
 * Returns how many; may write 64 in all. */
static inline int select_rows(
    uint32_t *rows, const int8_t *deficits, const uint32_t *masks, int shift)
{
    uint64_t unmet = lanes_above(deficits, 0);
    int count = 0;
#if defined(__AVX512BW__)
    for (int i = 0; i < 64; i += 16) {
        __m512i row = _mm512_cvtepi8_epi32(_mm_loadu_si128((const __m128i *)(deficits + i)));
        row = _mm512_sub_epi32(row, _mm512_set1_epi32(1));
        row = _mm512_sll_epi32(row, _mm_cvtsi32_si128(shift));
        row = _mm512_or_si512(row, _mm512_loadu_si512(masks + i));
        row = _mm512_maskz_compress_epi32((__mmask16)(unmet >> i), row);
        _mm512_storeu_si512(rows + count, row);
        count += popcount(unmet >> i & 0xFFFF);
    }
#else
    for (; unmet; unmet &= unmet - 1) {
        int set = lowest_bit(unmet);
        rows[count++] = (uint32_t)(deficits[set] - 1) << shift | masks[set];
    }
#endif
    return count;
}

#endif
