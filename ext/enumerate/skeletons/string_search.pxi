# The search for the string lengths that make a skeleton a non-degenerate chain.
#
# Each tight set has a deficit, a byte in a vector. The head bundles are filled depth-first, and a
# branch ends when a deficit exceeds what the later bundles inside its set can give, or the binary
# links that are left. The last few single edges, the tail, are not searched: each unmet set picks a
# row of a table, and the rows' intersection is the answer.

cdef struct Item:  # a bundle, or a cycle of bundles that a symmetry makes equal
    const Bundle* bundle
    const int8_t* inside  # set → how many of its bundles the set holds
    int number, length
    int fate   # under the symmetry: KEPT, REVERSED or MOVED
    int later  # the most that the items after it and the tail can spend


cdef class StringSearch(Visitor):
    cdef StringTables tables
    cdef Tally tally
    cdef Stage stage
    cdef bint framed, driven
    cdef const Skeleton* skeleton
    cdef const Group* group
    cdef const Symmetry* symmetry  # of the present search
    cdef Subsets sets
    cdef int budget, lanes, lane_room, heads, tail_edges
    cdef const Bundle* bundles[MAX_BUNDLES]
    # The bundles, those in most sets first: with them as the tail, the head branches least.
    cdef int order[MAX_BUNDLES]
    cdef int tail[MAX_TAIL]
    cdef Item items[MAX_BUNDLES]
    cdef const Choice* chosen[MAX_BUNDLES]
    # Vectors of `lanes` bytes, in one block.
    cdef void* block
    cdef int8_t* inside     # by bundle
    cdef int8_t* merged     # by item, for cycles
    cdef int8_t* supply     # by depth: what the items from there on and the tail can give
    cdef int8_t* deficits   # by depth
    cdef uint32_t* masks    # set → the tail edges it holds
    cdef uint32_t* rows

    def __init__(
        self,
        StringTables tables not None,
        Tally tally not None,
        Stage stage not None,
        bint framed,
        bint driven,
    ):
        """The tally judges skeletons: for a framed kind, with each degree in turn as the frame's.

        `driven` has a counter count each mechanism once for each distinct pair on its frame.
        """
        self.tables, self.tally, self.stage = tables, tally, stage
        self.framed, self.driven = framed, driven

    def __dealloc__(self):
        free(self.block)
        free(self.sets.members)

    cdef int visit(self, const Skeleton* skeleton, const Group* group) except -1 nogil:
        cdef int b, is_loop, most = 0
        cdef uint32_t degrees
        self.stage.poll()
        self.skeleton, self.group = skeleton, group
        self.budget = self.tables.links - skeleton.vertices
        for b in range(skeleton.bundles):
            is_loop = skeleton.a[b] == skeleton.b[b]
            self.bundles[b] = &self.tables.bundles[is_loop][skeleton.edges[b]]
            if self.bundles[b].choice_count == 0:
                return 0
            self.budget -= self.bundles[b].least
            most += self.bundles[b].most_spend
        if not 0 <= self.budget <= most:
            return 0
        degrees = self.frame_degrees()
        while degrees:
            if self.admits(lowest_bit(degrees)):
                self.prepare()
                return self.solve()
            degrees &= degrees - 1
        return 0

    cdef uint32_t frame_degrees(self) noexcept nogil:
        """A bit for each degree that the frame can have; bit 0 alone if there is no frame."""
        cdef uint32_t degrees = 4 * (self.tables.links > self.skeleton.vertices)
        cdef int v
        for v in range(self.skeleton.vertices):
            degrees |= 1U << self.skeleton.degree[v]
        return degrees if self.framed else 1

    cdef int admits(self, int frame_degree) except -1 nogil:
        return self.skeleton_entry(frame_degree).verdict > 0

    cdef Entry* skeleton_entry(self, int frame_degree) except NULL nogil:
        """Its α holds only for a skeleton with no cut vertex, which no frame takes apart."""
        cdef int alpha = self.tables.loops - max(frame_degree - 1, 0)
        return self.entry(self.tally, frame_degree, alpha, 0, 0)

    cdef Entry* entry(
        self, Tally tally, int frame_degree, int alpha, int contour, int assur_class
    ) except NULL nogil:
        """The facts give every contour the size of the largest, so only that and α may be read."""
        cdef Facts facts
        cdef int v
        memset(&facts, 0, sizeof(Facts))
        facts.labels[0] = self.tables.links + self.tables.loops - 1
        if tally.needs & CONTOURS:
            facts.contours[contour] = alpha
        if tally.needs & CLASS and self.tables.freedoms == 3:
            facts.assur_class = assur_class if self.driven else max(contour, 3)
        if tally.needs & DEGREES:
            facts.degrees[2] = self.tables.links - self.skeleton.vertices
            facts.outputs = frame_degree
            for v in range(self.skeleton.vertices):
                facts.degrees[self.skeleton.degree[v]] += 1
            facts.degrees[frame_degree] -= frame_degree > 0
        facts.planar = tally.needs & PLANAR and self.skeleton.planar
        facts.fractionated = self.skeleton.blocks > 1
        return tally.find(&facts)

    cdef int prepare(self) except -1 nogil:
        """Find the tight sets, which bundles each holds, and the order of the bundles."""
        cdef const Skeleton* skeleton = self.skeleton
        cdef const uint32_t* members
        cdef int8_t* inside
        cdef int weights[MAX_BUNDLES]
        cdef int b, i, weight, lanes
        cdef uint32_t ends
        find_tight_sets(&self.sets, skeleton, self.tables.freedoms, 1)
        drop_implied(&self.sets, self.tables.truss)
        members, lanes = self.sets.members, (self.sets.count + 63) // 64 * 64
        if lanes >= self.lane_room:
            free(self.block)
            self.lane_room = 2 * lanes + 64
            self.block = malloc((4 * MAX_BUNDLES + 11) * <size_t>self.lane_room)
            if self.block == NULL:
                self.lane_room = 0
                raise MemoryError
        self.lanes, self.inside = lanes, <int8_t*>aligned(self.block)
        self.merged = self.inside + MAX_BUNDLES * lanes
        self.supply = self.merged + MAX_BUNDLES * lanes
        self.deficits = self.supply + (MAX_BUNDLES + 1) * lanes
        self.masks = <uint32_t*>(self.deficits + (MAX_BUNDLES + 1) * lanes)
        self.rows = self.masks + lanes
        memcpy(self.deficits, self.sets.needs, lanes)
        for b in range(skeleton.bundles):
            inside, ends = self.inside + b * lanes, 1U << skeleton.a[b] | 1U << skeleton.b[b]
            for i in range(lanes):
                inside[i] = members[i] & ends == ends
            weight = 0
            for i in range(lanes // 64):
                weight += popcount(lanes_above(inside + 64 * i, 0))
            i = b
            while i and weights[i - 1] < weight:
                weights[i], self.order[i] = weights[i - 1], self.order[i - 1]
                i -= 1
            weights[i], self.order[i] = weight, b
        return 0

    cdef int search(self, const Symmetry* symmetry) except -1 nogil:
        """Call leaf() for each filling of the head that the symmetry keeps; NULL keeps all."""
        self.symmetry = symmetry
        self.choose_head(self.choose_tail())
        if self.budget > self.sum_supply():
            return 0
        if hopeless(self.deficits, self.supply, self.budget, self.lanes):
            return 0
        return self.descend(0, self.budget, 1, 0) if self.heads else self.leaf(self.budget, 1, 0)

    @cython.final
    cdef inline int fate_of(self, int bundle) noexcept nogil:
        """A drive's binary frame stays put only if the pairs on it do, as if its bundle moved."""
        cdef int end = self.skeleton.a[bundle]
        if self.symmetry == NULL:
            return KEPT
        if self.symmetry.bundle[bundle] != bundle:
            return MOVED
        if self.symmetry.vertex[end] == end:
            return KEPT
        return MOVED if self.driven else REVERSED

    @cython.final
    cdef uint64_t choose_tail(self) noexcept nogil:
        """Take single edges that the symmetry keeps, and return them as a set."""
        cdef const int8_t* inside
        cdef uint32_t* masks = self.masks
        cdef uint64_t taken = 0
        cdef int i, b, lane, edges = 0, lanes = self.lanes
        cdef int worst = KEPT if self.framed else REVERSED
        memset(masks, 0, 4 * lanes)
        for i in range(self.skeleton.bundles):
            b = self.order[i]
            if edges == self.tables.tail_edges:
                break
            if self.bundles[b] == &self.tables.bundles[0][1] and self.fate_of(b) <= worst:
                inside = self.inside + b * lanes
                for lane in range(lanes):
                    masks[lane] |= <uint32_t>inside[lane] << edges
                self.tail[edges] = b
                taken |= <uint64_t>1 << b
                edges += 1
        self.tail_edges = edges
        return taken

    @cython.final
    cdef void choose_head(self, uint64_t taken) noexcept nogil:
        """Make an item of each cycle of the other bundles under the symmetry."""
        cdef Item* item
        cdef int8_t* merged
        cdef int i, b, lane, image, lanes = self.lanes
        self.heads = 0
        for i in range(self.skeleton.bundles - 1, -1, -1):
            b = self.order[i]
            if taken >> b & 1:
                continue
            item, merged = self.items + self.heads, self.merged + self.heads * lanes
            item.bundle, item.inside = self.bundles[b], self.inside + b * lanes
            item.number, item.length, item.fate = b, 1, self.fate_of(b)
            image = b if self.symmetry == NULL else self.symmetry.bundle[b]
            while image != b:
                for lane in range(0, lanes, 64):
                    add_lanes(merged + lane, item.inside + lane, self.inside + image * lanes + lane)
                item.inside = merged
                item.length += 1
                taken |= <uint64_t>1 << image
                image = self.symmetry.bundle[image]
            self.heads += 1

    @cython.final
    cdef int sum_supply(self) noexcept nogil:
        """Fill `supply` from the tail backwards. Return the most that all bundles can spend."""
        cdef const Bundle* single = &self.tables.bundles[0][1]
        cdef int i, lanes = self.lanes, later = self.tail_edges * single.most_spend
        cdef int8_t* supply = self.supply + self.heads * lanes
        cdef Item* item
        memset(supply, 0, lanes)
        for i in range(self.tail_edges):
            add_supply(supply, supply, self.inside + self.tail[i] * lanes, single.most_gain, lanes)
        for i in range(self.heads - 1, -1, -1):
            item, supply = self.items + i, self.supply + i * lanes
            add_supply(supply, supply + lanes, item.inside, item.bundle.most_gain, lanes)
            item.later = later
            later += item.length * item.bundle.most_spend
        return later

    cdef int descend(self, int depth, int budget, uint64_t ways, uint64_t links) except -1 nogil:
        """The choices so far stand for `ways` fillings, whose fixed binary links number `links`."""
        cdef const Item* item = self.items + depth
        cdef const Choice* choice
        cdef int lanes = self.lanes, gain = 0, i, lane, left
        cdef int8_t* deficits = self.deficits + (depth + 1) * lanes
        cdef const int8_t* supply = self.supply + (depth + 1) * lanes
        cdef uint64_t more
        for lane in range(lanes // 64):
            copy_lanes(deficits + 64 * lane, deficits - lanes + 64 * lane)
        for i in range(item.bundle.choice_count):
            choice = item.bundle.choices + i
            left = budget - item.length * choice.spend
            if <unsigned>left > <unsigned>item.later:
                continue
            while gain < choice.gain:
                for lane in range(0, lanes, 64):
                    subtract_lanes(deficits + lane, deficits + lane, item.inside + lane)
                gain += 1
            if hopeless(deficits, supply, left, lanes):
                continue
            self.chosen[depth] = choice
            more = links * choice.ways + ways * choice.links[item.fate]
            if depth + 1 < self.heads:
                self.descend(depth + 1, left, ways * choice.ways, more)
            else:
                self.leaf(left, ways * choice.ways, more)
        return 0

    cdef inline int unmet_rows(self) noexcept nogil:
        """Put in `rows` the table row of each set that the head leaves short."""
        cdef const int8_t* deficits = self.deficits + self.heads * self.lanes
        cdef int lane, count = 0, shift = self.tables.tail_edges
        for lane in range(0, self.lanes, 64):
            count += select_rows(self.rows + count, deficits + lane, self.masks + lane, shift)
        return count

    cdef inline int tail_chunk(self, uint64_t* out, int total, int chunk, int rows) noexcept nogil:
        """The ways of one chunk that satisfy all those rows, as bits, and their number."""
        cdef const Tail* tail = &self.tables.tails[total]
        cdef int ways = min(512, tail.prefix[self.tail_edges] - 512 * chunk)
        cdef size_t start = 8 * <size_t>chunk * total << self.tables.tail_edges
        cdef const uint64_t* first = self.tables.leading + 8 * ways
        return intersect_rows(out, first, tail.rows + start, self.rows, rows)

    cdef inline int tail_chunks(self, int total) noexcept nogil:
        return (self.tables.tails[total].prefix[self.tail_edges] + 511) // 512

    cdef int solve(self) except -1 nogil:
        return 0

    cdef int leaf(self, int total, uint64_t ways, uint64_t links) except -1 nogil:
        return 0


cdef inline bint hopeless(
    const int8_t* deficits, const int8_t* supply, int budget, int lanes
) noexcept nogil:
    cdef int lane
    for lane in range(lanes // 64):
        if any_lane_above(deficits + 64 * lane, supply + 64 * lane, budget):
            return True
    return False


cdef inline void add_supply(
    int8_t* out, const int8_t* base, const int8_t* inside, int gain, int lanes
) noexcept nogil:
    cdef int8_t part[64]
    cdef int lane, _
    for lane in range(lanes // 64):
        copy_lanes(part, base + 64 * lane)
        for _ in range(gain):
            add_lanes(part, part, inside + 64 * lane)
        copy_lanes(out + 64 * lane, part)
