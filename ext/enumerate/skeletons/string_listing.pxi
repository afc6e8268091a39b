# Listing the chains of a skeleton, as graphs or straight as lines of graph6.
#
# The skeleton's vertices are the first links. The binary links follow, string by string in the
# order of the search, which does not depend on the width of the vectors.

cdef class Lister(StringSearch):
    """Hands each chain to the stage. The least filling of an orbit stands for all."""

    cdef int filling[MAX_BUNDLES]  # by bundle, its filling's number
    cdef uint64_t* found
    cdef int head_links, head_edges

    def __init__(self, StringTables tables, Tally tally, Stage stage, bint framed, bint driven):
        super().__init__(tables, tally, stage, framed, driven)
        cdef int total, chunks = 1
        for total in range(MAX_LINKS):
            chunks = max(chunks, (tables.tails[total].prefix[tables.tail_edges] + 511) // 512)
        self.found = <uint64_t*>self.take(64 * chunks)

    cdef int solve(self) except -1 nogil:
        return self.search(NULL)

    cdef int leaf(self, int total, uint64_t ways, uint64_t links) except -1 nogil:
        cdef int chunk, depth, found = 0, rows = self.unmet_rows()
        cdef const Choice* choice
        for chunk in range(self.tail_chunks(total)):
            found += self.tail_chunk(self.found + 8 * chunk, total, chunk, rows)
        if not found:
            return 0
        for depth in range(self.heads):
            self.filling[self.items[depth].number] = self.chosen[depth].first
        while True:
            self.list_tails(total)
            # Step through the fillings of the head's choices like an odometer.
            for depth in range(self.heads):
                choice = self.chosen[depth]
                if self.filling[self.items[depth].number] + 1 < choice.first + choice.ways:
                    self.filling[self.items[depth].number] += 1
                    break
                self.filling[self.items[depth].number] = choice.first
            else:
                return 0

    cdef int list_tails(self, int total) except -1 nogil:
        cdef const uint8_t* way
        cdef uint64_t bits
        cdef int word, depth, i, b
        self.head_links, self.head_edges = self.skeleton.vertices, 0
        for depth in range(self.heads):
            b = self.items[depth].number
            for i in range(self.skeleton.edges[b]):
                self.add_head_string(b, self.lengths_of(b)[i])
        for word in range(8 * self.tail_chunks(total)):
            bits = self.found[word]
            while bits:
                way = self.tables.tails[total].ways + (64 * word + lowest_bit(bits)) * MAX_TAIL
                bits &= bits - 1
                if self.group.count == 0 or self.is_least(way):
                    self.emit(way)
        return 0

    @cython.final
    cdef inline const uint8_t* lengths_of(self, int bundle) noexcept nogil:
        return self.bundles[bundle].fillings + self.filling[bundle] * MAX_PARALLEL

    cdef inline bint is_least(self, const uint8_t* way) noexcept nogil:
        cdef const uint8_t* image
        cdef int* filling = self.filling
        cdef int g, b
        for b in range(self.tail_edges):
            filling[self.tail[b]] = way[b]
        for g in range(self.group.count):
            image = self.group.others[g].bundle
            for b in range(self.skeleton.bundles):
                if filling[image[b]] != filling[b]:
                    if filling[image[b]] < filling[b]:
                        return False
                    break
        return True

    cdef inline int add_string(self, int bundle, int length, int link, int edge) noexcept nogil:
        """Write a string's pairs from `edge` on, with `link` first. Return the next free edge."""
        cdef int* a = self.stage.graph.a + edge
        cdef int* b = self.stage.graph.b + edge
        cdef int i
        a[0] = self.skeleton.a[bundle]
        for i in range(length):
            b[i] = a[i + 1] = link + i
        b[length] = self.skeleton.b[bundle]
        return edge + length + 1

    cdef void add_head_string(self, int bundle, int length) noexcept nogil:
        self.head_edges = self.add_string(bundle, length, self.head_links, self.head_edges)
        self.head_links += length

    cdef int emit(self, const uint8_t* way) except -1 nogil:
        cdef int i, link = self.head_links, edge = self.head_edges
        for i in range(self.tail_edges):
            edge = self.add_string(self.tail[i], way[i], link, edge)
            link += way[i]
        return self.hand_over(link, edge)

    @cython.final
    cdef inline int hand_over(self, int links, int edges) except -1 nogil:
        self.stage.graph.nodes = self.stage.graph.links = links
        self.stage.graph.edges = edges
        memset(self.stage.graph.label, 0, edges)
        return self.stage.accept()


cdef inline int piece_at(int edge, int length, int link) noexcept nogil:
    """Odd strides keep the pieces of one line out of each other's cache sets."""
    return (length * (MAX_TAIL + 1) + edge) * (MAX_LINKS + 2) + link


cdef class Graph6Lister(Lister):
    """Writes graph6 itself: the head's line plus a piece for each string of the tail."""

    cdef Graph6Writer writer
    cdef uint8_t blank[64]
    cdef uint8_t line[64]
    cdef uint8_t place[32][32]  # two links → their byte of the line
    cdef uint8_t bit[32][32]
    cdef uint8_t* pieces  # 64 bytes each
    cdef int length
    cdef bint stale

    def __init__(self, StringTables tables, tally, Graph6Writer writer not None, framed, driven):
        super().__init__(tables, tally, writer, framed, driven)
        cdef int a, b, n = tables.links
        self.writer, self.length = writer, (n * (n - 1) // 2 + 5) // 6 + 2
        self.pieces = <uint8_t*>aligned(self.take(64 * (piece_at(0, MAX_LINKS + 1, 0) + 1)))
        memset(self.blank, 63, self.length)
        self.blank[0], self.blank[self.length - 1] = 63 + n, 10
        for b in range(min(n, 32)):
            for a in range(b):
                self.place[a][b] = self.place[b][a] = 1 + (b * (b - 1) // 2 + a) // 6
                self.bit[a][b] = self.bit[b][a] = 32 >> (b * (b - 1) // 2 + a) % 6

    cdef int solve(self) except -1 nogil:
        self.stale = True
        return self.search(NULL)

    cdef inline void draw_string(
        self, uint8_t* line, int bundle, int length, int link
    ) noexcept nogil:
        cdef int i, last = self.skeleton.a[bundle]
        for i in range(link, link + length):
            line[self.place[last][i]] += self.bit[last][i]
            last = i
        i = self.skeleton.b[bundle]
        line[self.place[last][i]] += self.bit[last][i]

    cdef int list_tails(self, int total) except -1 nogil:
        cdef int edge, length, link, links = self.tables.links
        cdef uint8_t* piece
        if self.stale:
            for edge in range(self.tail_edges):
                for length in range(min(self.budget, self.tables.bundles[0][1].most_spend) + 1):
                    for link in range(links - self.budget, links - length + 1):
                        piece = self.pieces + 64 * piece_at(edge, length, link)
                        memset(piece, 0, 64)
                        self.draw_string(piece, self.tail[edge], length, link)
            self.stale = False
        copy_lanes(self.line, self.blank)
        return Lister.list_tails(self, total)

    cdef void add_head_string(self, int bundle, int length) noexcept nogil:
        self.draw_string(self.line, bundle, length, self.head_links)
        self.head_links += length

    cdef int emit(self, const uint8_t* way) except -1 nogil:
        cdef uint8_t line[64]
        cdef int edge, link = self.head_links
        copy_lanes(line, self.line)
        for edge in range(self.tail_edges):
            add_lanes(line, line, self.pieces + 64 * piece_at(edge, way[edge], link))
            link += way[edge]
        copy_lanes(self.writer.end, line)
        self.writer.end += self.length
        return self.writer.spill() if self.writer.end >= self.writer.mark else 0
