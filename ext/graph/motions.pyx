"""Mobility by rank in general position.

Links are placed one at a time. Each adds its freedoms to a basis of motions, and each constraint of
its pairs eliminates one motion, unless it is redundant. The basis always spans exactly the motions
that the constraints so far allow. motions.pxd describes the arithmetic and its certainty.

A pair known by its class takes wrenches in general position. A named pair takes a centre and three
perpendicular axes in general position, a couple about each axis that it cannot turn about, and a
force through the centre along each that it cannot slide along. In Schoenflies motion links turn
about z only, so that is the axis of each pair that turns, and no other couple does work.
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
    PER_JOINT = MOST_FREEDOMS * MOST_FREEDOMS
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


cdef inline void cross(const uint64_t* a, const uint64_t* b, uint64_t* out) noexcept nogil:
    cdef int k, i, j
    for k in range(3):
        i, j = (k + 1) % 3, (k + 2) % 3
        out[k] = field_dot(a[i], b[j], field_difference(0, a[j]), b[i])


cdef void shape_wrenches(uint64_t* out, int joint, int shape, int freedoms) noexcept nogil:
    """Write the wrenches of a named pair and then its twists, each in MOST_FREEDOMS numbers."""
    cdef uint64_t drawn[10]  # the centre, the z axis, a direction off it, and the lead
    cdef uint64_t axes[3][3]
    cdef uint64_t moment[3]
    cdef int axis, k, turning = rotations(freedoms)
    for k in range(10):
        drawn[k] = generic(<uint64_t>joint * PER_JOINT + k)
    if turning == 1 and shape & TURNS << 2:
        drawn[3], drawn[4], drawn[5] = 0, 0, 1
    memcpy(axes[2], drawn + 3, sizeof(moment))
    cross(axes[2], drawn + 6, axes[0])
    cross(axes[2], axes[0], axes[1])
    for axis in range(3):
        if axis >= 3 - turning and not shape & TURNS << axis:
            memset(out, 0, MOST_FREEDOMS * sizeof(uint64_t))
            memcpy(out, &axes[axis][3 - turning], turning * sizeof(uint64_t))
            out += MOST_FREEDOMS
        if not shape & SLIDES << axis:
            cross(drawn, axes[axis], moment)
            for k in range(3 if axis == 2 and shape & ADVANCES else 0):
                moment[k] = field_dot(moment[k], 1, axes[2][k], drawn[9])
            memcpy(out, moment + 3 - turning, turning * sizeof(uint64_t))
            memcpy(out + turning, axes[axis], sizeof(moment))
            out += MOST_FREEDOMS
    for axis in range(3):
        if shape & TURNS << axis:
            memcpy(out, &axes[axis][3 - turning], turning * sizeof(uint64_t))
            cross(drawn, axes[axis], out + turning)
            for k in range(turning, freedoms if shape & ADVANCES else 0):
                out[k] = field_dot(out[k], 1, axes[2][k - turning], field_difference(0, drawn[9]))
            out += MOST_FREEDOMS
        if shape & SLIDES << axis:
            memset(out, 0, turning * sizeof(uint64_t))
            memcpy(out + turning, axes[axis], sizeof(moment))
            out += MOST_FREEDOMS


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

    cdef int allow_shapes(self) except -1:
        cdef size_t joints = self.graph.edge_room + self.graph.node_room
        if self.freedoms != 4 and self.freedoms != MOST_FREEDOMS:
            raise ValueError("named pairs need links of 4 or 6 freedoms")
        self.shapes = self.ints(joints)
        self.wrenches = <uint64_t*>self.take(joints * PER_JOINT * sizeof(uint64_t))
        return 0

    cdef void set_shape(self, int joint, int shape) noexcept nogil:
        if shape and shape != self.shapes[joint]:
            shape_wrenches(self.wrenches + <size_t>joint * PER_JOINT, joint, shape, self.freedoms)
        self.shapes[joint] = shape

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

    cdef void add_link(self) noexcept nogil:
        cdef int link = self.order[self.placed], i
        self.column[link] = self.freedoms * self.placed
        self.placed += 1
        for i in range(self.freedoms if self.placed > 1 else 0):
            memset(self.rows + <size_t>self.count * self.width, 0, self.width * sizeof(uint64_t))
            self.rows[<size_t>self.count * self.width + self.column[link] + i] = 1
            self.count += 1

    cdef void push_link(self, int edge) noexcept nogil:
        # It follows the earlier link in each motion so far, and the pair's own twists are new.
        cdef int link = self.order[self.placed], own = self.freedoms * self.placed, i, _
        cdef int earlier = self.column[self.graph.a[edge] + self.graph.b[edge] - link]
        cdef size_t size = self.freedoms * sizeof(uint64_t)
        cdef uint64_t* row = self.rows
        self.column[link] = own
        self.placed += 1
        for _ in range(self.count):
            memcpy(row + own, row + earlier, size)
            row += self.width
        for i in range(constraints(self.graph.label[edge], self.freedoms), self.freedoms):
            memset(row, 0, own * sizeof(uint64_t))
            memcpy(row + own, self.wrenches + <size_t>edge * PER_JOINT + i * MOST_FREEDOMS, size)
            row += self.width
            self.count += 1

    cdef void pop_link(self, int edge) noexcept nogil:
        self.placed -= 1
        self.count -= self.freedoms - constraints(self.graph.label[edge], self.freedoms)

    cdef void place(self, bint undecided) noexcept nogil:
        """Add the next link free, then impose its pairs with the links before it."""
        cdef int link = self.order[self.placed], i, index, other, key, label
        self.add_link()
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

    cdef void wrench_of(self, int key, int index, bint slider, uint64_t* wrench) noexcept nogil:
        """One constraint of a joint. A slider's first constraints are couples."""
        cdef uint64_t place = <uint64_t>key * PER_JOINT + index * MOST_FREEDOMS
        cdef int k
        if self.shapes != NULL and self.shapes[key]:
            memcpy(wrench, self.wrenches + place, MOST_FREEDOMS * sizeof(uint64_t))
            return
        for k in range(self.freedoms):
            if slider and index < rotations(self.freedoms):
                wrench[k] = k == index
            else:
                wrench[k] = generic(place + k)

    cdef int measure(self, int a, int b, int key, int index, bint slider) noexcept nogil:
        """Fill `work` for one constraint. Returns the last motion that breaks it, or −1."""
        cdef uint64_t wrench[MOST_FREEDOMS]
        cdef const uint64_t* row
        cdef uint64_t total
        cdef int i, k, last = -1
        a, b = self.column[a], self.column[b]
        self.wrench_of(key, index, slider, wrench)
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

    cdef bint push_pair(self, int edge) noexcept nogil:
        # The first constraint copies the basis, and the others work on the copy.
        cdef uint64_t* below = self.rows
        cdef int index, count = self.count, a = self.graph.a[edge], b = self.graph.b[edge]
        if not self.push(edge):
            return False
        for index in range(1, constraints(self.graph.label[edge], self.freedoms)):
            if not self.impose(a, b, edge, index, self.graph.label[edge] == SLIDER, self.rows):
                self.rows, self.count = below, count
                return False
        return True

    cdef void pop_pair(self, int edge) noexcept nogil:
        self.count += constraints(self.graph.label[edge], self.freedoms) - 1
        self.pop()

    cdef int idle_of(self, int link) noexcept nogil:
        # They are the twists on which none of its wrenches does work.
        cdef uint64_t rows[MOST_FREEDOMS][MOST_FREEDOMS]
        cdef int pivots[MOST_FREEDOMS]
        cdef uint64_t* row
        cdef uint64_t lead, factor
        cdef int i, index, key, label, earlier, k, rank = 0
        for i in range(self.graph.first[link], self.graph.first[link + 1]):
            key = self.graph.via[i]
            label = self.graph.label[key]
            if label == ARM:
                key = self.graph.edge_room + self.graph.to[i]
            for index in range(constraints(label, self.freedoms)):
                row = rows[rank]
                self.wrench_of(key, index, label == SLIDER, row)
                for earlier in range(rank):
                    lead = rows[earlier][pivots[earlier]]
                    factor = field_difference(0, row[pivots[earlier]])
                    for k in range(self.freedoms if factor else 0):
                        row[k] = field_dot(row[k], lead, rows[earlier][k], factor)
                k = 0
                while k < self.freedoms and not row[k]:
                    k += 1
                pivots[rank] = k
                rank += k < self.freedoms
                if rank == self.freedoms:
                    return 0
        return self.freedoms - rank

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


cdef Motions shaped(Graph graph, int freedoms, shapes):
    """`shapes` has one for each of the first edges, or is empty. A hinge's arms all have its."""
    cdef Motions motions = Motions(graph, freedoms)
    cdef int edge, shape
    if len(shapes) > graph.edges:
        raise ValueError("there are more shapes than pairs")
    if shapes:
        motions.allow_shapes()
    for edge, shape in enumerate(shapes):
        if graph.label[edge] == ARM:
            edge = graph.edge_room + max(graph.a[edge], graph.b[edge])
        motions.set_shape(edge, shape)
    return motions


def idle_freedoms(Graph graph not None, int freedoms, shapes):
    """For each link, the number of motions in which it alone moves."""
    cdef Motions motions = shaped(graph, freedoms, shapes)
    graph.index()
    return [motions.idle_of(link) for link in range(graph.links)]


def solve(Graph graph not None, int freedoms, shapes=()):
    """The mobility, and for each link the least link that is locked to it."""
    cdef Motions motions = shaped(graph, freedoms, shapes)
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


def sliders_fit(Graph graph not None, int freedoms, shapes=()):
    cdef Motions motions = shaped(graph, freedoms, shapes)
    cdef bint fit
    with nogil:
        fit = motions.sliders_fit()
    return fit
