/* Arithmetic modulo the prime 2^61 - 1. Arguments and results lie below it. */
#ifndef SYNTH_FIELD_H
#define SYNTH_FIELD_H

#include <stdint.h>

#define PRIME 0x1FFFFFFFFFFFFFFFULL

static inline uint64_t field_reduce(uint64_t x)
{
    x = (x & PRIME) + (x >> 61);
    return x >= PRIME ? x - PRIME : x;
}

/* a b + c d */
#if defined(__SIZEOF_INT128__)
static inline uint64_t field_dot(uint64_t a, uint64_t b, uint64_t c, uint64_t d)
{
    unsigned __int128 sum = (unsigned __int128)a * b + (unsigned __int128)c * d;
    return field_reduce(((uint64_t)sum & PRIME) + (uint64_t)(sum >> 61));
}
#else
static inline uint64_t field_product(uint64_t a, uint64_t b)
{
    uint64_t a1 = a >> 31, a0 = a & 0x7FFFFFFF, b1 = b >> 31, b0 = b & 0x7FFFFFFF;
    uint64_t middle = a1 * b0 + a0 * b1;
    return field_reduce(2 * a1 * b1 + (middle >> 30) + ((middle & 0x3FFFFFFF) << 31) + a0 * b0);
}

static inline uint64_t field_dot(uint64_t a, uint64_t b, uint64_t c, uint64_t d)
{
    return field_reduce(field_product(a, b) + field_product(c, d));
}
#endif

static inline uint64_t field_difference(uint64_t a, uint64_t b)
{
    return a >= b ? a - b : a + PRIME - b;
}

#endif
