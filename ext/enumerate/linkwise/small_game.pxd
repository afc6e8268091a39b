# The pebble game (Lee and Streinu, 2008) on sets that fit a word, for the search's innermost loop.
#
# The nodes are the points of growth.pxd. A link has a pebble for each freedom, and a hinge one
# fewer. A pebble is spare or covers a constraint between its node and another. A set that holds a
# link and that no covering leads out of has the mobility of its spare pebbles, less those of one
# link.

from libc.stdint cimport uint8_t, uint64_t

from synth._ext.graph cimport lowest_bit


cdef struct SmallGame:
    uint64_t with_spare    # the nodes with spare pebbles
    uint64_t ahead[64]  # node → those it covers constraints with
    uint64_t behind[64]
    uint8_t spare[64]
    uint8_t cover[64][64]


cdef inline void add_pebbles(SmallGame* game, int node, int pebbles) noexcept nogil:
    game.spare[node] += pebbles
    game.with_spare = game.with_spare & ~(1ULL << node) | <uint64_t>(game.spare[node] > 0) << node


cdef inline void cover(SmallGame* game, int node, int other, int pebbles) noexcept nogil:
    game.cover[node][other] += pebbles
    cdef uint64_t covered = game.cover[node][other] > 0
    game.ahead[node] = game.ahead[node] & ~(1ULL << other) | covered << other
    game.behind[other] = game.behind[other] & ~(1ULL << node) | covered << node


cdef inline bint take(SmallGame* game, int node) noexcept nogil:
    """Bring a pebble to the node, by reversing a path if need be, and remove it from the game."""
    cdef uint8_t before[64]
    cdef uint64_t fresh, seen = 1ULL << node, waiting = seen, found = seen & game.with_spare
    cdef int at
    while not found:
        if not waiting:
            return False
        at = lowest_bit(waiting)
        fresh = game.ahead[at] & ~seen
        found, seen = fresh & game.with_spare, seen | fresh
        waiting = waiting & (waiting - 1) | fresh
        while fresh:
            before[lowest_bit(fresh)] = at
            fresh &= fresh - 1
    at = lowest_bit(found)
    add_pebbles(game, at, -1)
    while at != node:
        cover(game, at, before[at], 1)
        cover(game, before[at], at, -1)
        at = before[at]
    return True


cdef inline void remove(SmallGame* game, int node) noexcept nogil:
    """Drop a node with its constraints. The others get back the pebbles they had put on these."""
    cdef int other
    while game.behind[node]:
        other = lowest_bit(game.behind[node])
        add_pebbles(game, other, game.cover[other][node])
        cover(game, other, node, -game.cover[other][node])
    while game.ahead[node]:
        other = lowest_bit(game.ahead[node])
        cover(game, node, other, -game.cover[node][other])
    add_pebbles(game, node, -game.spare[node])


cdef inline bint reaches(const uint64_t* arrows, uint64_t start, uint64_t goal) noexcept nogil:
    """Whether the arrows lead from `start` to every node of `goal`."""
    cdef uint64_t fresh, seen = start, waiting = start
    while waiting and goal & ~seen:
        fresh = arrows[lowest_bit(waiting)] & ~seen
        seen, waiting = seen | fresh, waiting & (waiting - 1) | fresh
    return not goal & ~seen
