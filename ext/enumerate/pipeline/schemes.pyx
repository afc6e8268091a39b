"""The stages that draw a chain in the plane in every distinct way, and so make its schemes.

Edges go in one at a time, each into a face that both its ends lie on, so every plane embedding
arises exactly once, and of two mirror images only one. Edge e has the darts 2e and 2e + 1, one at
each end; an embedding is the cyclic order of the darts at each node.

A listing embeds each mechanism, and tells symmetric copies apart by their ids. A count embeds each
chain only once, since the frame changes nothing but which faces are outside.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset, strcmp, strlen

from synth._ext.automorphisms cimport LISTED_NODES, Automorphisms, automorphism
from synth._ext.canon cimport Labeller
from synth._ext.frame_facts cimport ChainFacts, describe_chain, put_on_frame
from synth._ext.graph cimport lowest_bit
from synth._ext.identifier cimport Encoder
from synth._ext.keys cimport KeySet
from synth._ext.planarity cimport PlanarityTest
from synth._ext.sink cimport Sink
from synth._ext.stage cimport Stage
from synth._ext.tally cimport CONTOURS, Facts

from synth._ext.identifier import ALPHABET

cdef enum:
    TEXT = 512  # more than the id of any plane graph that fits a pipeline
    RUNS = 64  # more than the outputs of any frame
    DARTS = 6 * LISTED_NODES  # more than a plane graph has
    FACES = 2 * LISTED_NODES
    MOST_SYMMETRIES = 256

cdef bytes ALPHABET_BYTES = ALPHABET.encode()
cdef const char* DIGITS = ALPHABET_BYTES


cdef inline void write_least_cycle(
    uint8_t* out, const uint8_t* forwards, const uint8_t* backwards, int count
) noexcept nogil:
    """The least rotation of either sequence."""
    cdef const uint8_t* runs
    cdef int turn, i, at
    out[0] = 255
    for turn in range(2 * count):
        runs, at, i = backwards if turn & 1 else forwards, turn >> 1, 0
        while i < count and runs[at] == out[i]:
            i, at = i + 1, at + 1 if at + 1 < count else 0
        if i < count and runs[at] < out[i]:
            while i < count:
                out[i] = runs[at]
                i, at = i + 1, at + 1 if at + 1 < count else 0


cdef class EmbeddingStage(Stage):
    """Calls finish() for each plane embedding."""

    cdef PlanarityTest planarity
    cdef int steps, unmirrored
    cdef int* node     # dart → its node
    cdef int* turn[2]  # dart → the next dart at its node, one way round and the other
    cdef int* some     # node → one of its darts, or −1
    cdef int* step     # the darts that the edges are put in from, in order
    cdef uint8_t* faces
    cdef int* rank     # the rest is scratch space
    cdef int* queue
    cdef int* visited

    def __init__(self, Stage following not None):
        Stage.__init__(self, following)
        cdef int n = self.graph.node_room, darts = 2 * self.graph.edge_room
        self.planarity = PlanarityTest(self.graph)
        self.node, self.step, self.visited = self.ints(darts), self.ints(darts), self.ints(darts)
        self.turn[0], self.turn[1] = self.ints(darts), self.ints(darts)
        self.some, self.rank, self.queue = self.ints(n), self.ints(n), self.ints(darts)
        self.faces = <uint8_t*>self.take(darts)

    cdef int finish(self) except -1 nogil:
        return 0

    @cython.final
    cdef bint is_planar(self) noexcept nogil:
        self.planarity.count_blocks()
        return self.planarity.is_planar()

    @cython.final
    cdef int embed_from(self, int root) except -1 nogil:
        cdef int edge, v
        for edge in range(self.graph.edges):
            self.node[2 * edge], self.node[2 * edge + 1] = self.graph.a[edge], self.graph.b[edge]
            self.visited[edge] = False
        for v in range(self.graph.nodes):
            self.some[v], self.rank[v] = -1, 0
        self.steps, self.unmirrored = 0, -1
        self.plan(root)
        return self.embed(0)

    @cython.final
    cdef void plan(self, int v) noexcept nogil:
        """Order the edges depth-first, closing loops as soon as possible. `rank` counts each node's
        edges so far.
        """
        cdef int i, edge, dart, end, onward
        cdef bint new
        for onward in range(2):
            for i in range(self.graph.first[v], self.graph.first[v + 1]):
                edge, new = self.graph.via[i], self.rank[self.graph.to[i]] == 0
                if self.visited[edge] or new and not onward:
                    continue
                dart = 2 * edge + (self.node[2 * edge] != v)
                self.visited[edge], self.step[self.steps] = True, dart
                self.steps += 1
                for end in range(2 * edge, 2 * edge + 2):
                    self.rank[self.node[end]] += 1
                    # The first node to get a third edge takes it on one side only, which leaves out
                    # mirror images.
                    if self.rank[self.node[end]] == 3 and self.unmirrored < 0:
                        self.unmirrored = end
                if new:
                    self.plan(self.graph.to[i])

    @cython.final
    cdef void insert(self, int dart, int before) noexcept nogil:
        if before < 0:
            self.turn[0][dart] = self.turn[1][dart] = self.some[self.node[dart]] = dart
        else:
            self.turn[0][dart], self.turn[1][dart] = before, self.turn[1][before]
            self.turn[0][self.turn[1][dart]] = self.turn[1][before] = dart

    @cython.final
    cdef void remove(self, int dart) noexcept nogil:
        if self.turn[0][dart] == dart:
            self.some[self.node[dart]] = -1
        self.turn[0][self.turn[1][dart]] = self.turn[0][dart]
        self.turn[1][self.turn[0][dart]] = self.turn[1][dart]

    @cython.final
    cdef int embed(self, int at) except -1 nogil:
        """Try each place for the next edge. The corner before a dart lies in the face that the dart
        leaves along.
        """
        if at == self.steps:
            return self.finish()
        cdef int dart = self.step[at], target = self.node[dart ^ 1]
        cdef int start = self.some[self.node[dart]]
        cdef bint either_side = dart ^ 1 != self.unmirrored
        cdef int corner = start, far
        self.poll()
        while True:
            if self.some[target] < 0:
                self.place(at, corner, -1)
            else:
                far = self.turn[0][corner ^ 1]
                while far != corner:
                    if self.node[far] == target and (either_side or far == self.some[target]):
                        self.place(at, corner, far)
                    far = self.turn[0][far ^ 1]
            if start < 0 or dart == self.unmirrored or self.turn[0][corner] == start:
                return 0
            corner = self.turn[0][corner]

    @cython.final
    cdef int place(self, int at, int corner, int far) except -1 nogil:
        cdef int dart = self.step[at]
        self.insert(dart, corner)
        self.insert(dart ^ 1, far)
        self.embed(at + 1)
        self.remove(dart ^ 1)
        self.remove(dart)
        return 0

    @cython.final
    cdef int follow(self, int dart, int* last) noexcept nogil:
        """Walk a face from a dart until the frame or that dart comes. Return the link sides, and
        set the last dart.
        """
        cdef int sides = 0
        while True:
            self.visited[dart], last[0] = True, dart
            sides += self.node[dart] < self.graph.links and self.node[dart] != self.graph.frame
            dart = self.turn[0][dart ^ 1]
            if self.visited[dart] or self.node[dart] == self.graph.frame:
                return sides

    @cython.final
    cdef void measure_faces(self) noexcept nogil:
        """Write the order, a zero, the contours, and a zero."""
        cdef int frame = self.graph.frame, dart = self.some[frame], outputs = 0, last = 0
        cdef int i, sides
        cdef int* arriving = self.queue
        cdef uint8_t runs[2][RUNS]
        cdef uint8_t* out
        memset(self.visited, 0, 2 * self.graph.edges * sizeof(int))
        while not self.visited[dart]:
            sides = self.follow(dart, &last)
            runs[0][outputs] = arriving[last ^ 1] = sides
            dart = self.turn[0][dart]
            outputs += 1
        for i in range(outputs):
            runs[1][i], dart = arriving[dart], self.turn[1][dart]
        write_least_cycle(self.faces, runs[0], runs[1], outputs)
        self.faces[outputs] = 0
        out = self.faces + outputs + 1
        for dart in range(2 * self.graph.edges):
            if not self.visited[dart]:
                sides, i = self.follow(dart, &last), 0
                while out[i - 1] > sides:
                    out[i] = out[i - 1]
                    i -= 1
                out[i] = sides
                out += 1
        out[0] = 0


@cython.final
cdef class SchemeStage(EmbeddingStage):
    """Passes on each scheme of a mechanism, with `faces` set, and with `spell` its `spelling`."""

    cdef Labeller labeller
    cdef Encoder encoder
    cdef KeySet seen
    cdef bint spell
    cdef char* text
    cdef char* best

    def __init__(self, Stage following not None, bint spell):
        EmbeddingStage.__init__(self, following)
        self.labeller, self.encoder, self.spell = Labeller(self.graph), Encoder(self.graph), spell
        self.seen = KeySet(TEXT // sizeof(uint64_t))
        self.text, self.best = <char*>self.take(TEXT), <char*>self.take(TEXT)

    cdef int accept(self) except -1 nogil:
        if not self.is_planar():
            return 0
        self.labeller.run(NULL)
        self.seen.clear()
        self.embed_from(self.graph.frame)
        self.graph.faces, self.graph.spelling = NULL, NULL
        return 0

    cdef int finish(self) except -1 nogil:
        if self.spell or self.labeller.generator_count:
            self.spell_least()
        # Only a symmetry can make two embeddings the same scheme.
        if self.labeller.generator_count and not self.seen.add(<const uint64_t*>self.best):
            return 0
        self.measure_faces()
        self.graph.faces, self.graph.spelling = self.faces, self.best
        return self.following.accept()

    cdef void spell_least(self) noexcept nogil:
        """The least spelling over each first pair of the frame and both directions, as
        structure/ids.py has it.
        """
        cdef int way, first, start = self.some[self.graph.frame]
        cdef char* end
        cdef char* labels
        self.graph.index()
        self.best[0], self.best[1] = b"~", 0
        for way in range(2):
            first = start
            while True:
                self.walk(first, self.turn[way])
                self.encoder.run(self.rank)
                end = self.encoder.write_graph(self.text)
                end[0], end[1] = b"-", 0
                if strcmp(self.text, self.best) < 0:
                    end = self.write_rotations(end + 1, self.turn[way])
                    end[0] = b"-"
                    labels = self.encoder.write_labels(end + 1)
                    end = labels if labels > end + 1 else end
                    memset(end, 0, self.text + TEXT - end)
                    if strcmp(self.text, self.best) < 0:
                        self.text, self.best = self.best, self.text
                first = self.turn[0][first]
                if first == start:
                    break

    cdef void walk(self, int first, const int* turn) noexcept nogil:
        """Rank the nodes breadth-first, going round each from the dart that it was reached by."""
        cdef int v, head, dart, seen = 1
        for v in range(self.graph.nodes):
            self.rank[v] = -1
        self.rank[self.graph.frame], self.queue[0] = 0, first
        for head in range(self.graph.nodes):
            dart = self.queue[head]
            while True:
                if self.rank[self.node[dart ^ 1]] < 0:
                    self.rank[self.node[dart ^ 1]], self.queue[seen] = seen, dart ^ 1
                    seen += 1
                dart = turn[dart]
                if dart == self.queue[head]:
                    break

    cdef char* write_rotations(self, char* out, const int* turn) noexcept nogil:
        """The nodes' Lehmer codes as one number, built by Horner's rule in base 32 with its least
        digit first.
        """
        cdef const int* number = self.encoder.number
        cdef int* cycle = self.visited
        cdef int place, v, i, j, dart, degree, least, carry, length = 1
        out[0] = 0
        for place in range(self.graph.nodes - 1, -1, -1):
            v = self.encoder.queue[place]
            degree, dart, least = self.graph.first[v + 1] - self.graph.first[v], self.some[v], 0
            if degree < 3:
                continue
            for i in range(degree):
                cycle[i] = cycle[degree + i] = number[self.node[dart ^ 1]]
                least = i if cycle[i] < cycle[least] else least
                dart = turn[dart]
            for i in range(least + degree - 2, least, -1):
                carry = 0
                for j in range(i + 1, least + degree):
                    carry += cycle[j] < cycle[i]
                j = 0
                while j < length or carry:
                    carry += out[j] * (least + degree - i) if j < length else 0
                    out[j], carry = carry & 31, carry >> 5
                    j += 1
                length = j
        for j in range(length):
            out[j] = DIGITS[<int>out[j]]
        return out + length


@cython.final
cdef class SchemeTally(EmbeddingStage):
    """Counts the schemes of a chain, on all its frames, in the sink's tally.

    It keeps the least embedding of each orbit, and one frame of each orbit under the automorphisms
    that keep that embedding or mirror it. A chain with very many symmetries goes to `general`.
    """

    cdef Sink sink
    cdef Stage general
    cdef Automorphisms group
    cdef ChainFacts chain
    cdef uint8_t moved[MOST_SYMMETRIES][DARTS]  # automorphism, dart → dart
    cdef uint8_t restored[MOST_SYMMETRIES][DARTS]  # its inverse
    cdef uint8_t face_of[DARTS]
    cdef uint8_t sides[FACES]
    cdef uint8_t by_sides[FACES]  # the faces, smallest first
    cdef int face_count

    def __init__(self, Sink sink not None, Stage general not None):
        EmbeddingStage.__init__(self, sink)
        self.sink, self.general = sink, general
        self.group = Automorphisms(self.graph, MOST_SYMMETRIES)

    cdef int accept(self) except -1 nogil:
        if not self.is_planar():
            return 0
        if not self.group.run():
            return self.general.accept()
        describe_chain(&self.chain, self.sink)
        self.chain.common.scheme = self.sink.tally.needs & CONTOURS != 0
        self.map_darts()
        return self.embed_from(0)

    cdef void map_darts(self) noexcept nogil:
        cdef uint8_t dart_of[LISTED_NODES][LISTED_NODES]
        cdef const int* a = self.graph.a
        cdef const int* b = self.graph.b
        cdef const uint8_t* image
        cdef int edge, end, dart, number
        for edge in range(self.graph.edges):
            dart_of[a[edge]][b[edge]], dart_of[b[edge]][a[edge]] = 2 * edge, 2 * edge + 1
        for number in range(1, self.group.order):
            image = automorphism(self.group, number)
            for edge in range(self.graph.edges):
                dart = dart_of[image[a[edge]]][image[b[edge]]]
                for end in range(2):
                    self.moved[number][2 * edge + end] = dart ^ end
                    self.restored[number][dart ^ end] = 2 * edge + end

    cdef int finish(self) except -1 nogil:
        cdef Facts facts[LISTED_NODES]
        cdef uint32_t frames = self.distinct_frames(), cuts = 0
        cdef int link, length, count = 0
        if frames and self.chain.common.scheme:
            cuts = self.trace_faces()
        while frames:
            link = lowest_bit(frames)
            frames &= frames - 1
            put_on_frame(&facts[count], &self.chain, link)
            if cuts >> link & 1:
                self.graph.frame = link
                self.measure_faces()
                length = strlen(<const char*>self.faces) + 1
                length += strlen(<const char*>self.faces + length)
                memcpy(facts[count].contours, self.faces, length)
                self.graph.frame = -1
            elif self.chain.common.scheme:
                self.write_faces(link, facts[count].contours)
            count += 1
        for link in range(count):
            self.sink.tally.find(&facts[link]).count += 1
        return 0

    cdef uint32_t distinct_frames(self) noexcept nogil:
        """The least link of each orbit; none if a symmetry gives a lesser embedding."""
        cdef uint32_t frames = (1U << self.graph.links) - 1
        cdef int number, way, link, order, dart = 0, darts = 2 * self.graph.edges
        while dart < darts - 1 and self.turn[0][dart] == self.turn[1][dart]:
            dart += 1
        cdef const int* least = self.turn[self.turn[1][dart] < self.turn[0][dart]]
        for number in range(1, self.group.order):
            for way in range(2):
                order = dart = 0
                while dart < darts and not order:
                    order = self.restored[number][self.turn[way][self.moved[number][dart]]]
                    order -= least[dart]
                    dart += 1
                if order < 0:
                    return 0
                for link in range(0 if order else self.graph.links):
                    frames &= ~(<uint32_t>(automorphism(self.group, number)[link] < link) << link)
        return frames

    cdef uint32_t trace_faces(self) noexcept nogil:
        """Count the link sides of each face. Returns the nodes that some face meets twice."""
        cdef uint32_t met, twice = 0
        cdef int first, dart, at, sides, face = 0
        memset(self.face_of, FACES, 2 * self.graph.edges)
        for first in range(2 * self.graph.edges):
            if self.face_of[first] < FACES:
                continue
            dart, sides, met = first, 0, 0
            while self.face_of[dart] == FACES:
                self.face_of[dart] = face
                twice |= met & 1U << self.node[dart]
                met |= 1U << self.node[dart]
                sides += self.node[dart] < self.graph.links
                dart = self.turn[0][dart ^ 1]
            at = face
            while at and self.sides[self.by_sides[at - 1]] > sides:
                self.by_sides[at] = self.by_sides[at - 1]
                at -= 1
            self.sides[face], self.by_sides[at] = sides, face
            face += 1
        self.face_count = face
        return twice

    cdef void write_faces(self, int frame, uint8_t* out) noexcept nogil:
        """What measure_faces() gives, for a frame that no face meets twice."""
        cdef uint8_t runs[2][RUNS]
        cdef uint64_t outside = 0
        cdef int i, face, dart = self.some[frame], outputs = 0, contours = 0
        while not outside >> self.face_of[dart] & 1:
            face, dart = self.face_of[dart], self.turn[0][dart]
            outside |= 1ULL << face
            runs[0][outputs] = runs[1][RUNS - 1 - outputs] = self.sides[face] - 1
            outputs += 1
        write_least_cycle(out, runs[0], runs[1] + RUNS - outputs, outputs)
        out += outputs + 1
        for i in range(self.face_count):
            face = self.by_sides[i]
            out[contours] = self.sides[face]
            contours += not outside >> face & 1
        if contours and self.chain.coarse:
            memset(out, out[contours - 1], contours)
        out[contours] = 0
