"""Mobility by rank in general position.

Links are placed one at a time. Each adds its freedoms to a basis of motions, and each constraint of
its pairs eliminates one motion, unless it is redundant. The basis always spans exactly the motions
that the constraints so far allow. motions.pxd describes the arithmetic and its certainty.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy, memset

from synth._ext.graph cimport ARM, LOWER, SLIDER
from synth._ext.pebbles cimport constraints


cdef extern from "field.h" nogil:
    uint64_t field_reduce(uint64_t x) noexcept
    uint64_t field_dot(uint64_t a, uint64_t b, uint64_t c, uint64_t d) noexcept
    uint64_t field_difference(uint64_t a, uint64_t b) noexcept

cdef enum:
    MOST_FREEDOMS = 6
    UNSEEN = -1
    WAITING = -2


cdef inline uint64_t generic(uint64_t place) noexcept nogil:
    """The number at a place in the SplitMix64 sequence."""
    cdef uint64_t x = (place + 1) * 0x9E3779B97F4A7C15ULL
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return field_reduce(x ^ (x >> 31))


cdef inline int rotations(int freedoms) noexcept nogil:
    """Wedges translate in a plane, planar links also turn, and freer ones have all three
    translations.
    """
    return freedoms - (2 if freedoms <= 3 else 3)


@cython.final
cdef class Motions(Workspace):
    def __cinit__(self, Graph graph not None, int freedoms, bint nested=False):
        cdef size_t most = freedoms * graph.node_room
        cdef size_t rows = most * (most + 1) // 2 if nested else most
        if not 2 <= freedoms <= MOST_FREEDOMS:
            raise ValueError(f"a link has 2 to {MOST_FREEDOMS} freedoms")
        self.graph, self.freedoms = graph, freedoms
        self.work = <uint64_t*>self.take(most * (1 + rows) * sizeof(uint64_t))
        self.column = self.ints(2 * graph.node_room)
        self.order = self.column + graph.node_room

    cdef void build(self, int skipped, bint undecided) noexcept nogil:
        cdef int links = self.start(skipped)
        while self.placed < links:
            self.place(undecided)

    cdef int start(self, int skipped) noexcept nogil:
        """Order the links breadth-first, so that loops close early and the basis stays small.
        Return their number.
        """
        cdef int root, node, i, head = 0, seen = 0, links = 0
        self.graph.index()
        for node in range(self.graph.nodes):
            self.column[node] = WAITING if node == skipped else UNSEEN
        for root in range(self.graph.links):
            if self.column[root] == UNSEEN:
                self.column[root], self.order[seen] = WAITING, root
                seen += 1
            while head < seen:
                node = self.order[head]
                for i in range(self.graph.first[node], self.graph.first[node + 1]):
                    node = self.graph.to[i]
                    if self.column[node] == UNSEEN:
                        self.column[node], self.order[seen] = WAITING, node
                        seen += 1
                head += 1
        for i in range(seen):
            self.order[links] = self.order[i]
            links += self.order[i] < self.graph.links
        self.rows = self.work + self.freedoms * self.graph.node_room
        self.count = self.redundant = self.placed = 0
        self.width = self.freedoms * links
        return links

    cdef void place(self, bint undecided) noexcept nogil:
        """Add the next link free, then impose its pairs with the links before it."""
        cdef int link = self.order[self.placed], i, index, other, key, label
        self.column[link] = self.freedoms * self.placed
        self.placed += 1
        for i in range(self.freedoms if self.placed > 1 else 0):
            memset(self.rows + <size_t>self.count * self.width, 0, self.width * sizeof(uint64_t))
            self.rows[<size_t>self.count * self.width + self.column[link] + i] = 1
            self.count += 1
        for i in range(self.graph.first[link], self.graph.first[link + 1]):
            other, key = self.graph.to[i], self.graph.via[i]
            label = self.graph.label[key]
            if label == ARM and self.column[other] < 0:
                self.column[other] = link
                continue
            if label == ARM:
                other, key = self.column[other], self.graph.edge_room + other
            if self.column[other] >= 0:
                for index in range(undecided and label == LOWER, constraints(label, self.freedoms)):
                    if not self.impose(link, other, key, index, label == SLIDER, self.rows):
                        self.redundant += 1

    cdef int measure(self, int a, int b, int key, int index, bint slider) noexcept nogil:
        """Fill `work` for one constraint of a joint. A slider's first constraints are couples.

        Returns the last motion that breaks the constraint, or −1.
        """
        cdef uint64_t wrench[MOST_FREEDOMS]
        cdef const uint64_t* row
        cdef uint64_t total
        cdef int i, k, last = -1
        a, b = self.column[a], self.column[b]
        for k in range(self.freedoms):
            if slider and index < rotations(self.freedoms):
                wrench[k] = k == index
            else:
                wrench[k] = generic((<uint64_t>key * MOST_FREEDOMS + index) * MOST_FREEDOMS + k)
        for i in range(self.count):
            row, total = self.rows + <size_t>i * self.width, 0
            for k in range(self.freedoms):
                total = field_dot(wrench[k], field_difference(row[a + k], row[b + k]), total, 1)
            self.work[i] = total
            last = i if total else last
        return last

    cdef void measure_pair(self, int edge, bint slider) noexcept nogil:
        self.measure(self.graph.a[edge], self.graph.b[edge], edge, 0, slider)

    cdef bint impose(
        self, int a, int b, int key, int index, bint slider, uint64_t* out
    ) noexcept nogil:
        """Write to `out` the motions that obey one constraint of a joint."""
        cdef const uint64_t* work = self.work
        cdef const uint64_t* row
        cdef const uint64_t* chosen
        cdef uint64_t* target
        cdef uint64_t lead, factor
        cdef size_t width = self.width, used = self.freedoms * self.placed, j
        cdef int i, pivot = self.measure(a, b, key, index, slider), last = self.count - 1
        if pivot < 0:
            return False
        chosen, lead = self.rows + pivot * width, work[pivot]
        for i in range(pivot):
            row, target = self.rows + i * width, out + i * width
            factor = field_difference(0, work[i])
            if factor:
                for j in range(used):
                    target[j] = field_dot(row[j], lead, chosen[j], factor)
            elif target != row:
                memcpy(target, row, used * sizeof(uint64_t))
        for i in range(pivot, last):
            memcpy(out + i * width, self.rows + (i + 1) * width, used * sizeof(uint64_t))
        self.count = last
        return True

    cdef bint push(self, int edge) noexcept nogil:
        cdef uint64_t* above = self.rows + <size_t>self.count * self.width
        cdef bint slider = self.graph.label[edge] == SLIDER
        if not self.impose(self.graph.a[edge], self.graph.b[edge], edge, 0, slider, above):
            return False
        self.rows = above
        return True

    cdef void pop(self) noexcept nogil:
        self.count += 1
        self.rows -= <size_t>self.count * self.width

    cdef bint together(self, int first, int second) noexcept nogil:
        """Whether the twists at two columns are equal in every motion."""
        cdef const uint64_t* row = self.rows
        cdef int k, _
        for _ in range(self.count):
            for k in range(self.freedoms - 1, -1, -1):
                if row[first + k] != row[second + k]:
                    return False
            row += self.width
        return True

    cdef bint locks_links(self) noexcept nogil:
        cdef int a, b
        for a in range(self.placed):
            for b in range(a):
                if self.together(a * self.freedoms, b * self.freedoms):
                    return True
        return False

    cdef bint sliders_fit(self) noexcept nogil:
        cdef int link
        self.build(-1, False)
        if self.redundant:
            return False
        if self.count:
            return not self.locks_links()
        # What is rigid as a whole must come loose: a group off its base, a truss without any one
        # link.
        for link in range(self.graph.links):
            if self.graph.frame < 0 or link == self.graph.frame:
                self.build(link, False)
                if self.locks_links():
                    return False
        return True


def solve(Graph graph not None, int freedoms):
    """The mobility, and for each link the least link that is locked to it."""
    cdef Motions motions = Motions(graph, freedoms)
    cdef int link, other, links = motions.start(-1)
    while motions.placed < links:
        with nogil:
            motions.place(False)
        PyErr_CheckSignals()
    bodies = []
    for link in range(links):
        other = 0
        while not motions.together(motions.column[link], motions.column[other]):
            other += 1
        bodies.append(other)
    return motions.count, bodies


def sliders_fit(Graph graph not None, int freedoms):
    cdef Motions motions = Motions(graph, freedoms)
    cdef bint fit
    with nogil:
        fit = motions.sliders_fit()
    return fit
