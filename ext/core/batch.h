/* A batch: one unsigned byte for each of BATCH structures, worked on at once.
 *
 * There are three versions: AVX2 (which the AVX-512 build uses too), SSE2, which every x86-64
 * processor has, and plain loops, which compilers turn into the vectors of other processors.
 * Define SYNTH_PLAIN to get the plain one anywhere. A batch in memory must be aligned to its size.
 * A flag is a batch whose bytes are 0 or 255.
 */
#ifndef SYNTH_BATCH_H
#define SYNTH_BATCH_H

#include <stdint.h>
#include <string.h>

#if defined(__GNUC__)
#define UNROLLED static inline __attribute__((always_inline))
#elif defined(_MSC_VER)
#define UNROLLED static __forceinline
#else
#define UNROLLED static inline
#endif

#if !defined(SYNTH_PLAIN) && (defined(__SSE2__) || defined(_M_X64))
#include <immintrin.h>

#if defined(__AVX2__)
typedef __m256i Batch;
#define BATCH 32
#define ON_PARTS(name) _mm256_##name
#define ON_WHOLE(name) _mm256_##name##_si256
#else
typedef __m128i Batch;
#define BATCH 16
#define ON_PARTS(name) _mm_##name
#define ON_WHOLE(name) _mm_##name##_si128
#endif

UNROLLED Batch batch_of(int value) { return ON_PARTS(set1_epi8)((char)value); }
UNROLLED Batch batch_min(Batch a, Batch b) { return ON_PARTS(min_epu8)(a, b); }
UNROLLED Batch batch_max(Batch a, Batch b) { return ON_PARTS(max_epu8)(a, b); }
UNROLLED Batch batch_add(Batch a, Batch b) { return ON_PARTS(adds_epu8)(a, b); }
UNROLLED Batch batch_half_up(Batch a) { return ON_PARTS(avg_epu8)(a, batch_of(0)); }
UNROLLED Batch batch_equal(Batch a, Batch b) { return ON_PARTS(cmpeq_epi8)(a, b); }
UNROLLED Batch batch_and(Batch a, Batch b) { return ON_WHOLE(and)(a, b); }
UNROLLED Batch batch_or(Batch a, Batch b) { return ON_WHOLE(or)(a, b); }
UNROLLED Batch batch_unless(Batch a, Batch flag) { return ON_WHOLE(andnot)(flag, a); }
UNROLLED uint32_t batch_bits(Batch flag) { return (uint32_t)ON_PARTS(movemask_epi8)(flag); }

UNROLLED Batch batch_accumulate(Batch sums, Batch a)
{
    return ON_PARTS(add_epi64)(sums, ON_PARTS(sad_epu8)(a, batch_of(0)));
}

UNROLLED void batch_store(uint8_t *out, Batch a) { ON_WHOLE(storeu)((Batch *)out, a); }

static inline void batch_transpose(Batch *out, const uint8_t *const *rows)
{
    Batch mixed[16];
    for (int i = 0; i < 16; i++) {
        __m128i row = _mm_loadu_si128((const __m128i *)rows[i]);
#if defined(__AVX2__)
        __m128i upper = _mm_loadu_si128((const __m128i *)rows[i + 16]);
        out[i] = _mm256_inserti128_si256(_mm256_castsi128_si256(row), upper, 1);
#else
        out[i] = row;
#endif
    }
    /* Each perfect shuffle moves one bit of the row's number into the column's, and back. */
    for (int twice = 0; twice < 2; twice++) {
        for (int i = 0; i < 8; i++) {
            mixed[2 * i] = ON_PARTS(unpacklo_epi8)(out[i], out[i + 8]);
            mixed[2 * i + 1] = ON_PARTS(unpackhi_epi8)(out[i], out[i + 8]);
        }
        for (int i = 0; i < 8; i++) {
            out[2 * i] = ON_PARTS(unpacklo_epi8)(mixed[i], mixed[i + 8]);
            out[2 * i + 1] = ON_PARTS(unpackhi_epi8)(mixed[i], mixed[i + 8]);
        }
    }
}

#else

#define BATCH 16
typedef struct { uint8_t at[BATCH]; } Batch;
#define RETURN_EACH(value) \
    Batch out; \
    for (int i = 0; i < BATCH; i++) out.at[i] = (uint8_t)(value); \
    return out

UNROLLED uint8_t lesser_byte(uint8_t a, uint8_t b) { return a < b ? a : b; }
UNROLLED Batch batch_of(int value) { RETURN_EACH(value); }
UNROLLED Batch batch_min(Batch a, Batch b) { RETURN_EACH(lesser_byte(a.at[i], b.at[i])); }
UNROLLED Batch batch_max(Batch a, Batch b) { RETURN_EACH(a.at[i] < b.at[i] ? b.at[i] : a.at[i]); }
UNROLLED Batch batch_half_up(Batch a) { RETURN_EACH((a.at[i] + 1) >> 1); }
UNROLLED Batch batch_equal(Batch a, Batch b) { RETURN_EACH(-(a.at[i] == b.at[i])); }
UNROLLED Batch batch_and(Batch a, Batch b) { RETURN_EACH(a.at[i] & b.at[i]); }
UNROLLED Batch batch_or(Batch a, Batch b) { RETURN_EACH(a.at[i] | b.at[i]); }
UNROLLED Batch batch_unless(Batch a, Batch flag) { RETURN_EACH(a.at[i] & ~flag.at[i]); }

/* Stops at 255. */
UNROLLED Batch batch_add(Batch a, Batch b)
{
    RETURN_EACH(a.at[i] + lesser_byte(b.at[i], (uint8_t)~a.at[i]));
}

/* Bit i says whether the flag is up for structure i. */
UNROLLED uint32_t batch_bits(Batch flag)
{
    uint32_t bits = 0;
    for (int i = 0; i < BATCH; i++) bits |= (uint32_t)(flag.at[i] & 1) << i;
    return bits;
}

/* Adds the bytes of `a` to `sums`, which holds 64-bit numbers that only batch_total() reads. */
UNROLLED Batch batch_accumulate(Batch sums, Batch a)
{
    uint64_t total;
    uint16_t more = 0;
    for (int i = 0; i < BATCH; i++) more = (uint16_t)(more + a.at[i]);
    memcpy(&total, sums.at, 8);
    total += more;
    memcpy(sums.at, &total, 8);
    return sums;
}

/* `out` need not be aligned. */
UNROLLED void batch_store(uint8_t *out, Batch a) { memcpy(out, a.at, BATCH); }

/* From a row of 16 bytes for each structure to 16 batches. */
static inline void batch_transpose(Batch *out, const uint8_t *const *rows)
{
    for (int i = 0; i < BATCH; i++)
        for (int column = 0; column < 16; column++) out[column].at[i] = rows[i][column];
}

#endif

static inline uint64_t batch_total(Batch sums)
{
    uint64_t parts[BATCH / 8], total = 0;
    memcpy(parts, &sums, BATCH);
    for (int i = 0; i < BATCH / 8; i++) total += parts[i];
    return total;
}

/* The flag of a[i] >= bound. */
UNROLLED Batch batch_reaches(Batch a, int bound)
{
    return batch_equal(batch_max(a, batch_of(bound)), a);
}

static inline int batch_greatest(Batch a)
{
    uint8_t bytes[BATCH], greatest = 0;
    batch_store(bytes, a);
    for (int i = 0; i < BATCH; i++) greatest = bytes[i] > greatest ? bytes[i] : greatest;
    return greatest;
}

static inline int batch_least(Batch a)
{
    return 255 - batch_greatest(batch_unless(batch_of(255), a));
}

#endif
