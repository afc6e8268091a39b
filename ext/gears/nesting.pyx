"""An order of a transmission's parts along its axis in which no two shafts cross.

In a half-section the sets and clutches stand in a row. A link runs under the row as a shaft or
sleeve, or over it as a drum, and a web joins the two. Shafts nest like brackets, and so do drums:
going from left to right, each side is a stack, and to reach a link all that lie on top of it must
end. A piece of a link may end only if the link goes on in a piece that is joined to it, or if no
part needs it any more.

Each part can be placed in several ways, each a list of touches. A beam search places one part at a
time, with webs between them, and keeps the orders in which the fewest pieces run side by side.
The caller says which cuts are hopeless, so that they do not fill the beam.
"""

from libc.stdint cimport uint32_t, uint64_t

cdef extern from "bits.h" nogil:
    int popcount(unsigned long long word) noexcept

cdef enum:
    SHAFT, DRUM, ARM_DOWN, ARM_UP, WEB, OUTERMOST  # the kinds of touch

cdef enum:
    DEEPEST = 6
    WEBS_IN_A_ROW = 3

cdef struct Cut:  # what a plane across the axis meets
    uint32_t stacks[2]  # four bits a piece, its link plus one; the top is lowest
    uint32_t open[2]
    uint32_t joined  # links whose shaft and drum are one body already
    uint32_t placed

cdef struct Carrier:
    int link
    bint holds[2]  # whether its pins are joined to its open shaft, and to its open drum


cdef inline void remove(Cut* cut, int side, int link) noexcept nogil:
    cdef int shift = 0
    cdef uint32_t stack = cut.stacks[side]
    while <int>(stack >> shift & 15) != link + 1:
        shift += 4
    cut.stacks[side] = (stack & ((1u << shift) - 1)) | (stack >> (shift + 4) << shift)
    cut.open[side] &= ~(1u << link)
    cut.joined &= ~(1u << link)


cdef bint end(Cut* cut, int side, int link, uint32_t needed, Carrier* carrier) noexcept nogil:
    """End a piece, if the link can do without it."""
    if link == carrier.link and carrier.holds[side]:
        carrier.holds[side] = False
    elif not cut.joined >> link & 1:
        if link == carrier.link or (needed | cut.open[1 - side]) >> link & 1:
            return False
    remove(cut, side, link)
    return True


cdef bint reach(Cut* cut, int side, int link, uint32_t needed, Carrier* carrier) noexcept nogil:
    """Bring a link to the top of a stack."""
    if not cut.open[side] >> link & 1:
        cut.stacks[side] = cut.stacks[side] << 4 | (link + 1)
        cut.open[side] |= 1u << link
        return popcount(cut.open[side]) <= DEEPEST
    while <int>(cut.stacks[side] & 15) != link + 1:
        if not end(cut, side, (cut.stacks[side] & 15) - 1, needed, carrier):
            return False
    return True


cdef bint place(Cut* cut, const unsigned char* touches, int count, uint32_t after) noexcept nogil:
    """Make the touches, each a kind times 16 plus a link. The links `after` are needed later."""
    cdef Carrier carrier
    cdef int i, j, kind, link, side
    cdef uint32_t needed, spent
    carrier.link, carrier.holds[0], carrier.holds[1] = -1, False, False
    for i in range(count):
        kind, link, needed = touches[i] >> 4, touches[i] & 15, after
        for j in range(i, count):
            needed |= 1u << (touches[j] & 15)
        side = kind == DRUM or kind == ARM_UP or kind == OUTERMOST
        if not reach(cut, side, link, needed, &carrier):
            return False
        if kind == WEB:
            if not reach(cut, 1, link, needed, &carrier):
                return False
            cut.joined |= 1u << link
        elif kind == OUTERMOST:
            while cut.stacks[1] >> 4:
                if not end(cut, 1, (cut.stacks[1] >> 4 & 15) - 1, needed, &carrier):
                    return False
        elif kind == ARM_DOWN or kind == ARM_UP:
            carrier.link, carrier.holds[side] = link, True
            if carrier.holds[1 - side] or cut.joined >> link & 1:
                carrier.holds[1 - side] = True
                cut.joined |= 1u << link
    if carrier.link >= 0 and not (carrier.holds[0] or carrier.holds[1]):
        if (after | cut.open[0] | cut.open[1]) >> carrier.link & 1:
            return False
    spent = ~after & ((cut.open[0] ^ cut.open[1]) | cut.joined)
    for link in range(15):
        for side in range(2):
            if (spent & cut.open[side]) >> link & 1:
                remove(cut, side, link)
    return True


cdef inline Cut unpacked(tuple key):
    cdef Cut cut
    cdef uint64_t stacks = key[0], rest = key[1]
    cdef uint32_t stack
    cdef int side
    cut.stacks[0], cut.stacks[1] = <uint32_t>stacks, stacks >> 32
    cut.joined, cut.placed = <uint32_t>rest, rest >> 32
    for side in range(2):
        stack, cut.open[side] = cut.stacks[side], 0
        while stack:
            cut.open[side] |= 1u << ((stack & 15) - 1)
            stack >>= 4
    return cut


cdef inline void offer(dict beam, Cut* cut, int cost, tuple before, object step):
    """Keep the cheaper way to a cut. An entry has its promise, its cost and its steps."""
    cdef int split = popcount(cut.open[0] & cut.open[1] & ~cut.joined)
    cdef int pieces = popcount(cut.open[0]) + popcount(cut.open[1])
    key = (
        <uint64_t>cut.stacks[1] << 32 | cut.stacks[0], <uint64_t>cut.placed << 32 | cut.joined
    )
    cost += pieces + <int>before[1]
    known = beam.get(key)
    if known is None or cost < <int>known[1]:
        beam[key] = (cost + 2 * pieces + 8 * split, cost, (before[2], step))


cdef dict best_of(dict beam, int width):
    if len(beam) <= width:
        return beam
    ranked = sorted([(entry[0], key) for key, entry in beam.items()])
    return {key: beam[key] for _, key in ranked[:width]}


cdef list pieces_of(uint32_t stack):
    """The links of a stack, from the top down."""
    cdef list links = []
    while stack:
        links.append(<int>(stack & 15) - 1)
        stack >>= 4
    return links


cdef dict best_hopes(dict beam, int width, object hopeful):
    cdef Cut cut
    cdef dict kept = {}
    for _, key in sorted([(entry[0], key) for key, entry in beam.items()]):
        cut = unpacked(key)
        if hopeful(pieces_of(cut.stacks[0]), pieces_of(cut.stacks[1]), cut.joined, cut.placed):
            kept[key] = beam[key]
            if len(kept) == width:
                break
    return kept


cdef uint32_t needs(list links, uint32_t placed):
    cdef uint32_t needed = 0
    cdef int part
    for part in range(len(links)):
        if not placed >> part & 1:
            needed |= <uint32_t>links[part]
    return needed


cdef dict with_webs(dict beam, list links, int width):
    cdef Cut cut, moved
    cdef unsigned char touch
    cdef uint32_t needed
    cdef int link
    cdef dict every = dict(beam), further
    for _ in range(WEBS_IN_A_ROW):
        further = {}
        for key, entry in beam.items():
            cut = unpacked(key)
            needed = needs(links, cut.placed)
            for link in range(15):
                if ((cut.open[0] | cut.open[1]) & ~cut.joined) >> link & 1:
                    moved, touch = cut, 16 * WEB + link
                    if place(&moved, &touch, 1, needed):
                        offer(further, &moved, 2, entry, (-1, link))
        further = {
            key: entry
            for key, entry in further.items()
            if key not in every or entry[1] < every[key][1]
        }
        beam = best_of(further, width)
        every.update(beam)
    return every


def arrange(list parts, int source, bint last_is_last, int width, hopeful):
    """The cost and the steps of a good order, or None if the beam holds none.

    A part is a list of ways, and a way is bytes: a kind times 16 plus a link for each touch. The
    link `source` comes in from the left. A step is a part and its way, or −1 and a web's link.
    `hopeful` gets a cut: its shafts and its drums from the row outward, and as bit masks the links
    whose two pieces are joined and the parts that are placed.
    """
    cdef Cut cut, moved
    cdef bytes way
    cdef uint32_t needed
    cdef int part, level, number, count = len(parts)
    cdef list links = [sum({1 << (touch & 15) for touch in ways[0]}) for ways in parts]
    cdef dict beam = {(source + 1, 0): (0, 0, None)}, further
    if count > 31:
        raise ValueError("too many parts")
    for level in range(count):
        further = {}
        for key, entry in with_webs(beam, links, width).items():
            cut = unpacked(key)
            for part in range(count - (last_is_last and level < count - 1)):
                if cut.placed >> part & 1:
                    continue
                needed = needs(links, cut.placed | 1u << part)
                for number, way in enumerate(parts[part]):
                    moved = cut
                    if place(&moved, way, len(way), needed):
                        moved.placed |= 1u << part
                        offer(further, &moved, len(way), entry, (part, number))
        beam = best_hopes(further, width, hopeful)
    if not last_is_last:
        beam = with_webs(beam, links, width)
    ends = [entry for key, entry in beam.items() if not key[0]]
    if not ends:
        return None
    _, cost, chain = ends[0]  # there is one cut without pieces
    steps = []
    while chain is not None:
        chain, step = chain
        steps.append(step)
    return cost, steps[::-1]
