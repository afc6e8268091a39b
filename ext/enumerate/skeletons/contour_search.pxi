# Counting and selecting by contour class, without building a chain.
#
# The fillings that the search finds are gathered into batches, with a byte of each vector for each
# filling, and the cycle space classifies every place of the frame for a whole batch at once. A
# batch holds fillings of one search only: of one skeleton, and unchanged by one symmetry.

cdef enum:
    CLASSES = 32  # more than any contour's links


cdef class BatchSearch(Lister):
    """Calls classify() with each batch of fillings."""

    cdef CycleSpace space
    cdef Tally classes       # judges whole structures; the other tally judges skeletons
    cdef bint loaded, planned, least_only
    cdef int size            # fillings in the batch so far
    cdef uint64_t wanted     # the places to classify
    cdef uint32_t degrees    # that the frame may have
    cdef const uint8_t* tail_ways[32]
    # By string, two batches apart, so that a head's links can be written from any filling onwards.
    cdef Batch* columns
    cdef Batch* pairs        # by string
    cdef Batch* contours     # by place
    cdef Batch* present      # by size: 255 for each filling that a batch of that size has

    def __init__(
        self,
        StringTables tables,
        Tally tally,
        Stage stage,
        bint framed,
        bint driven,
        Tally classes not None,
    ):
        super().__init__(tables, tally, stage, framed, driven)
        cdef int size
        self.space, self.classes = CycleSpace(tables.loops), classes
        self.columns = new_batches(self, 2 * MAX_STRINGS)
        self.pairs, self.contours = new_batches(self, MAX_STRINGS), new_batches(self, PLACES)
        self.present = new_batches(self, BATCH + 1)
        for size in range(BATCH + 1):
            memset(self.present + size, 255, size)

    cdef int search_batches(self, const Symmetry* symmetry) except -1 nogil:
        self.size, self.planned = 0, False
        self.search(symmetry)
        return self.close_batch() if self.size else 0

    cdef int list_tails(self, int total) except -1 nogil:
        cdef const uint8_t* ways = self.tables.tails[total].ways
        cdef const uint8_t* way
        cdef uint64_t bits
        cdef bint all_count = self.group.count == 0 or not self.least_only
        cdef int word, size = self.size
        if not self.loaded:
            self.space.load(self.skeleton)
            self.loaded = True
        self.write_head()
        for word in range(8 * self.tail_chunks(total)):
            bits = self.found[word]
            while bits:
                way = ways + (64 * word + lowest_bit(bits)) * MAX_TAIL
                bits &= bits - 1
                self.tail_ways[size] = way
                size += all_count or self.is_least(way)
                if size == BATCH:
                    self.size, size = size, 0
                    self.close_batch()
                    self.write_head()
        self.size = size
        return 0

    @cython.final
    cdef void write_head(self) noexcept nogil:
        """Give the present head to all the fillings that the batch has still room for."""
        cdef const uint8_t* filling
        cdef uint8_t* column
        cdef int depth, b, i, _
        for depth in range(self.heads):
            b = self.items[depth].number
            filling = self.lengths_of(b)
            for _ in range(self.items[depth].length):
                column = <uint8_t*>(self.columns + 2 * self.space.first_string[b]) + self.size
                for i in range(self.skeleton.edges[b]):
                    batch_store(column + 2 * BATCH * i, batch_of(filling[i]))
                if self.symmetry != NULL:
                    b = self.symmetry.bundle[b]

    @cython.final
    cdef int close_batch(self) except -1 nogil:
        cdef int i
        self.stage.poll()
        if not self.planned:
            self.wanted = self.choose_places()
            self.space.plan(self.wanted)
            self.planned = True
        for i in range(self.size, BATCH):
            self.tail_ways[i] = self.tail_ways[self.size - 1]
        batch_transpose(self.contours, self.tail_ways)  # that room is free until classify()
        for i in range(self.tail_edges):
            self.columns[2 * self.space.first_string[self.tail[i]]] = self.contours[i]
        for i in range(self.space.strings):
            self.pairs[i] = batch_add(self.links_of(i), batch_of(1))
        self.space.set_strings(self.pairs)
        self.classify()
        self.size = 0
        return 0

    @cython.final
    cdef inline Batch links_of(self, int string) noexcept nogil:
        return self.columns[2 * string]

    @cython.final
    cdef inline Batch is_distinct(self, int string) noexcept nogil:
        """Of equal parallel strings only the first counts, since a symmetry exchanges them."""
        if string == self.space.first_string[self.space.bundle_of[string]]:
            return self.present[self.size]
        cdef Batch repeats = batch_equal(self.links_of(string), self.links_of(string - 1))
        return batch_unless(self.present[self.size], repeats)

    cdef uint64_t choose_places(self) noexcept nogil:
        """The places that the symmetry leaves where they are, and that the selection allows."""
        cdef const Symmetry* symmetry = self.symmetry
        cdef uint64_t places = 0
        cdef int v, string, b
        if not self.framed:
            return only(NOWHERE)
        for v in range(self.skeleton.vertices):
            if symmetry == NULL or symmetry.vertex[v] == v:
                places |= only(FIRST_VERTEX + v) * (self.degrees >> self.skeleton.degree[v] & 1)
        for string in range(self.space.strings):
            b = self.space.bundle_of[string]
            if self.fate_of(b) != MOVED:
                places |= only(string) * (self.degrees >> 2 & 1)
        return places

    cdef int solve(self) except -1 nogil:
        cdef uint32_t left = self.frame_degrees()
        self.loaded, self.degrees = False, 0
        while left:
            self.degrees |= <uint32_t>self.admits(lowest_bit(left)) << lowest_bit(left)
            left &= left - 1
        return self.solve_in_batches()

    cdef int solve_in_batches(self) except -1 nogil:
        return 0

    cdef int classify(self) except -1 nogil:
        return 0


cdef class ContourFilter(BatchSearch):
    """Lists, in the order of a Lister, only the chains that have a selected contour class.

    It also tells the stage that marks frames, if there is one, which links are worth trying.
    """

    cdef Frames frames
    cdef uint32_t judged[PLACES]    # place → the contour classes that the tally has seen
    cdef uint32_t selected[PLACES]  # and those that it accepts
    cdef uint32_t passed[PLACES]    # place → the fillings of the batch that it selects

    def __init__(self, tables, tally, Stage stage, framed, driven, classes):
        super().__init__(tables, tally, stage, framed, driven, classes)
        self.least_only = True
        while stage is not None and not isinstance(stage, Frames):
            stage = stage.following
        self.frames = stage

    cdef int solve_in_batches(self) except -1 nogil:
        memset(self.judged, 0, sizeof(self.judged))
        memset(self.selected, 0, sizeof(self.selected))
        memset(self.passed, 0, sizeof(self.passed))
        return self.search_batches(NULL)

    cdef int classify(self) except -1 nogil:
        cdef uint64_t left = self.wanted
        cdef uint32_t fillings = 0
        cdef Batch possible
        cdef int p
        self.space.measure_cycles()
        self.space.find_contours(self.contours, left)
        while left:
            p = lowest_bit(left)
            left &= left - 1
            possible = self.present[self.size]
            if p < MAX_STRINGS:
                possible = batch_and(possible, batch_reaches(self.links_of(p), 1))
            self.judge_place(p, batch_bits(possible))
            fillings |= self.passed[p]
        while fillings:
            self.emit_filling(lowest_bit(fillings))
            fillings &= fillings - 1
        return 0

    @cython.final
    cdef int judge_place(self, int p, uint32_t fillings) except -1 nogil:
        cdef const Place* place = self.space.places + p
        cdef const Entry* entry
        cdef uint32_t alike
        cdef int contour
        self.passed[p] = 0
        while fillings:
            contour = (<const uint8_t*>(self.contours + p))[lowest_bit(fillings)]
            alike = fillings & batch_bits(batch_equal(self.contours[p], batch_of(contour)))
            fillings ^= alike
            if not self.judged[p] >> contour & 1:
                entry = self.entry(self.classes, place.degree, place.alpha, contour, 0)
                self.judged[p] |= 1U << contour
                self.selected[p] |= <uint32_t>(entry.verdict > 0) << contour
            self.passed[p] |= alike * (self.selected[p] >> contour & 1)
        return 0

    @cython.final
    cdef int emit_filling(self, int filling) except -1 nogil:
        cdef uint64_t frames = 0
        cdef int i, b, string, length, link = self.skeleton.vertices, edge = 0
        for i in range(self.skeleton.vertices):
            frames |= only(i) * (self.passed[FIRST_VERTEX + i] >> filling & 1)
        for i in range(self.heads + self.tail_edges):
            b = self.items[i].number if i < self.heads else self.tail[i - self.heads]
            string = self.space.first_string[b]
            for string in range(string, string + self.skeleton.edges[b]):
                length = (<const uint8_t*>(self.columns + 2 * string))[filling]
                frames |= (only(length) - 1 << link) * (self.passed[string] >> filling & 1)
                edge = self.add_string(b, length, link, edge)
                link += length
        if self.frames is not None:
            self.frames.barred = ~frames
        return self.hand_over(link, edge)


cdef class BatchCounter(BatchSearch):
    """Counts by Burnside's lemma, apart for each *kind* of place: its degree and its α."""

    cdef int kind_count, assur_classes
    cdef int kind_degree[PLACES]
    cdef int kind_alpha[PLACES]
    cdef uint64_t* unchanged  # [kind][contour class][Assur class], summed over the symmetries

    cdef int make_room(self, int assur_classes) except -1:
        self.assur_classes = assur_classes
        self.unchanged = <uint64_t*>self.take(PLACES * CLASSES * assur_classes * sizeof(uint64_t))
        return 0

    @cython.final
    cdef uint64_t* counts_of(self, int p) noexcept nogil:
        cdef const Place* place = self.space.places + p
        cdef int kind = 0
        while kind < self.kind_count and (
            self.kind_degree[kind] != place.degree or self.kind_alpha[kind] != place.alpha
        ):
            kind += 1
        self.kind_degree[kind], self.kind_alpha[kind] = place.degree, place.alpha
        self.kind_count = max(self.kind_count, kind + 1)
        return self.unchanged + kind * CLASSES * self.assur_classes

    cdef int solve_in_batches(self) except -1 nogil:
        cdef uint64_t* count = self.unchanged
        cdef Entry* entry
        cdef int g, kind, contour, assur_class
        self.kind_count = 0
        self.count_unchanged(NULL)
        for g in range(self.group.count if self.loaded else 0):
            self.count_unchanged(self.group.others + g)
        for kind in range(self.kind_count):
            for contour in range(CLASSES):
                for assur_class in range(self.assur_classes):
                    if count[0]:
                        entry = self.entry(
                            self.classes,
                            self.kind_degree[kind],
                            self.kind_alpha[kind],
                            contour,
                            assur_class,
                        )
                        entry.count += count[0] // (self.group.count + 1)
                        count[0] = 0
                    count += 1
        return 0

    cdef int count_unchanged(self, const Symmetry* symmetry) except -1 nogil:
        return self.search_batches(symmetry)


cdef class ContourCounter(BatchCounter):
    """Counts chains, mechanisms, groups, or drives with one input, by α and contour class."""

    cdef int copies[PLACES]  # how many places each wanted one stands for
    cdef Batch* weights      # place → the structures that each filling has there
    cdef Batch* sums         # [place][contour class]
    cdef int least, greatest  # the contour classes that the sums hold

    def __init__(self, tables, tally, stage, framed, driven, classes):
        super().__init__(tables, tally, stage, framed, driven, classes)
        self.make_room(1)
        self.weights, self.sums = new_batches(self, PLACES), new_batches(self, PLACES * CLASSES)

    cdef uint64_t choose_places(self) noexcept nogil:
        """Over all fillings, symmetric places have the same counts, so one of each orbit does."""
        cdef uint64_t orbit, chosen = 0, left = BatchSearch.choose_places(self)
        cdef int g, p
        while left:
            p = lowest_bit(left)
            orbit = only(p)
            for g in range(self.group.count if self.framed and self.symmetry == NULL else 0):
                orbit |= only(self.image_of(self.group.others + g, p))
            self.copies[p] = popcount(orbit)
            chosen |= only(p)
            left &= ~orbit
        return chosen

    @cython.final
    cdef inline int image_of(self, const Symmetry* symmetry, int p) noexcept nogil:
        if p >= FIRST_VERTEX:
            return FIRST_VERTEX + symmetry.vertex[p - FIRST_VERTEX]
        cdef int b = self.space.bundle_of[p]
        return p - self.space.first_string[b] + self.space.first_string[symmetry.bundle[b]]

    @cython.final
    cdef inline Batch frames_on(self, int string) noexcept nogil:
        """The frames on a string, or the drives with such a frame, that the symmetry keeps."""
        cdef Batch links = batch_and(self.links_of(string), self.is_distinct(string))
        cdef int b = self.space.bundle_of[string]
        if self.skeleton.a[b] == self.skeleton.b[b]:
            return batch_half_up(links)
        if self.fate_of(b) == REVERSED:
            return batch_and(links, batch_of(1))  # the middle link, if there is one
        return batch_add(links, links) if self.driven else links

    @cython.final
    cdef inline Batch frames_at(self, int p) noexcept nogil:
        cdef uint64_t strings = self.space.places[p].strings
        cdef Batch inputs = batch_of(0)
        cdef int string
        if not self.driven:
            return batch_and(self.present[self.size], batch_of(1))
        while strings:
            string = lowest_bit(strings)
            strings &= strings - 1
            if self.fate_of(self.space.bundle_of[string]) == KEPT:
                inputs = batch_add(inputs, batch_and(self.is_distinct(string), batch_of(1)))
        return inputs

    cdef int classify(self) except -1 nogil:
        cdef Batch contours, weights, low = batch_of(255), high = batch_of(0)
        cdef uint64_t needed = 0, left = self.wanted
        cdef Batch* sums
        cdef int p, contour, least, greatest
        while left:
            p = lowest_bit(left)
            left &= left - 1
            self.weights[p] = self.frames_on(p) if p < MAX_STRINGS else self.frames_at(p)
            needed |= only(p) * (batch_bits(batch_reaches(self.weights[p], 1)) != 0)
        if not needed:
            return 0
        self.space.measure_cycles()
        self.space.find_contours(self.contours, needed)
        left = needed
        while left:
            contours = self.contours[lowest_bit(left)]
            left &= left - 1
            low, high = batch_min(low, contours), batch_max(high, contours)
        least, greatest = batch_least(low), batch_greatest(high)
        self.least, self.greatest = min(self.least, least), max(self.greatest, greatest)
        while needed:
            p = lowest_bit(needed)
            needed &= needed - 1
            contours, weights, sums = self.contours[p], self.weights[p], self.sums + p * CLASSES
            for contour in range(least, greatest + 1):
                sums[contour] = batch_accumulate(
                    sums[contour], batch_and(weights, batch_equal(contours, batch_of(contour)))
                )
        return 0

    cdef int count_unchanged(self, const Symmetry* symmetry) except -1 nogil:
        cdef uint64_t* counts
        cdef Batch* sums
        cdef int p, contour
        self.least, self.greatest, self.wanted = CLASSES, 0, 0
        self.search_batches(symmetry)
        while self.wanted:
            p = lowest_bit(self.wanted)
            self.wanted &= self.wanted - 1
            counts, sums = self.counts_of(p), self.sums + p * CLASSES
            for contour in range(self.least, self.greatest + 1):
                counts[contour] += self.copies[p] * batch_total(sums[contour])
                sums[contour] = batch_of(0)
        return 0
