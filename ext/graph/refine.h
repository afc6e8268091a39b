/* One pass of canon.pyx's refinement with AVX2 or AVX-512, for graphs of up to 32 nodes.
 *
 * Each node has a lane. A round adds to its hash those of its neighbours, one row of neighbours at
 * a time, and its new cell is the number of lesser keys. Ids rest on the result, so every version
 * gives the very same numbers as the plain code. */
#ifndef SYNTH_REFINE_H
#define SYNTH_REFINE_H

#include <stdint.h>

enum { WIDE_NODES = 32, WIDE_DEGREE = 32 };

/* Row k holds each node's k-th neighbour and that edge's weight, or 0 if it has no such edge. */
typedef struct {
    uint8_t node[WIDE_DEGREE][WIDE_NODES], weight[WIDE_DEGREE][WIDE_NODES];
    int rows;
} Neighbours;

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define WIDE __attribute__((target("avx512f")))

WIDE static inline __m512i mix_wide(__m512i x)
{
    x = _mm512_mullo_epi32(x, _mm512_set1_epi32((int)0x9E3779B1U));
    return _mm512_xor_si512(x, _mm512_srli_epi32(x, 15));
}

WIDE static inline __m512i widen(const uint8_t *bytes)
{
    return _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)bytes));
}

WIDE static inline __attribute__((always_inline))
uint32_t split_halves(const Neighbours *near, int *cell, int n, const int halves)
{
    const __m512i one = _mm512_set1_epi32(1);
    uint32_t present = (uint32_t)((1ULL << n) - 1), digest = 0;
    __m512i place[2], value[2] = {one, one}, total[2], key[2], below[2];
    int32_t keys[WIDE_NODES];
    for (int h = 0; h < halves; h++) {
        place[h] = _mm512_maskz_loadu_epi32((__mmask16)(present >> 16 * h), cell + 16 * h);
        value[h] = mix_wide(_mm512_add_epi32(place[h], one));
    }
    for (int round = 0; round < 3; round++) {
        for (int h = 0; h < halves; h++)
            total[h] = _mm512_mullo_epi32(value[h], _mm512_set1_epi32((int)0x85EBCA6BU));
        for (int k = 0; k < near->rows; k++)
            for (int h = 0; h < halves; h++) {
                __m512i node = widen(near->node[k] + 16 * h);
                __m512i weight = widen(near->weight[k] + 16 * h);
                __m512i theirs = _mm512_permutex2var_epi32(value[0], node, value[1]);
                total[h] = _mm512_add_epi32(total[h], _mm512_mullo_epi32(theirs, weight));
            }
        for (int h = 0; h < halves; h++) value[h] = mix_wide(total[h]);
    }
    for (int h = 0; h < halves; h++) {
        key[h] = _mm512_or_si512(_mm512_slli_epi32(place[h], 19), _mm512_srli_epi32(value[h], 13));
        below[h] = _mm512_setzero_si512();
        _mm512_storeu_si512(keys + 16 * h, key[h]);
        __mmask16 used = (__mmask16)(present >> 16 * h);
        _mm512_storeu_si512(total + h, _mm512_maskz_mov_epi32(used, value[h]));
        for (int i = 0; i < 16; i++) digest += ((__v16su)total[h])[i];
    }
    for (int u = 0; u < n; u++)
        for (int h = 0; h < halves; h++)
            below[h] = _mm512_mask_add_epi32(
                below[h], _mm512_cmplt_epi32_mask(_mm512_set1_epi32(keys[u]), key[h]),
                below[h], one);
    for (int h = 0; h < halves; h++)
        _mm512_mask_storeu_epi32(cell + 16 * h, (__mmask16)(present >> 16 * h), below[h]);
    return digest;
}

WIDE static uint32_t split_avx512(const Neighbours *near, int *cell, int n)
{
    return n <= 16 ? split_halves(near, cell, n, 1) : split_halves(near, cell, n, 2);
}

#define NARROW __attribute__((target("avx2")))

NARROW static inline __m256i mix_narrow(__m256i x)
{
    x = _mm256_mullo_epi32(x, _mm256_set1_epi32((int)0x9E3779B1U));
    return _mm256_xor_si256(x, _mm256_srli_epi32(x, 15));
}

NARROW static inline __m256i widen_narrow(const uint8_t *bytes)
{
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)bytes));
}

/* AVX2 permutes within one vector only, so each is tried in turn. */
NARROW static inline __attribute__((always_inline))
__m256i look_up(const __m256i *value, __m256i node, const int quarters)
{
    __m256i found = _mm256_permutevar8x32_epi32(value[0], node);
    for (int q = 1; q < quarters; q++) {
        __m256i there = _mm256_cmpgt_epi32(node, _mm256_set1_epi32(8 * q - 1));
        found = _mm256_blendv_epi8(found, _mm256_permutevar8x32_epi32(value[q], node), there);
    }
    return found;
}

/* Reads `cell` up to the next multiple of 8, and writes back what it found there. */
NARROW static inline __attribute__((always_inline))
uint32_t split_quarters(const Neighbours *near, int *cell, int n, const int quarters)
{
    __m256i place[4], value[4], total[4], key[4], below[4], present[4];
    __m256i sum = _mm256_setzero_si256(), lane = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    int32_t keys[WIDE_NODES];
    uint32_t digest = 0;
    for (int q = 0; q < quarters; q++) {
        present[q] = _mm256_cmpgt_epi32(_mm256_set1_epi32(n - 8 * q), lane);
        place[q] = _mm256_loadu_si256((const __m256i *)cell + q);
        value[q] = mix_narrow(_mm256_add_epi32(place[q], _mm256_set1_epi32(1)));
    }
    for (int round = 0; round < 3; round++) {
        for (int q = 0; q < quarters; q++)
            total[q] = _mm256_mullo_epi32(value[q], _mm256_set1_epi32((int)0x85EBCA6BU));
        for (int k = 0; k < near->rows; k++)
            for (int q = 0; q < quarters; q++) {
                __m256i theirs = look_up(value, widen_narrow(near->node[k] + 8 * q), quarters);
                __m256i weight = widen_narrow(near->weight[k] + 8 * q);
                total[q] = _mm256_add_epi32(total[q], _mm256_mullo_epi32(theirs, weight));
            }
        for (int q = 0; q < quarters; q++) value[q] = mix_narrow(total[q]);
    }
    for (int q = 0; q < quarters; q++) {
        key[q] = _mm256_or_si256(_mm256_slli_epi32(place[q], 19), _mm256_srli_epi32(value[q], 13));
        below[q] = _mm256_setzero_si256();
        _mm256_storeu_si256((__m256i *)keys + q, key[q]);
        sum = _mm256_add_epi32(sum, _mm256_and_si256(value[q], present[q]));
    }
    for (int i = 0; i < 8; i++) digest += ((__v8su)sum)[i];
    for (int u = 0; u < n; u++)
        for (int q = 0; q < quarters; q++)
            below[q] = _mm256_sub_epi32(
                below[q], _mm256_cmpgt_epi32(key[q], _mm256_set1_epi32(keys[u])));
    for (int q = 0; q < quarters; q++)
        _mm256_storeu_si256(
            (__m256i *)cell + q, _mm256_blendv_epi8(place[q], below[q], present[q]));
    return digest;
}

NARROW static uint32_t split_avx2(const Neighbours *near, int *cell, int n)
{
    if (n <= 8) return split_quarters(near, cell, n, 1);
    if (n <= 16) return split_quarters(near, cell, n, 2);
    return n <= 24 ? split_quarters(near, cell, n, 3) : split_quarters(near, cell, n, 4);
}

/* `lanes` is 1 or 2, as from widest_lanes. */
static inline uint32_t split_wide(const Neighbours *near, int *cell, int n, int lanes)
{
    return lanes == 2 ? split_avx512(near, cell, n) : split_avx2(near, cell, n);
}
#else
/* Never called. */
static uint32_t split_wide(const Neighbours *near, int *cell, int n, int lanes) { return 0; }
#endif

#endif
