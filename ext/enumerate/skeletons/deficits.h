/* One step of compound_hinges.pyx, on all its sets at once. Each set has a byte in each row.
 *
 * A row of `share` holds 2 for the sets that an edge lies in, since its first two binary links each
 * give them a freedom, and 0 for the others. Differences stop at 0. The loops are written so that
 * compilers turn them into the vector instructions that every x86-64 and ARM processor has. */
#ifndef SYNTH_DEFICITS_H
#define SYNTH_DEFICITS_H

#include <stdint.h>

enum { DEFICIT_LANES = 16 };

/* The next string has `least` binary links or more, and must leave `reserved` to later ones. */
typedef struct {
    int least, reserved;
} StringBounds;

static inline uint8_t greater_byte(uint8_t a, uint8_t b) { return a > b ? a : b; }
static inline uint8_t excess(uint8_t a, uint8_t b) { return (uint8_t)(greater_byte(a, b) - b); }

/* Give the last string `length` links, write the deficits that remain, and bound the next string.
 * `room` is what the strings after that one can give. */
static inline StringBounds settle_string(
    uint8_t *__restrict after, const uint8_t *before, const uint8_t *last_share, uint8_t length,
    const uint8_t *next_share, const uint8_t *room, int lanes)
{
    uint8_t least = 0, reserved = 0;
    const unsigned whole_blocks = (unsigned)lanes & ~(unsigned)(DEFICIT_LANES - 1);
    for (unsigned lane = 0; lane < whole_blocks; lane++) {
        const uint8_t given = last_share[lane] < length ? last_share[lane] : length;
        const uint8_t deficit = after[lane] = excess(before[lane], given);
        least = greater_byte(least, excess(deficit, room[lane]));
        reserved = greater_byte(reserved, excess(deficit, next_share[lane]));
    }
    StringBounds bounds = {least, reserved};
    return bounds;
}

#endif
