# Counting the chains, mechanisms, groups and drives with one input that a skeleton has.
#
# By Burnside's lemma their number is the mean, over the skeleton's symmetries, of the marked
# fillings that each leaves unchanged. The symmetries of parallel strings and of loops are dealt
# with beforehand: a filling is sorted, and its marks are counted up to those symmetries.

cdef class Counter(StringSearch):
    """Counts into the tally, by the degree of the frame."""

    cdef uint64_t chains, binary_links
    cdef uint64_t strings[MAX_BUNDLES]  # for drives: a bundle's distinct strings, over all chains

    cdef int solve(self) except -1 nogil:
        cdef uint64_t unchanged[32]  # by the frame's degree
        cdef uint32_t degrees = self.frame_degrees()
        cdef int g, degree
        memset(unchanged, 0, sizeof(unchanged))
        for g in range(-1, self.group.count):
            self.chains = self.binary_links = 0
            if self.driven:
                memset(self.strings, 0, sizeof(self.strings))
            self.search(self.group.others + g if g >= 0 else NULL)
            if self.driven:
                self.add_drives(unchanged)
            elif self.framed:
                self.add_frames(unchanged)
            else:
                unchanged[0] += self.chains
        while degrees:
            degree = lowest_bit(degrees)
            degrees &= degrees - 1
            self.skeleton_entry(degree).count += unchanged[degree] // (self.group.count + 1)
        return 0

    cdef void add_frames(self, uint64_t* unchanged) noexcept nogil:
        cdef int v
        unchanged[2] += self.binary_links
        for v in range(self.skeleton.vertices):
            if self.symmetry == NULL or self.symmetry.vertex[v] == v:
                unchanged[self.skeleton.degree[v]] += self.chains

    cdef void add_drives(self, uint64_t* unchanged) noexcept nogil:
        """With one freedom any pair of the frame can be the input, and there are no loops."""
        cdef const Skeleton* skeleton = self.skeleton
        cdef uint64_t strings
        cdef int b
        unchanged[2] += 2 * self.binary_links
        for b in range(skeleton.bundles):
            if self.fate_of(b) == KEPT:
                strings = self.strings[b] if skeleton.edges[b] > 1 else self.chains
                unchanged[skeleton.degree[skeleton.a[b]]] += strings
                unchanged[skeleton.degree[skeleton.b[b]]] += strings

    cdef int leaf(self, int total, uint64_t ways, uint64_t links) except -1 nogil:
        cdef uint64_t bits[8]
        cdef uint64_t others
        cdef int chunk, depth, b, found = 0, rows = self.unmet_rows()
        for chunk in range(self.tail_chunks(total)):
            found += self.tail_chunk(bits, total, chunk, rows)
        self.chains += found * ways
        self.binary_links += found * (links + total * ways)
        for depth in range(self.heads if self.driven else 0):
            b = self.items[depth].number
            if self.skeleton.edges[b] > 1:
                others = ways // self.chosen[depth].ways
                self.strings[b] += found * others * self.chosen[depth].strings
        return 0
