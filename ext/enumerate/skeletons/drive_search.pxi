# Counting planar drives with one input by their Assur class, without building a chain.
#
# Lock the input, and call its two links the base. A set of links that holds the base and has
# mobility 1 can be solved without the rest. So two links are in one Assur group exactly when no
# such set holds one without the other, and if one does, the link inside it is solved earlier.
# Apart from the base itself these sets hold both ends of the input's string, and are told by their
# skeleton vertices. Two things then give the class:
#
# - A contour of a group uses no string between two groups, and no string of two links, which is a
#   dyad. With those strings taken away, the contour class of what is left is the highest of all.
# - Without contours the class is 2 if every link has just two pairs in its group, and else 3.

cdef struct Subchain:  # some skeleton vertices, with the strings between them
    uint64_t strings
    uint64_t leaving[2]  # the bundles of which it holds only end a, and only end b
    int pairs            # that it has when its mobility is 1


cdef class DriveCounter(BatchCounter):
    cdef Subsets candidates
    cdef Subchain* subchains
    cdef int subchain_count, subchain_room
    cdef Batch* has_one_freedom  # by subchain
    cdef void* flag_block
    cdef Batch* earlier  # [bundle][end]: whether that end is solved before the other
    cdef Batch* own      # vertex → its pairs in its own group, inner or outer

    def __init__(self, tables, tally, stage, framed, driven, classes):
        super().__init__(tables, tally, stage, framed, driven, classes)
        self.make_room(CLASSES)
        self.earlier, self.own = new_batches(self, 2 * MAX_BUNDLES), new_batches(self, MAX_VERTICES)

    def __dealloc__(self):
        free(self.candidates.members)
        free(self.flag_block)

    cdef uint64_t choose_places(self) noexcept nogil:
        """A drive's class takes both ends of its input, so no degree can be left out."""
        self.degrees = ~0U
        return BatchSearch.choose_places(self)

    cdef int solve_in_batches(self) except -1 nogil:
        self.subchain_count = 0
        return BatchCounter.solve_in_batches(self)

    cdef int list_subchains(self) except -1 nogil:
        """Those that can have mobility 1: the ends of a bundle, and sets with no loose vertex."""
        cdef const Skeleton* skeleton = self.skeleton
        cdef int i, room
        find_tight_sets(&self.candidates, skeleton, self.tables.freedoms, 2)
        room = self.candidates.count + skeleton.bundles
        if room > self.subchain_room:
            free(self.flag_block)
            self.subchain_room = 0
            self.flag_block = malloc(2 * room * (sizeof(Batch) + sizeof(Subchain)) + 64)
            if self.flag_block == NULL:
                raise MemoryError
            self.subchain_room, self.has_one_freedom = 2 * room, <Batch*>aligned(self.flag_block)
            self.subchains = <Subchain*>(self.has_one_freedom + 2 * room)
        for i in range(skeleton.bundles):
            self.add_subchain(1U << skeleton.a[i] | 1U << skeleton.b[i])
        for i in range(self.candidates.count):
            self.add_subchain(self.candidates.members[i])
        return 0

    cdef void add_subchain(self, uint32_t vertices) noexcept nogil:
        cdef Subchain* subchain = self.subchains + self.subchain_count
        cdef int b, has_a, has_b
        subchain.strings = subchain.leaving[0] = subchain.leaving[1] = 0
        for b in range(self.skeleton.bundles):
            has_a, has_b = vertices >> self.skeleton.a[b] & 1, vertices >> self.skeleton.b[b] & 1
            if has_a and has_b:
                subchain.strings |= only(self.skeleton.edges[b]) - 1 << self.space.first_string[b]
            elif has_a or has_b:
                subchain.leaving[has_b] |= only(b)
        # Its links number vertices + pairs − strings, and 3·(links − 1) − 2·pairs = 1.
        subchain.pairs = max(0, 3 * (popcount(subchain.strings) - popcount(vertices)) + 4)
        self.subchain_count += 1

    cdef int classify(self) except -1 nogil:
        cdef Batch pairs
        cdef int i, b
        if not self.subchain_count:
            self.list_subchains()
        for i in range(self.subchain_count):
            pairs = self.space.pairs_along(self.subchains[i].strings)
            self.has_one_freedom[i] = batch_equal(pairs, batch_of(self.subchains[i].pairs))
        if self.classes.needs & CONTOURS:
            self.space.measure_cycles()
            self.space.find_contours(self.contours, self.wanted)
        else:
            memset(self.contours, 0, PLACES * sizeof(Batch))
        for b in range(self.skeleton.bundles):
            if self.fate_of(b) == KEPT:
                self.find_order(self.space.first_string[b])
                self.separate_groups()
                self.count_inputs(b)
        return 0

    cdef void find_order(self, int string) noexcept nogil:
        """Fill `earlier` for an input on the string."""
        cdef uint64_t bundles
        cdef Batch* earlier
        cdef Batch solved
        cdef int i, end
        memset(self.earlier, 0, 2 * self.skeleton.bundles * sizeof(Batch))
        for i in range(self.subchain_count):
            solved = self.has_one_freedom[i]
            if self.subchains[i].strings >> string & 1 and batch_bits(solved):
                for end in range(2):
                    bundles = self.subchains[i].leaving[end]
                    while bundles:
                        earlier = self.earlier + 2 * lowest_bit(bundles) + end
                        earlier[0] = batch_or(earlier[0], solved)
                        bundles &= bundles - 1

    cdef void separate_groups(self) noexcept nogil:
        """Measure the cycles that stay within a group, and fill `own`."""
        cdef Batch dyad, away, own
        cdef int string, b, end, v
        memset(self.own, 0, self.skeleton.vertices * sizeof(Batch))
        for string in range(self.space.strings):
            b = self.space.bundle_of[string]
            away = dyad = batch_reaches(self.links_of(string), 2)
            for end in range(2):
                v = self.skeleton.b[b] if end else self.skeleton.a[b]
                own = batch_unless(batch_of(1), batch_or(dyad, self.earlier[2 * b + end]))
                self.own[v] = batch_add(self.own[v], own)
                away = batch_or(away, self.earlier[2 * b + end])
            self.pairs[string] = batch_or(batch_add(self.links_of(string), batch_of(1)), away)
        self.space.set_strings(self.pairs)
        self.space.measure_cycles()

    cdef void count_inputs(self, int bundle) noexcept nogil:
        """Count the drives whose input is a pair of the bundle: at an end, or between two links."""
        cdef Batch at_end[2]  # the contour class when that end is in the base
        cdef Batch own[2]
        cdef Batch others = batch_of(0), links, distinct, dyad, found
        cdef int ends[2]
        cdef int v, end, string, first = self.space.first_string[bundle]
        ends[0], ends[1] = self.skeleton.a[bundle], self.skeleton.b[bundle]
        for v in range(self.skeleton.vertices):
            if v != ends[0] and v != ends[1]:
                others = batch_max(others, self.own[v])
        for end in range(2):
            at_end[end] = self.space.contour_of_rest(FIRST_VERTEX + ends[end])
        for string in range(first, first + self.skeleton.edges[bundle]):
            links, distinct = self.links_of(string), self.is_distinct(string)
            dyad = batch_and(batch_reaches(links, 2), distinct)
            # With the input on it, a string of two links is no dyad, and its ends own their pairs.
            for end in range(2):
                own[end] = batch_add(self.own[ends[end]], batch_and(dyad, batch_of(1)))
            for end in range(2):
                found = assur_class_of(at_end[end], batch_max(others, own[1 - end]))
                self.record(FIRST_VERTEX + ends[end], found, distinct, 1)
                self.record(string, found, batch_and(distinct, batch_reaches(links, 1)), 1)
            if batch_bits(dyad):
                found = batch_max(others, batch_max(own[0], own[1]))
                found = assur_class_of(self.space.contour_of_rest(string), found)
                self.record(string, found, dyad, 2)

    cdef void record(self, int p, Batch assur_classes, Batch flag, int drives) noexcept nogil:
        cdef uint64_t* counts = self.counts_of(p)
        cdef uint32_t alike, fillings = batch_bits(flag)
        cdef uint8_t found[32]
        cdef int assur_class, contour
        batch_store(found, assur_classes)
        while fillings:
            assur_class = found[lowest_bit(fillings)]
            contour = (<const uint8_t*>(self.contours + p))[lowest_bit(fillings)]
            alike = fillings & batch_bits(batch_equal(assur_classes, batch_of(assur_class)))
            alike &= batch_bits(batch_equal(self.contours[p], batch_of(contour)))
            counts[contour * CLASSES + assur_class] += drives * popcount(alike)
            fillings ^= alike


cdef inline Batch assur_class_of(Batch contour, Batch most_pairs) noexcept nogil:
    """From the largest contour of any group, and the most pairs that a link has in its group."""
    return batch_max(contour, batch_max(batch_of(2), batch_min(most_pairs, batch_of(3))))
