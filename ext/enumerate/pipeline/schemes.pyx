"""The stage that draws a mechanism in the plane in every distinct way.

Edges go in one at a time, each into a face that both its ends lie on, so every plane embedding
arises exactly once. Edge e has the darts 2e and 2e + 1, one at each end; an embedding is the cyclic
order of the darts at each node.
"""

cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcmp, memcpy, memset, strcmp

from synth._ext.canon cimport Labeller
from synth._ext.identifier cimport Encoder
from synth._ext.keys cimport KeySet
from synth._ext.planarity cimport PlanarityTest
from synth._ext.stage cimport Stage

from synth._ext.identifier import ALPHABET

cdef enum:
    TEXT = 512  # more than the id of any plane graph that fits a pipeline

cdef bytes ALPHABET_BYTES = ALPHABET.encode()
cdef const char* DIGITS = ALPHABET_BYTES


@cython.final
cdef class SchemeStage(Stage):
    """Passes on each scheme of a mechanism, with the graph's `faces` set, and with `spell` its
    `spelling` too.
    """

    cdef Labeller labeller
    cdef Encoder encoder
    cdef PlanarityTest planarity
    cdef KeySet seen
    cdef bint spell
    cdef int steps, unmirrored
    cdef int* node     # dart → its node
    cdef int* turn[2]  # dart → the next dart at its node, one way round and the other
    cdef int* some     # node → one of its darts, or −1
    cdef int* step     # the darts that the edges are put in from, in order
    cdef int* rank     # the rest is scratch space
    cdef int* queue
    cdef int* visited
    cdef char* text
    cdef char* best
    cdef uint8_t* faces

    def __init__(self, Stage following not None, bint spell):
        Stage.__init__(self, following)
        cdef int n = self.graph.node_room, darts = 2 * self.graph.edge_room
        self.labeller, self.encoder, self.spell = Labeller(self.graph), Encoder(self.graph), spell
        self.planarity, self.seen = PlanarityTest(self.graph), KeySet(TEXT // sizeof(uint64_t))
        self.node, self.step, self.visited = self.ints(darts), self.ints(darts), self.ints(darts)
        self.turn[0], self.turn[1] = self.ints(darts), self.ints(darts)
        self.some, self.rank, self.queue = self.ints(n), self.ints(n), self.ints(darts)
        self.text, self.best = <char*>self.take(TEXT), <char*>self.take(TEXT)
        self.faces = <uint8_t*>self.take(darts)

    cdef int accept(self) except -1 nogil:
        cdef int edge, v
        self.planarity.count_blocks()
        if not self.planarity.is_planar():
            return 0
        self.labeller.run(NULL)
        for edge in range(self.graph.edges):
            self.node[2 * edge], self.node[2 * edge + 1] = self.graph.a[edge], self.graph.b[edge]
            self.visited[edge] = False
        for v in range(self.graph.nodes):
            self.some[v], self.rank[v] = -1, 0
        self.steps, self.unmirrored = 0, -1
        self.plan(self.graph.frame)
        self.seen.clear()
        self.embed(0)
        self.graph.faces, self.graph.spelling = NULL, NULL
        return 0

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

    cdef void insert(self, int dart, int before) noexcept nogil:
        if before < 0:
            self.turn[0][dart] = self.turn[1][dart] = self.some[self.node[dart]] = dart
        else:
            self.turn[0][dart], self.turn[1][dart] = before, self.turn[1][before]
            self.turn[0][self.turn[1][dart]] = self.turn[1][before] = dart

    cdef void remove(self, int dart) noexcept nogil:
        if self.turn[0][dart] == dart:
            self.some[self.node[dart]] = -1
        self.turn[0][self.turn[1][dart]] = self.turn[0][dart]
        self.turn[1][self.turn[0][dart]] = self.turn[1][dart]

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

    cdef int place(self, int at, int corner, int far) except -1 nogil:
        cdef int dart = self.step[at]
        self.insert(dart, corner)
        self.insert(dart ^ 1, far)
        self.embed(at + 1)
        self.remove(dart ^ 1)
        self.remove(dart)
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

    cdef void measure_faces(self) noexcept nogil:
        """Write the order, a zero, the contours, and a zero."""
        cdef int frame = self.graph.frame, dart = self.some[frame], outputs = 0, last = 0
        cdef int i, at, way, sides
        cdef int* arriving = self.queue
        cdef uint8_t runs[2][128]
        cdef const uint8_t* least = runs[0]
        cdef uint8_t* out
        memset(self.visited, 0, 2 * self.graph.edges * sizeof(int))
        while not self.visited[dart]:
            sides = self.follow(dart, &last)
            runs[0][outputs] = arriving[last ^ 1] = sides
            dart = self.turn[0][dart]
            outputs += 1
        for i in range(outputs):
            runs[1][i] = runs[1][outputs + i] = arriving[dart]
            runs[0][outputs + i] = runs[0][i]
            dart = self.turn[1][dart]
        for way in range(2):
            for at in range(outputs):
                if memcmp(runs[way] + at, least, outputs) < 0:
                    least = runs[way] + at
        memcpy(self.faces, least, outputs)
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
