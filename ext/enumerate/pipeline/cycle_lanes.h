/* Gaussian elimination over GF(2) on the cycles of a chain, for 16 frames at once.
 *
 * A lane holds a cycle's coordinates, or 0 if the cycle passes through that lane's frame. The
 * lesser of x and x ^ pivot lacks the pivot's highest bit, and a pivot of 0 changes nothing, so
 * there is no branch. Baseline x86-64 and ARM both have these operations on eight lanes. */
#ifndef SYNTH_CYCLE_LANES_H
#define SYNTH_CYCLE_LANES_H

#include <stdint.h>

enum { FRAME_LANES = 16 };

typedef struct {
    int16_t lane[FRAME_LANES];
} CycleLanes;

/* Unrolled first, these short loops would not be vectorised. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 8
#define EACH_FRAME(i) _Pragma("GCC unroll 2") for (int i = 0; i < FRAME_LANES; i++)
#else
#define EACH_FRAME(i) for (int i = 0; i < FRAME_LANES; i++)
#endif

static inline void spread_cycle(CycleLanes *out, unsigned links, int coordinates)
{
    static const uint16_t bit[FRAME_LANES] = {
        1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    const uint16_t on = (uint16_t)links;
    const int16_t value = (int16_t)coordinates;
    EACH_FRAME(i) out->lane[i] = (uint16_t)(on & bit[i]) ? 0 : value;
}

/* Eliminate the first of `count` cycles from the others, and count it where it is not zero. */
static inline void eliminate_cycle(CycleLanes *cycles, int count, uint8_t *kept)
{
    const CycleLanes pivot = cycles[0];
    int16_t any = 0;
    EACH_FRAME(i) any |= pivot.lane[i];
    if (!any) return;
    EACH_FRAME(i) kept[i] += pivot.lane[i] != 0;
    for (int other = 1; other < count; other++)
        EACH_FRAME(i) {
            const int16_t old = cycles[other].lane[i], sum = old ^ pivot.lane[i];
            cycles[other].lane[i] = sum < old ? sum : old;
        }
}

#endif
