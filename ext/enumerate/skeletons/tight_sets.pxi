# The sets of a skeleton's vertices that would be rigid if its bundles had only their least links.
#
# To reach a mobility m, a set needs a gain of (d − 1)·bundles − d·(vertices − 1) + m from its
# bundles. One with a vertex on fewer than two of them needs no more than it does without that
# vertex, so only the others are kept. The subsets of six vertices are taken at once, a lane each.

cdef struct Subsets:
    const Skeleton* skeleton
    int freedoms
    int low  # so many vertices vary across the 64 lanes, the others one by one
    int8_t step[MAX_VERTICES][64]  # vertex → (d − 1) for each of its neighbours in the lane's set
    # vertex, its neighbours outside the lanes → the lanes where it has two in all
    uint64_t twice[MAX_VERTICES][3]
    uint32_t* members
    int8_t* needs
    int count, room


cdef uint64_t HOLDING[6]  # vertex → the lanes whose set holds it
HOLDING[:] = [sum(1 << lane for lane in range(64) if lane >> vertex & 1) for vertex in range(6)]


cdef inline uint8_t holds(uint8_t lane, int vertex) noexcept nogil:
    return lane & <uint8_t>(1 << vertex)


cdef int find_tight_sets(
    Subsets* sets, const Skeleton* skeleton, int freedoms, int mobility
) except -1 nogil:
    """The sets that need some gain to reach that mobility."""
    cdef int8_t needs[64]
    cdef int8_t alone[64]
    cdef uint64_t once, twice, absent
    cdef int v, u, lane, low = min(6, <int>skeleton.vertices)
    sets.skeleton, sets.freedoms, sets.low, sets.count = skeleton, freedoms, low, 0
    memset(needs, freedoms + mobility, 64)
    for v in range(skeleton.vertices):
        memset(sets.step[v], 0, 64)
        once = twice = 0
        for u in range(low):
            if skeleton.near[v] >> u & 1:
                twice |= once & HOLDING[u]
                once |= HOLDING[u]
                if u < v:
                    for lane in range(64):
                        sets.step[v][lane] += (freedoms - 1) if holds(lane, u) else 0
        absent = ~HOLDING[v] if v < low else 0
        sets.twice[v][0], sets.twice[v][1] = twice | absent, once | absent
        sets.twice[v][2] = ~<uint64_t>0
        if v < low:
            for lane in range(64):
                alone[lane] = <int8_t>(sets.step[v][lane] - freedoms) if holds(lane, v) else 0
            add_lanes(needs, needs, alone)
    return search_sets(sets, needs, 0, 0, low)


cdef int search_sets(
    Subsets* sets, const int8_t* needs, int offset, uint32_t high, int first
) except -1 nogil:
    """The sets made of `high`, any of the vertices from `first` on, and a lane.

    With none of the later vertices, a lane's set needs needs[lane] + offset.
    """
    cdef const Skeleton* skeleton = sets.skeleton
    cdef int8_t more[64]
    cdef uint64_t lanes = lanes_above(needs, -offset)
    cdef uint32_t left = high | ((1U << sets.low) - 1), later = (1U << skeleton.vertices) - 1
    cdef int v, lane
    if sets.low < 6:
        lanes &= (<uint64_t>1 << (1 << sets.low)) - 1
    if high == 0:
        lanes = lanes >> 1 << 1  # not the empty set
    while lanes and left:
        v = lowest_bit(left)
        left &= left - 1
        lanes &= sets.twice[v][min(2, popcount(skeleton.near[v] & high))]
    if sets.count + 128 > sets.room:
        grow_sets(sets)
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        sets.members[sets.count], sets.needs[sets.count] = high | lane, needs[lane] + offset
        sets.count += 1
    for v in range(first, skeleton.vertices):
        # Skip a vertex that is bound to have fewer than two neighbours in the set.
        if popcount(skeleton.near[v] & (high | 63 | later >> v << v)) > 1:
            add_lanes(more, needs, sets.step[v])
            lane = (sets.freedoms - 1) * popcount(skeleton.near[v] & high) - sets.freedoms
            search_sets(sets, more, offset + lane, high | 1U << v, v + 1)
    return 0


cdef int grow_sets(Subsets* sets) except -1 nogil:
    cdef int room = 2 * sets.room + 256
    cdef uint32_t* members = <uint32_t*>malloc(5 * <size_t>room)
    if members == NULL:
        raise MemoryError
    if sets.room:
        memcpy(members, sets.members, 4 * sets.count)
        memcpy(members + room, sets.needs, sets.count)
    free(sets.members)
    sets.members, sets.needs, sets.room = members, <int8_t*>(members + room), room
    return 0


cdef void drop_implied(Subsets* sets, bint truss) noexcept nogil:
    """Drop the sets that need no test, and pad the rest to whole lanes with empty sets.

    The whole of a truss is meant to be rigid. In the plane, a set that is a smaller one plus a dyad
    needs just as much as that one.
    """
    cdef const Skeleton* skeleton = sets.skeleton
    cdef uint32_t members, thin, beside, whole = (1U << skeleton.vertices) - 1
    cdef int i, v, kept = 0
    for i in range(sets.count):
        members = sets.members[i]
        thin = beside = 0  # the vertices on just two of its bundles, and their neighbours
        for v in range(skeleton.vertices * (sets.freedoms == 3 and popcount(members) > 3)):
            if (members >> v & 1) & (popcount(skeleton.near[v] & members) == 2):
                thin |= 1U << v
                beside |= skeleton.near[v]
        sets.members[kept], sets.needs[kept] = members, sets.needs[i]
        kept += not (thin & beside or (truss and members == whole))
    sets.count = kept
    memset(sets.members + kept, 0, 4 * 64)
    memset(sets.needs + kept, 0, 64)
