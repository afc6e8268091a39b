/* Bit counts that every supported compiler has under a different name. */
#ifndef SYNTH_BITS_H
#define SYNTH_BITS_H

#if defined(__GNUC__)
static inline int lowest_bit(unsigned long long word) { return __builtin_ctzll(word); }
static inline int bit_length(unsigned int word) { return 63 - __builtin_clzll(2ULL * word + 1); }
#else
#include <intrin.h>
static inline int lowest_bit(unsigned long long word) { unsigned long i; _BitScanForward64(&i, word); return (int)i; }
static inline int bit_length(unsigned int word) { unsigned long i; _BitScanReverse64(&i, 2ULL * word + 1); return (int)i; }
#endif

/* Written out because baseline x86-64 has no such instruction; GCC and Clang use it where the target does. */
static inline int popcount(unsigned long long word)
{
    word -= (word >> 1) & 0x5555555555555555ULL;
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL);
    return (int)((((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56);
}

#endif
